//! Tables whose text stays text, shared by CSV and workbooks.

use std::borrow::Cow;
use std::rc::Rc;

use anyhow::Result;

use super::Out;
use crate::model::text::{could_run, starts_a_formula};

#[derive(Clone)]
pub(super) enum Cell<'a> {
    Text(Cow<'a, str>),
    Number(f64),
}

impl Cell<'_> {
    /// An apostrophe keeps a spreadsheet from running a user's text as a formula.
    fn into_csv_field(self, needs_a_guard: fn(&str) -> bool) -> String {
        match self {
            // A lone sign is some labs' word for a result, and is no formula.
            Self::Text(text) if text == "+" || text == "-" => text.into_owned(),
            Self::Text(text) if needs_a_guard(&text) => format!("'{text}"),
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

/// One column of a table whose rows are of this type.
pub(super) struct Column<'a, Row> {
    pub(super) heading: String,
    /// In a workbook, in characters.
    width: u8,
    cell: Rc<dyn Fn(&Row) -> Cell<'a> + 'a>,
}

impl<'a, Row> Column<'a, Row> {
    pub(super) fn new<T: Into<Cell<'a>>>(
        heading: impl ToString,
        width: u8,
        cell: impl Fn(&Row) -> T + 'a,
    ) -> Self {
        Self {
            heading: heading.to_string(),
            width,
            cell: Rc::new(move |row| cell(row).into()),
        }
    }

    /// The same cells under another heading.
    pub(super) fn headed(&self, heading: &str) -> Self {
        Self {
            heading: heading.into(),
            width: self.width,
            cell: self.cell.clone(),
        }
    }
}

pub(super) struct Table<'a> {
    pub(super) headings: Vec<String>,
    pub(super) widths: Vec<u8>,
    /// Made as they are written, so that a million are never in memory at once.
    pub(super) rows: Box<dyn Iterator<Item = Vec<Cell<'a>>> + 'a>,
}

impl<'a> Table<'a> {
    pub(super) fn new<Row: 'a>(
        columns: Vec<Column<'a, Row>>,
        rows: impl Iterator<Item = Row> + 'a,
    ) -> Self {
        Self {
            headings: columns
                .iter()
                .map(|column| column.heading.clone())
                .collect(),
            widths: columns.iter().map(|column| column.width).collect(),
            rows: Box::new(
                rows.map(move |row| columns.iter().map(|column| (column.cell)(&row)).collect()),
            ),
        }
    }

    pub(super) fn write_csv(self, out: Out) -> Result<()> {
        self.write_guarded(starts_a_formula, out)
    }

    /// Another program must get a word such as `-ve` to the letter. Only what a spreadsheet could run keeps its guard.
    pub(super) fn write_csv_for_a_program(self, out: Out) -> Result<()> {
        self.write_guarded(could_run, out)
    }

    fn write_guarded(self, needs_a_guard: fn(&str) -> bool, out: Out) -> Result<()> {
        let headings = self.headings.into_iter().map(Cell::from).collect();
        for row in std::iter::once(headings).chain(self.rows) {
            write_csv_row(
                row.into_iter()
                    .map(|cell| cell.into_csv_field(needs_a_guard)),
                out,
            )?;
        }
        Ok(())
    }
}

/// A semicolon or a tab is quoted too, since many spreadsheets would split there. The csv crate cannot
/// be told to.
pub(crate) fn write_csv_row(
    fields: impl IntoIterator<Item: AsRef<str>>,
    out: Out,
) -> std::io::Result<()> {
    for (place, field) in fields.into_iter().enumerate() {
        let field = field.as_ref();
        if place > 0 {
            out.write_all(b",")?;
        }
        if field.contains([',', ';', '\t', '"', '\r', '\n']) {
            write!(out, "\"{}\"", field.replace('"', "\"\""))?;
        } else {
            out.write_all(field.as_bytes())?;
        }
    }
    out.write_all(b"\n")
}
