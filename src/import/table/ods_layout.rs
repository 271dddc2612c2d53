//! The [`Layout`] of an ods sheet, where one element may stand for many rows or columns.

use anyhow::{Result, ensure};
use quick_xml::events::BytesStart;

use super::check_text;
use super::layout::{Area, Layout};
use super::xml::{self, Archive, Step, attribute, number};

/// The library takes some 60 bytes for each cell, empty or not, and holds it twice on the way.
const MOST_CELLS: usize = 10_000_000;

pub(super) fn read(archive: &mut Archive, sheet_name: &str) -> Result<Layout> {
    let mut sheet = SheetWalk::default();
    let mut is_inside = false;
    xml::walk(archive, "content.xml", |step| match step {
        Step::Open("table", tag) => {
            is_inside = attribute(tag, "name").as_deref() == Some(sheet_name)
        }
        step if is_inside => sheet.visit(step),
        _ => {}
    })?;
    Ok(sheet.layout)
}

/// The workbook library spreads every sheet out, from its first cell to its last, before any cell can be counted.
pub(super) fn check_extent(archive: &mut Archive) -> Result<()> {
    let mut extent = Extent::default();
    // Any other workbook lacks this part, and the library tells of a damaged one.
    xml::walk(archive, "content.xml", |step| extent.visit(step)).ok();
    ensure!(
        extent.cells() <= MOST_CELLS,
        "its sheets stretch over more than {MOST_CELLS} cells: delete any stray cell far from the table, or save it as xlsx"
    );
    check_text(extent.text)
}

#[derive(Default)]
struct Extent {
    of_earlier_sheets: usize,
    /// Up to the last row and the last column that hold anything.
    used: (usize, usize),
    /// Up to the present cell and its repeats.
    reached: (usize, usize),
    /// How often the present row and the present cell are repeated.
    repeats: (usize, usize),
    text: usize,
}

impl Extent {
    fn cells(&self) -> usize {
        self.of_earlier_sheets
            .saturating_add(self.used.0.saturating_mul(self.used.1))
    }

    fn visit(&mut self, step: Step) {
        match step {
            Step::Open("table", _) => {
                (self.of_earlier_sheets, self.used, self.reached) = (self.cells(), (0, 0), (0, 0))
            }
            Step::Open("table-row", tag) => {
                self.repeats.0 = how_many(tag, "number-rows-repeated");
                self.reached = (self.reached.0.saturating_add(self.repeats.0), 0);
            }
            Step::Open("table-cell" | "covered-table-cell", tag) => {
                self.repeats.1 = how_many(tag, "number-columns-repeated");
                self.reached.1 = self.reached.1.saturating_add(self.repeats.1);
                let texts = ["value-type", "value", "string-value", "formula"]
                    .map(|name| attribute(tag, name));
                if has_value(tag) || texts.iter().any(Option::is_some) {
                    self.used = (self.reached.0, self.used.1.max(self.reached.1));
                    self.add_text(texts[2..].iter().flatten().map(|text| text.len()).sum());
                }
            }
            // One element may stand for any number of spaces.
            Step::Open("s", tag) => self.add_text(how_many(tag, "c")),
            Step::Text(text) => self.add_text(text.trim().len()),
            _ => {}
        }
    }

    fn add_text(&mut self, bytes: usize) {
        let repeats = self.repeats.0.saturating_mul(self.repeats.1);
        self.text = self.text.saturating_add(bytes.saturating_mul(repeats));
    }
}

#[derive(Default)]
struct SheetWalk {
    layout: Layout,
    columns_declared: usize,
    row: usize,
    next_row: usize,
    next_column: usize,
    /// The cells that the present cell's formula fills, until a value turns up.
    formula: Option<Area>,
}

impl SheetWalk {
    fn visit(&mut self, step: Step) {
        match step {
            Step::Open("table-column", tag) => self.open_columns(tag),
            Step::Open("table-row", tag) => self.open_rows(tag),
            Step::Open("table-cell" | "covered-table-cell", tag) => self.open_cells(tag),
            // A formula that gives empty text has only an empty paragraph.
            Step::Open("p", _) => self.formula = None,
            Step::Close("table-cell") => self.layout.without_value.extend(self.formula.take()),
            _ => {}
        }
    }

    fn open_columns(&mut self, tag: &BytesStart) {
        let first = self.columns_declared;
        self.columns_declared += how_many(tag, "number-columns-repeated");
        if is_hidden(tag) {
            self.layout
                .hidden_columns
                .push(first..=self.columns_declared - 1);
        }
    }

    fn open_rows(&mut self, tag: &BytesStart) {
        self.row = self.next_row;
        self.next_row += how_many(tag, "number-rows-repeated");
        self.next_column = 0;
        if is_hidden(tag) {
            self.layout.hidden_rows.push(self.row..=self.next_row - 1);
        }
    }

    fn open_cells(&mut self, tag: &BytesStart) {
        let cell = Area::cell(self.row, self.next_column);
        self.next_column += how_many(tag, "number-columns-repeated");
        let spanned = Area {
            bottom: cell.top + how_many(tag, "number-rows-spanned") - 1,
            right: cell.left + how_many(tag, "number-columns-spanned") - 1,
            ..cell
        };
        if spanned != cell {
            self.layout.merged.push(spanned);
        }
        self.formula = None;
        if attribute(tag, "formula").is_some() && !has_value(tag) {
            self.formula = Some(Area {
                bottom: self.next_row.saturating_sub(1),
                right: self.next_column - 1,
                ..cell
            });
        }
    }
}

fn how_many(tag: &BytesStart, name: &str) -> usize {
    number(tag, name).unwrap_or(1).max(1)
}

fn has_value(tag: &BytesStart) -> bool {
    let names = [
        "value",
        "string-value",
        "boolean-value",
        "date-value",
        "time-value",
    ];
    names.iter().any(|name| attribute(tag, name).is_some())
}

fn is_hidden(tag: &BytesStart) -> bool {
    matches!(
        attribute(tag, "visibility").as_deref(),
        Some("collapse" | "filter")
    )
}
