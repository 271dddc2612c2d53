//! One pool, and its tubes.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use crate::campaign::{Campaign, Subject};
use crate::evidence::Test;
use crate::model::text::count;
use crate::model::{Outcome, Purpose, Targets, WellResult};
use crate::planning::Truth;
use crate::tui::effect::Effect;
use crate::tui::screens::{Scene, labels};
use crate::tui::theme::{BOLD, DIM, HIGHLIGHT, Theme};
use crate::tui::widgets::{BORDER_COLUMNS, fitted, lines, pane, split_top, wrap};

/// Bounds the labels made for each frame, however large the pool.
const MOST_COLUMNS: usize = 20;
/// A few tubes are easier to read as one list.
const SHORTEST_COLUMN: usize = 4;
/// A label has single spaces within it, so columns need more between them.
const COLUMN_GAP: usize = 2;

pub(super) fn draw(
    frame: &mut Frame,
    area: Rect,
    test: &Test,
    truth: Option<&Truth>,
    scene: Scene,
) {
    let Scene {
        campaign, theme, ..
    } = scene;
    let title = title(campaign, test);
    let (in_the_border, rest) =
        split_to_fit(&title, area.width.saturating_sub(BORDER_COLUMNS).into());
    let area = pane(frame, area, in_the_border);
    let mut heading = Vec::from_iter(
        rest.into_iter()
            .flat_map(|rest| wrap(rest, area.width, BOLD)),
    );
    if let Some(truth) = truth {
        let answer = truth.answer(&test.pool, campaign.protocol());
        heading.extend(practice_reading(
            campaign.targets(),
            test,
            &answer,
            area.width,
            theme,
        ));
    }
    if let Some(latest) = labels::notes(campaign, Subject::Pool(test.pool.id)).pop() {
        heading.push(fitted(&latest, area.width.into()).into());
    }
    let [top, rest] = split_top(area, heading.len());
    lines(frame, top, heading);
    lines(frame, rest, tubes_in_columns(campaign, test, rest));
}

/// As many of its first clauses as fit, and any others.
fn split_to_fit(title: &str, width: usize) -> (&str, Option<&str>) {
    let ends = title
        .match_indices(", ")
        .chain(title.match_indices(": "))
        .map(|(end, _)| end);
    match ends.filter(|&end| title[..end].width() <= width).max() {
        Some(end) if title.width() > width => (&title[..end], Some(&title[end + 2..])),
        _ => (title, None),
    }
}

/// Every note and tube, for when the card cannot hold them.
pub(in crate::tui) fn members_page(campaign: &Campaign, test: &Test) -> Effect {
    let mut text = labels::notes(campaign, Subject::Pool(test.pool.id));
    for &member in test.members() {
        text.push(tube(campaign, test, member));
    }
    Effect::page(title(campaign, test), text)
}

fn title(campaign: &Campaign, test: &Test) -> String {
    let pool = &test.pool;
    let size = if test.is_own_test() {
        "a single test".into()
    } else {
        count(test.members().len(), "sample")
    };
    let place = if campaign.has_an_analyser() {
        format!("run {}", pool.place.plate)
    } else {
        pool.place.to_string()
    };
    let mut title = format!("{}: {place}, {size}", pool.title());
    if !matches!(pool.purpose, Purpose::Planned | Purpose::Lab) {
        title += &format!(", {}", pool.purpose);
    }
    let targets = campaign.targets();
    if targets.are_several() && !test.is_open() {
        title += &format!(", {}", campaign.describe_test(test));
    }
    for target in targets.all() {
        for ct in &campaign.evidence().of(target).tests()[pool.id.index()].cts {
            title += &format!(", {}Ct {:.1}", targets.prefix(target), ct.get());
        }
    }
    title
}

fn practice_reading(
    targets: &Targets,
    test: &Test,
    answer: &WellResult,
    width: u16,
    theme: Theme,
) -> Vec<Line<'static>> {
    let outcomes = answer.outcomes;
    let is_positive = outcomes.overall() == Outcome::Positive;
    let reading = format!(
        "Practice instrument: {}{}.",
        targets.describe(outcomes).to_uppercase(),
        targets.describe_cts(&answer.cts)
    );
    let answer = test
        .is_open()
        .then(|| format!("Type {}.", to_type(targets, answer)));
    // What to type is never broken over two rows.
    let fits = reading.width() + answer.as_deref().map_or(0, str::len) < width.into();
    let text = reading
        + &answer.map_or(String::new(), |answer| {
            format!("{}{answer}", if fits { " " } else { "\n" })
        });
    wrap(
        &text,
        width,
        if is_positive { theme.alarm() } else { BOLD }.patch(HIGHLIGHT),
    )
}

fn to_type(targets: &Targets, answer: &WellResult) -> String {
    if answer.outcomes.overall() != Outcome::Positive {
        return "n".into();
    }
    let mut with_cts = Vec::new();
    for ct in &answer.cts {
        with_cts.push(match targets.label(ct.target) {
            Some(name) => format!("{name}@{}", ct.cycle),
            None => format!("p {:.1}", ct.cycle.get()),
        });
    }
    if !with_cts.is_empty() {
        with_cts.join("+")
    } else if targets.are_several() {
        targets.write_outcomes(answer.outcomes)
    } else {
        "p".into()
    }
}

fn tube(campaign: &Campaign, test: &Test, member: usize) -> String {
    let mut label = labels::tube(&campaign.population()[member]);
    if campaign.evidence().tally(member).withdrawn {
        label += " withdrawn";
    } else if test.left_out.contains(&member) {
        label += " left out";
    } else if test.is_open() && campaign.is_scanned(member) {
        label += " ✓";
    }
    label
}

/// Down each column and then across. If not all fit, the last row says how many are left out.
fn tubes_in_columns(campaign: &Campaign, test: &Test, area: Rect) -> Vec<Line<'static>> {
    let members = test.members();
    let height = usize::from(area.height).max(1);
    let mut tubes: Vec<String> = members
        .iter()
        .take(height * MOST_COLUMNS)
        .map(|&member| fitted(&tube(campaign, test, member), area.width.into()))
        .collect();
    let widest = tubes.iter().map(|tube| tube.width()).max().unwrap_or(0);
    let column_width = widest + COLUMN_GAP;
    // The last column needs no gap after it.
    let columns = ((usize::from(area.width) + COLUMN_GAP) / column_width).clamp(1, MOST_COLUMNS);
    let is_cut = members.len() > columns * height;
    if is_cut {
        tubes.truncate(columns * (height - 1));
    }

    let rows = tubes
        .len()
        .div_ceil(columns)
        .max(tubes.len().min(height).min(SHORTEST_COLUMN) * usize::from(!is_cut));
    let mut text = Vec::new();
    for row in 0..rows {
        let mut line = String::new();
        for tube in tubes.iter().skip(row).step_by(rows) {
            line += tube;
            line += &" ".repeat(column_width - tube.width());
        }
        text.push(line.into());
    }
    if is_cut {
        let more = format!("{} more: type members", members.len() - tubes.len());
        let is_short = more.len() > area.width.into();
        text.push(Line::styled(
            if is_short {
                more.replace("type ", "")
            } else {
                more
            },
            DIM,
        ));
    }
    text
}
