//! A results table's header: which column holds what, by the meaning of its heading.

use super::{Format, ct_heading};
use crate::import::exclusion::{self, Exclusion};
use crate::import::lists::{OUTCOME, POOL};
use crate::import::table::{Row, heading};
use crate::model::{CtRules, Slot};

// In each list the earlier heading wins.
const WELL: [&str; 10] = [
    "wellposition",
    "wellpos",
    "well",
    "wellid",
    "pos",
    "position",
    "wellno",
    "wellnumber",
    "tube",
    "tubeno",
];
/// Only a Rotor-Gene's is a position; elsewhere it counts rows.
const NUMBER: [&str; 1] = ["no"];
const NAME: [&str; 13] = [
    "samplename",
    "sample",
    "name",
    "sampleid",
    "wellname",
    "specimenid",
    "specimen",
    "accession",
    "barcode",
    "specimenbarcode",
    "samplebarcode",
    "label",
    "id",
];
const TARGET: [&str; 12] = [
    "targetname",
    "target",
    "detector",
    "detectorname",
    "genename",
    "gene",
    "assayname",
    "assay",
    "analyte",
    "marker",
    "testname",
    "pathogen",
];
const DYE: [&str; 7] = [
    "fluor",
    "reporter",
    "dye",
    "dyename",
    "fluorophore",
    "channel",
    "filter",
];
const ROLE: [&str; 9] = [
    "task",
    "content",
    "type",
    "role",
    "sampletype",
    "welltype",
    "assayrole",
    "samplerole",
    "controltype",
];
const PLATE: [&str; 6] = [
    "plate",
    "plateno",
    "platenumber",
    "platename",
    "plateid",
    "platebarcode",
];
/// Not plain "date", which may be when a sample was taken.
const RUN_DATE: [&str; 11] = [
    "rundate",
    "runtime",
    "rundatetime",
    "testdate",
    "datetested",
    "datetime",
    "completiontime",
    "resultdate",
    "resulttime",
    "analysisdate",
    "dateanalysed",
];
/// An analyser's own word on whether the test, or its internal control, worked.
const VALIDITY: [&str; 9] = [
    "valid",
    "validity",
    "ic",
    "icresult",
    "icstatus",
    "icvalid",
    "internalcontrol",
    "internalcontrolresult",
    "qcstatus",
];
/// Every row is tried as a header, so only this many of its cells are looked at.
const HEADER_CELLS_INSPECTED: usize = 40;

pub(super) fn starts_a_header(row: &Row) -> bool {
    let first = heading(row.get(0));
    WELL.contains(&first.as_str()) || NUMBER.contains(&first.as_str())
}

pub(super) fn is_heading(cell: &str) -> bool {
    let name = heading(cell);
    let lists = [
        &WELL[..],
        &NUMBER,
        &POOL,
        &NAME,
        &TARGET,
        &DYE,
        &ROLE,
        &OUTCOME,
    ];
    lists.iter().any(|names| names.contains(&name.as_str()))
        || ct_heading::channel_of(cell).is_some()
}

pub(super) struct CtColumn {
    pub(super) column: usize,
    /// The target or dye in its heading, if any.
    pub(super) channel: String,
}

pub(super) struct Columns {
    pub(super) format: Format,
    pub(super) well: Option<usize>,
    /// The well's number, beside a column with its name.
    pub(super) well_number: Option<usize>,
    pub(super) name: Option<usize>,
    pub(super) is_headed_pool: bool,
    pub(super) cts: Vec<CtColumn>,
    pub(super) outcome: Option<usize>,
    pub(super) target: Option<usize>,
    pub(super) dye: Option<usize>,
    pub(super) roles: Vec<usize>,
    pub(super) plate: Option<usize>,
    pub(super) run_date: Option<usize>,
    pub(super) exclusion: Option<Exclusion>,
    pub(super) validity: Vec<usize>,
    pub(super) is_side_by_side: bool,
    pub(super) mean: Option<usize>,
    pub(super) comment: Option<usize>,
    /// What the instrument itself makes of the curve.
    pub(super) opinion: Option<usize>,
    pub(super) width: usize,
    pub(super) is_bare: bool,
}

impl Columns {
    /// `None` unless the row is the header of a results table.
    pub(super) fn of(row: &Row, rules: &CtRules) -> Option<Self> {
        if !could_be_a_header(row) {
            return None;
        }
        let cts = ct_columns(row, rules);
        let format = if cts.is_empty() {
            Format::Plain
        } else {
            instrument_of(row)
        };
        let mut well = row.column(&WELL);
        if format == Format::RotorGene {
            well = well.or(row.column(&NUMBER));
        }
        let pool = row.column(&POOL);
        let name = pool.or(row.column(&NAME));
        // An instrument's own calls are not the lab's, and those of a genotyping run are not even outcomes.
        let is_from_the_lab = format == Format::Plain && !has(row, &["task", "wellposition"]);
        let outcome = row.column(&OUTCOME).filter(|_| is_from_the_lab);
        let says_which = well.is_some() || name.is_some();
        let gives_a_result = !cts.is_empty() || outcome.is_some();
        if !says_which || !gives_a_result {
            return None;
        }
        let mut validity: Vec<usize> = VALIDITY
            .iter()
            .filter_map(|&name| row.column(&[name]))
            .collect();
        validity.retain(|&column| !cts.iter().any(|ct| ct.column == column));
        let result = outcome.or(cts.first().map(|ct| ct.column));
        Some(Self {
            validity,
            is_side_by_side: row.repeats(well.or(name)) && row.repeats(result),
            format,
            well,
            well_number: row.column(&["well"]).filter(|&column| Some(column) != well),
            name,
            is_headed_pool: pool.is_some(),
            cts,
            outcome,
            target: row.column(&TARGET),
            dye: row.column(&DYE),
            roles: ROLE
                .iter()
                .filter_map(|&name| row.column(&[name]))
                .collect(),
            plate: row.column(&PLATE),
            run_date: row.column(&RUN_DATE),
            exclusion: Exclusion::in_header(row),
            mean: row.column(&["cqmean", "ctmean"]),
            comment: row.column(&["ctcomment"]),
            opinion: row.column(&["ampstatus", "call", "status"]),
            width: row.width(),
            is_bare: format == Format::Plain && row.texts().all(is_in_a_bare_list),
        })
    }

    /// A column under a heading that we do not know is the targets' if it holds the lab's.
    pub(super) fn find_targets_in(&mut self, rows: &[&Row], rules: &CtRules) {
        if self.target.is_some() {
            return;
        }
        for row in rows {
            for (column, cell) in row.filled() {
                let is_taken = [self.well, self.name, self.dye].contains(&Some(column));
                if !is_taken && is_named_by(rules, cell) {
                    self.target = Some(column);
                    return;
                }
            }
        }
    }
}

/// A row of results may hold words like headings, such as the target CT, but it starts with a well.
fn could_be_a_header(row: &Row) -> bool {
    let first = row.texts().next().unwrap_or_default();
    first.parse::<Slot>().is_err() && row.texts().take(HEADER_CELLS_INSPECTED).any(is_heading)
}

fn is_in_a_bare_list(cell: &str) -> bool {
    let name = heading(cell);
    let others = ["comment", "comments", "note", "notes", "operator", "date"];
    is_heading(cell) || PLATE.contains(&name.as_str()) || others.contains(&name.as_str())
}

fn is_named_by(rules: &CtRules, text: &str) -> bool {
    let mut names = rules
        .wanted_channels()
        .iter()
        .chain(&rules.internal_control)
        .chain(&rules.other_targets);
    names.any(|name| name.eq_ignore_ascii_case(text))
}

/// Beside a plain `Ct`, one with more to its heading counts only if the lab has named that channel.
/// So does a column that is headed with nothing but a channel's name.
fn ct_columns(header: &Row, rules: &CtRules) -> Vec<CtColumn> {
    let mut cts = Vec::new();
    for (column, cell) in header.filled() {
        if let Some(channel) = ct_heading::channel_of(cell) {
            cts.push(CtColumn { column, channel });
        }
    }
    if cts.iter().any(|ct| ct.channel.is_empty()) {
        cts.retain(|ct| ct.channel.is_empty() || is_named_by(rules, &ct.channel));
    }
    let starts_as_one = header.texts().next().is_some_and(is_heading);
    if cts.is_empty() && starts_as_one && !has(header, &OUTCOME) {
        for (column, cell) in header.filled() {
            if is_named_by(rules, cell) {
                let channel = cell.to_owned();
                cts.push(CtColumn { column, channel });
            }
        }
    }
    cts
}

/// For a header that has a Ct column.
fn instrument_of(header: &Row) -> Format {
    if has(header, &["content", "fluor"]) {
        Format::Cfx
    } else if has(header, &exclusion::INCLUDES) && has(header, &["pos", "position"]) {
        Format::LightCycler
    } else if has(header, &NUMBER)
        && has(header, &["name"])
        && has(header, &["color", "colour", "type"])
    {
        Format::RotorGene
    } else if has(header, &["wellposition"]) {
        Format::QuantStudio
    } else if has(header, &["well"]) && has(header, &["task", "detector", "reporter", "targetname"])
    {
        Format::StepOne
    } else {
        Format::Plain
    }
}

fn has(header: &Row, any_of: &[&str]) -> bool {
    header.column(any_of).is_some()
}
