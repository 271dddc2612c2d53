//! Plain lists: pools with their outcomes, and sample ids.

use anyhow::Result;

use super::problems::Problems;
use super::table::{self, Row, Table, heading};
use super::{Input, Loaded};
use crate::campaign::Reading;
use crate::model::text::quoted;
use crate::model::{BadValue, Outcome, PoolId, Population};

pub(super) const POOL: [&str; 4] = ["pool", "poolid", "poolname", "id"];
pub(super) const OUTCOME: [&str; 5] = ["outcome", "result", "results", "call", "status"];

fn is_heading(cell: &str) -> bool {
    POOL.iter()
        .chain(&OUTCOME)
        .any(|name| *name == heading(cell))
}

/// As on the bench, or as laboratory systems write it.
pub(super) fn written_outcome(text: &str) -> Result<Outcome, BadValue> {
    match text.to_ascii_lowercase().as_str() {
        "detected" => Ok(Outcome::Positive),
        "not detected" => Ok(Outcome::Negative),
        _ => Outcome::parse(text),
    }
}

#[derive(Clone, Copy, PartialEq)]
struct Columns {
    pool: usize,
    outcome: usize,
}

impl Columns {
    const WITHOUT_HEADER: Self = Self {
        pool: 0,
        outcome: 1,
    };

    fn from_header(row: &Row) -> Option<Self> {
        Some(Self {
            pool: row.column(&POOL)?,
            outcome: row.column(&OUTCOME)?,
        })
    }

    fn names_a_pool(self, row: &Row) -> bool {
        row.get(self.pool).parse::<PoolId>().is_ok()
    }

    /// Notes every problem of the row, not just the first.
    fn reading(self, row: &Row, problems: &mut Problems) -> Option<Reading> {
        let pool = problems.check(row.number, row.get(self.pool).parse());
        let outcome = problems.check(row.number, written_outcome(row.get(self.outcome)));
        Some(Reading::new(pool?, outcome?))
    }
}

/// Columns `pool` and `outcome`, or just those two with no header. Every row must be whole.
pub(crate) fn read_results(mut input: Input) -> Result<Loaded<Vec<Reading>>> {
    let table = results_table(&mut input)?;
    let header_index = table.header(is_heading, |row| Columns::from_header(row).is_some());
    let parts = table.split_at_header(header_index);
    let columns = parts
        .header
        .and_then(Columns::from_header)
        .unwrap_or(Columns::WITHOUT_HEADER);
    let starts_with_a_pool = parts
        .body
        .first()
        .is_some_and(|row| columns.names_a_pool(row));
    if parts.header.is_none() && !starts_with_a_pool {
        return Err(input.error(
            "it has no columns headed pool and outcome; for an instrument's export, use import",
        ));
    }

    let mut problems = Problems::by("row");
    for row in parts.titles {
        if columns.names_a_pool(row) {
            let pool = quoted(row.get(columns.pool));
            problems.add(
                row.number,
                format!("{pool} stands above the header: move it below"),
            );
        }
    }
    let width = parts.header.map_or(2, Row::width);
    let mut readings = Vec::new();
    for row in parts.body {
        let repeats_the_header = Columns::from_header(row) == Some(columns);
        if repeats_the_header {
            continue;
        }
        if let Some(reading) = columns.reading(row, &mut problems) {
            readings.push(reading);
        }
        problems.check(row.number, row.check_width(width));
    }
    problems.finish(&input)?;
    if readings.is_empty() {
        return Err(input.error("there are no results in it"));
    }
    Ok(input.finish(readings))
}

fn results_table(input: &mut Input) -> Result<Table> {
    let mut tables = table::read(input, is_heading, |name| heading(name) == "results")?;
    if tables.len() > 1 {
        return Err(
            input.error("it has several sheets: name the one with the outcomes \"Results\"")
        );
    }
    Ok(tables.pop().unwrap_or_default())
}

/// One id a line. Returns, for each sample, whether it is listed.
pub(crate) fn read_ids(mut input: Input, population: &Population) -> Result<Loaded<Vec<bool>>> {
    let mut listed = vec![false; population.len()];
    let mut problems = Problems::by("line");
    for (line, number) in input.text()?.lines().zip(1..) {
        let id = line.trim();
        if id.is_empty() {
            continue;
        }
        if let Some(sample) = problems.check(number, population.require(id)) {
            listed[sample] = true;
        }
    }
    problems.finish(&input)?;
    if !listed.contains(&true) {
        input.notice("it lists no sample, so all are taken to be negative");
    }
    Ok(input.finish(listed))
}
