//! Each row of a results table as signals: one for each channel that it has a Ct column for.

use super::columns::{Columns, CtColumn};
use super::{Format, Measure, Role, Signal, Unread};
use crate::import::lists::{SIDE_BY_SIDE, written_outcome};
use crate::import::table::{Row, heading};
use crate::model::text::{number_in, quoted};
use crate::model::{CtRules, Outcome, Quantity, Slot};

/// Cycles that no instrument runs: such a number is some other quantity.
const HIGHEST_CT: f64 = 100.0;
const NO_AMPLIFICATION: [&str; 12] = [
    "undetermined",
    "undet",
    "noct",
    "nocq",
    "nocp",
    "noamp",
    "noamplification",
    "notdetected",
    "undetected",
    "nd",
    "negative",
    "neg",
];
const LEFT_OUT: &str = "it was left out in the instrument's software";
const UNUSED_WELL: [&str; 5] = ["none", "empty", "notinuse", "unused", "notused"];

const VALID: [&str; 9] = [
    "ok", "valid", "pass", "passed", "yes", "true", "positive", "pos", "detected",
];
const NOT_VALID: [&str; 7] = [
    "invalid",
    "notvalid",
    "fail",
    "failed",
    "no",
    "false",
    "inhibited",
];

pub(super) fn says_no_amplification(text: &str) -> bool {
    // A mark such as ? or * may be the instrument's doubt.
    let is_unmarked = text
        .chars()
        .all(|letter| letter.is_alphabetic() || letter.is_whitespace() || ".-_/".contains(letter));
    is_unmarked && NO_AMPLIFICATION.contains(&heading(text).as_str())
}

impl Columns {
    pub(super) fn slot(&self, row: &Row) -> Option<Slot> {
        row.get(self.well).parse().ok()
    }

    /// None for a line below an instrument's table, which holds no well and no reading.
    pub(super) fn signals(&self, row: &Row, rules: &CtRules) -> Vec<Signal> {
        if self.format != Format::Plain && self.is_trailer(row) {
            return Vec::new();
        }
        if self.cts.is_empty() {
            return vec![self.signal(row, None, rules)];
        }
        let mut signals = Vec::new();
        for (index, ct) in self.cts.iter().enumerate() {
            let is_repeated = self.cts[..index]
                .iter()
                .any(|other| other.channel == ct.channel);
            if !is_repeated {
                signals.push(self.signal(row, Some(ct), rules));
            }
        }
        signals
    }

    fn is_trailer(&self, row: &Row) -> bool {
        self.well.is_some()
            && self.slot(row).is_none()
            && row.get(self.outcome).is_empty()
            && self.cts.iter().all(|ct| row.get(ct.column).is_empty())
    }

    fn signal(&self, row: &Row, ct: Option<&CtColumn>, rules: &CtRules) -> Signal {
        let channel = ct.map_or("", |ct| &ct.channel);
        // An outcome beside several channels is the whole well's, so it is no internal control's.
        let is_control = rules
            .internal_control
            .as_ref()
            .is_some_and(|name| name.eq_ignore_ascii_case(channel));
        let mut stated = written_outcome(row.get(self.outcome))
            .ok()
            .filter(|_| !is_control);
        let mut is_in_a_reactive_well = false;
        if rules.is_one_of_several() && self.cts.len() > 1 {
            // Nor does it say which target was found.
            is_in_a_reactive_well =
                matches!(stated, Some(Outcome::Positive | Outcome::Inconclusive));
            let own = ct.and_then(|ct| outcome_in_place_of_a_ct(row.get(ct.column)));
            stated = own.or(stated.filter(|_| !is_in_a_reactive_well));
        }
        let ct_column = ct.map(|ct| ct.column);
        let mut measure = match self.check_readable(row, ct) {
            Ok(()) => self.measure(row, ct_column, stated, rules),
            Err(unread) => Measure::Unread(unread),
        };
        let opinion = row.get(self.opinion);
        let is_disputed = self.format != Format::Plain && disputes(opinion, &measure);
        // A blank Cp is a negative only for want of anything else, so there the instrument's doubt wins.
        if is_disputed && row.get(ct_column).is_empty() {
            let why = format!("it has no Ct, but is marked {}", quoted(opinion));
            measure = Measure::Unread(Unread::NoResult(why));
        }
        let dye = text_or(row.get(self.dye), channel);
        let target = match self.cts.len() {
            0 | 1 => text_or(row.get(self.target), dye),
            _ => text_or(channel, row.get(self.target)),
        };
        Signal {
            row: row.number,
            plate_name: row.get(self.plate).to_owned(),
            plate: None,
            slot: self.slot(row),
            name: row.get(self.name).to_owned(),
            is_headed_pool: self.is_headed_pool,
            pool: None,
            target: target.to_owned(),
            dye: dye.to_owned(),
            title: String::new(),
            role: self.role(row),
            measure,
            is_disputed,
            is_marked_invalid: self.is_valid(row) == Ok(false),
            is_in_a_reactive_well,
            stated,
        }
    }

    fn role(&self, row: &Row) -> Role {
        let mut roles = self
            .roles
            .iter()
            .map(|&column| Role::marked(row.get(column)));
        roles
            .find(|&role| role != Role::Sample)
            .unwrap_or(Role::Sample)
    }

    /// All that must be right before a Ct or an outcome is looked at.
    fn check_readable(&self, row: &Row, ct: Option<&CtColumn>) -> Result<(), Unread> {
        let not_understood = |why: String| Err(Unread::NotUnderstood(why));
        if self.format == Format::Plain {
            row.check_width(self.width).map_err(Unread::NotUnderstood)?;
        }
        if self.is_side_by_side {
            return not_understood(SIDE_BY_SIDE.into());
        }
        if self.is_trailer(row) {
            return Err(Unread::NoResult("it holds no result".into()));
        }
        if let Some(exclusion) = self.exclusion
            && exclusion.leaves_out(row).map_err(Unread::NotUnderstood)?
        {
            return Err(Unread::NoResult(LEFT_OUT.into()));
        }
        // Side by side they may be replicates or other targets, and nothing says which.
        if let Some(ct) = ct
            && self.cts.iter().any(|other| {
                other.channel == ct.channel && row.get(other.column) != row.get(ct.column)
            })
        {
            return not_understood(
                "its Ct columns differ: give each reading a row of its own".into(),
            );
        }
        let well = row.get(self.well);
        if !well.is_empty() && self.slot(row).is_none() {
            return not_understood(format!("{} is not a well", quoted(well)));
        }
        self.is_valid(row)?;
        self.check_outcome(row)
    }

    fn check_outcome(&self, row: &Row) -> Result<(), Unread> {
        let outcome = row.get(self.outcome);
        if outcome.is_empty() || written_outcome(outcome).is_ok() {
            return Ok(());
        }
        match heading(outcome).as_str() {
            "excluded" | "omitted" => Err(Unread::NoResult(LEFT_OUT.into())),
            // Beside a Ct, that only says that the well was read.
            "ok" | "valid" | "pass" | "passed" if !self.cts.is_empty() => Ok(()),
            "ok" | "valid" | "pass" | "passed" => Err(Unread::OnlyValid(outcome.into())),
            _ => Err(Unread::NotUnderstood(format!(
                "{} is not an outcome",
                quoted(outcome)
            ))),
        }
    }

    /// By the analyser's own word. An internal control's column may hold its Ct instead.
    fn is_valid(&self, row: &Row) -> Result<bool, Unread> {
        let mut is_valid = true;
        for &column in &self.validity {
            let text = row.get(column);
            if says(row, Some(column), &NOT_VALID) || says_no_amplification(text) {
                is_valid = false;
            } else if !text.is_empty() && !says(row, Some(column), &VALID) && ct_in(text).is_none()
            {
                return Err(Unread::NotUnderstood(format!(
                    "{} does not say whether the test was valid",
                    quoted(text)
                )));
            }
        }
        Ok(is_valid)
    }

    fn measure(
        &self,
        row: &Row,
        ct: Option<usize>,
        stated: Option<Outcome>,
        rules: &CtRules,
    ) -> Measure {
        let text = row.get(ct);
        let is_declared = rules
            .no_amplification
            .as_ref()
            .is_some_and(|value| is_same_value(value, text));
        if !is_declared && let Some(ct) = ct_in(text) {
            return Measure::Ct(ct);
        }
        let is_unused = self
            .roles
            .iter()
            .any(|&role| says(row, Some(role), &UNUSED_WELL));
        if is_unused {
            return Measure::Blank;
        }
        if heading(row.get(self.comment)).contains("multi") {
            return Measure::Unread(Unread::NoResult(
                "its curve crosses the threshold twice".into(),
            ));
        }
        if is_declared || says_no_amplification(text) || self.is_this_instruments_negative(row, ct)
        {
            return Measure::NoAmplification;
        }
        // Beside a stated outcome, a Ct cell may hold any filler for "none".
        let is_filler = stated.is_some() && number_in(text).is_none_or(|number| number <= 0.0);
        if text.is_empty() || is_filler {
            return Measure::Blank;
        }
        Measure::Unread(Unread::NotACt(text.to_owned()))
    }

    /// A blank, a dash or `NaN` is a negative only where something else says so.
    fn is_this_instruments_negative(&self, row: &Row, ct: Option<usize>) -> bool {
        // A row that is cut short of its Ct has no blank there.
        let Some(text) = ct.and_then(|column| row.cells.get(column)) else {
            return false;
        };
        let is_called_negative = self.format != Format::Plain
            && says(row, self.opinion, &["negative", "pdcnegative", "noamp"]);
        match text.to_ascii_lowercase().as_str() {
            "" if self.format == Format::Cfx => {
                let is_in_use = self.roles.iter().any(|&role| !row.get(role).is_empty());
                is_in_use || number_in(row.get(self.mean)) == Some(0.0)
            }
            "" => {
                matches!(self.format, Format::LightCycler | Format::RotorGene) || is_called_negative
            }
            "nan" | "n/a" | "na" => self.format == Format::Cfx || is_called_negative,
            "-" | "--" => is_called_negative,
            _ => false,
        }
    }
}

/// As analysers write under each target's name. A sign alone may be a filler for "no Ct".
fn outcome_in_place_of_a_ct(text: &str) -> Option<Outcome> {
    written_outcome(text).ok().filter(|_| text.len() > 1)
}

/// In a list that people keep: a blank, a filler, or an instrument's word for no amplification.
pub(in crate::import) fn stands_for_no_ct(text: &str) -> bool {
    const FILLERS: [&str; 8] = ["", "na", "nan", "nd", "null", "none", "neg", "negative"];
    FILLERS.contains(&heading(text).as_str())
        || says_no_amplification(text)
        || text.starts_with('>')
        || number_in(text).is_some_and(|number| number <= 0.0)
}

fn ct_in(text: &str) -> Option<Quantity> {
    let number = number_in(text).filter(|&number| number <= HIGHEST_CT)?;
    number.try_into().ok()
}

/// `0` is the same as `0,00`.
fn is_same_value(declared: &str, text: &str) -> bool {
    declared.eq_ignore_ascii_case(text)
        || number_in(declared).is_some_and(|number| number_in(text) == Some(number))
}

fn says(row: &Row, column: Option<usize>, any_of: &[&str]) -> bool {
    any_of.contains(&heading(row.get(column)).as_str())
}

fn text_or<'a>(text: &'a str, fallback: &'a str) -> &'a str {
    if text.is_empty() { fallback } else { text }
}

/// Whether the instrument's verdict on the curve is at odds with the Ct.
fn disputes(opinion: &str, measure: &Measure) -> bool {
    let contradicts = match heading(opinion).trim_start_matches("pdc") {
        "amp" | "positive" | "invalid" | "inconclusive" | "uncertain" => {
            *measure == Measure::NoAmplification
        }
        "noamp" => matches!(measure, Measure::Ct(_)),
        _ => false,
    };
    contradicts || opinion.starts_with('?')
}
