//! A results table's header: which instrument wrote it, and which column holds what.

use super::Format;
use crate::import::lists;
use crate::import::table::{Row, heading};

const WELL: [&str; 6] = ["wellposition", "well", "pos", "position", "tube", "no"];
const NAME: [&str; 8] = [
    "pool",
    "poolid",
    "poolname",
    "samplename",
    "sample",
    "name",
    "sampleid",
    "id",
];
const TARGET: [&str; 5] = [
    "targetname",
    "target",
    "detector",
    "detectorname",
    "genename",
];
const DYE: [&str; 3] = ["fluor", "reporter", "dye"];
const ROLE: [&str; 3] = ["task", "content", "type"];
/// Every row is tried as a header, so only this many of its cells are looked at.
const HEADER_CELLS_INSPECTED: usize = 40;
/// One alone could be a sample's name.
const FEWEST_HEADINGS: usize = 2;

/// `Cq Mean` is never taken: it is 0 for negatives.
fn is_ct(cell: &str) -> bool {
    // StepOne writes a Cyrillic т, which a wrong code page turns into one or two other characters.
    let damaged = |rest: &str| {
        (1..=2).contains(&rest.chars().count())
            && rest.chars().all(|c| !c.is_ascii() || "_?".contains(c))
    };
    matches!(
        heading(cell).as_str(),
        "ct" | "cq" | "cp" | "crt" | "ctvalue" | "cqvalue"
    ) || cell.strip_prefix(['C', 'c']).is_some_and(damaged)
}

pub(super) fn starts_a_header(row: &Row) -> bool {
    WELL.contains(&heading(row.get(0)).as_str())
}

pub(super) fn is_heading(cell: &str) -> bool {
    let name = heading(cell);
    is_ct(cell)
        || [&WELL[..], &NAME, &TARGET, &DYE, &ROLE, &lists::OUTCOME]
            .iter()
            .any(|names| names.contains(&name.as_str()))
}

pub(super) struct Columns {
    pub(super) format: Format,
    pub(super) well: Option<usize>,
    pub(super) name: Option<usize>,
    pub(super) ct: Option<usize>,
    /// Side by side they may be replicates or other targets, and nothing says which.
    pub(super) more_cts: Vec<usize>,
    pub(super) outcome: Option<usize>,
    pub(super) target: Option<usize>,
    pub(super) dye: Option<usize>,
    pub(super) role: Option<usize>,
    pub(super) plate: Option<usize>,
    pub(super) omit: Option<usize>,
    pub(super) include: Option<usize>,
    pub(super) mean: Option<usize>,
    pub(super) comment: Option<usize>,
    /// What the instrument itself makes of the curve.
    pub(super) opinion: Option<usize>,
    pub(super) width: usize,
}

impl Columns {
    /// `None` unless the row is the header of a results table.
    pub(super) fn of(row: &Row) -> Option<Self> {
        let headings = row
            .texts()
            .take(HEADER_CELLS_INSPECTED)
            .filter(|cell| is_heading(cell));
        if headings.take(FEWEST_HEADINGS).count() < FEWEST_HEADINGS {
            return None;
        }
        let mut cts = row
            .filled()
            .filter(|(_, cell)| is_ct(cell))
            .map(|(column, _)| column);
        let ct = cts.next();
        let format = if ct.is_some() {
            instrument_of(row)
        } else {
            Format::Plain
        };
        // Only a Rotor-Gene's "No.", the last of these, is a position; elsewhere it counts rows.
        let well = match format {
            Format::RotorGene => row.column(&WELL),
            _ => row.column(&WELL[..WELL.len() - 1]),
        };
        let name = row.column(&NAME);
        // An instrument's own calls are not the lab's, and those of a genotyping run are not even outcomes.
        let is_from_the_lab = format == Format::Plain && !has(row, &["task", "wellposition"]);
        let outcome = if is_from_the_lab {
            row.column(&lists::OUTCOME)
        } else {
            None
        };
        let says_which = well.is_some() || name.is_some();
        let gives_a_result = ct.is_some() || outcome.is_some();
        if !says_which || !gives_a_result {
            return None;
        }
        Some(Self {
            format,
            well,
            name,
            ct,
            more_cts: cts.collect(),
            outcome,
            target: row.column(&TARGET),
            dye: row.column(&DYE),
            role: row.column(&ROLE),
            plate: row.column(&["plate"]),
            omit: row.column(&["omit"]),
            include: row.column(&["include"]),
            mean: row.column(&["cqmean"]),
            comment: row.column(&["ctcomment"]),
            opinion: row.column(&["ampstatus", "call", "status"]),
            width: row.width(),
        })
    }
}

/// For a header that has a Ct column.
fn instrument_of(header: &Row) -> Format {
    if has(header, &["content", "fluor"]) {
        Format::Cfx
    } else if has(header, &["include"]) && has(header, &["pos"]) {
        Format::LightCycler
    } else if has(header, &["no"])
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
