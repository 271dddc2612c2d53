//! A sheet of old results, to learn from: a row for each sample, with its own result or its pool's.

use std::collections::BTreeMap;

use anyhow::Result;

use super::table::controls::is_a_controls_row;
use super::table::headings::{DAY, GROUP, ID, NAME, POOL, RACK, RESULT, ROLE, is_one_of};
use super::table::{self, Input, Loaded, Problems, Row, dates, is_error_value, words};
use crate::files::name_of;
use crate::inference::Likelihood;
use crate::learning::{ColumnId, History};
use crate::model::text::{count, quoted};
use crate::model::{Assay, Call, LabWords, Outcome, TargetName, Word};

/// What programs write for a missing value.
const MISSING: [&str; 6] = ["NA", "N/A", "NaN", "NULL", "-", "?"];

fn is_heading(cell: &str) -> bool {
    target_of(cell).is_some() || is_one_of(cell, &[RESULT, POOL, DAY, ID])
}

fn is_a_header(row: &Row) -> bool {
    row.texts()
        .any(|cell| target_of(cell).is_some() || is_one_of(cell, &[RESULT]))
}

/// The name in a heading such as `result:flu`.
fn target_of(cell: &str) -> Option<TargetName> {
    let (word, name) = cell.split_once(':')?;
    name.parse().ok().filter(|_| is_one_of(word, &[RESULT]))
}

struct Columns {
    name: Option<usize>,
    role: Option<usize>,
    results: Vec<(Option<TargetName>, usize)>,
    pool: Option<usize>,
    day: Option<usize>,
    factors: Vec<(ColumnId, usize)>,
}

impl Columns {
    fn of(header: &Row, history: &mut History) -> Self {
        let named = header
            .filled()
            .filter_map(|(column, cell)| Some((Some(target_of(cell)?), column)));
        let mut results: Vec<_> = named.collect();
        if results.is_empty() {
            results.extend(header.field(RESULT).map(|column| (None, column)));
        }
        let mut factors: Vec<(ColumnId, usize)> = Vec::new();
        for (column, cell) in header.filled() {
            let is_a_result = results.iter().any(|&(_, result)| result == column);
            if let Some(name) = name_in_a_campaign(cell).filter(|_| !is_a_result)
                && let Some(factor) = history.column(&name)
                && factors.iter().all(|&(known, _)| known != factor)
            {
                factors.push((factor, column));
            }
        }
        Self {
            results,
            name: header.field(NAME),
            role: header.field(ROLE),
            pool: header.field(POOL),
            day: header.field(DAY),
            factors,
        }
    }
}

/// As a sample sheet's column of this heading is known once it is read. `None` for ids.
fn name_in_a_campaign(cell: &str) -> Option<String> {
    if is_one_of(cell, &[ID]) {
        None
    } else if is_one_of(cell, &[GROUP]) {
        Some("group".into())
    } else if is_one_of(cell, &[RACK]) {
        Some("rack".into())
    } else {
        Some(cell.to_lowercase().trim_start_matches("tag:").to_owned())
    }
}

/// A pool's rows, and its result for each column of results.
struct Pool {
    rows: Vec<usize>,
    results: Vec<Option<bool>>,
}

struct Reader<'a> {
    history: &'a mut History,
    assay: &'a Assay,
    /// By their day and name, as written.
    pools: BTreeMap<(String, String), Pool>,
    without_a_result: usize,
    controls: usize,
    problems: Problems,
}

pub(crate) fn read_past_results(
    mut input: Input,
    assay: &Assay,
    history: &mut History,
) -> Result<Loaded<()>> {
    let mut reader = Reader {
        history,
        assay,
        pools: BTreeMap::new(),
        without_a_result: 0,
        controls: 0,
        problems: Problems::by("row"),
    };
    let mut columns = None;
    let has_a_header = table::each_row(&mut input, is_heading, is_a_header, |header, row| {
        let columns = columns.get_or_insert_with(|| Columns::of(header, reader.history));
        let read = reader.read_row(columns, header, row);
        reader.problems.check(row.number, read);
    })?;
    let Some(columns) = columns else {
        return Err(input.error(if has_a_header {
            "it has no results"
        } else {
            "it has no column headed result"
        }));
    };
    for pool in std::mem::take(&mut reader.pools).into_values() {
        reader.add_test(&columns, &pool.rows, &pool.results);
    }
    reader.problems.finish(&input)?;
    if reader.without_a_result > 0 {
        input.notice(format!(
            "{} without a positive or negative result left out",
            count(reader.without_a_result, "row")
        ));
    }
    if reader.controls > 0 {
        input.notice(format!("{} left out", count(reader.controls, "control")));
    }
    history.note_sheet(name_of(input.path()));
    Ok(input.finish(()))
}

impl Reader<'_> {
    fn read_row(&mut self, columns: &Columns, header: &Row, row: &Row) -> Result<(), String> {
        let cell = |column: Option<usize>| row.get(column);
        let first_result = Some(columns.results[0].1);
        if cell(first_result) == header.get(first_result) {
            return Ok(());
        }
        row.check_width(header.cells.len())?;
        if is_a_controls_row(row, columns.name, columns.role) {
            self.controls += 1;
            return Ok(());
        }
        let mut results = Vec::new();
        for &(_, column) in &columns.results {
            results.push(result_in(cell(Some(column)))?);
        }
        let pool = present(cell(columns.pool));
        if pool.is_empty() && results.iter().all(Option::is_none) {
            self.without_a_result += 1;
            return Ok(());
        }
        let factors = columns
            .factors
            .iter()
            .map(|&(factor, column)| (factor, present(cell(Some(column)))));
        let row = self
            .history
            .add_row(day_in(present(cell(columns.day)))?, factors);
        if pool.is_empty() {
            self.add_test(columns, &[row], &results);
            return Ok(());
        }
        let key = (cell(columns.day).to_owned(), pool.to_owned());
        let known = self.pools.entry(key).or_insert_with(|| Pool {
            rows: Vec::new(),
            results: results.clone(),
        });
        known.rows.push(row);
        for (known, result) in known.results.iter_mut().zip(results) {
            if known.is_some() && result.is_some() && *known != result {
                return Err(format!(
                    "pool {} is both positive and negative: beside a pool column, the result is the pool's",
                    quoted(pool)
                ));
            }
            *known = known.or(result);
        }
        Ok(())
    }

    fn add_test(&mut self, columns: &Columns, rows: &[usize], results: &[Option<bool>]) {
        if results.iter().all(Option::is_none) {
            self.without_a_result += rows.len();
        }
        for (&(target, _), result) in columns.results.iter().zip(results) {
            if let &Some(is_positive) = result {
                let reading = Likelihood::of_reading(is_positive, rows.len(), self.assay);
                self.history.readings_of(target).add_test(rows, reading);
            }
        }
    }
}

/// Empty for whatever stands for a missing value.
fn present(text: &str) -> &str {
    let is_missing = MISSING.iter().any(|word| word.eq_ignore_ascii_case(text));
    if is_missing || (text.starts_with('#') && is_error_value(text)) {
        ""
    } else {
        text
    }
}

/// Whether it is positive. `None` for a result that says neither.
fn result_in(text: &str) -> Result<Option<bool>, String> {
    let is_positive = match text {
        "0" | "1" => Some(text == "1"),
        _ if text.len() > 1 => words::yes_or_no(text),
        _ => None,
    };
    match words::outcome(text, &LabWords::default()) {
        _ if is_positive.is_some() => Ok(is_positive),
        Some(outcome) => Ok(outcome.reading()),
        None if present(text).is_empty() || Call::from_word(text).is_ok() => Ok(None),
        None => Outcome::parse(text)
            .map(Outcome::reading)
            .map_err(|why| why.to_string()),
    }
}

/// A day's number, or a date. One such as 03/04/2026 could be either of two, and is refused.
fn day_in(text: &str) -> Result<Option<f64>, String> {
    if text.is_empty() {
        return Ok(None);
    }
    let is_a_compact_date = text.len() == 8 && text.starts_with("20");
    if let Ok(number @ -1e6..=1e6) = text.parse::<f64>()
        && !is_a_compact_date
    {
        return Ok(Some(number));
    }
    let mut days: Vec<_> = dates::readings(text)
        .into_iter()
        .map(|reading| reading.date)
        .collect();
    days.dedup();
    match days[..] {
        [day] => Ok(Some(History::day_of(
            day.and_time(chrono::NaiveTime::MIN).and_utc(),
        ))),
        _ => Err(format!(
            "{} is not a day: write a number, or a date such as 2026-03-04",
            quoted(text)
        )),
    }
}
