//! Reads a table of results, whichever instrument or person wrote it. It knows of no campaign:
//! checking what was read is the job of [`preview`](super::preview).
//!
//! [`blocks`] finds the tables on a sheet, once [`grid`] has unfolded any that are drawn as plates.
//! [`columns`] reads each header by meaning, and [`rows`] turns the rest into [`Signal`]s. [`details`],
//! [`plates`] and [`run_time`] read what the file says of the run as a whole.

mod blocks;
mod columns;
mod ct_heading;
mod details;
mod grid;
mod plates;
mod rows;
mod run_time;
mod signal;

use std::collections::HashMap;

use anyhow::Result;

pub(super) use ct_heading::channel_of;
pub(super) use rows::stands_for_no_ct;
pub(super) use run_time::RunTime;
pub(super) use signal::{Measure, Role, Signal, Unread};

use super::Input;
use super::table::{self, Table, heading};
use crate::model::text::quoted;
use crate::model::{CtRules, PlateFormat};

const NO_TABLE: &str = "no results table was recognised: it needs a column of wells or pools, \
    and one of Ct, Cq, Cp or outcome";

words! {
    /// Which instrument's habits a table has. They matter only where a cell is blank or a number.
    pub(crate) enum Format {
        QuantStudio = "QuantStudio",
        StepOne = "StepOne or 7500",
        Cfx = "Bio-Rad CFX",
        LightCycler = "LightCycler 480",
        RotorGene = "Rotor-Gene",
        Plain = "plain table",
    }
}

pub(super) struct Export {
    pub(super) format: Format,
    pub(super) signals: Vec<Signal>,
    pub(super) run_time: Option<RunTime>,
    /// A line of its details such as "Run status: aborted".
    pub(super) stated_failure: Option<String>,
    /// How many wells its plate has, if its details or its well numbers tell.
    pub(super) plate_wells: Option<usize>,
    /// A list as a person would type it, with no column that could hide another assay's rows.
    pub(super) is_bare: bool,
}

/// `plate` is how to count wells that are only numbered, if the file does not say.
pub(super) fn read(input: &mut Input, plate: PlateFormat, rules: &CtRules) -> Result<Export> {
    let tables = table::read(input, columns::is_heading, |name| {
        heading(name) == "results"
    })?;
    let mut sheets = Vec::new();
    for table in &tables {
        if let Some(export) = read_sheet(table, plate, rules) {
            sheets.push((table.name.as_str(), export));
        }
    }
    let mut export = only_results(sheets).map_err(|why| input.error(why))?;
    let in_details = tables
        .iter()
        .find_map(|table| RunTime::in_details(&table.rows));
    export.run_time = in_details.or(export.run_time);
    export.stated_failure = tables
        .iter()
        .find_map(|table| details::stated_failure(&table.rows));
    Ok(export)
}

fn read_sheet(table: &Table, plate: PlateFormat, rules: &CtRules) -> Option<Export> {
    let unfolded;
    let mut blocks = blocks::find(&table.rows, rules);
    if blocks.is_empty() {
        unfolded = grid::unfold(&table.rows);
        blocks = blocks::find(&unfolded, rules);
    }
    let format = blocks.first()?.columns.format;
    let plate_wells = plates::size(&table.rows, &blocks);
    let mut signals = blocks::signals(&blocks, rules);
    plates::name_numbered_wells(&mut signals, format, plate_wells, plate);
    plates::number_named_plates(&mut signals, format);
    Some(Export {
        format,
        signals,
        run_time: blocks.iter().find_map(blocks::Block::run_time),
        stated_failure: None,
        plate_wells,
        is_bare: blocks.iter().all(|block| block.columns.is_bare),
    })
}

/// Some instruments write the same readings on several sheets. Sheets that differ are refused.
fn only_results(mut sheets: Vec<(&str, Export)>) -> Result<Export, String> {
    if sheets.iter().any(|(_, export)| export.has_wells()) {
        sheets.retain(|(_, export)| export.has_wells());
    }
    sheets.sort_by_key(|(_, export)| std::cmp::Reverse(export.signals.len()));
    let mut sheets = sheets.into_iter();
    let (fullest, export) = sheets.next().ok_or(NO_TABLE)?;
    for (name, other) in sheets {
        if !export.repeats(&other) {
            return Err(format!(
                "the sheets {} and {} hold different results: name the right one \"Results\"",
                quoted(fullest),
                quoted(name)
            ));
        }
    }
    Ok(export)
}

impl Export {
    fn has_wells(&self) -> bool {
        self.signals.iter().any(|signal| signal.slot.is_some())
    }

    /// Whether every reading of `other` is here too.
    fn repeats(&self, other: &Self) -> bool {
        let mut here: HashMap<_, Vec<&Signal>> = HashMap::new();
        for signal in &self.signals {
            let place = (signal.slot, &signal.name, &signal.target);
            here.entry(place).or_default().push(signal);
        }
        other.signals.iter().all(|signal| {
            let same_place = here.get(&(signal.slot, &signal.name, &signal.target));
            same_place.is_some_and(|ours| ours.iter().any(|our| our.reads_like(signal)))
        })
    }
}
