//! The lines above and below an export's tables, each a label and a value.

use crate::import::table::{Row, heading};

/// How far from either end of a sheet they are looked for.
const DEPTH: usize = 100;
const VERDICT_LABELS: [&str; 9] = [
    "runstatus",
    "runstate",
    "runvalid",
    "runresult",
    "batchstatus",
    "batchvalid",
    "platestatus",
    "positivecontrol",
    "negativecontrol",
];
const FAILURES: [&str; 5] = ["invalid", "fail", "failed", "aborted", "cancelled"];

pub(crate) struct Detail<'a> {
    /// As [`heading`] folds it.
    pub(crate) label: String,
    row: &'a Row,
}

impl Detail<'_> {
    /// Label and value together.
    pub(crate) fn line(&self) -> String {
        self.row.texts().collect::<Vec<_>>().join(" ")
    }
}

/// Rows of the tables are among them, with labels that nobody looks for.
pub(crate) fn details(rows: &[Row]) -> impl Iterator<Item = Detail<'_>> {
    let top = rows.iter().take(DEPTH);
    let bottom = rows.iter().skip(DEPTH).rev().take(DEPTH);
    top.chain(bottom).map(|row| {
        let label = row.get(0).split(['=', ':']).next().unwrap_or_default();
        let label = heading(label);
        Detail { label, row }
    })
}

/// The line in which the instrument says that the run as a whole failed.
pub(crate) fn stated_failure(rows: &[Row]) -> Option<String> {
    let verdicts = details(rows).filter(|detail| {
        VERDICT_LABELS
            .iter()
            .any(|label| detail.label.starts_with(label))
    });
    verdicts.map(|detail| detail.line()).find(|line| {
        let mut words = line.split(|letter: char| !letter.is_alphabetic());
        words.any(|word| FAILURES.contains(&word.to_lowercase().as_str()))
    })
}
