//! Each instrument's table, recognised by its header, read into signals.

use anyhow::Result;

use super::{Measure, Role, Signal};
use crate::import::table::{self, Row, Table, heading};
use crate::import::{Input, lists};
use crate::model::text::quoted;
use crate::model::{Outcome, PlateFormat, Quantity, Slot, Well};

words! {
    pub(crate) enum Format {
        QuantStudio = "QuantStudio",
        StepOne = "StepOne or 7500",
        Cfx = "Bio-Rad CFX",
        LightCycler = "LightCycler 480",
        RotorGene = "Rotor-Gene",
        Plain = "plain table",
    }
}

const WELL: [&str; 6] = ["wellposition", "well", "pos", "position", "tube", "no"];
const NAME: [&str; 8] = ["pool", "poolid", "poolname", "samplename", "sample", "name", "sampleid", "id"];
const TARGET: [&str; 5] = ["targetname", "target", "detector", "detectorname", "genename"];
const DYE: [&str; 3] = ["fluor", "reporter", "dye"];
const ROLE: [&str; 3] = ["task", "content", "type"];
/// Cycles that no instrument runs: such a number is some other quantity.
const HIGHEST_CT: f64 = 100.0;

/// `Cq Mean` is never taken: it is 0 for negatives.
fn is_ct(cell: &str) -> bool {
    // StepOne writes a Cyrillic т, which a wrong code page turns into one or two other characters.
    let damaged = |rest: &str| {
        (1..=2).contains(&rest.chars().count()) && rest.chars().all(|c| !c.is_ascii() || "_?".contains(c))
    };
    matches!(heading(cell).as_str(), "ct" | "cq" | "cp" | "crt" | "ctvalue" | "cqvalue")
        || cell.strip_prefix(['C', 'c']).is_some_and(damaged)
}

fn is_heading(cell: &str) -> bool {
    let name = heading(cell);
    is_ct(cell)
        || [&WELL[..], &NAME, &TARGET, &DYE, &ROLE, &lists::OUTCOME]
            .iter()
            .any(|names| names.contains(&name.as_str()))
}

pub(super) fn read(input: &mut Input, plate: PlateFormat) -> Result<(Format, Vec<Signal>)> {
    let tables = table::read(input, is_heading, |name| heading(name) == "results")?;
    let mut found: Vec<(&Table, (Format, Vec<Signal>))> =
        tables.iter().filter_map(|table| Some((table, signals(table, plate)?))).collect();
    if found.iter().any(|sheet| sheet.1.1.iter().any(|signal| signal.slot.is_some())) {
        found.retain(|sheet| sheet.1.1.iter().any(|signal| signal.slot.is_some()));
    }
    if let [first, second, ..] = &found[..] {
        let (first, second) = (quoted(&first.0.name), quoted(&second.0.name));
        return Err(input.error(format!(
            "the sheets {first} and {second} both hold results: name the right one \"Results\""
        )));
    }
    let unknown = "no results table was recognised: it needs a column of wells or pools, and one of Ct, Cq, Cp or outcome";
    found.pop().map(|sheet| sheet.1).ok_or_else(|| input.error(unknown))
}

fn signals(table: &Table, plate: PlateFormat) -> Option<(Format, Vec<Signal>)> {
    let is_section = |row: &Row| row.get(0).starts_with('[') && row.get(0).ends_with(']');
    let results = table.rows.iter().position(|row| is_section(row) && heading(row.get(0)) == "results");
    let rows = table
        .rows
        .iter()
        .skip(results.map_or(0, |at| at + 1))
        .take_while(|row| results.is_none() || !is_section(row));
    let (mut current, mut format, mut title, mut signals) =
        (None::<Columns>, None, String::new(), Vec::new());
    for row in rows {
        if let Some(channel) = channel_in(row) {
            (title, current) = (channel, None);
        } else if let Some(columns) = Columns::of(row) {
            // Beside an instrument's own table, other tables are not results.
            let accepted = format.is_none_or(|format| format == columns.format || format == Format::Plain);
            if accepted && format != Some(columns.format) {
                (format, signals) = (Some(columns.format), Vec::new());
            }
            current = accepted.then_some(columns);
        } else if is_section(row) || WELL.contains(&heading(row.get(0)).as_str()) {
            current = None;
        } else if let Some(columns) = &current {
            signals.extend(columns.signal(row, &title, plate));
        }
    }
    format.map(|format| (format, signals))
}

/// The channel that a Rotor-Gene or LightCycler title names.
fn channel_in(row: &Row) -> Option<String> {
    let mut cells = row.filled().map(|cell| cell.1);
    let text = cells.next().filter(|first| first.contains(' ') || first.contains(':'))?;
    let text = std::iter::once(text).chain(cells).collect::<Vec<_>>().join(" ");
    let after = |mark: &str| text.to_ascii_lowercase().find(mark).map(|at| text[at + mark.len()..].trim());
    let channel =
        after("selected filter:").or_else(|| after(" analysis of ").filter(|_| row.filled().count() == 1))?;
    Some(channel.strip_prefix("Cycling ").unwrap_or(channel).to_owned())
}

struct Columns {
    format: Format,
    header: Vec<Option<usize>>,
    well: Option<usize>,
    name: Option<usize>,
    ct: Option<usize>,
    outcome: Option<usize>,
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
}

impl Columns {
    fn of(row: &Row) -> Option<Self> {
        if row.filled().take(40).filter(|cell| is_heading(cell.1)).take(2).count() < 2 {
            return None;
        }
        let has = |names: &[&str]| row.column(names).is_some();
        let ct = row.filled().find(|cell| is_ct(cell.1)).map(|cell| cell.0);
        let format = match () {
            () if ct.is_none() => Format::Plain,
            () if has(&["content", "fluor"]) => Format::Cfx,
            () if has(&["include"]) && has(&["pos"]) => Format::LightCycler,
            () if has(&["no"]) && has(&["name"]) && has(&["color", "colour", "type"]) => Format::RotorGene,
            () if has(&["wellposition"]) => Format::QuantStudio,
            () if has(&["well"]) && has(&["task", "detector", "reporter", "targetname"]) => Format::StepOne,
            () => Format::Plain,
        };
        // Only a Rotor-Gene's "No." is a position; elsewhere it counts rows.
        let (well, name) =
            (row.column(&WELL[..WELL.len() - usize::from(format != Format::RotorGene)]), row.column(&NAME));
        // An instrument's own calls are not the lab's, and those of a genotyping run are not even outcomes.
        let outcome = row
            .column(&lists::OUTCOME)
            .filter(|_| format == Format::Plain && !has(&["task", "wellposition"]));
        let extras: [&[&str]; 8] =
            [&TARGET, &DYE, &ROLE, &["plate"], &["omit"], &["include"], &["cqmean"], &["ctcomment"]];
        let header = extras.map(|names| row.column(names)).into();
        (well.or(name).is_some() && ct.or(outcome).is_some()).then_some(Self {
            format,
            header,
            well,
            name,
            ct,
            outcome,
        })
    }

    fn extra<'r>(&self, row: &'r Row, extra: Extra) -> &'r str {
        row.get(self.header[extra as usize])
    }

    /// `None` for a trailer row, which holds no well and no reading.
    fn signal(&self, row: &Row, title: &str, plate: PlateFormat) -> Option<Signal> {
        let (well, number) = (row.get(self.well), self.extra(row, Extra::Plate));
        let (slot, stated) = (self.slot(well, plate), stated_outcome(row.get(self.outcome)));
        let is_trailer = self.well.is_some() && slot.is_none() && row.get(self.ct).is_empty();
        if is_trailer && self.format != Format::Plain {
            return None;
        }
        let unknown = |text: &str, what: &str| Measure::Unreadable(format!("{} is not {what}", quoted(text)));
        let measure = match row.get(self.outcome) {
            _ if slot.is_none() && !well.is_empty() => unknown(well, "a well"),
            _ if self.format == Format::Plain && !number.is_empty() && number.parse::<u32>().is_err() => {
                unknown(number, "a plate number")
            }
            word if !word.is_empty() && stated.is_none() => unknown(word, "an outcome"),
            _ => match self.measure(row) {
                Measure::Unreadable(_) if stated.is_some() && row.get(self.ct).parse::<f64>().is_err() => {
                    Measure::Blank
                }
                measure => measure,
            },
        };
        let (target, dye) = (self.extra(row, Extra::Target), self.extra(row, Extra::Dye));
        Some(Signal {
            row: row.number,
            plate: number.parse().ok().filter(|_| self.format == Format::Plain),
            slot,
            name: row.get(self.name).to_owned(),
            target: [target, dye, title]
                .into_iter()
                .find(|text| !text.is_empty())
                .unwrap_or_default()
                .to_owned(),
            dye: if dye.is_empty() { title } else { dye }.to_owned(),
            role: role(self.extra(row, Extra::Role)),
            measure,
            stated,
        })
    }

    /// Applied Biosystems numbers wells along the rows.
    fn slot(&self, text: &str, plate: PlateFormat) -> Option<Slot> {
        match (text.parse().ok()?, self.format) {
            (Slot::Tube(number), Format::QuantStudio | Format::StepOne) => {
                let (index, columns) = (number.get() as usize - 1, plate.grid().map_or(12, |grid| grid.1));
                Well::at(index / columns, index % columns).map(Slot::Well)
            }
            (slot, _) => Some(slot),
        }
    }

    fn measure(&self, row: &Row) -> Measure {
        let (text, word) = (row.get(self.ct), heading(row.get(self.ct)));
        let says = |extra, wanted: &[&str]| wanted.contains(&heading(self.extra(row, extra)).as_str());
        let number = text.replace(',', ".").parse::<Quantity>().ok().filter(|ct| ct.get() <= HIGHEST_CT);
        let is_there = self.ct.is_some_and(|column| column < row.cells.len());
        let stays_blank = matches!(self.format, Format::LightCycler | Format::RotorGene)
            || says(Extra::Mean, &["0", "000"]);
        match (number, word.as_str()) {
            _ if says(Extra::Omit, &["true", "yes", "1"]) || says(Extra::Include, &["false", "no", "0"]) => {
                Measure::Unreadable("it was left out in the instrument's software".into())
            }
            (Some(ct), _) => Measure::Ct(ct),
            (_, "undetermined" | "undet" | "noct" | "nocq") => Measure::NoAmplification,
            (_, "nan" | "na")
                if self.format == Format::Cfx && !row.spoiled.contains(&self.ct.unwrap_or_default()) =>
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

fn stated_outcome(text: &str) -> Option<Outcome> {
    match text.to_ascii_lowercase().as_str() {
        "detected" => Some(Outcome::Positive),
        "not detected" => Some(Outcome::Negative),
        other => Outcome::parse(other).ok(),
    }
}

fn role(text: &str) -> Role {
    match heading(text).trim_end_matches(|c: char| c.is_ascii_digit()) {
        "ntc" | "negctrl" | "negativecontrol" => Role::NegativeControl,
        "posctrl" | "positivecontrol" => Role::PositiveControl,
        "std" | "standard" => Role::Standard,
        _ => Role::Sample,
    }
}
