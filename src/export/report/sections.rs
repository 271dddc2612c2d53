//! The report's sections, in the one order that the text, the page, the workbook and the screen share.
//!
//! Each of those goes through [`Section::ALL`]. It shows a section's lines as they are, unless it has a
//! better layout for that section, such as a table.

use super::efficiency::Figure;
use super::{Report, SampleRow};
use crate::export::plan::bound_lines;
use crate::model::text::printable;

words! {
    /// The words are the headings.
    pub(crate) enum Section {
        Positives = "Positive",
        CollectAgain = "Collect again from",
        ByTarget = "By target",
        Attention = "Needs attention",
        Review = "Review",
        Tests = "Tests",
        Batches = "Batches",
        Reading = "What this means",
        Rate = "Rate",
        Groups = "Risk groups",
        PlateNotes = "Notes on plates",
        Controls = "Controls",
        Events = "Corrections and other events",
        Operators = "Operators",
        Method = "Method",
    }
}

impl Section {
    /// Whether it says where a campaign stands, and so belongs in `status` too.
    pub(super) fn is_of_the_status(self) -> bool {
        matches!(
            self,
            Self::Positives
                | Self::CollectAgain
                | Self::ByTarget
                | Self::Batches
                | Self::Attention
                | Self::Review
                | Self::Tests
                | Self::Rate
        )
    }
}

impl Report {
    /// Lines that are safe to print, or none if the section has nothing to say. A list of ids within a
    /// line is cut short after `most_named`.
    pub(crate) fn lines_of(&self, section: Section, most_named: usize) -> Vec<String> {
        match section {
            Section::Positives => self
                .carriers()
                .map(|row| self.positive_line(&row))
                .collect(),
            Section::CollectAgain => self.to_collect_again(),
            Section::ByTarget => self.target_lines(most_named),
            Section::Batches => self.batch_lines(),
            Section::Attention => self.attention(most_named),
            Section::Review => self.review_lines(most_named),
            Section::Tests => self.figure_lines(),
            Section::Reading => self.reading(),
            Section::Rate => self.rate_lines(),
            Section::Groups => self.group_cells().iter().cloned().map(group_line).collect(),
            Section::PlateNotes => self.plate_lines(),
            Section::Controls => self.control_lines(),
            Section::Events => self.irregularities(),
            Section::Operators => self.operators(),
            Section::Method => self.method_lines(),
        }
    }

    fn positive_line(&self, row: &SampleRow) -> String {
        let mut parts = vec![
            row.sample.id.to_string(),
            self.client_of(row),
            row.basis.to_string(),
            row.sample.source(),
            self.found_in(row),
        ];
        parts.extend(self.flags_of(row).iter().map(|flag| format!("flag {flag}")));
        parts.retain(|part| !part.is_empty());
        parts.join("  ")
    }

    /// Its value of the tag that keeps samples apart. It may be empty.
    fn client_of(&self, row: &SampleRow) -> String {
        let tag = self.settings().protocol.keep_apart_by.as_deref();
        printable(tag.and_then(|tag| row.sample.tag(tag)).unwrap_or_default()).into_owned()
    }

    fn method_lines(&self) -> Vec<String> {
        let mut lines = vec![self.method()];
        if self.is_by_the_paper() {
            lines.extend(bound_lines(&self.bounds()));
        }
        lines
    }

    fn figure_lines(&self) -> Vec<String> {
        let mut lines: Vec<String> = self.figures().iter().map(Figure::line).collect();
        if self.campaign.targets().are_several() {
            lines.push(self.entropy_means());
        }
        lines
    }
}

fn group_line([name, samples, expected, found, prior, rate, interval]: [String; 7]) -> String {
    format!("{name:<21}{samples:>8}{expected:>9}{found:>7}{prior:>7}{rate:>7}  {interval}")
}
