//! What the words in a cell say of a test.

use super::heading;
use crate::model::text::number_in;
use crate::model::{LabWords, Outcome};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Meaning {
    Result(Outcome),
    /// The test worked. That does not say what it found.
    Valid,
    NotTested,
}

/// `None` for a word that neither we nor the lab know.
pub(crate) fn meaning(text: &str, lab: &LabWords) -> Option<Meaning> {
    if let Some(outcome) = lab.outcome_of(text).or(Outcome::parse(text).ok()) {
        return Some(Meaning::Result(outcome));
    }
    let word = heading(text);
    let outcome = match word.trim_start_matches("target").trim_start_matches("pdc") {
        "invalid" | "notvalid" | "fail" | "failed" | "failure" | "error" | "noresult"
        | "inhibited" | "inhibition" | "aborted" | "rejected" | "insufficient" | "qns"
        | "unsatisfactory" | "unresolved" | "void" | "voided" | "exception" => Outcome::Invalid,
        "inconclusive" | "indeterminate" | "equivocal" | "borderline" | "uncertain"
        | "unconfirmed" => Outcome::Inconclusive,
        "nottested" | "untested" | "notrun" | "notdone" | "notperformed" | "notanalysed"
        | "notanalyzed" | "notprocessed" | "pending" | "inprogress" | "incomplete" | "skipped"
        | "cancelled" | "canceled" | "excluded" | "omitted" | "preliminary" => {
            return Some(Meaning::NotTested);
        }
        _ if is_marked(text) => return None,
        "positive" | "pos" | "detected" | "reactive" | "present" | "presence" => Outcome::Positive,
        "negative" | "neg" | "notdetected" | "nondetected" | "undetected" | "nonreactive"
        | "notreactive" | "absent" | "absence" => Outcome::Negative,
        "ok" | "valid" | "pass" | "passed" => return Some(Meaning::Valid),
        _ => return None,
    };
    Some(Meaning::Result(outcome))
}

pub(crate) fn outcome(text: &str, lab: &LabWords) -> Option<Outcome> {
    match meaning(text, lab)? {
        Meaning::Result(outcome) => Some(outcome),
        Meaning::Valid | Meaning::NotTested => None,
    }
}

/// A mark such as ? or * may be the instrument's doubt.
fn is_marked(text: &str) -> bool {
    text.contains(|letter: char| {
        !letter.is_alphabetic() && !letter.is_whitespace() && !".-_/".contains(letter)
    })
}

pub(crate) fn says_no_amplification(text: &str) -> bool {
    const WORDS: [&str; 8] = [
        "undetermined",
        "undet",
        "noct",
        "nocq",
        "nocp",
        "noamp",
        "noamplification",
        "nd",
    ];
    !is_marked(text) && WORDS.contains(&heading(text).as_str())
}

/// What people and programs write where there is no Ct, for whatever reason.
pub(crate) fn is_a_filler(text: &str) -> bool {
    let is_a_dash = text.chars().all(|letter| "-–—./".contains(letter));
    is_a_dash
        || ["na", "nan", "null", "none"].contains(&heading(text).as_str())
        || text.starts_with('>')
        || number_in(text).is_some_and(|number| number <= 0.0)
}

pub(crate) fn yes_or_no(text: &str) -> Option<bool> {
    match text.to_ascii_lowercase().as_str() {
        "true" | "yes" | "y" | "1" | "1.0" | "1,0" | "x" | "checked" | "wahr" | "vrai" => {
            Some(true)
        }
        "false" | "no" | "n" | "0" | "0.0" | "0,0" | "unchecked" | "falsch" | "faux" => Some(false),
        _ => None,
    }
}
