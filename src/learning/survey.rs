//! What a surveillance programme publishes: a table of rates, with the pools behind each.

use std::collections::{BTreeMap, BTreeSet};

use super::clusters;
use super::column::{Cells, number_in};
use super::error::LearnError;
use super::history::History;
use super::rate::Rate;
use super::readings::Readings;
use crate::model::TargetName;

/// As the user has named them.
#[derive(Default)]
pub(crate) struct SurveyColumns {
    pub(crate) table: Vec<String>,
    pub(crate) cluster: Option<String>,
}

pub(crate) struct TableRow {
    pub(crate) target: Option<TargetName>,
    /// One for each of the table's columns.
    pub(crate) values: Vec<String>,
    pub(crate) pools: usize,
    pub(crate) positive_pools: usize,
    pub(crate) specimens: usize,
    pub(crate) rate: Rate,
    /// With another row of the table.
    pub(super) shares_a_pool: bool,
}

/// The history's rows, sorted into the combinations of some columns' values.
pub(super) struct Groups {
    values: Vec<Vec<String>>,
    of_row: Vec<usize>,
}

impl Groups {
    pub(super) fn of(history: &History, names: &[String]) -> Result<Self, LearnError> {
        let mut columns = Vec::new();
        for name in names {
            let column = history.column_named(name)?;
            if matches!(column.cells, Cells::TooManyWords) {
                return Err(LearnError::TooManyGroups(name.clone()));
            }
            columns.push(column);
        }
        let mut places = BTreeMap::new();
        let mut groups = Self {
            values: Vec::new(),
            of_row: Vec::new(),
        };
        for row in 0..history.rows() {
            let values: Vec<String> = columns.iter().map(|column| column.text(row)).collect();
            let place = places.entry(values).or_insert_with_key(|values| {
                groups.values.push(values.clone());
                groups.values.len() - 1
            });
            groups.of_row.push(*place);
        }
        Ok(groups)
    }

    pub(super) fn count(&self) -> usize {
        self.values.len()
    }

    pub(super) fn of_row(&self, row: usize) -> usize {
        self.of_row[row]
    }

    fn table_rows(&self, target: Option<TargetName>, readings: &Readings) -> Vec<TableRow> {
        let rates = Rate::by_group(readings, self.count(), |row| self.of_row(row));
        let mut rows = Vec::new();
        for (values, rate) in self.values.iter().zip(rates) {
            rows.push(rate.map(|rate| TableRow {
                target,
                values: values.clone(),
                pools: 0,
                positive_pools: 0,
                specimens: 0,
                rate,
                shares_a_pool: false,
            }));
        }
        for sample in &readings.samples {
            if let Some(row) = &mut rows[self.of_row(sample.row)] {
                row.specimens += 1;
            }
        }
        for members in readings.first_tests.chunk_by(|a, b| a.test == b.test) {
            let groups = BTreeSet::from_iter(members.iter().map(|member| self.of_row(member.row)));
            for &group in &groups {
                if let Some(row) = &mut rows[group] {
                    row.pools += 1;
                    row.positive_pools += usize::from(members[0].is_positive);
                    row.shares_a_pool |= groups.len() > 1;
                }
            }
        }
        let mut rows: Vec<TableRow> = rows.into_iter().flatten().collect();
        rows.sort_by_cached_key(|row| {
            Vec::from_iter(row.values.iter().map(|value| sort_key(value)))
        });
        rows
    }
}

/// Week 9 comes before week 10.
fn sort_key(value: &str) -> (Option<i64>, String) {
    (
        number_in(value).map(|number| number as i64),
        value.to_lowercase(),
    )
}

impl SurveyColumns {
    /// `name` is in lower case.
    pub(super) fn needs(&self, name: &str) -> bool {
        let mut named = self.table.iter().chain(&self.cluster);
        named.any(|wanted| wanted.trim().to_lowercase() == name)
    }

    /// Each target's rows in turn. It is empty unless a table is wanted.
    pub(super) fn table(&self, history: &History) -> Result<Vec<TableRow>, LearnError> {
        if self.table.is_empty() {
            return Ok(Vec::new());
        }
        let groups = Groups::of(history, &self.table)?;
        let targets = history.targets.iter();
        Ok(targets
            .flat_map(|(target, readings)| groups.table_rows(*target, readings))
            .collect())
    }

    /// Each target's rate over all rows.
    pub(super) fn rates(&self, history: &History) -> Result<Vec<Rate>, LearnError> {
        let all = history.targets.iter().map(|(_, readings)| readings);
        let Some(column) = &self.cluster else {
            return Ok(all.filter_map(Rate::overall).collect());
        };
        let groups = Groups::of(history, std::slice::from_ref(column))?;
        all.map(|readings| {
            clusters::mean_rate(readings, &groups)
                .ok_or_else(|| LearnError::OneCluster(column.clone()))
        })
        .collect()
    }
}
