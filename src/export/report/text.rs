//! The report as plain lines, all safe to print.

use super::Report;
use super::groups::Group;
use crate::export::plan::bound_lines;
use crate::model::Call;

/// Longer lists of ids are cut short here; the other formats have them whole.
const MOST_NAMED: usize = 40;

impl Report {
    /// Where the campaign stands.
    pub(crate) fn status_text(&self) -> Vec<String> {
        let mut lines = vec![self.title()];
        lines.extend(self.banners());
        lines.push(self.tally());
        let positives = self.called(Call::Positive).map(|row| {
            format!("{}  {}  {}", row.sample.id, row.basis, row.sample.source())
                .trim_end()
                .into()
        });
        section(&mut lines, "Positive", positives);
        section(&mut lines, "Needs attention", self.attention(MOST_NAMED));
        section(&mut lines, "Tests", self.figure_lines());
        lines
    }

    pub(super) fn text(&self) -> Vec<String> {
        let mut lines = self.status_text();
        section(&mut lines, "What this means", self.reading());
        section(&mut lines, "Risk groups", self.group_lines());
        section(
            &mut lines,
            "Method",
            [self.method()].into_iter().chain(self.bound_lines()),
        );
        section(
            &mut lines,
            "Corrections and other events",
            self.irregularities(),
        );
        section(&mut lines, "Operators", self.operators());
        lines.extend([
            String::new(),
            self.notice(),
            format!(
                "Made {}. Log hash {}",
                self.made.local_time(),
                self.log_hash
            ),
        ]);
        lines
    }

    pub(crate) fn figure_lines(&self) -> Vec<String> {
        self.figures()
            .into_iter()
            .map(|(label, value)| format!("{label:<18} {value}"))
            .collect()
    }

    pub(crate) fn bound_lines(&self) -> Vec<String> {
        bound_lines(&self.bounds()).collect()
    }

    pub(crate) fn group_lines(&self) -> Vec<String> {
        let line = |[group, rest @ ..]: [String; 6]| {
            format!(
                "{group:<20}{}",
                rest.map(|cell| format!("{cell:>10}")).concat()
            )
        };
        [Group::HEADINGS.map(String::from)]
            .into_iter()
            .chain(self.groups().iter().map(Group::cells))
            .map(line)
            .collect()
    }
}

fn section(lines: &mut Vec<String>, heading: &str, body: impl IntoIterator<Item = String>) {
    let mut body = body.into_iter().map(|line| format!("  {line}")).peekable();
    if body.peek().is_some() {
        lines.extend([String::new(), heading.to_owned()].into_iter().chain(body));
    }
}
