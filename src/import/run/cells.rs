//! What one cell says, by the kind of its column.

use super::columns::Columns;
use super::fields::{Field, Kind, Scope};
use super::format::Format;
use super::well::{Says, Unread};
use crate::import::table::words::{self, Meaning};
use crate::import::table::{Row, heading};
use crate::model::text::{number_in, quoted};
use crate::model::{Outcome, Quantity};
use crate::settings::Settings;

/// No instrument runs more cycles, so a larger number is some other quantity.
const HIGHEST_CT: f64 = 100.0;
const UNUSED_WELL: [&str; 5] = ["none", "empty", "notinuse", "unused", "notused"];

pub(crate) struct Cell<'a> {
    pub(crate) columns: &'a Columns,
    pub(crate) field: &'a Field,
    pub(crate) row: &'a Row,
    pub(crate) settings: &'a Settings,
    /// What the lab has declared to stand for no amplification in this channel.
    pub(crate) no_amplification: Option<&'a str>,
}

impl Cell<'_> {
    pub(crate) fn says(&self) -> Option<Says> {
        let text = self.text();
        match self.field.kind {
            Kind::Ct | Kind::CtOrResult => Some(self.as_a_ct()),
            Kind::Result if text.is_empty() => {
                self.field.channel().map(|_| Says::NoCt(String::new()))
            }
            _ if text.is_empty() => None,
            Kind::Result => Some(self.as_a_result()),
            Kind::Validity => Some(self.as_validity()).filter(|says| *says != Says::Valid),
            Kind::Verdict if heading(text) == "amp" => Some(Says::Amplified),
            Kind::Status | Kind::Verdict | Kind::Remark | Kind::Comment => self.as_a_remark(),
        }
    }

    pub(super) fn text(&self) -> &str {
        self.row.get(self.field.column)
    }

    fn has(&self, column: Option<usize>, any_of: &[&str]) -> bool {
        any_of.contains(&heading(self.row.get(column)).as_str())
    }

    /// `0` is the same as `0,00`.
    fn is_declared_no_amplification(&self) -> bool {
        self.no_amplification.is_some_and(|declared| {
            declared.eq_ignore_ascii_case(self.text())
                || number_in(declared).is_some_and(|number| number_in(self.text()) == Some(number))
        })
    }

    fn said_by(&self, meaning: Meaning) -> Says {
        match meaning {
            Meaning::Result(outcome) => Says::Result(outcome),
            Meaning::Valid => Says::Valid,
            Meaning::NotTested => Says::NotTested(format!("it says {}", quoted(self.text()))),
        }
    }

    fn as_a_ct(&self) -> Says {
        let text = self.text();
        let is_declared = self.is_declared_no_amplification();
        if !is_declared && let Some(ct) = ct_in(text) {
            return Says::Ct(ct);
        }
        // A sign alone may be a filler.
        let is_a_word = text.len() > 1 || self.settings.words.outcome_of(text).is_some();
        let meaning =
            words::meaning(text, &self.settings.words).filter(|_| is_a_word && !is_declared);
        let is_negative = meaning == Some(Meaning::Result(Outcome::Negative));
        if let Some(meaning) = meaning.filter(|_| !is_negative) {
            self.said_by(meaning)
        } else if self
            .columns
            .roles
            .iter()
            .any(|&role| self.has(Some(role), &UNUSED_WELL))
        {
            Says::NoCt(String::new())
        } else if heading(self.row.get(self.columns.ct_comment)).contains("multi") {
            Says::NotTested("its curve crosses the threshold twice".into())
        } else if is_negative && self.field.kind == Kind::CtOrResult {
            Says::Result(Outcome::Negative)
        } else if is_negative
            || is_declared
            || words::says_no_amplification(text)
            || self.is_this_instruments_negative()
        {
            Says::NoAmplification
        } else if words::is_a_filler(text) {
            Says::NoCt(text.to_owned())
        } else if matches!(self.field.scope, Scope::InternalControl(_)) {
            self.as_validity()
        } else if self.field.kind == Kind::CtOrResult && text.contains(char::is_alphabetic) {
            Says::Unread(Unread::NotAnOutcome(text.to_owned()))
        } else {
            Says::Unread(Unread::NotACt(text.to_owned()))
        }
    }

    /// A blank, a dash or `NaN` is a negative only where something else says so.
    fn is_this_instruments_negative(&self) -> bool {
        let Self { columns, row, .. } = self;
        // A row that is cut short of its Ct has no blank there.
        let Some(text) = row
            .cells
            .get(self.field.column)
            .filter(|_| self.field.kind == Kind::Ct)
        else {
            return false;
        };
        let is_called_negative = columns.format != Format::Plain
            && columns.fields.iter().any(|field| {
                field.kind == Kind::Verdict
                    && [&Scope::Row, &self.field.scope].contains(&&field.scope)
                    && self.has(Some(field.column), &["negative", "pdcnegative", "noamp"])
            });
        match text.to_ascii_lowercase().as_str() {
            "" if columns.format == Format::Cfx => {
                let is_in_use = columns.roles.iter().any(|&role| !row.get(role).is_empty());
                is_in_use || number_in(row.get(columns.mean)) == Some(0.0)
            }
            "" => {
                matches!(columns.format, Format::LightCycler | Format::RotorGene)
                    || is_called_negative
            }
            "nan" | "n/a" | "na" => columns.format == Format::Cfx || is_called_negative,
            "-" | "--" => is_called_negative,
            _ => false,
        }
    }

    fn as_a_result(&self) -> Says {
        let text = self.text();
        // A plain `0` that is declared for the Cts says nothing in a column of words.
        if self.is_declared_no_amplification() && number_in(text).is_none() {
            return Says::NoAmplification;
        }
        match words::meaning(text, &self.settings.words) {
            Some(Meaning::NotTested)
                if self.columns.has_efficiency && heading(text) == "excluded" =>
            {
                Says::FlatOrLeftOut
            }
            Some(meaning) => self.said_by(meaning),
            None => Says::Unread(Unread::NotAnOutcome(text.to_owned())),
        }
    }

    fn as_validity(&self) -> Says {
        let text = self.text();
        let is_valid =
            words::yes_or_no(text).or(match words::meaning(text, &self.settings.words) {
                Some(meaning) => Some(matches!(
                    meaning,
                    Meaning::Valid | Meaning::Result(Outcome::Positive)
                )),
                None if words::says_no_amplification(text) => Some(false),
                None => ct_in(text).map(|_| true),
            });
        match is_valid {
            Some(true) => Says::Valid,
            Some(false) => Says::Failed,
            None => Says::Unread(Unread::UnclearValidity(text.to_owned())),
        }
    }
}

fn ct_in(text: &str) -> Option<Quantity> {
    let number = number_in(text).filter(|&number| number <= HIGHEST_CT)?;
    number.try_into().ok()
}
