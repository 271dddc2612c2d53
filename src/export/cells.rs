//! Tables whose text stays text, shared by CSV and workbooks.

use std::borrow::Cow;

use anyhow::Result;

use super::Out;

pub(super) enum Cell<'a> {
    Text(Cow<'a, str>),
    Number(f64),
}

impl Cell<'_> {
    /// An apostrophe keeps a spreadsheet from running a user's text as a formula.
    fn into_csv_field(self) -> String {
        match self {
            Self::Text(text) if starts_a_formula(&text) => format!("'{text}"),
            Self::Text(text) => text.into_owned(),
            Self::Number(number) => number.to_string(),
        }
    }
}

impl<'a> From<&'a str> for Cell<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Cell<'_> {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}

impl From<f64> for Cell<'_> {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl<'a, T: Into<Self>> From<Option<T>> for Cell<'a> {
    fn from(value: Option<T>) -> Self {
        value.map_or("".into(), Into::into)
    }
}

pub(super) struct Table<'a> {
    pub(super) headings: Vec<String>,
    /// Made as they are written, so that a million are never in memory at once.
    pub(super) rows: Box<dyn Iterator<Item = Vec<Cell<'a>>> + 'a>,
}

impl<'a> Table<'a> {
    pub(super) fn new(headings: &[&str], rows: impl Iterator<Item = Vec<Cell<'a>>> + 'a) -> Self {
        Self {
            headings: headings.iter().map(|&heading| heading.into()).collect(),
            rows: Box::new(rows),
        }
    }

    pub(super) fn write_csv(self, out: Out) -> Result<()> {
        let mut csv = csv::Writer::from_writer(out);
        let headings = self.headings.into_iter().map(Cell::from).collect();
        for row in std::iter::once(headings).chain(self.rows) {
            csv.write_record(row.into_iter().map(Cell::into_csv_field))
                .map_err(into_io)?;
        }
        Ok(csv.flush()?)
    }
}

pub(super) fn starts_a_formula(text: &str) -> bool {
    text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(['=', '+', '-', '@'])
}

/// Keeps a closed pipe recognisable as one.
fn into_io(error: csv::Error) -> std::io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => std::io::Error::other(format!("{other:?}")),
    }
}
