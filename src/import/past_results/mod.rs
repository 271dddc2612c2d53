//! A sheet of old results, to learn from. A row is a sample, with its own result or its pool's, or else a
//! whole pool with its size. Either may have a row for each target.

mod columns;
mod days;

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

pub(crate) use columns::SheetRules;

use self::columns::{Columns, PATHOGENS, is_heading};
use self::days::{Day, Days};
use super::table::controls::is_a_controls_row;
use super::table::{self, Input, Loaded, Problems, Row, heading, is_error_value, words};
use crate::files::name_of;
use crate::inference::Likelihood;
use crate::learning::{ColumnId, History, Lookalikes};
use crate::model::text::{count, quoted};
use crate::model::{Call, LabWords, MAX_SAMPLES, Outcome, Specimens, TargetName, Word};

/// What programs write for a missing value.
const MISSING: [&str; 6] = ["NA", "N/A", "NaN", "NULL", "-", "?"];

/// One test, as far as the sheet has told of it.
#[derive(Default)]
struct PastTest {
    /// In the history.
    rows: Vec<usize>,
    /// The ids of those rows, where each has a line for every target.
    ids: BTreeSet<String>,
    results: BTreeMap<Option<TargetName>, bool>,
    whole: Option<WholePool>,
}

/// What the members have in common that have no line of their own.
struct WholePool {
    size: usize,
    day: Option<Day>,
    factors: Vec<(ColumnId, String)>,
}

struct Reader<'a> {
    history: &'a mut History,
    rules: &'a SheetRules,
    /// Those of several lines, by their day and name as written.
    unfinished: BTreeMap<(String, String), PastTest>,
    days: Days,
    without_a_result: usize,
    without_a_size: usize,
    lookalikes: Lookalikes,
    /// The latest pool that has no name, but a row for each target: its other cells, and its first row.
    unnamed: (Vec<String>, usize),
    controls: usize,
}

pub(crate) fn read_past_results(
    mut input: Input,
    rules: &SheetRules,
    history: &mut History,
) -> Result<Loaded<()>> {
    let pathogens = column_of_pathogens(&mut input, rules, history)?;
    let mut reader = Reader {
        history,
        rules,
        unfinished: BTreeMap::new(),
        days: Days::default(),
        without_a_result: 0,
        without_a_size: 0,
        lookalikes: Lookalikes::default(),
        unnamed: Default::default(),
        controls: 0,
    };
    let mut problems = Problems::by("row");
    let mut columns = None;
    let has_a_header = table::each_row(
        &mut input,
        is_heading,
        |row| rules.is_a_header(row),
        |header, row| {
            if let Ok(columns) =
                columns.get_or_insert_with(|| Columns::of(header, rules, pathogens, reader.history))
            {
                problems.check(row.number, reader.read_row(columns, header, row));
            }
        },
    )?;
    let Some(columns) = columns.transpose().map_err(|why| input.error(why))? else {
        let wanted = rules
            .result_column
            .as_deref()
            .map_or("result. Name another with --result-column".into(), quoted);
        return Err(input.error(if has_a_header {
            "it has no results".into()
        } else {
            format!("it has no column headed {wanted}")
        }));
    };
    problems.finish(&input)?;
    for test in std::mem::take(&mut reader.unfinished).into_values() {
        reader.add_test(test).map_err(|why| input.error(why))?;
    }
    reader
        .days
        .settle(reader.history)
        .map_err(|why| input.error(why))?;
    let on_sizes = reader
        .lookalikes
        .note_on_sizes()
        .filter(|_| columns.size.is_none() && columns.pool.is_none());
    let on_targets = reader
        .lookalikes
        .note_on_targets()
        .filter(|_| columns.target.is_none());
    for notice in on_sizes.into_iter().chain(on_targets) {
        input.notice(notice);
    }
    if reader.without_a_size > 0 {
        input.notice(format!(
            "{} without a size left out",
            count(reader.without_a_size, "row")
        ));
    }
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

/// A column such as `virus`, if it says what each row was tested for. It may instead say what was
/// found, and then no negative row has a name that a positive one has.
fn column_of_pathogens(
    input: &mut Input,
    rules: &SheetRules,
    history: &History,
) -> Result<Option<usize>> {
    let (mut column, mut lacks_a_name) = (None, false);
    let (mut of_positives, mut of_negatives) = (BTreeSet::new(), BTreeSet::new());
    let has_one = |row: &Row| rules.is_a_header(row) && row.column(&PATHOGENS).is_some();
    table::each_row(input, is_heading, has_one, |header, row| {
        column = header
            .column(&PATHOGENS)
            .filter(|&column| !history.is_named(&heading(header.get(column))));
        if let Ok(Some(is_positive)) =
            result_in(row.get(rules.column_of_results(header)), &rules.words)
        {
            let name = present(row.get(column));
            lacks_a_name |= TargetName::made_of(name).is_err();
            if is_positive {
                &mut of_positives
            } else {
                &mut of_negatives
            }
            .insert(name.to_lowercase());
        }
    })?;
    let names_targets = of_positives.is_empty() || !of_positives.is_disjoint(&of_negatives);
    Ok(column.filter(|_| names_targets && !lacks_a_name))
}

impl Reader<'_> {
    fn read_row(&mut self, columns: &Columns, header: &Row, row: &Row) -> Result<(), String> {
        let first_result = Some(columns.results[0].1);
        if row.get(first_result) == header.get(first_result) {
            return Ok(());
        }
        row.check_width(header.cells.len())?;
        if is_a_controls_row(row, columns.name, columns.role) {
            self.controls += 1;
            return Ok(());
        }
        self.lookalikes
            .begin_row(row.get(columns.name.or(columns.pool)));
        for &column in &columns.others {
            self.lookalikes
                .see(header.get(column), present(row.get(column)));
        }
        let results = results_in(columns, row, &self.rules.words)?;
        let mut name = name_of_its_test(columns, row);
        let place;
        if name.is_empty() && columns.target.is_some() && !results.is_empty() {
            place = self.place_of_unnamed(columns, row, results[0].0);
            name = &place;
        }
        if name.is_empty() && results.is_empty() {
            self.without_a_result += 1;
            return Ok(());
        }
        let key = (row.get(columns.day).to_owned(), name.to_owned());
        let lacks_a_size = columns.size.is_some() && present(row.get(columns.size)).is_empty();
        if lacks_a_size && !self.unfinished.contains_key(&key) {
            self.without_a_size += 1;
            return Ok(());
        }
        let mut test = self.unfinished.remove(&key).unwrap_or_default();
        for (target, is_positive) in results {
            if test.results.insert(target, is_positive) == Some(!is_positive) {
                let kind = if columns.pool.is_some() {
                    "pool"
                } else {
                    "sample"
                };
                return Err(format!(
                    "{kind} {} is both positive and negative: beside a pool column, the result is the pool's",
                    quoted(name)
                ));
            }
        }
        if columns.target.is_none() || test.ids.insert(row.get(columns.member()).to_owned()) {
            self.add_member(&mut test, columns, row)?;
        }
        if name.is_empty() {
            return self.add_test(test);
        }
        self.unfinished.insert(key, test);
        Ok(())
    }

    /// Neighbouring rows are of one test if they differ only in their targets and results. Its first row names it.
    fn place_of_unnamed(
        &mut self,
        columns: &Columns,
        row: &Row,
        target: Option<TargetName>,
    ) -> String {
        let factors = columns.factors.iter().map(|&(_, column)| Some(column));
        let cells = Vec::from_iter(
            factors
                .chain([columns.size, columns.day])
                .map(|column| row.get(column).to_owned()),
        );
        let name_of = |first_row: usize| format!("in row {first_row}");
        let latest = self
            .unfinished
            .get(&(row.get(columns.day).to_owned(), name_of(self.unnamed.1)));
        if cells != self.unnamed.0 || latest.is_none_or(|test| test.results.contains_key(&target)) {
            self.unnamed = (cells, row.number);
        }
        name_of(self.unnamed.1)
    }

    fn add_member(
        &mut self,
        test: &mut PastTest,
        columns: &Columns,
        row: &Row,
    ) -> Result<(), String> {
        let day = self.days.read(present(row.get(columns.day)))?;
        let factors = columns
            .factors
            .iter()
            .map(|&(factor, column)| (factor, present(row.get(column))));
        if columns.size.is_some() && test.whole.is_none() {
            test.whole = Some(WholePool {
                size: row
                    .get(columns.size)
                    .parse::<Specimens>()
                    .map_err(|why| why.to_string())?
                    .get(),
                day,
                factors: factors
                    .clone()
                    .map(|(factor, text)| (factor, text.to_owned()))
                    .collect(),
            });
        }
        test.rows.push(self.add_row(day, factors));
        Ok(())
    }

    fn add_row<'a>(
        &mut self,
        day: Option<Day>,
        factors: impl Iterator<Item = (ColumnId, &'a str)>,
    ) -> usize {
        let row = self.history.add_row(day.map(|day| day.day_first), factors);
        if let Some(day) = day {
            self.days.note_row(row, day);
        }
        row
    }

    fn add_test(&mut self, mut test: PastTest) -> Result<(), String> {
        if test.results.is_empty() {
            self.without_a_result += test.rows.len();
            return Ok(());
        }
        if let Some(WholePool { size, day, factors }) = &test.whole {
            if test.rows.len() > *size {
                return Err(format!(
                    "a pool of {size} has {}: give each pool a name of its own",
                    count(test.rows.len(), "row")
                ));
            }
            if self.history.rows() + size > MAX_SAMPLES {
                return Err(format!(
                    "the pools hold more than {MAX_SAMPLES} samples: learn from fewer"
                ));
            }
            while test.rows.len() < *size {
                let factors = factors
                    .iter()
                    .map(|(factor, text)| (*factor, text.as_str()));
                test.rows.push(self.add_row(*day, factors));
            }
        }
        for (target, is_positive) in test.results {
            let reading = Likelihood::of_reading(is_positive, test.rows.len(), &self.rules.assay);
            let readings = self.history.readings_of(target);
            readings.add_test(&test.rows, reading);
            readings.count_test(test.rows.iter().copied(), is_positive);
        }
        Ok(())
    }
}

/// What the row's test shares with other rows. It is empty if the row is the whole of it.
fn name_of_its_test<'a>(columns: &Columns, row: &'a Row) -> &'a str {
    let pool = present(row.get(columns.pool));
    let is_a_whole_pool = columns.size.is_some() && columns.member().is_none();
    match columns.target {
        Some(_) if pool.is_empty() => row.get(columns.name),
        None if is_a_whole_pool => "",
        _ => pool,
    }
}

/// Whether each target is positive, leaving out those of which it says neither.
fn results_in(
    columns: &Columns,
    row: &Row,
    labs: &LabWords,
) -> Result<Vec<(Option<TargetName>, bool)>, String> {
    let mut results = Vec::new();
    for &(mut target, column) in &columns.results {
        let Some(is_positive) = result_in(row.get(column), labs)? else {
            continue;
        };
        if columns.target.is_some() {
            target =
                Some(TargetName::made_of(row.get(columns.target)).map_err(|why| why.to_string())?);
        }
        results.push((target, is_positive));
    }
    Ok(results)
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
fn result_in(text: &str, labs: &LabWords) -> Result<Option<bool>, String> {
    let is_positive = match text {
        "0" | "1" => Some(text == "1"),
        _ if text.len() > 1 => words::yes_or_no(text),
        _ => None,
    };
    match words::outcome(text, labs) {
        _ if is_positive.is_some() => Ok(is_positive),
        Some(outcome) => Ok(outcome.reading()),
        None if present(text).is_empty() || Call::from_word(text).is_ok() => Ok(None),
        None => Outcome::parse(text)
            .map(Outcome::reading)
            .map_err(|why| format!("{why}. Say what it means with --words")),
    }
}
