//! A results table's columns, and each of its rows as a signal.

use super::{Format, Measure, Role, Signal};
use crate::import::lists::{self, written_outcome};
use crate::import::table::{Row, heading};
use crate::model::text::quoted;
use crate::model::{PoolId, Quantity, Slot, Well};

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
/// Cycles that no instrument runs: such a number is some other quantity.
const HIGHEST_CT: f64 = 100.0;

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
    header: Vec<Option<usize>>,
    well: Option<usize>,
    name: Option<usize>,
    ct: Option<usize>,
    /// Side by side they may be replicates or other targets, and nothing says which.
    more_cts: Vec<usize>,
    outcome: Option<usize>,
    width: usize,
}

/// The lesser columns, by their place in `Columns::header`.
#[derive(Clone, Copy)]
enum Extra {
    Target,
    Dye,
    Role,
    Plate,
    Omit,
    Include,
    Mean,
    Comment,
    /// What the instrument itself makes of the curve.
    Opinion,
}

impl Columns {
    pub(super) fn of(row: &Row) -> Option<Self> {
        if row
            .filled()
            .take(40)
            .filter(|cell| is_heading(cell.1))
            .take(2)
            .count()
            < 2
        {
            return None;
        }
        let has = |names: &[&str]| row.column(names).is_some();
        let mut cts = row.filled().filter(|cell| is_ct(cell.1)).map(|cell| cell.0);
        let (ct, more_cts) = (cts.next(), cts.collect());
        let format = match () {
            () if ct.is_none() => Format::Plain,
            () if has(&["content", "fluor"]) => Format::Cfx,
            () if has(&["include"]) && has(&["pos"]) => Format::LightCycler,
            () if has(&["no"]) && has(&["name"]) && has(&["color", "colour", "type"]) => {
                Format::RotorGene
            }
            () if has(&["wellposition"]) => Format::QuantStudio,
            () if has(&["well"]) && has(&["task", "detector", "reporter", "targetname"]) => {
                Format::StepOne
            }
            () => Format::Plain,
        };
        // Only a Rotor-Gene's "No." is a position; elsewhere it counts rows.
        let (well, name) = (
            row.column(&WELL[..WELL.len() - usize::from(format != Format::RotorGene)]),
            row.column(&NAME),
        );
        // An instrument's own calls are not the lab's, and those of a genotyping run are not even outcomes.
        let outcome = row
            .column(&lists::OUTCOME)
            .filter(|_| format == Format::Plain && !has(&["task", "wellposition"]));
        let extras: [&[&str]; 9] = [
            &TARGET,
            &DYE,
            &ROLE,
            &["plate"],
            &["omit"],
            &["include"],
            &["cqmean"],
            &["ctcomment"],
            &["ampstatus", "call", "status"],
        ];
        let header = extras.map(|names| row.column(names)).into();
        (well.or(name).is_some() && ct.or(outcome).is_some()).then_some(Self {
            format,
            header,
            well,
            name,
            ct,
            more_cts,
            outcome,
            width: row.width(),
        })
    }

    fn extra<'r>(&self, row: &'r Row, extra: Extra) -> &'r str {
        row.get(self.header[extra as usize])
    }

    /// `None` for a trailer row, which holds no well and no reading.
    pub(super) fn signal(&self, row: &Row, title: &str, wells_in_a_row: usize) -> Option<Signal> {
        let (well, number) = (row.get(self.well), self.extra(row, Extra::Plate));
        let (slot, stated) = (
            self.slot(well, wells_in_a_row),
            written_outcome(row.get(self.outcome)).ok(),
        );
        let is_trailer = self.well.is_some() && slot.is_none() && row.get(self.ct).is_empty();
        if is_trailer && self.format != Format::Plain {
            return None;
        }
        let unknown =
            |text: &str, what: &str| Measure::Unreadable(format!("{} is not {what}", quoted(text)));
        let measure = match row.get(self.outcome) {
            _ if self.format == Format::Plain && row.width() > self.width => {
                Measure::Unreadable(row.check_width(self.width).err().unwrap_or_default())
            }
            _ if self
                .more_cts
                .iter()
                .any(|&other| row.get(other) != row.get(self.ct)) =>
            {
                Measure::Unreadable(
                    "its Ct columns differ: give each reading a row of its own".into(),
                )
            }
            _ if slot.is_none() && !well.is_empty() => unknown(well, "a well"),
            _ if self.format == Format::Plain
                && !number.is_empty()
                && number.parse::<u32>().is_err() =>
            {
                unknown(number, "a plate number")
            }
            word if !word.is_empty() && stated.is_none() => unknown(word, "an outcome"),
            _ => match self.measure(row) {
                Measure::Unreadable(_)
                    if stated.is_some() && row.get(self.ct).parse::<f64>().is_err() =>
                {
                    Measure::Blank
                }
                measure => measure,
            },
        };
        let (target, dye) = (self.extra(row, Extra::Target), self.extra(row, Extra::Dye));
        let (name, opinion) = (row.get(self.name), self.extra(row, Extra::Opinion));
        let is_disputed = self.format != Format::Plain
            && match (heading(opinion).as_str(), &measure) {
                (
                    "amp" | "positive" | "invalid" | "inconclusive" | "uncertain",
                    Measure::NoAmplification,
                )
                | ("noamp", Measure::Ct(_)) => true,
                _ => opinion.starts_with('?'),
            };
        // A blank Cp is a negative only for want of anything else, so there the instrument's doubt wins.
        let is_void = is_disputed && row.get(self.ct).is_empty();
        let measure = if is_void {
            Measure::Unreadable(format!("it has no Ct, but is marked {}", quoted(opinion)))
        } else {
            measure
        };
        Some(Signal {
            pool: named_pool(name),
            is_disputed,
            row: row.number,
            plate: number.parse().ok().filter(|_| self.format == Format::Plain),
            slot,
            name: name.to_owned(),
            target: [target, dye, title]
                .into_iter()
                .find(|text| !text.is_empty())
                .unwrap_or_default()
                .to_owned(),
            dye: if dye.is_empty() { title } else { dye }.to_owned(),
            role: if name.eq_ignore_ascii_case("ntc") {
                Role::NegativeControl
            } else {
                role(self.extra(row, Extra::Role))
            },
            measure,
            stated,
        })
    }

    /// Applied Biosystems numbers wells along the rows.
    fn slot(&self, text: &str, wells_in_a_row: usize) -> Option<Slot> {
        match (text.parse().ok()?, self.format) {
            (Slot::Tube(number), Format::QuantStudio | Format::StepOne) => {
                let index = number.get() as usize - 1;
                Well::at(index / wells_in_a_row, index % wells_in_a_row).map(Slot::Well)
            }
            (slot, _) => Some(slot),
        }
    }

    fn measure(&self, row: &Row) -> Measure {
        let (text, word) = (row.get(self.ct), heading(row.get(self.ct)));
        let says =
            |extra, wanted: &[&str]| wanted.contains(&heading(self.extra(row, extra)).as_str());
        let number = text
            .replace(',', ".")
            .parse::<Quantity>()
            .ok()
            .filter(|ct| ct.get() <= HIGHEST_CT);
        let is_there = self.ct.is_some_and(|column| column < row.cells.len());
        let stays_blank = matches!(self.format, Format::LightCycler | Format::RotorGene)
            || says(Extra::Mean, &["0", "000"]);
        match (number, word.as_str()) {
            _ if says(Extra::Omit, &["true", "yes", "1"])
                || says(Extra::Include, &["false", "no", "0"]) =>
            {
                Measure::Unreadable("it was left out in the instrument's software".into())
            }
            (Some(ct), _) => Measure::Ct(ct),
            (_, "undetermined" | "undet" | "noct" | "nocq") => Measure::NoAmplification,
            (_, "nan" | "na")
                if self.format == Format::Cfx
                    && !row.spoiled.contains(&self.ct.unwrap_or_default()) =>
            {
                Measure::NoAmplification
            }
            _ if heading(self.extra(row, Extra::Comment)).contains("multi") => {
                Measure::Unreadable("its curve crosses the threshold twice".into())
            }
            _ if text.is_empty() && is_there && stays_blank && !says(Extra::Role, &["none"]) => {
                Measure::NoAmplification
            }
            _ if text.is_empty() => Measure::Blank,
            _ => Measure::Unreadable(format!("{} is not a Ct", quoted(text))),
        }
    }
}

/// The one pool id in a name such as `P007`, `Pool P007` or `P007_2`.
fn named_pool(name: &str) -> Option<PoolId> {
    let mut ids = name
        .split(|c: char| !c.is_alphanumeric())
        .filter_map(|word| word.parse().ok());
    ids.next().filter(|_| ids.next().is_none())
}

fn role(text: &str) -> Role {
    match heading(text).trim_end_matches(|c: char| c.is_ascii_digit()) {
        "ntc" | "negctrl" | "negativecontrol" => Role::NegativeControl,
        "posctrl" | "positivecontrol" => Role::PositiveControl,
        "std" | "standard" => Role::Standard,
        _ => Role::Sample,
    }
}
