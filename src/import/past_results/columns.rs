//! What each column of a sheet of old results holds.

use crate::import::table::headings::{
    DAY, GROUP, ID, NAME, POOL, RACK, RESULT, ROLE, TARGET, is_one_of,
};
use crate::import::table::{Row, heading};
use crate::learning::{ColumnId, History};
use crate::model::text::quoted;
use crate::model::{Assay, TargetName};

const SIZES: [&str; 4] = ["poolsize", "size", "numbertested", "count"];
/// A heading with one of these words may be of the pools' sizes too.
const HINTS_OF_A_SIZE: [&str; 8] = [
    "size",
    "count",
    "number",
    "num",
    "n",
    "total",
    "specimens",
    "tested",
];

/// What the user has said of the sheets.
pub(crate) struct SheetRules {
    pub(crate) assay: Assay,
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
            result_column: None,
            size_column: None,
        }
    }
}

impl SheetRules {
    pub(super) fn is_a_header(&self, row: &Row) -> bool {
        match &self.result_column {
            Some(name) => row.column(&[&heading(name)]).is_some(),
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
    pub(super) notices: Vec<String>,
}

impl Columns {
    pub(super) fn of(
        header: &Row,
        rules: &SheetRules,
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
            notices: Vec::new(),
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
        let lower_case = cell.to_lowercase();
        let mut words = lower_case.split(|letter: char| !letter.is_alphabetic());
        let names_something = [self.name, self.pool].contains(&Some(column));
        if self.size.is_none()
            && !names_something
            && words.any(|word| HINTS_OF_A_SIZE.contains(&word))
        {
            self.notices.push(format!(
                "each row was taken for one sample. If {} is the size of its pool, name it with --size-column",
                quoted(cell)
            ));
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
