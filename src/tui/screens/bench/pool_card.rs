//! One pool, and its tubes.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use crate::campaign::{Campaign, Subject};
use crate::inference::{Test, Truth};
use crate::model::text::count;
use crate::model::{Outcome, Purpose};
use crate::tui::effect::Effect;
use crate::tui::theme::{BOLD, DIM, HIGHLIGHT, Theme};
use crate::tui::widgets::{lines, split_top, wrap};

fn title(test: &Test) -> String {
    let purpose = if test.pool.purpose == Purpose::Planned {
        String::new()
    } else {
        format!(", {}", test.pool.purpose)
    };
    let cts: String = test
        .cts
        .iter()
        .map(|ct| format!(", Ct {:.1}", ct.get()))
        .collect();
    format!(
        "{}: {}, {}{purpose}{cts}",
        test.pool.id,
        test.pool.place,
        count(test.members().len(), "sample")
    )
}

fn tube(campaign: &Campaign, test: &Test, member: usize) -> String {
    let sample = &campaign.population()[member];
    let mark = match () {
        () if campaign.evidence().tally(member).withdrawn => " withdrawn",
        () if test.is_open() && campaign.is_ticked(member) => " ✓",
        () => "",
    };
    format!("{} {}", sample.id, sample.source())
        .trim_end()
        .to_owned()
        + mark
}

fn notes<'c>(campaign: &'c Campaign, test: &'c Test) -> impl Iterator<Item = String> {
    campaign
        .notes()
        .filter(|note| note.0 == Subject::Pool(test.pool.id))
        .map(|note| format!("Note: {}", note.1))
}

pub(super) fn draw(
    frame: &mut Frame,
    area: Rect,
    campaign: &Campaign,
    test: &Test,
    truth: Option<&Truth>,
    theme: Theme,
) {
    let mut head = wrap(&title(test), area.width, BOLD);
    if let Some(outcome) = truth.map(|truth| truth.read(&test.pool, &campaign.settings().assay)) {
        let (key, style) = if outcome == Outcome::Positive {
            ('p', theme.alarm())
        } else {
            ('n', theme.good())
        };
        let hint = if test.is_open() {
            format!(" Type {key}.")
        } else {
            String::new()
        };
        head.extend(wrap(
            &format!(
                "Practice instrument: {}.{hint}",
                outcome.to_string().to_uppercase()
            ),
            area.width,
            style.patch(HIGHLIGHT),
        ));
    }
    head.extend(notes(campaign, test).last().map(Line::from));
    let [top, rest] = split_top(area, head.len());
    lines(frame, top, head);

    let height = usize::from(rest.height).max(1);
    let mut tubes: Vec<String> = test
        .members()
        .iter()
        .take(height * 20)
        .map(|&member| tube(campaign, test, member))
        .collect();
    let width = tubes.iter().map(|tube| tube.width()).max().unwrap_or(0) + 2;
    let columns = ((usize::from(rest.width) + 2) / width).clamp(1, 20);
    let is_cut = test.members().len() > columns * height;
    tubes.truncate(columns * (height - usize::from(is_cut)));
    let rows = tubes.len().div_ceil(columns);
    let row = |row: usize| {
        tubes
            .iter()
            .skip(row)
            .step_by(rows)
            .map(|tube| format!("{tube}{}", " ".repeat(width - tube.width())))
            .collect::<String>()
            .into()
    };
    let more = is_cut.then(|| {
        Line::styled(
            format!("{} more: type members", test.members().len() - tubes.len()),
            DIM,
        )
    });
    lines(frame, rest, (0..rows).map(row).chain(more));
}

pub(in crate::tui) fn members_page(campaign: &Campaign, test: &Test) -> Effect {
    Effect::page(
        title(test),
        notes(campaign, test).chain(
            test.members()
                .iter()
                .map(|&member| tube(campaign, test, member)),
        ),
    )
}
