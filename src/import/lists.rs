//! Plain lists: pools with their outcomes, and sample ids.

use anyhow::Result;

use super::problems::Problems;
use super::table::{self, Row, heading};
use super::{Input, Loaded};
use crate::campaign::Reading;
use crate::model::text::quoted;
use crate::model::{Invalid, Outcome, PoolId, Population};

pub(super) const POOL: [&str; 4] = ["pool", "poolid", "poolname", "id"];
pub(super) const OUTCOME: [&str; 5] = ["outcome", "result", "results", "call", "status"];

fn is_heading(cell: &str) -> bool {
    POOL.iter()
        .chain(&OUTCOME)
        .any(|name| *name == heading(cell))
}

/// As on the bench, or as laboratory systems write it.
pub(super) fn written_outcome(text: &str) -> Result<Outcome, Invalid> {
    match text.to_ascii_lowercase().as_str() {
        "detected" => Ok(Outcome::Positive),
        "not detected" => Ok(Outcome::Negative),
        _ => Outcome::parse(text),
    }
}

/// Columns `pool` and `outcome`, or just those two with no header. Every row must be whole.
pub(crate) fn read_results(mut input: Input) -> Result<Loaded<Vec<Reading>>> {
    let mut tables = table::read(&mut input, is_heading, |name| heading(name) == "results")?;
    if tables.len() > 1 {
        return Err(
            input.error("it has several sheets: name the one with the outcomes \"Results\"")
        );
    }
    let table = tables.pop().unwrap_or_default();
    let columns = |row: &Row| row.column(&POOL).zip(row.column(&OUTCOME));
    let header = table.header(is_heading, |row| columns(row).is_some());
    let (above, rows) = table.rows.split_at(header.map_or(0, |header| header + 1));
    let starts_with_a_pool = |row: &Row| row.get(0).parse::<PoolId>().is_ok();
    if header.is_none() && !rows.first().is_some_and(starts_with_a_pool) {
        return Err(input.error(
            "it has no columns headed pool and outcome; for an instrument's export, use import",
        ));
    }
    let (pool, outcome) = above.last().and_then(columns).unwrap_or((0, 1));
    let mut problems = Problems::by("row");
    for row in above
        .iter()
        .filter(|row| row.get(pool).parse::<PoolId>().is_ok())
    {
        problems.add(
            row.number,
            format!(
                "{} stands above the header: move it below",
                quoted(row.get(pool))
            ),
        );
    }
    let mut readings = Vec::new();
    for row in rows
        .iter()
        .filter(|row| columns(row) != Some((pool, outcome)))
    {
        let pool = problems.check(row.number, row.get(pool).parse());
        let outcome = problems.check(row.number, written_outcome(row.get(outcome)));
        problems.check(
            row.number,
            row.check_width(above.last().map_or(2, Row::width)),
        );
        readings.extend(
            pool.zip(outcome)
                .map(|(pool, outcome)| Reading::new(pool, outcome)),
        );
    }
    problems.finish(&input)?;
    if readings.is_empty() {
        Err(input.error("there are no results in it"))
    } else {
        Ok(input.finish(readings))
    }
}

/// One id a line. Returns, for each sample, whether it is listed.
pub(crate) fn read_ids(mut input: Input, population: &Population) -> Result<Loaded<Vec<bool>>> {
    let (mut listed, mut problems) = (vec![false; population.len()], Problems::by("line"));
    for (id, line) in input
        .text()?
        .lines()
        .map(str::trim)
        .zip(1..)
        .filter(|line| !line.0.is_empty())
    {
        if let Some(sample) = problems.check(line, population.require(id)) {
            listed[sample] = true;
        }
    }
    problems.finish(&input)?;
    if !listed.contains(&true) {
        input.notice("it lists no sample, so all are taken to be negative");
    }
    Ok(input.finish(listed))
}
