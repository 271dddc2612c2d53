//! Each row of a results table as a signal.

use super::columns::Columns;
use super::{Format, Measure, Role, Signal};
use crate::import::lists::written_outcome;
use crate::import::table::{Row, heading};
use crate::model::text::quoted;
use crate::model::{Outcome, PoolId, Quantity, Slot, Well};

/// Cycles that no instrument runs: such a number is some other quantity.
const HIGHEST_CT: f64 = 100.0;

impl Columns {
    /// `None` for a trailer row, which holds no well and no reading.
    pub(super) fn signal(&self, row: &Row, title: &str, wells_in_a_row: usize) -> Option<Signal> {
        let slot = self.slot(row.get(self.well), wells_in_a_row);
        let has_no_ct = row.get(self.ct).is_empty();
        let is_trailer = self.well.is_some() && slot.is_none() && has_no_ct;
        if is_trailer && self.format != Format::Plain {
            return None;
        }
        let stated = written_outcome(row.get(self.outcome)).ok();
        let mut measure = match self.check_readable(row, slot, stated) {
            Ok(()) => self.measure_beside(stated, row),
            Err(why) => Measure::Unreadable(why),
        };
        let opinion = row.get(self.opinion);
        let is_disputed = self.format != Format::Plain && disputes(opinion, &measure);
        // A blank Cp is a negative only for want of anything else, so there the instrument's doubt wins.
        if is_disputed && has_no_ct {
            measure =
                Measure::Unreadable(format!("it has no Ct, but is marked {}", quoted(opinion)));
        }
        let name = row.get(self.name);
        let dye = text_or(row.get(self.dye), title);
        Some(Signal {
            pool: named_pool(name),
            is_disputed,
            row: row.number,
            plate: match self.format {
                Format::Plain => row.get(self.plate).parse().ok(),
                _ => None,
            },
            slot,
            name: name.to_owned(),
            target: text_or(row.get(self.target), dye).to_owned(),
            dye: dye.to_owned(),
            role: if name.eq_ignore_ascii_case("ntc") {
                Role::NegativeControl
            } else {
                role(row.get(self.role))
            },
            measure,
            stated,
        })
    }

    /// `slot` and `stated` are what could be made of the row's well and outcome.
    fn check_readable(
        &self,
        row: &Row,
        slot: Option<Slot>,
        stated: Option<Outcome>,
    ) -> Result<(), String> {
        if self.format == Format::Plain {
            row.check_width(self.width)?;
        }
        let ct = row.get(self.ct);
        if self.more_cts.iter().any(|&other| row.get(other) != ct) {
            return Err("its Ct columns differ: give each reading a row of its own".into());
        }
        let well = row.get(self.well);
        if !well.is_empty() && slot.is_none() {
            return Err(format!("{} is not a well", quoted(well)));
        }
        let plate = row.get(self.plate);
        if self.format == Format::Plain && !plate.is_empty() && plate.parse::<u32>().is_err() {
            return Err(format!("{} is not a plate number", quoted(plate)));
        }
        let outcome = row.get(self.outcome);
        if !outcome.is_empty() && stated.is_none() {
            return Err(format!("{} is not an outcome", quoted(outcome)));
        }
        Ok(())
    }

    /// Beside a stated outcome, a Ct cell that is no number counts as blank, not as unreadable.
    fn measure_beside(&self, stated: Option<Outcome>, row: &Row) -> Measure {
        match self.measure(row) {
            Measure::Unreadable(_)
                if stated.is_some() && row.get(self.ct).parse::<f64>().is_err() =>
            {
                Measure::Blank
            }
            measure => measure,
        }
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
        if says(row, self.omit, &["true", "yes", "1"])
            || says(row, self.include, &["false", "no", "0"])
        {
            return Measure::Unreadable("it was left out in the instrument's software".into());
        }
        let text = row.get(self.ct);
        if let Ok(ct) = text.replace(',', ".").parse::<Quantity>()
            && ct.get() <= HIGHEST_CT
        {
            Measure::Ct(ct)
        } else if self.says_no_amplification(row) {
            Measure::NoAmplification
        } else if heading(row.get(self.comment)).contains("multi") {
            Measure::Unreadable("its curve crosses the threshold twice".into())
        } else if !text.is_empty() {
            Measure::Unreadable(format!("{} is not a Ct", quoted(text)))
        } else if self.blank_means_no_amplification(row) {
            Measure::NoAmplification
        } else {
            Measure::Blank
        }
    }

    fn says_no_amplification(&self, row: &Row) -> bool {
        match heading(row.get(self.ct)).as_str() {
            "undetermined" | "undet" | "noct" | "nocq" => true,
            // The CFX's own word, unless it is a spreadsheet's #N/A.
            "nan" | "na" => {
                self.format == Format::Cfx && !row.spoiled.contains(&self.ct.unwrap_or_default())
            }
            _ => false,
        }
    }

    /// Not if the row is cut short of its Ct, or the well is unused.
    fn blank_means_no_amplification(&self, row: &Row) -> bool {
        let has_the_cell = self.ct.is_some_and(|column| column < row.cells.len());
        let negatives_are_blank = matches!(self.format, Format::LightCycler | Format::RotorGene)
            || says(row, self.mean, &["0", "000"]);
        has_the_cell && negatives_are_blank && !says(row, self.role, &["none"])
    }
}

fn says(row: &Row, column: Option<usize>, any_of: &[&str]) -> bool {
    any_of.contains(&heading(row.get(column)).as_str())
}

fn text_or<'a>(text: &'a str, fallback: &'a str) -> &'a str {
    if text.is_empty() { fallback } else { text }
}

/// Whether the instrument's verdict on the curve is at odds with the Ct.
fn disputes(opinion: &str, measure: &Measure) -> bool {
    let contradicts = match heading(opinion).as_str() {
        "amp" | "positive" | "invalid" | "inconclusive" | "uncertain" => {
            *measure == Measure::NoAmplification
        }
        "noamp" => matches!(measure, Measure::Ct(_)),
        _ => false,
    };
    contradicts || opinion.starts_with('?')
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
