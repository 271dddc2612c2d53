//! Remarks below the samples, such as "Printed by ward 2", which must not pass for ids.

use crate::import::table::Row;

/// The place in `rows` from which all are remarks, if remarks can be told from ids.
pub(super) fn start(rows: &[Row], id_column: usize) -> Option<usize> {
    let last_sample = rows
        .iter()
        .rposition(|row| !could_be_a_remark(row, id_column))?;
    // Below ids such as "Cow 1", words by themselves may be one more id.
    if rows[..=last_sample]
        .iter()
        .any(|row| has_spaced_id(row, id_column))
    {
        return None;
    }
    Some(last_sample + 1)
}

/// Several words where the id belongs, and nothing beside them.
fn could_be_a_remark(row: &Row, id_column: usize) -> bool {
    has_spaced_id(row, id_column) && row.filled().count() == 1
}

fn has_spaced_id(row: &Row, id_column: usize) -> bool {
    row.get(id_column).contains(' ')
}
