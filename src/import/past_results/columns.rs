//! What each column of a sheet of old results holds.

use crate::import::table::headings::{
    DAY, GROUP, ID, NAME, POOL, RACK, RESULT, ROLE, TARGET, is_one_of,
};
use crate::import::table::{Row, heading};
use crate::learning::{ColumnId, History};
use crate::model::text::quoted;
use crate::model::{Assay, LabWords, TargetName};

const SIZES: [&str; 6] = [
    "poolsize",
    "size",
    "numinpool",
    "numberinpool",
    "numbertested",
    "count",
];
/// Surveys head their targets so, but also what they found.
pub(super) const PATHOGENS: [&str; 2] = ["virus", "pathogen"];

/// What the user has said of the sheets.
pub(crate) struct SheetRules {
    pub(crate) assay: Assay,
    pub(crate) words: LabWords,
    pub(crate) result_column: Option<String>,
    pub(crate) size_column: Option<String>,
}

pub(super) fn is_heading(cell: &str) -> bool {
    target_of(cell).is_some() || is_one_of(cell, &[RESULT, POOL, DAY, ID, &[&SIZES]])
}

impl Default for SheetRules {
    fn default() -> Self {
        Self {
            assay: Assay::PERFECT,
            words: LabWords::default(),
            result_column: None,
            size_column: None,
        }
    }
}

impl SheetRules {
    pub(super) fn column_of_results(&self, header: &Row) -> Option<usize> {
        match &self.result_column {
            Some(name) => header.column(&[&heading(name)]),
            None => header.field(RESULT),
        }
    }

    pub(super) fn is_a_header(&self, row: &Row) -> bool {
        match &self.result_column {
            Some(_) => self.column_of_results(row).is_some(),
            None => row
                .texts()
                .any(|cell| target_of(cell).is_some() || is_one_of(cell, &[RESULT])),
        }
    }
}

/// The name in a heading such as `result:flu`.
fn target_of(cell: &str) -> Option<TargetName> {
    let (word, name) = cell.split_once(':')?;
    name.parse().ok().filter(|_| is_one_of(word, &[RESULT]))
}

pub(super) struct Columns {
    pub(super) name: Option<usize>,
    pub(super) role: Option<usize>,
    /// There is at least one.
    pub(super) results: Vec<(Option<TargetName>, usize)>,
    /// In a sheet with a row for each target.
    pub(super) target: Option<usize>,
    pub(super) pool: Option<usize>,
    pub(super) size: Option<usize>,
    pub(super) day: Option<usize>,
    pub(super) factors: Vec<(ColumnId, usize)>,
    /// Those of which nothing is known, and which may hold more than a risk factor.
    pub(super) others: Vec<usize>,
}

impl Columns {
    pub(super) fn of(
        header: &Row,
        rules: &SheetRules,
        pathogens: Option<usize>,
        history: &mut History,
    ) -> Result<Self, String> {
        let named = |name: &String| {
            header
                .column(&[&heading(name)])
                .ok_or_else(|| format!("it has no column {}", quoted(name)))
        };
        let mut results = Vec::from_iter(
            rules
                .result_column
                .as_ref()
                .map(named)
                .transpose()?
                .map(|column| (None, column)),
        );
        if results.is_empty() {
            results.extend(
                header
                    .filled()
                    .filter_map(|(column, cell)| Some((Some(target_of(cell)?), column))),
            );
        }
        if results.is_empty() {
            results.extend(header.field(RESULT).map(|column| (None, column)));
        }
        let pool = header.field(POOL);
        let mut columns = Self {
            name: header.field(NAME),
            role: header.field(ROLE),
            target: header
                .field(TARGET)
                .or(pathogens)
                .filter(|_| results.iter().all(|(target, _)| target.is_none())),
            results,
            pool,
            size: rules
                .size_column
                .as_ref()
                .map(named)
                .transpose()?
                .or(header.column(&SIZES)),
            day: header.field(DAY),
            factors: Vec::new(),
            others: Vec::new(),
        };
        for (column, cell) in header.filled() {
            columns.add_if_a_factor(column, cell, history);
        }
        Ok(columns)
    }

    fn add_if_a_factor(&mut self, column: usize, cell: &str, history: &mut History) {
        let is_a_result = self.results.iter().any(|&(_, result)| result == column);
        if is_a_result || [self.target, self.size].contains(&Some(column)) {
            return;
        }
        let is_known = [self.name, self.pool, self.day, self.role].contains(&Some(column));
        if !is_known && !history.is_named(&cell.to_lowercase()) {
            self.others.push(column);
        }
        if let Some(name) = name_in_a_campaign(cell)
            && let Some(factor) = history.column(&name)
            && self.factors.iter().all(|&(known, _)| known != factor)
        {
            self.factors.push((factor, column));
        }
    }

    /// The column that tells a pool's members apart.
    pub(super) fn member(&self) -> Option<usize> {
        self.name.filter(|&name| Some(name) != self.pool)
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
