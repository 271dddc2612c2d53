//! Sample sheets and rack scans. No row is dropped or guessed without a word.
//!
//! [`Columns`] says which column holds what, from the [`headings`] or, for a [`headerless`] sheet,
//! from the content; a [`grid`] or a [`wide`] pool map is first unfolded into a list. [`body`] sets aside empty places and
//! [`controls`], [`rows`] makes a sample of each other row, and the [`Roster`] refuses duplicates.

mod bad_row;
mod body;
mod cells;
mod columns;
mod controls;
mod footer;
mod grid;
mod headerless;
mod headings;
mod ids;
mod learnt;
pub(super) mod oddities;
mod one_sample;
mod prior_column;
mod priors;
mod rack_names;
mod roster;
mod rows;
#[cfg(test)]
mod tests;
mod wide;

use anyhow::Result;

pub(crate) use learnt::LearntRates;
pub(super) use learnt::Traits;
pub(crate) use oddities::is_marked_rejected;
pub(crate) use one_sample::{BadSample, OneSample, checked_id};
pub(crate) use priors::Unrated;
pub(super) use priors::{Priors, Risk};
pub(super) use roster::Roster;

use self::columns::Columns;
use self::headings::{find_header, is_heading, own_id_column, unknown_id_headings};
use super::table::{self, Parts, Table, heading};
use super::{Input, Lacking};
use crate::model::Sample;
use crate::model::text::{count, quoted, some_of};

/// The sheet may name the targets of the `priors`.
pub(super) fn read(
    input: &mut Input,
    priors: &mut Priors,
    id_column: Option<&str>,
) -> Result<Vec<Sample>> {
    let table = pick_table(input, id_column)?;
    if grid::is_grid(&table) {
        read_grid(input, &table, priors)
    } else {
        read_list(input, &table, priors, id_column)
    }
}

fn read_grid(input: &mut Input, table: &Table, priors: &Priors) -> Result<Vec<Sample>> {
    let tubes = grid::unfold(input, table)?;
    let parts = Parts {
        titles: &[],
        header: None,
        body: &tubes,
    };
    let columns = grid::columns();
    check_has_priors(input, &columns, priors)?;
    body::read(input, &parts, &columns, priors)
}

fn read_list(
    input: &mut Input,
    table: &Table,
    priors: &mut Priors,
    id_column: Option<&str>,
) -> Result<Vec<Sample>> {
    let parts = table.split_at_header(find_header(table, id_column));
    let headings = if parts.header.is_none() && !input.has_suspicion() {
        unknown_id_headings(table)
    } else {
        Vec::new()
    };
    if !headings.is_empty() {
        return Err(input.blame(Lacking::IdColumn { headings }));
    }
    let columns = match parts.header {
        Some(header) => Columns::from_header(header, own_id_column(header, id_column)),
        None => headerless::columns(parts.body),
    };
    let columns = columns.map_err(|why| input.error(why))?;
    if parts.header.is_none() {
        // Beside a hidden sheet, a few lines of words are more likely a cover than a list of ids.
        if input.has_suspicion() && headerless::is_only_words(parts.body) {
            return Err(input.error("no column is headed id, sample or barcode"));
        }
        if let Some(notice) = headerless::guessed_rack(&columns, parts.body) {
            input.notice(notice);
        }
    }
    if let Some(header) = parts.header
        && !parts.titles.is_empty()
    {
        input.notice(format!(
            "the header is on row {}; {} above it left out",
            header.number,
            count(parts.titles.len(), "row")
        ));
    }
    prior_column::settle_targets(&columns, priors)
        .map_err(|why| input.error(format!("in its header, {why}")))?;
    check_has_priors(input, &columns, priors)?;
    prior_column::check(&columns, table, parts.body).map_err(|why| input.error(why))?;

    input.has_a_column_of_pools = columns
        .tags
        .iter()
        .any(|tag| Sample::is_a_heading_of_pools(&tag.name));
    let samples = body::read(input, &parts, &columns, priors)?;
    if columns.prior.is_none()
        && columns.target_priors.is_empty()
        && samples.iter().any(|sample| sample.group.is_some())
        && priors.groups.is_empty()
        && priors.learnt.is_none()
    {
        input.notice("its groups have no priors, so every sample gets the default; give them in a campaign file's [groups]");
    }
    if let Some(header) = parts.header {
        if let Some(name) = id_column.filter(|_| own_id_column(header, id_column).is_none()) {
            let taken = quoted(header.get(columns.id));
            input.notice(format!(
                "it has no column {}, so the ids are taken from {taken}",
                quoted(name)
            ));
        }
        for doubt in columns.doubts(header, own_id_column(header, id_column).is_some()) {
            input.notice(doubt);
        }
    }
    Ok(samples)
}

fn check_has_priors(input: &Input, columns: &Columns, priors: &Priors) -> Result<()> {
    if priors.is_surveying() {
        return Ok(());
    }
    prior_column::check_source(columns, priors).map_err(|why| input.blame(why))
}

fn pick_table(input: &mut Input, id_column: Option<&str>) -> Result<Table> {
    let is_headed_list =
        |table: &Table| find_header(table, id_column).is_some() && !grid::is_grid(table);
    let mut tables = table::read(input, is_heading, |name| heading(name) == "samples")?;
    for table in &mut tables {
        wide::unfold(table, id_column);
    }
    let had_several = tables.len() > 1;
    if tables.iter().any(is_headed_list) {
        tables.retain(is_headed_list);
    } else if tables.iter().any(grid::is_grid) {
        tables.retain(grid::is_grid);
    }
    if tables.len() > 1 {
        let names = some_of(tables.iter().map(|table| quoted(&table.name)), 5);
        return Err(input.error(format!(
            "the sheets {names} could each hold the samples: name the right one \"Samples\""
        )));
    }
    let table = tables.pop().unwrap_or_default();
    if had_several {
        input.notice(format!("only the sheet {} was read", quoted(&table.name)));
    }
    Ok(table)
}

/// Whether its ids can be found, whatever faults its rows may have.
pub(super) fn is_laid_out_as_one(input: &mut Input) -> bool {
    let Ok(table) = pick_table(input, None) else {
        return false;
    };
    grid::is_grid(&table)
        || find_header(&table, None).is_some()
        || !unknown_id_headings(&table).is_empty()
        || (headerless::columns(&table.rows).is_ok() && !headerless::is_only_words(&table.rows))
}
