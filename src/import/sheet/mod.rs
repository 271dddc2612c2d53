//! Sample sheets and rack scans. No row is dropped or guessed without a word.
//!
//! [`Columns`] says which column holds what, from the [`headings`] or, for a [`headerless`] sheet,
//! from the content. [`rows`] makes a sample of each row, and the [`Roster`] refuses duplicates.

mod bad_row;
mod columns;
mod footer;
mod headerless;
mod headings;
mod ids;
mod prior_column;
mod priors;
mod roster;
mod rows;
#[cfg(test)]
mod tests;

use anyhow::Result;

pub(super) use priors::{Priors, Risk};
pub(super) use roster::Roster;

use self::columns::Columns;
use self::headings::{find_header, is_heading};
use super::Input;
use super::problems::Problems;
use super::table::{self, Parts, Table, heading};
use crate::model::Sample;
use crate::model::text::{count, quoted, some_of};

pub(super) fn read(input: &mut Input, priors: &Priors) -> Result<Vec<Sample>> {
    let table = pick_table(input)?;
    let parts = table.split_at_header(find_header(&table));
    let columns = match parts.header {
        Some(header) => Columns::from_header(header),
        None => headerless::columns(parts.body),
    };
    let columns = columns.map_err(|why| input.error(why))?;
    if let Some(header) = parts.header
        && !parts.titles.is_empty()
    {
        input.notice(format!(
            "the header is on row {}; {} above it left out",
            header.number,
            count(parts.titles.len(), "row")
        ));
    }
    prior_column::check_source(&columns, priors).map_err(|why| input.blame(why))?;
    prior_column::check(&columns, &table, parts.body).map_err(|why| input.error(why))?;

    let samples = read_samples(input, &parts, &columns, priors)?;
    if columns.prior.is_none() && columns.group.is_some() && priors.groups.is_empty() {
        input.notice("its groups have no priors, so every sample gets the default; give them in a campaign file's [groups]");
    }
    if let Some(header) = parts.header {
        for doubt in columns.doubts(header) {
            input.notice(doubt);
        }
    }
    if samples.is_empty() {
        return Err(input.error("there are no samples in it"));
    }
    Ok(samples)
}

fn pick_table(input: &mut Input) -> Result<Table> {
    let mut tables = table::read(input, is_heading, |name| heading(name) == "samples")?;
    let had_several = tables.len() > 1;
    if tables.iter().any(has_header) {
        tables.retain(has_header);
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

fn has_header(table: &Table) -> bool {
    find_header(table).is_some()
}

/// Each row of the body becomes a sample, a problem, or part of a notice.
fn read_samples(
    input: &mut Input,
    parts: &Parts,
    columns: &Columns,
    priors: &Priors,
) -> Result<Vec<Sample>> {
    let footer_start = footer::start(parts.body, columns.id);
    let mut roster = Roster::by("row");
    let mut problems = Problems::by("row");
    let mut without_tube = Vec::new();
    for (index, row) in parts.body.iter().enumerate() {
        let repeats_the_header = parts.header.is_some_and(|header| header.cells == row.cells);
        let is_footer = footer_start.is_some_and(|start| index >= start);
        if repeats_the_header || columns.is_vacant(row) {
            without_tube.push(row.number);
        } else if is_footer {
            let text = quoted(row.get(columns.id));
            problems.add(row.number, format!("{text} {}", ids::NOT_A_SAMPLE));
        } else if let Some(sample) = columns.sample(row, priors, &mut problems) {
            problems.check(row.number, roster.add(sample, row.number));
        }
    }
    problems.finish(input)?;
    if !without_tube.is_empty() {
        input.notice(format!(
            "no tube in {}: {}",
            count(without_tube.len(), "row"),
            some_of(without_tube, 8)
        ));
    }
    Ok(roster.into_samples())
}
