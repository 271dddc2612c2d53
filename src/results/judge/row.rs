//! The outcome that one row gives one channel, by its words and its Cts together.

use crate::import::run::{Says, Statement, Unread};
use crate::model::text::quoted;
use crate::model::{CtRules, Outcome, Quantity};
use crate::results::doubt::Doubt;

/// Every common assay calls a Ct up to this positive. It stands in where no cut-off is stated.
const SURELY_POSITIVE: f64 = 35.0;

/// With no cut-off, a late Ct could be either.
pub(super) fn by_ct(ct: Quantity, rules: &CtRules) -> Option<Outcome> {
    let Some(cutoff) = rules.cutoff else {
        return (ct.get() <= SURELY_POSITIVE).then_some(Outcome::Positive);
    };
    if ct <= cutoff {
        Some(Outcome::Positive)
    } else if rules.grey_zone.is_some_and(|end| ct <= end) {
        Some(Outcome::Inconclusive)
    } else {
        Some(Outcome::Negative)
    }
}

/// What a word or a Ct says by itself.
pub(super) fn outcome_of(says: &Says, rules: &CtRules) -> Option<Outcome> {
    match *says {
        Says::Result(outcome) => Some(outcome),
        Says::Ct(ct) => by_ct(ct, rules),
        Says::NoAmplification => Some(Outcome::Negative),
        _ => None,
    }
}

pub(super) struct RowRules<'a> {
    pub(super) ct: &'a CtRules,
    /// A verdict on more than this channel, which speaks for it where the row itself cannot.
    pub(super) verdict: Option<Outcome>,
    /// The lab's internal control amplified, so the well was not left out.
    pub(super) was_run: bool,
}

pub(super) fn outcome(row: &[&Statement], rules: &RowRules) -> Result<Outcome, Doubt> {
    let mut words = Vec::new();
    let mut measures = Vec::new();
    for &statement in row {
        match &statement.says {
            Says::Unread(why) => return Err(why.clone().into()),
            Says::NotTested(why) => return Err(Doubt::NoResult(why.clone())),
            Says::FlatOrLeftOut if rules.was_run => words.push((Outcome::Negative, statement)),
            Says::FlatOrLeftOut => return Err(Doubt::NoResult("it says \"Excluded\"".into())),
            &Says::Result(outcome) => words.push((outcome, statement)),
            says => measures.extend(outcome_of(says, rules.ct).map(|outcome| (outcome, statement))),
        }
    }
    // A test that failed may be called negative as well, and is invalid.
    if words.iter().any(|&(word, _)| word == Outcome::Invalid) {
        words.retain(|&(word, _)| word != Outcome::Negative);
    }
    let stated = agreed(&words, rules.ct)?;
    if let Some(unclear) = stated.filter(|stated| stated.reading().is_none()) {
        return Ok(unclear);
    }
    let measured = agreed(&[words, measures].concat(), rules.ct)?;
    let needs_a_cutoff = rules.ct.cutoff.is_none()
        && row
            .iter()
            .any(|statement| matches!(statement.says, Says::Ct(_)));
    if needs_a_cutoff && stated.or(rules.verdict).is_none() {
        return Err(Doubt::NeedsCutoff);
    }
    measured.or(rules.verdict).ok_or_else(|| why_none(row))
}

fn agreed(said: &[(Outcome, &Statement)], rules: &CtRules) -> Result<Option<Outcome>, Doubt> {
    let Some(&(first, one)) = said.first() else {
        return Ok(None);
    };
    match said.iter().find(|&&(outcome, _)| outcome != first) {
        Some(&(_, other)) => Err(Doubt::Disagree(
            in_words(one, rules),
            in_words(other, rules),
        )),
        None => Ok(Some(first)),
    }
}

fn why_none(row: &[&Statement]) -> Doubt {
    for statement in row {
        match &statement.says {
            Says::NoCt(text) if !text.is_empty() => return Unread::NotACt(text.clone()).into(),
            Says::Valid if row.len() == 1 => return Doubt::OnlyValid,
            _ => {}
        }
    }
    Doubt::no_reading()
}

/// Such as `negative (under "Result")` or `positive (Ct 22.1)`.
pub(super) fn in_words(statement: &Statement, rules: &CtRules) -> String {
    let outcome = outcome_of(&statement.says, rules).unwrap_or(Outcome::Negative);
    match statement.says {
        Says::Ct(ct) => format!("{outcome} (Ct {ct})"),
        Says::NoAmplification => format!("{outcome} (no amplification)"),
        _ if statement.heading.is_empty() => outcome.to_string(),
        _ => format!("{outcome} (under {})", quoted(&statement.heading)),
    }
}
