//! Cells that cannot be taken at their word, whatever their column.

use super::bad_row::BadRow;
use crate::import::table::{NO_VALUE, Row, column_letters, is_error_value};

/// The row's error values, and its formulas that have no value.
pub(super) fn errors(row: &Row) -> Vec<BadRow> {
    let mut errors = Vec::new();
    for &column in &row.spoiled {
        let cell = format!("{}{}", column_letters(column), row.number);
        let text = row.get(column);
        if text == NO_VALUE {
            errors.push(BadRow::NoValue { cell });
        } else if is_error_value(text) {
            let text = text.to_owned();
            errors.push(BadRow::ErrorValue { cell, text });
        }
    }
    errors
}

/// An id merged over several rows, or into a column that `is_another_field`, is not one tube's.
pub(super) fn check_not_merged(
    row: &Row,
    id_column: usize,
    is_another_field: impl Fn(usize) -> bool,
) -> Result<(), BadRow> {
    let Some(area) = row.merged_at(id_column) else {
        return Ok(());
    };
    let mut others = area
        .columns()
        .take_while(|&column| column < row.cells.len());
    if row.continues(area) || others.any(|column| column != id_column && is_another_field(column)) {
        return Err(BadRow::MergedId(area));
    }
    Ok(())
}
