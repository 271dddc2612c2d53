//! The one table reader: delimited text and workbooks, as people really save them, to rows of text.
//!
//! [`workbook`] gathers each visible sheet's [`cells`], each as its [`number_format`] shows it, and
//! applies the sheet's [`layout`]: merged ranges, formulas without a value, and what is [`hidden`].
//!
//! Every kind of table shares one vocabulary: [`headings`], [`ct_heading`], [`words`], [`dates`] and the
//! names of [`controls`].

mod cell_text;
mod cells;
pub(super) mod controls;
pub(super) mod ct_heading;
pub(super) mod dates;
mod delimited;
mod encoding;
pub(super) mod headings;
mod hidden;
mod input;
mod layout;
mod number_format;
mod ods_layout;
mod problems;
mod run_file;
#[cfg(test)]
mod tests;
pub(crate) mod words;
mod workbook;
mod xlsx_layout;
mod xml;

use std::cmp::Reverse;
use std::ops::ControlFlow;

use anyhow::{Result, ensure};

pub(super) use cell_text::{NO_VALUE, is_error_value};
pub(crate) use headings::heading;
pub(crate) use input::{Input, Loaded};
pub(super) use layout::{Area, column_letters};
pub(super) use problems::Problems;
pub(crate) use workbook::is_reading_a_workbook;

use self::headings::Names;
use self::hidden::Hidden;
use self::workbook::Workbook;
use crate::model::MAX_SAMPLES;
use crate::model::text::quoted;

/// Room for the most samples, with their titles and header.
const MOST_ROWS: usize = MAX_SAMPLES + 1000;
/// Bounds the memory, yet allows thirty columns for each of a million rows.
const MOST_CELLS: usize = 30_000_000;
/// More than any spreadsheet has.
const MOST_COLUMNS: usize = 20_000;
/// As much as the largest file holds. A workbook may repeat one long text in any number of cells.
const MOST_TEXT_MB: usize = 256;
/// How far down a header is looked for: past any title block, but not through a million rows.
const HEADER_DEPTH: usize = 300;
const ZERO_WIDTH_SPACE: char = '\u{200b}';

#[derive(Debug, Default)]
pub(super) struct Table {
    /// The sheet's name; empty for text.
    pub(super) name: String,
    /// Only rows that hold something.
    pub(super) rows: Vec<Row>,
    /// Number formats could not be read, so 0.02 may be shown as 2%.
    pub(super) hides_percent: bool,
    hidden: Hidden,
}

/// A table's rows around its header. Without a header, all are in the body.
pub(super) struct Parts<'a> {
    pub(super) titles: &'a [Row],
    pub(super) header: Option<&'a Row>,
    pub(super) body: &'a [Row],
}

impl Table {
    /// The place in `rows` of the earliest row with the most headings, among those that `qualify`.
    pub(super) fn header(
        &self,
        is_heading: fn(&str) -> bool,
        qualifies: impl Fn(&Row) -> bool,
    ) -> Option<usize> {
        let top = self.rows.iter().take(HEADER_DEPTH);
        // Of equal rows `min_by_key` gives the first, where `max_by_key` would give the last.
        let (index, _) = top
            .enumerate()
            .filter(|(_, row)| qualifies(row))
            .min_by_key(|(_, row)| Reverse(row.heading_count(is_heading)))?;
        // Of a header merged over two rows, the lower has the finer headings.
        let headings = self.rows[index].heading_count(is_heading);
        let continues_below = self.rows.get(index + 1).is_some_and(|below| {
            below.merged.iter().any(|area| below.continues(*area))
                && below.heading_count(is_heading) == headings
                && qualifies(below)
        });
        Some(if continues_below { index + 1 } else { index })
    }

    /// `index` is what [`Self::header`] found.
    pub(super) fn split_at_header(&self, index: Option<usize>) -> Parts<'_> {
        match index {
            Some(index) => Parts {
                titles: &self.rows[..index],
                header: Some(&self.rows[index]),
                body: &self.rows[index + 1..],
            },
            None => Parts {
                titles: &[],
                header: None,
                body: &self.rows,
            },
        }
    }
}

#[derive(Debug)]
pub(super) struct Row {
    /// As an editor or a spreadsheet counts.
    pub(super) number: usize,
    /// Trimmed.
    pub(super) cells: Vec<Box<str>>,
    /// Columns whose cell is a date, an error value or a formula without a value: what was meant
    /// there is lost.
    pub(super) spoiled: Vec<usize>,
    /// The merged ranges that it crosses. Their cells all hold the range's value.
    merged: Vec<Area>,
}

impl Row {
    /// `None` for a row that holds nothing.
    pub(super) fn new<'a>(number: usize, cells: impl Iterator<Item = &'a str>) -> Option<Self> {
        let cells: Vec<Box<str>> = cells.map(|cell| cleaned(cell).into()).collect();
        if cells.iter().all(|cell| cell.is_empty()) {
            return None;
        }
        let spoiled = (0..cells.len())
            .filter(|&column| is_error_value(&cells[column]))
            .collect();
        Some(Self {
            number,
            cells,
            spoiled,
            merged: Vec::new(),
        })
    }

    /// The merged range that this cell is part of.
    pub(super) fn merged_at(&self, column: usize) -> Option<Area> {
        let mut areas = self.merged.iter().copied();
        areas.find(|area| area.columns().contains(&column))
    }

    /// Whether the merged range began in a row above.
    pub(super) fn continues(&self, area: Area) -> bool {
        area.top + 1 < self.number
    }

    /// Whether the cell only repeats the one to its left, with which it is merged.
    pub(super) fn is_merged_leftwards(&self, column: usize) -> bool {
        self.merged_at(column)
            .is_some_and(|area| area.left < column)
    }

    /// A merged heading counts once.
    pub(super) fn heading_count(&self, is_heading: fn(&str) -> bool) -> usize {
        self.filled()
            .filter(|&(column, text)| is_heading(text) && !self.is_merged_leftwards(column))
            .count()
    }

    /// Empty if there is no such column, or the row stops short of it.
    pub(super) fn get(&self, column: impl Into<Option<usize>>) -> &str {
        column
            .into()
            .and_then(|column| self.cells.get(column))
            .map_or("", |cell| cell)
    }

    /// The cells that hold something, each with its column.
    pub(super) fn filled(&self) -> impl DoubleEndedIterator<Item = (usize, &str)> + Clone {
        self.cells
            .iter()
            .map(|cell| &**cell)
            .enumerate()
            .filter(|(_, text)| !text.is_empty())
    }

    /// The cells that hold something.
    pub(super) fn texts(&self) -> impl Iterator<Item = &str> {
        self.filled().map(|(_, text)| text)
    }

    /// Up to its last cell that holds something.
    pub(super) fn width(&self) -> usize {
        self.filled()
            .next_back()
            .map_or(0, |(column, _)| column + 1)
    }

    /// A cell too many means that one was split in two, and that the others cannot be trusted.
    pub(super) fn check_width(&self, width: usize) -> Result<(), String> {
        match self.filled().find(|&(column, _)| column >= width) {
            Some((_, stray)) => Err(format!(
                "{} is beyond the last column: a decimal comma or a comma in a name needs quotation marks, or use semicolons",
                quoted(stray)
            )),
            None => Ok(()),
        }
    }

    /// Whether the heading of this column comes again.
    pub(super) fn repeats(&self, column: Option<usize>) -> bool {
        let name = heading(self.get(column));
        self.texts().filter(|text| heading(text) == name).count() > 1
    }

    /// The first column whose heading is one of `names`, which are tried in order.
    pub(super) fn column(&self, names: &[&str]) -> Option<usize> {
        let headings: Vec<String> = self.cells.iter().map(|cell| heading(cell)).collect();
        names
            .iter()
            .find_map(|name| headings.iter().position(|heading| heading == name))
    }

    /// The column with the best of a field's headings.
    pub(super) fn field(&self, names: Names) -> Option<usize> {
        self.column(&names.concat())
    }
}

/// Without stray spaces, and without the `="0012"` that keeps a spreadsheet from dropping zeros.
fn cleaned(cell: &str) -> &str {
    let cell = cell.trim_matches(|c: char| c.is_whitespace() || c == ZERO_WIDTH_SPACE);
    let literal = cell.strip_prefix('=').unwrap_or(cell);
    let inner = literal
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'));
    match inner {
        Some(inner) if !inner.contains('"') => inner.trim(),
        _ => cell,
    }
}

/// A workbook's visible sheets that `is_wanted`, or the one table of a text file. `is_heading` knows the
/// caller's column names, which tells the delimiter apart from punctuation in the data.
pub(super) fn read(
    input: &mut Input,
    is_heading: fn(&str) -> bool,
    is_wanted: fn(&str) -> bool,
) -> Result<Vec<Table>> {
    if let Some(why) = run_file::refusal(input.path(), input.bytes()) {
        return Err(input.error(why));
    }
    let workbook = if workbook::is_workbook(input.bytes()) {
        workbook::read(input.bytes(), is_wanted)
    } else {
        delimited::read(&input.text()?, is_heading).map(|table| Workbook {
            tables: vec![table],
            hidden_sheets: Vec::new(),
        })
    };
    let Workbook {
        mut tables,
        hidden_sheets,
    } = workbook.map_err(|why| input.error(why))?;
    tables.retain(|table| !table.rows.is_empty());
    hidden::mention_sheets(input, &tables, &hidden_sheets, is_heading);
    hidden::mention_cells(input, &tables, is_heading);
    if !tables.is_empty() {
        Ok(tables)
    } else if hidden_sheets.is_empty() {
        Err(input.error("the file is empty"))
    } else {
        Err(input.error("its visible sheets are empty"))
    }
}

/// As [`read`], for one table that may be too large to hold. Its header is found as [`Table::header`]
/// does, and `visit` gets that with each row below. Returns whether there was one.
pub(super) fn each_row(
    input: &mut Input,
    is_heading: fn(&str) -> bool,
    qualifies: impl Fn(&Row) -> bool,
    mut visit: impl FnMut(&Row, &Row),
) -> Result<bool> {
    if workbook::is_workbook(input.bytes())
        || run_file::refusal(input.path(), input.bytes()).is_some()
    {
        let mut tables = read(input, is_heading, |name| heading(name) == "results")?;
        tables.retain(|table| table.header(is_heading, &qualifies).is_some());
        if tables.len() > 1 {
            return Err(input.error("it has several sheets: name the one to read \"Results\""));
        }
        let table = tables.pop().unwrap_or_default();
        let parts = table.split_at_header(table.header(is_heading, qualifies));
        let Some(header) = parts.header else {
            return Ok(false);
        };
        parts.body.iter().for_each(|row| visit(header, row));
        return Ok(true);
    }
    let text = input.text()?;
    let top = delimited::top(&text, is_heading).map_err(|why| input.error(why))?;
    let Some(header) = top
        .split_at_header(top.header(is_heading, qualifies))
        .header
    else {
        return Ok(false);
    };
    let mut rows = 0;
    let read = delimited::each_record(&text, is_heading, |line, record| {
        if let Some(row) = Row::new(line, record.iter()).filter(|_| line > header.number) {
            visit(header, &row);
        }
        rows += 1;
        check_size(rows, 0).map(|()| ControlFlow::Continue(()))
    });
    read.map(|()| true).map_err(|why| input.error(why))
}

fn check_text(bytes: usize) -> Result<()> {
    ensure!(
        bytes <= MOST_TEXT_MB << 20,
        "its cells hold more text than the limit of {MOST_TEXT_MB} MB"
    );
    Ok(())
}

fn check_size(rows: usize, cells: usize) -> Result<()> {
    ensure!(
        rows <= MOST_ROWS,
        "it has more rows than the limit of {MAX_SAMPLES}"
    );
    ensure!(
        cells <= MOST_CELLS,
        "it has more cells than the limit of {MOST_CELLS}"
    );
    Ok(())
}
