//! The report as plain lines, all safe to print.

use anyhow::Result;

use super::efficiency::Figure;
use super::groups::Group;
use super::{Report, SampleRow};
use crate::export::Out;
use crate::export::plan::bound_lines;
use crate::model::text::printable;

/// Longer lists of ids are cut short here; the other formats have them whole.
const MOST_NAMED: usize = 40;

impl Report {
    /// Where the campaign stands.
    pub(crate) fn status_text(&self) -> Vec<String> {
        let mut lines = vec![self.title()];
        lines.extend(self.banners());
        lines.push(self.tally());
        let positives = self.carriers().map(|row| self.positive_line(&row));
        section(&mut lines, "Positive", positives);
        section(&mut lines, "Collect again from", self.to_collect_again());
        section(&mut lines, "By target", self.target_lines(MOST_NAMED));
        section(&mut lines, "Batches", self.batch_lines());
        section(&mut lines, "Rate", self.rate_lines());
        section(&mut lines, "Needs attention", self.attention(MOST_NAMED));
        section(&mut lines, "Tests", self.figure_lines());
        lines
    }

    pub(super) fn write_text(&self, out: Out) -> Result<()> {
        let mut lines = self.status_text();
        section(&mut lines, "What this means", self.reading());
        section(&mut lines, "Risk groups", self.group_lines());
        section(&mut lines, "Notes on plates", self.plate_lines());
        section(&mut lines, "Controls", self.control_lines());
        section(&mut lines, "Method", self.method_lines());
        section(
            &mut lines,
            "Corrections and other events",
            self.irregularities(),
        );
        section(&mut lines, "Operators", self.operators());
        lines.push(String::new());
        lines.push(self.notice());
        let made = self.made.local_time();
        lines.push(format!("Made {made}. Log hash {}", self.log_hash));
        for line in lines {
            writeln!(out, "{line}")?;
        }
        Ok(())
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

    pub(super) fn method_lines(&self) -> Vec<String> {
        let mut lines = vec![self.method()];
        lines.extend(self.bound_lines());
        lines
    }

    fn figure_lines(&self) -> Vec<String> {
        let mut lines: Vec<String> = self.figures().iter().map(Figure::line).collect();
        if self.campaign.targets().are_several() {
            lines.push(self.entropy_means());
        }
        lines
    }

    pub(crate) fn bound_lines(&self) -> Vec<String> {
        bound_lines(&self.bounds()).collect()
    }

    pub(crate) fn group_lines(&self) -> Vec<String> {
        let mut lines = vec![group_line(Group::HEADINGS.map(String::from))];
        for group in self.groups() {
            lines.push(group_line(group.cells()));
        }
        lines
    }
}

fn group_line([name, samples, expected, found, prior, rate, interval]: [String; 7]) -> String {
    format!("{name:<21}{samples:>8}{expected:>9}{found:>7}{prior:>7}{rate:>7}  {interval}")
}

/// Adds nothing, not even the heading, if the body is empty.
fn section(lines: &mut Vec<String>, heading: &str, body: impl IntoIterator<Item = String>) {
    let mut body = body.into_iter().peekable();
    if body.peek().is_none() {
        return;
    }
    lines.push(String::new());
    lines.push(heading.to_owned());
    for line in body {
        lines.push(format!("  {line}"));
    }
}
