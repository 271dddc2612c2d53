//! When each row of a table was run.

use std::collections::HashMap;

use super::RunTime;
use super::columns::declared_as;
use super::fields::is_ignored;
use crate::import::table::{Row, heading};
use crate::model::ExportField;
use crate::settings::Settings;

/// A heading with one of these in it may be of when a test was run.
const OF_A_TIME: [&str; 12] = [
    "date", "time", "complet", "finish", "analys", "analyz", "tested", "resulted", "reported",
    "measured", "ended", "when",
];
/// With one of these too, it is of something else, such as when the specimen was taken or the file was written.
const OF_SOMETHING_ELSE: [&str; 22] = [
    "collect", "sampl", "specimen", "draw", "taken", "birth", "onset", "receiv", "receipt",
    "order", "request", "regist", "creat", "load", "expir", "lot", "calibrat", "export", "print",
    "updat", "validat", "previous",
];

/// When a row was run, and the cells that say so.
#[derive(Debug, Clone, Default)]
pub(crate) struct RowTime {
    pub(crate) time: Option<RunTime>,
    pub(crate) text: String,
}

/// Reads the times of one table. Most of its rows share a few.
pub(crate) struct Clock {
    /// Each with whether it is headed only "date", which may be the day on which a sample was taken.
    columns: Vec<(usize, bool)>,
    read: HashMap<String, Option<RunTime>>,
}

impl Clock {
    pub(super) fn of(headings: &[Box<str>], settings: &Settings) -> Self {
        let declared = headings
            .iter()
            .position(|cell| declared_as(cell, settings) == Some(ExportField::Time));
        let mut columns = Vec::new();
        for (column, cell) in headings.iter().enumerate() {
            let name = heading(cell);
            let has = |words: &[&str]| words.iter().any(|word| name.contains(word));
            let is_of_the_run =
                has(&OF_A_TIME) && !has(&OF_SOMETHING_ELSE) && !is_ignored(cell, settings);
            if declared.map_or(is_of_the_run, |declared| declared == column) {
                columns.push((column, name == "date" && declared.is_none()));
            }
        }
        Self {
            columns,
            read: HashMap::new(),
        }
    }

    pub(super) fn time_of(&mut self, row: &Row) -> RowTime {
        let cells = self
            .columns
            .iter()
            .map(|&(column, is_bare)| (row.get(column), is_bare));
        let cells: Vec<_> = cells
            .filter(|(cell, _)| cell.contains(|letter: char| letter.is_ascii_digit()))
            .collect();
        let text = cells
            .iter()
            .map(|&(cell, _)| cell)
            .collect::<Vec<_>>()
            .join(" ");
        let time = self
            .read
            .entry(text.clone())
            .or_insert_with(|| latest_among(&cells));
        RowTime {
            time: time.clone(),
            text,
        }
    }
}

/// A date may have its time of day in a column of its own.
fn latest_among(cells: &[(&str, bool)]) -> Option<RunTime> {
    let is_only_a_time = |cell: &&str| cell.contains(':') && RunTime::in_text(cell).is_none();
    let time_of_day = cells
        .iter()
        .map(|&(cell, _)| cell)
        .rfind(is_only_a_time)
        .unwrap_or_default();
    let times = cells.iter().filter_map(|&(cell, is_bare)| {
        let time = RunTime::in_text(&format!("{cell} {time_of_day}"))?;
        (time.has_time_of_day() || !is_bare).then_some(time)
    });
    times.max_by_key(|time| (time.has_time_of_day(), time.clone()))
}
