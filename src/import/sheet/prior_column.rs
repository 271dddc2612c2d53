//! Troubles of the whole prior column, which would otherwise be reported for every row or not at all.

use super::Priors;
use super::columns::Columns;
use crate::import::Lacking;
use crate::import::table::{Row, Table};
use crate::model::text::quoted;
use crate::model::{BadValue, Probability, Targets};

pub(super) fn check(columns: &Columns, table: &Table, rows: &[Row]) -> Result<(), String> {
    let plain = columns.prior.map(|column| (column, columns.in_percent));
    let of_targets = columns
        .target_priors
        .iter()
        .map(|prior| (prior.column, prior.in_percent));
    for (column, in_percent) in plain.into_iter().chain(of_targets) {
        // Another target's prior of 0 or 1 is no stray half of this one.
        if !columns
            .target_priors
            .iter()
            .any(|prior| prior.column == column + 1)
        {
            check_not_split(rows, column)?;
        }
        if in_percent && table.hides_percent {
            check_no_hidden_percent(rows, column)?;
        }
    }
    Ok(())
}

/// Columns such as `prior:flu` must be of the campaign's targets. If it names none, they do.
pub(super) fn settle_targets(columns: &Columns, priors: &mut Priors) -> Result<(), BadValue> {
    let mut named = Targets::default();
    for column in &columns.target_priors {
        named.add(column.target)?;
    }
    if !priors.targets.are_named() && !priors.are_targets_fixed {
        priors.targets = named.clone();
    }
    for (_, name) in named.named() {
        priors.targets.require(name.as_str())?;
    }
    Ok(())
}

/// Without a column, the priors must come from the groups or the default.
pub(super) fn check_source(columns: &Columns, priors: &Priors) -> Result<(), Lacking> {
    let groups_give_priors = columns.group.is_some() && !priors.groups.is_empty();
    let has_a_column = columns.prior.is_some() || !columns.target_priors.is_empty();
    if has_a_column || groups_give_priors || !priors.default.is_empty() || priors.learnt.is_some() {
        return Ok(());
    }
    Err(Lacking::Priors)
}

/// Between commas, `0,02` falls apart into a prior of 0 and a cell of digits.
fn check_not_split(rows: &[Row], column: usize) -> Result<(), String> {
    if let Some(first) = rows.first()
        && rows.iter().all(|row| is_split(row, column))
    {
        return Err(format!(
            "row {}: every prior is 0 with digits beside it, as if split at a decimal comma: use semicolons",
            first.number
        ));
    }
    Ok(())
}

fn is_split(row: &Row, column: usize) -> bool {
    row.get(column) == "0" && row.get(column + 1).parse::<u64>().is_ok()
}

/// Without its number format, a cell that shows 2% reads 0.02, which the header would make 0.02%.
fn check_no_hidden_percent(rows: &[Row], column: usize) -> Result<(), String> {
    let mut with_prior = rows.iter().filter(|row| !row.get(column).is_empty());
    if let Some(first) = with_prior.clone().next()
        && with_prior.all(|row| is_fraction(row.get(column)))
    {
        return Err(format!(
            "row {}: the header says percent, but {} may be a cell formatted as a percentage: save as xlsx or CSV",
            first.number,
            quoted(first.get(column))
        ));
    }
    Ok(())
}

fn is_fraction(text: &str) -> bool {
    !text.ends_with('%') && text.parse::<Probability>().is_ok()
}
