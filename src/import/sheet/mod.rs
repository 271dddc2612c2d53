//! Sample sheets and rack scans. No row is dropped or guessed without a word.

mod columns;
mod ids;
mod priors;
mod roster;
mod rows;
#[cfg(test)]
mod tests;

use anyhow::Result;

pub(super) use priors::Priors;
pub(super) use roster::Roster;

use self::columns::{Columns, is_heading};
use super::Input;
use super::problems::Problems;
use super::table::{self, Row, Table, heading};
use crate::model::text::{count, quoted, some_of};
use crate::model::{Probability, Sample};

pub(super) fn read(input: &mut Input, priors: &Priors) -> Result<Vec<Sample>> {
    let table = pick_table(input)?;
    let header = columns::find_header(&table);
    let (above, rows) = table.rows.split_at(header.map_or(0, |header| header + 1));
    let columns = match above.last() {
        Some(header) => Columns::from_header(header),
        None => Columns::from_content(rows),
    };
    let columns = columns.map_err(|why| input.error(why))?;
    if let [titles @ .., header] = above
        && !titles.is_empty()
    {
        input.notice(format!(
            "the header is on row {}; {} above it left out",
            header.number,
            count(titles.len(), "row")
        ));
    }
    check_priors(&columns, &table, rows, priors).map_err(|why| input.error(why))?;
    let (mut roster, mut problems, mut skipped) =
        (Roster::by("row"), Problems::by("row"), Vec::new());
    // Words by themselves, below rows whose ids have no spaces or that fill more columns.
    let last_usual = rows
        .iter()
        .rfind(|row| !row.get(columns.id).contains(' ') || row.filled().count() > 1);
    let has_spaced_ids = rows
        .iter()
        .take_while(|row| last_usual.is_none_or(|last| row.number <= last.number))
        .any(|row| row.get(columns.id).contains(' '));
    let is_footer =
        |row: &Row| !has_spaced_ids && last_usual.is_some_and(|last| row.number > last.number);
    for row in rows {
        if above.last().is_some_and(|header| header.cells == row.cells) || columns.is_vacant(row) {
            skipped.push(row.number);
        } else if is_footer(row) {
            problems.add(
                row.number,
                format!("{} {}", quoted(row.get(columns.id)), ids::NOT_A_SAMPLE),
            );
        } else if let Some(sample) = columns.sample(row, priors, &mut problems) {
            problems.check(row.number, roster.add(sample, row.number));
        }
    }
    problems.finish(input)?;
    if !skipped.is_empty() {
        input.notice(format!(
            "no tube in {}: {}",
            count(skipped.len(), "row"),
            some_of(skipped, 8)
        ));
    }
    if columns.prior.is_none() && columns.group.is_some() && priors.groups.is_empty() {
        input.notice("its groups have no priors, so every sample gets the default; give them in a campaign file's [groups]");
    }
    above
        .last()
        .into_iter()
        .flat_map(|header| columns.doubts(header))
        .for_each(|doubt| input.notice(doubt));
    let samples = roster.into_samples();
    if samples.is_empty() {
        Err(input.error("there are no samples in it"))
    } else {
        Ok(samples)
    }
}

fn pick_table(input: &mut Input) -> Result<Table> {
    let mut tables = table::read(input, is_heading, |name| heading(name) == "samples")?;
    let all = tables.len();
    if tables
        .iter()
        .any(|table| columns::find_header(table).is_some())
    {
        tables.retain(|table| columns::find_header(table).is_some());
    }
    if tables.len() > 1 {
        let names = some_of(tables.iter().map(|table| quoted(&table.name)), 5);
        return Err(input.error(format!(
            "the sheets {names} could each hold the samples: name the right one \"Samples\""
        )));
    }
    let table = tables.pop().unwrap_or_default();
    if all > 1 {
        input.notice(format!("only the sheet {} was read", quoted(&table.name)));
    }
    Ok(table)
}

/// Troubles of the whole prior column, which would otherwise be reported for every row or not at all.
fn check_priors(
    columns: &Columns,
    table: &Table,
    rows: &[Row],
    priors: &Priors,
) -> Result<(), String> {
    if columns.prior.is_none()
        && priors.default.is_none()
        && (columns.group.is_none() || priors.groups.is_empty())
    {
        return Err(
            "it has no prior column: add one, or give --default-prior (default_prior in a campaign file)"
                .into(),
        );
    }
    let given = || {
        rows.iter()
            .map(|row| (row.number, row.get(columns.prior)))
            .filter(|cell| !cell.1.is_empty())
    };
    let is_split = |row: &Row| {
        row.get(columns.prior) == "0"
            && row
                .get(columns.prior.map(|prior| prior + 1))
                .parse::<u64>()
                .is_ok()
    };
    if let Some(first) = rows.first().filter(|_| rows.iter().all(is_split)) {
        return Err(format!(
            "row {}: every prior is 0 with digits beside it, as if split at a decimal comma: use semicolons",
            first.number
        ));
    }
    let is_fraction =
        |(_, text): (usize, &str)| !text.ends_with('%') && text.parse::<Probability>().is_ok();
    match given()
        .next()
        .filter(|_| columns.in_percent && table.hides_percent && given().all(is_fraction))
    {
        Some((row, text)) => Err(format!(
            "row {row}: the header says percent, but {} may be a cell formatted as a percentage: save as xlsx or CSV",
            quoted(text)
        )),
        None => Ok(()),
    }
}
