//! Every sample's call, and the pools and results that explain it.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use crate::campaign::{Campaign, Subject};
use crate::export::Report;
use crate::model::text::{Word, count, percent, printable, quoted, some_of};
use crate::model::{Basis, Call, PoolId, Sample};
use crate::tui::keys::Move;
use crate::tui::theme::{BOLD, DIM, Theme};
use crate::tui::widgets::{lines, list, split_bottom, split_top, wrap};

const ID_WIDTH: usize = 22;

#[derive(Default)]
pub(in crate::tui) struct Samples {
    filter: String,
    shown: Vec<usize>,
    cursor: usize,
}

impl Samples {
    pub(in crate::tui) fn is_filtered(&self) -> bool {
        !self.filter.is_empty()
    }

    pub(in crate::tui) fn search(&mut self, campaign: &Campaign, text: &str) -> String {
        self.filter = text.to_owned();
        self.refresh(campaign);
        let exact = campaign.population().find(text);
        self.cursor = self
            .shown
            .iter()
            .position(|&sample| Some(sample) == exact)
            .unwrap_or(0);
        format!(
            "{} for {}. Esc shows all again.",
            count(self.shown.len(), "sample"),
            quoted(text)
        )
    }

    /// A call, a basis or a pool picks its samples; any other text is looked for in ids, groups, racks and tags.
    pub(in crate::tui) fn refresh(&mut self, campaign: &Campaign) {
        let (population, verdicts, filter) = (
            campaign.population(),
            &campaign.findings().verdicts,
            self.filter.as_str(),
        );
        let is_an_id = population.find(filter).is_some();
        let pool = filter
            .parse::<PoolId>()
            .ok()
            .and_then(|id| campaign.evidence().test(id));
        let (call, basis) = (Call::from_word(filter), Basis::from_word(filter));
        let holds = |text: &str| {
            text.as_bytes()
                .windows(filter.len())
                .any(|part| part.eq_ignore_ascii_case(filter.as_bytes()))
        };
        let mentions = |sample: &Sample| {
            holds(sample.id.as_str())
                || sample
                    .group
                    .iter()
                    .chain(&sample.rack)
                    .chain(sample.tags().iter().map(|tag| &tag.1))
                    .any(|text| holds(text))
        };
        let wanted = |&sample: &usize| match (&call, &basis, pool) {
            _ if filter.is_empty() => true,
            (Ok(call), ..) if !is_an_id => verdicts[sample].call == *call,
            (_, Ok(basis), _) if !is_an_id => verdicts[sample].basis == *basis,
            (.., Some(test)) if !is_an_id => test.members().binary_search(&sample).is_ok(),
            _ => mentions(&population[sample]),
        };
        self.shown = (0..population.len()).filter(wanted).collect();
        self.cursor = self.cursor.min(self.shown.len().saturating_sub(1));
    }

    pub(in crate::tui) fn step(&mut self, step: Move, height: usize) {
        self.cursor = step.along(self.cursor, self.shown.len().saturating_sub(1), height / 2);
    }

    /// Probabilities are blank until the report is ready.
    pub(in crate::tui) fn draw(
        &self,
        frame: &mut Frame,
        area: Rect,
        campaign: &Campaign,
        report: Option<&Report>,
        theme: Theme,
    ) {
        let [heading, rest] = split_top(area, 2);
        let [rows, detail] = split_bottom(rest, 6);
        let filter = if self.is_filtered() {
            format!(
                "; showing {} for {}",
                self.shown.len(),
                quoted(&self.filter)
            )
        } else {
            String::new()
        };
        let columns = format!(
            " {:<ID_WIDTH$} {:<14} {:<13} {:>7} {:>7}  source",
            "sample", "call", "basis", "prior", "now"
        );
        lines(
            frame,
            heading,
            [
                Line::styled(campaign.tally() + &filter, BOLD),
                Line::styled(columns, DIM),
            ],
        );
        list(frame, rows, self.shown.len(), self.cursor, |index| {
            let index = self.shown[index];
            let (sample, verdict) = (
                &campaign.population()[index],
                campaign.findings().verdicts[index],
            );
            let ((symbol, style), id) =
                (theme.call(verdict.call), shortened(sample.id.to_string()));
            let now = report
                .map(|report| percent(report.sample(index).probability))
                .unwrap_or_default();
            Line::from(vec![
                format!("{id}{} ", " ".repeat(ID_WIDTH.saturating_sub(id.width()))).into(),
                Span::styled(format!("{symbol} {:<12} ", verdict.call), style),
                format!(
                    "{:<13} {:>7} {now:>7}  {}",
                    verdict.basis,
                    percent(sample.prior.get()),
                    sample.source()
                )
                .into(),
            ])
        });
        let text = self
            .shown
            .get(self.cursor)
            .map(|&sample| explanation(campaign, sample))
            .unwrap_or_default();
        let rule = Line::styled("─".repeat(detail.width.into()), DIM);
        lines(
            frame,
            detail,
            [rule].into_iter().chain(
                text.iter()
                    .flat_map(|line| wrap(line, detail.width, Style::new())),
            ),
        );
    }
}

/// The end of a long id is what tells it from its neighbours; the explanation has it whole.
fn shortened(id: String) -> String {
    let fits = id
        .char_indices()
        .map(|(start, _)| &id[start..])
        .find(|end| end.width() < ID_WIDTH);
    if id.width() <= ID_WIDTH {
        id
    } else {
        format!("…{}", fits.unwrap_or_default())
    }
}

fn explanation(campaign: &Campaign, index: usize) -> Vec<String> {
    let sample = &campaign.population()[index];
    let pools = campaign.evidence().tests_of(index).map(|test| {
        let size = if test.is_own_test() {
            "alone".into()
        } else {
            format!("of {}", test.members().len())
        };
        format!("{} ({size}) {}", test.pool.id, test.status())
    });
    let tags = sample
        .group
        .iter()
        .map(|group| format!("group {group}"))
        .chain(
            sample
                .tags()
                .iter()
                .map(|(name, value)| format!("{name} {value}")),
        );
    let notes = campaign
        .notes()
        .filter(|note| note.0 == Subject::Sample(index))
        .map(|note| format!("Note: {}", note.1));
    let lines = [
        format!("{}: {}", sample.id, campaign.explain_call(index)),
        some_of(pools, 20),
    ]
    .into_iter()
    .chain(notes);
    lines
        .chain([printable(&some_of(tags, 8)).into_owned()])
        .filter(|line| !line.is_empty())
        .collect()
}
