//! Tells the user what a workbook hides. Hidden sheets are not read; hidden rows and columns are.

use std::ops::RangeInclusive;

use super::layout::{Layout, column_letters};
use super::{HEADER_DEPTH, Row, Table};
use crate::import::Input;
use crate::model::text::{quoted, some_of};

const MOST_NAMED: usize = 8;

/// Only those that hold something.
#[derive(Debug, Default)]
pub(super) struct Hidden {
    row_numbers: Vec<usize>,
    columns: Vec<usize>,
}

impl Hidden {
    pub(super) fn among(rows: &[Row], layout: &Layout) -> Self {
        let mut hidden = Self::default();
        let mut width = 0;
        for row in rows {
            width = width.max(row.cells.len());
            if is_in(&layout.hidden_rows, row.number - 1) {
                hidden.row_numbers.push(row.number);
            }
        }
        for column in 0..width {
            let is_hidden = layout
                .hidden_columns
                .iter()
                .any(|run| run.contains(&column));
            if is_hidden && rows.iter().any(|row| !row.get(column).is_empty()) {
                hidden.columns.push(column);
            }
        }
        hidden
    }
}

/// `runs` are in order. A filter may hide a million rows, one by one.
fn is_in(runs: &[RangeInclusive<usize>], index: usize) -> bool {
    let first_candidate = runs.partition_point(|run| *run.end() < index);
    runs.get(first_candidate)
        .is_some_and(|run| run.contains(&index))
}

pub(super) fn mention_sheets(
    input: &mut Input,
    tables: &[Table],
    hidden_sheets: &[String],
    is_heading: fn(&str) -> bool,
) {
    let names = some_of(hidden_sheets.iter().map(|name| quoted(name)), MOST_NAMED);
    let hidden = match hidden_sheets {
        [] => return,
        [_] => format!("the hidden sheet {names}"),
        _ => format!("the hidden sheets {names}"),
    };
    match tables {
        [only] => input.notice(format!(
            "only the sheet {} was read, not {hidden}",
            quoted(&only.name)
        )),
        _ => input.notice(format!("poolwise left out {hidden}")),
    }
    if !tables.iter().any(|table| has_headings(table, is_heading)) {
        input.suspect(format!(
            "poolwise does not read {hidden}: if the table is there, unhide it"
        ));
    }
}

/// Beside a sheet with headings, one without is not the one that will be used.
pub(super) fn mention_cells(input: &mut Input, tables: &[Table], is_heading: fn(&str) -> bool) {
    let any_has_headings = tables.iter().any(|table| has_headings(table, is_heading));
    for table in tables {
        let may_be_used = !any_has_headings
            || table
                .header(is_heading, |row| row.heading_count(is_heading) > 0)
                .is_some();
        if !may_be_used {
            continue;
        }
        let sheet = quoted(&table.name);
        let Hidden {
            row_numbers,
            columns,
        } = &table.hidden;
        if !row_numbers.is_empty() {
            let rows = some_of(row_numbers, MOST_NAMED);
            input.notice(format!(
                "hidden or filtered rows of {sheet} are read too: {rows}"
            ));
        }
        if !columns.is_empty() {
            let columns = some_of(
                columns.iter().map(|&column| column_letters(column)),
                MOST_NAMED,
            );
            input.notice(format!("hidden columns of {sheet} are read too: {columns}"));
        }
    }
}

/// One known word may be a label on a cover sheet; two in a row are a header.
fn has_headings(table: &Table, is_heading: fn(&str) -> bool) -> bool {
    let mut top = table.rows.iter().take(HEADER_DEPTH);
    top.any(|row| row.heading_count(is_heading) >= 2)
}
