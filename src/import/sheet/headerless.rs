//! The columns of a sheet that has no header. Only a few layouts are unmistakable.

use super::columns::Columns;
use crate::import::table::Row;
use crate::model::text::quoted;
use crate::model::{PlateFormat, Slot};

/// Enough to outvote a few odd rows, without going through a long sheet.
const ROWS_INSPECTED: usize = 200;
/// More than any layout has, so that a wider sheet is seen to fit none.
const COLUMNS_INSPECTED: usize = 8;

pub(super) fn columns(rows: &[Row]) -> Result<Columns, String> {
    let rows = &rows[..rows.len().min(ROWS_INSPECTED)];
    let width = usual_width(rows);
    let mut columns = Columns {
        width,
        ..Columns::default()
    };
    match width {
        1 if starts_with_an_id(rows) => columns.id = 0,
        2 if mostly(rows, 1, is_prior) => {
            columns.id = 0;
            columns.prior = Some(1);
        }
        2 if mostly(rows, 0, is_well) && !mostly(rows, 1, is_well) => {
            columns.position = Some(0);
            columns.id = 1;
        }
        3 if mostly(rows, 0, is_well) && mostly(rows, 2, is_prior) => {
            columns.position = Some(0);
            columns.id = 1;
            columns.prior = Some(2);
        }
        3 if mostly(rows, 1, is_well) && !mostly(rows, 2, is_prior) => {
            columns.rack = Some(0);
            columns.position = Some(1);
            columns.id = 2;
        }
        _ => {
            return Err(format!(
                "no column is headed id, sample or barcode; row {} starts with {}. Add a header such as id,prior",
                rows.first().map_or(1, |row| row.number),
                quoted(first_cell(rows))
            ));
        }
    }
    Ok(columns)
}

/// Up to the last column that most rows fill.
fn usual_width(rows: &[Row]) -> usize {
    (0..COLUMNS_INSPECTED)
        .rfind(|&column| mostly(rows, column, |text| !text.is_empty()))
        .map_or(1, |last| last + 1)
}

fn mostly(rows: &[Row], column: usize, holds: fn(&str) -> bool) -> bool {
    let matching = rows.iter().filter(|row| holds(row.get(column))).count();
    2 * matching > rows.len()
}

fn first_cell(rows: &[Row]) -> &str {
    rows.first().map_or("", |row| row.get(0))
}

/// A title or an unknown heading has no digit, or has spaces where the ids have none.
fn starts_with_an_id(rows: &[Row]) -> bool {
    let first = first_cell(rows);
    let has_a_digit = first.contains(|c: char| c.is_ascii_digit());
    has_a_digit && (!first.contains(' ') || mostly(rows, 0, |id| id.contains(' ')))
}

fn is_well(text: &str) -> bool {
    text.parse::<Slot>()
        .is_ok_and(|slot| PlateFormat::Wells384.holds(slot))
}

/// A whole number of several digits is more likely a barcode.
fn is_prior(text: &str) -> bool {
    let number = text.trim_end_matches('%').trim().replace(',', ".");
    number.parse::<f64>().is_ok() && (text.contains(['.', ',', '%']) || text.len() == 1)
}
