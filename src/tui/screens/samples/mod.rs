//! Every sample's call, and the pools and results that explain it.

mod by_target;

use std::ops::Range;

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::labels;
use crate::campaign::{Campaign, Subject};
use crate::evidence::Test;
use crate::export::Report;
use crate::model::text::{count, percent, printable, quoted, some_of};
use crate::model::{Basis, Call, PoolId, Sample, Target, Word};
use crate::tui::keys::Move;
use crate::tui::theme::{BOLD, DIM, Theme};
use crate::tui::widgets::{lines, list, rule, split_bottom, split_top, wrap};

/// What the other columns leave of 80.
const ID_WIDTH: usize = 22;
/// A rule, and five lines that explain the highlighted sample's call.
const DETAIL_ROWS: usize = 6;
/// More would not fit in those lines.
const MOST_POOLS_NAMED: usize = 20;
/// A sheet may have dozens of columns; this is a line or two of them.
const MOST_TAGS_NAMED: usize = 8;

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

    /// Returns what to tell the user. A sample with just this id gets the highlight.
    pub(in crate::tui) fn search(&mut self, campaign: &Campaign, text: &str) -> String {
        self.filter = text.to_owned();
        self.refresh(campaign);
        let exact = campaign.look_up(text).specimen;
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

    /// A search goes through every batch. Without one, the list is of the work in hand.
    fn searched(&self, campaign: &Campaign) -> Range<usize> {
        if self.is_filtered() {
            campaign.everyone()
        } else {
            campaign.in_hand()
        }
    }

    pub(in crate::tui) fn refresh(&mut self, campaign: &Campaign) {
        let filter = Filter::read(campaign, &self.filter);
        self.shown = self
            .searched(campaign)
            .filter(|&sample| filter.admits(campaign, sample))
            .collect();
        self.cursor = self.cursor.min(self.shown.len().saturating_sub(1));
    }

    pub(in crate::tui) fn step(&mut self, step: Move, height: usize) {
        // The list has only about half of the screen.
        let page = height / 2;
        self.cursor = step.along(self.cursor, self.shown.len().saturating_sub(1), page);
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
        let heading = self.heading(campaign);
        let [top, rest] = split_top(area, heading.len());
        let [rows, detail] = split_bottom(rest, DETAIL_ROWS);
        lines(frame, top, heading);
        list(frame, rows, self.shown.len(), self.cursor, |index| {
            sample_row(campaign, self.shown[index], report, theme)
        });
        let mut text = vec![rule(detail.width)];
        if let Some(&sample) = self.shown.get(self.cursor) {
            for paragraph in explanation(campaign, sample, report) {
                text.extend(wrap(&paragraph, detail.width, Style::new()));
            }
        }
        lines(frame, detail, text);
    }

    fn heading(&self, campaign: &Campaign) -> [Line<'static>; 2] {
        let mut tally = campaign.tally(self.searched(campaign));
        if self.searched(campaign) != campaign.everyone() {
            tally += " in hand; type an id to find an earlier one";
        }
        if self.is_filtered() {
            tally += &format!(
                "; showing {} for {}",
                self.shown.len(),
                quoted(&self.filter)
            );
        }
        let middle = if campaign.targets().are_several() {
            by_target::headings(campaign.targets())
        } else {
            format!("{:<13} {:>7} {:>7}", "basis", "prior", "now")
        };
        let columns = format!(" {:<ID_WIDTH$} {:<14} {middle}  source", "sample", "call");
        [Line::styled(tally, BOLD), Line::styled(columns, DIM)]
    }
}

/// What the text of a search asks for.
enum Filter<'a> {
    All,
    Call(Call),
    Basis(Basis),
    /// Positive for this target.
    Carries(Target),
    CoInfected,
    Pool(&'a Test),
    /// Never empty.
    Text(&'a str),
}

impl<'a> Filter<'a> {
    fn read(campaign: &'a Campaign, text: &'a str) -> Self {
        if text.is_empty() {
            return Self::All;
        }
        // A sample's id finds that sample, even if it reads like a call or a pool.
        if campaign.look_up(text).specimen.is_some() {
            return Self::Text(text);
        }
        if let Ok(call) = Call::from_word(text) {
            return Self::Call(call);
        }
        if let Some(target) = campaign.targets().find(text) {
            return Self::Carries(target);
        }
        if campaign.targets().are_several()
            && ["co-infection", "co-infections", "*"].contains(&text)
        {
            return Self::CoInfected;
        }
        if let Ok(basis) = Basis::from_word(text) {
            return Self::Basis(basis);
        }
        if let Ok(pool) = text.parse::<PoolId>()
            && let Some(test) = campaign.evidence().test(pool)
        {
            return Self::Pool(test);
        }
        Self::Text(text)
    }

    fn admits(&self, campaign: &Campaign, sample: usize) -> bool {
        match *self {
            Self::All => true,
            Self::Call(Call::Negative) => {
                campaign.findings().verdicts[sample].call == Call::Negative
            }
            Self::Call(call) => campaign.findings().calls_of(sample).contains(&call),
            Self::Carries(target) => campaign.findings().calls_of(sample)[target] == Call::Positive,
            Self::CoInfected => campaign.findings().is_co_infected(sample),
            Self::Basis(basis) => campaign.findings().verdicts[sample].basis == basis,
            Self::Pool(test) => test.members().binary_search(&sample).is_ok(),
            Self::Text(text) => mentions(&campaign.population()[sample], text),
        }
    }
}

fn mentions(sample: &Sample, text: &str) -> bool {
    contains(sample.id.as_str(), text)
        || sample
            .group
            .as_ref()
            .is_some_and(|group| contains(group, text))
        || sample
            .rack
            .as_ref()
            .is_some_and(|rack| contains(rack, text))
        || sample.tags().iter().any(|(_, value)| contains(value, text))
}

/// Ignores case without copying, since it runs for every sample. `part` must not be empty.
fn contains(whole: &str, part: &str) -> bool {
    whole
        .as_bytes()
        .windows(part.len())
        .any(|window| window.eq_ignore_ascii_case(part.as_bytes()))
}

fn sample_row(
    campaign: &Campaign,
    index: usize,
    report: Option<&Report>,
    theme: Theme,
) -> Line<'static> {
    let sample = &campaign.population()[index];
    let verdict = campaign.findings().verdicts[index];
    let id = shortened(sample.id.to_string());
    let padding = " ".repeat(ID_WIDTH.saturating_sub(id.width()));
    let (symbol, style) = theme.call(verdict.call);
    let mut line = Line::from(vec![
        format!("{id}{padding} ").into(),
        Span::styled(format!("{symbol} {:<12} ", verdict.call), style),
    ]);
    if campaign.targets().are_several() {
        line.extend(by_target::cells(campaign, index, theme));
    } else {
        let prior = percent(sample.prior.get());
        let now = report.map(|report| percent(report.sample(index).probability.get()));
        line.push_span(format!(
            "{:<13} {prior:>7} {:>7}",
            verdict.basis,
            now.unwrap_or_default()
        ));
    }
    line.push_span(format!("  {}", sample.source()));
    line
}

/// The end of a long id is what tells it from its neighbours; the explanation has it whole.
fn shortened(id: String) -> String {
    if id.width() <= ID_WIDTH {
        return id;
    }
    let end = id
        .char_indices()
        .map(|(start, _)| &id[start..])
        .find(|end| end.width() < ID_WIDTH);
    format!("…{}", end.unwrap_or_default())
}

fn explanation(campaign: &Campaign, index: usize, report: Option<&Report>) -> Vec<String> {
    let sample = &campaign.population()[index];
    let pools = campaign
        .evidence()
        .tests_of(index)
        .filter(|test| test.was_in_tube(index))
        .map(|test| pool_and_result(campaign, test));
    let mut text = vec![format!(
        "{}: {}",
        sample.id,
        campaign.explain_call(index, campaign.findings().verdicts[index])
    )];
    if campaign.targets().are_several() {
        text.push(by_target::figures(campaign, index, report));
    }
    text.push(some_of(pools, MOST_POOLS_NAMED));
    text.extend(labels::notes(campaign, Subject::Sample(index)));
    text.extend(
        campaign
            .batch_label(index)
            .map(|name| format!("Batch {}", printable(name))),
    );
    text.push(group_and_tags(sample));
    text.retain(|paragraph| !paragraph.is_empty());
    text
}

fn pool_and_result(campaign: &Campaign, test: &Test) -> String {
    let pool = test.pool.title();
    let result = campaign.describe_test(test);
    if test.is_own_test() {
        format!("{pool} (alone) {result}")
    } else {
        format!("{pool} (of {}) {result}", test.members().len())
    }
}

fn group_and_tags(sample: &Sample) -> String {
    let mut tags = Vec::new();
    if let Some(group) = &sample.group {
        tags.push(format!("group {group}"));
    }
    for (name, value) in sample.tags() {
        tags.push(format!("{name} {value}"));
    }
    printable(&some_of(tags, MOST_TAGS_NAMED)).into_owned()
}
