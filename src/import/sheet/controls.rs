//! Controls that a sheet lists among its specimens. Pooled, a positive control would make its pool
//! positive; but a specimen that is taken for a control would get no result.

use std::collections::{HashMap, HashSet};

use super::columns::Columns;
use super::rows::yes_or_no;
use crate::import::Input;
use crate::import::table::controls::is_a_controls_type;
use crate::import::table::headings::{ROLE, is_one_of};
use crate::import::table::{Row, heading};
use crate::model::control_names::{control_named, is_surely_a_control};
use crate::model::text::{count, quoted, some_of};

/// Headings of a column that marks the controls, with a yes or with their names.
const MARK: [&str; 3] = ["control", "iscontrol", "controltype"];
const SPECIMEN_ROLES: [&str; 5] = ["sample", "specimen", "patient", "unknown", "unkn"];
/// More ids than this that differ only in their number, such as `NC1` to `NC40`, are specimens.
const MOST_CONTROLS_OF_ONE_NAME: usize = 4;
const MOST_NAMED: usize = 12;

#[derive(Default)]
pub(super) struct Controls {
    /// Places among the rows.
    left_out: HashSet<usize>,
    left_out_names: Vec<String>,
    /// Specimens that are named like controls.
    kept_names: Vec<String>,
}

impl Controls {
    pub(super) fn among(rows: &[Row], columns: &Columns) -> Self {
        let roles = Roles::of(rows, columns);
        let series = specimen_series(rows, columns.id);
        let mut controls = Self::default();
        for (index, row) in rows.iter().enumerate() {
            let id = row.get(columns.id);
            let is_marked = roles.says_control(row);
            let is_named = control_named(id).is_some();
            if !is_marked
                && !is_named
                && (!has_a_word_for_control(id) || series.contains(&stem(id)))
            {
                continue;
            }
            let name = format!("{} (row {})", quoted(id), row.number);
            let seems_a_specimen =
                !is_named || roles.says_specimen(row) || series.contains(&stem(id));
            if is_marked || is_surely_a_control(id) || !seems_a_specimen {
                controls.left_out.insert(index);
                controls.left_out_names.push(name);
            } else {
                controls.kept_names.push(name);
            }
        }
        controls
    }

    pub(super) fn contains(&self, index: usize) -> bool {
        self.left_out.contains(&index)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.left_out.is_empty()
    }

    pub(super) fn mention(&self, input: &mut Input) {
        if !self.left_out_names.is_empty() {
            input.notice(format!(
                "{} left out, and not pooled: {}. If one is a specimen, write \"specimen\" in a column headed type, or rename it",
                count(self.left_out_names.len(), "control"),
                some_of(&self.left_out_names, MOST_NAMED)
            ));
        }
        if !self.kept_names.is_empty() {
            input.notice(format!(
                "read as specimens, though named like controls: {}. If one is a control, remove it",
                some_of(&self.kept_names, MOST_NAMED)
            ));
        }
    }
}

/// The columns that say what each tube is.
#[derive(Default)]
struct Roles {
    types: Vec<usize>,
    marks: Vec<usize>,
    /// Beside "case", "control" is an arm of a study, and both are specimens.
    has_cases: bool,
}

impl Roles {
    fn of(rows: &[Row], columns: &Columns) -> Self {
        let mut roles = Self::default();
        for tag in &columns.tags {
            if MARK.contains(&heading(&tag.name).as_str()) {
                roles.marks.push(tag.column);
            } else if is_one_of(&tag.name, &[ROLE]) {
                roles.types.push(tag.column);
                roles.has_cases |= rows
                    .iter()
                    .any(|row| row.get(tag.column).eq_ignore_ascii_case("case"));
            }
        }
        roles
    }

    fn says_control(&self, row: &Row) -> bool {
        self.types
            .iter()
            .any(|&column| self.is_control_type(row.get(column)))
            || self
                .marks
                .iter()
                .any(|&column| is_control_mark(row.get(column)))
    }

    fn is_control_type(&self, text: &str) -> bool {
        let is_study_arm = self.has_cases && heading(text) == "control";
        is_a_controls_type(text) && !is_study_arm
    }

    fn says_specimen(&self, row: &Row) -> bool {
        let mut types = self.types.iter().map(|&column| heading(row.get(column)));
        types.any(|word| SPECIMEN_ROLES.contains(&word.as_str()))
    }
}

fn has_a_word_for_control(id: &str) -> bool {
    let id = id.to_ascii_lowercase();
    let mut words = id.split(|letter: char| !letter.is_alphabetic());
    words.any(|word| {
        ["qc", "iqc", "eqc"].contains(&word) || word.contains("ctrl") || word.contains("control")
    })
}

fn is_control_mark(text: &str) -> bool {
    yes_or_no(text).unwrap_or_else(|_| control_named(text).is_some())
}

/// The stems under which specimens are numbered, of those that could also name a control.
fn specimen_series(rows: &[Row], id_column: usize) -> HashSet<String> {
    let mut numbered: HashMap<String, HashSet<&str>> = HashMap::new();
    for row in rows {
        let id = row.get(id_column);
        if id.ends_with(|c: char| c.is_ascii_digit()) {
            let ids = numbered.entry(stem(id)).or_default();
            if ids.len() <= MOST_CONTROLS_OF_ONE_NAME {
                ids.insert(id);
            }
        }
    }
    numbered.retain(|_, ids| ids.len() > MOST_CONTROLS_OF_ONE_NAME);
    numbered.into_keys().collect()
}

/// `NC-12` is `NC-#`, and a bare `NC` is not of its series.
fn stem(id: &str) -> String {
    let letters = id.trim_end_matches(|c: char| c.is_ascii_digit());
    if letters.len() < id.len() {
        format!("{letters}#")
    } else {
        id.to_owned()
    }
}
