//! What a cell says, in a column that gives no results. No list of bad words is complete, so whatever is
//! not understood here, and is not known to be harmless, is kept for somebody to look at.

use super::cells::Cell;
use super::fields::{Kind, is_approved};
use super::well::Says;
use crate::import::table::heading;
use crate::import::table::headings::{DYE, NAME, POOL, RACK, ROLE, TARGET, WELL, is_one_of};
use crate::import::table::words::{self, Meaning};
use crate::model::Outcome;
use crate::model::text::number_in;

const FAILED: Meaning = Meaning::Result(Outcome::Invalid);
const POSITIVE: Meaning = Meaning::Result(Outcome::Positive);
/// A longer text may speak of a positive without calling this well one.
const MOST_WORDS: usize = 3;

// These are spelt as `heading` folds them.
const HARMLESS: [&str; 16] = [
    "complete",
    "completed",
    "done",
    "finished",
    "final",
    "normal",
    "succeeded",
    "success",
    "successful",
    "accepted",
    "approved",
    "released",
    "noerror",
    "noerrors",
    "notapplicable",
    "negntc",
];
const INTERNAL_CONTROL: [&str; 4] = ["internalcontrol", "ipc", "iac", "ic"];
/// Instruments raise these flags for any well that does not amplify.
const USUAL_FLAGS: [&str; 3] = ["noamp", "expfail", "cqconf"];
/// The letters that a measurement or a time may have in it.
const UNITS: [&str; 12] = [
    "e", "t", "z", "am", "pm", "utc", "c", "s", "min", "ml", "ul", "µl",
];
/// A larger figure under a heading such as `Error` is a list of codes.
const MOST_CYCLES_OF_ERROR: f64 = 10.0;
/// Under a heading with one of these, a figure is a code and no measurement.
const OF_CODES: [&str; 13] = [
    "fail", "invalid", "inhibit", "error", "except", "alarm", "warn", "flag", "status", "message",
    "comment", "note", "remark",
];
const OF_VERDICTS: [&str; 5] = ["result", "valid", "reason", "qc", "call"];
/// A heading that ends so is of names, places or times.
const OF_NAMES: [&str; 33] = [
    "name",
    "id",
    "code",
    "number",
    "lot",
    "color",
    "colour",
    "position",
    "type",
    "unit",
    "units",
    "date",
    "time",
    "group",
    "version",
    "operator",
    "user",
    "technician",
    "patient",
    "instrument",
    "analyser",
    "analyzer",
    "serial",
    "quencher",
    "site",
    "ward",
    "client",
    "test",
    "panel",
    "kit",
    "protocol",
    "method",
    "batch",
];

/// Such as `5007` or `E1234`, but not `0`, `E000` or a standard error of `0.21`.
fn is_a_code(text: &str) -> bool {
    match number_in(text) {
        Some(number) => number != 0.0 && number.fract() == 0.0,
        None => text.contains(|letter| matches!(letter, '1'..='9')),
    }
}

impl Cell<'_> {
    /// `None` if it is harmless, or the lab has approved it.
    pub(super) fn as_a_remark(&self) -> Option<Says> {
        let text = self.text().to_owned();
        if is_approved(&self.field.heading, &text, self.settings) {
            return None;
        }
        Some(match self.meaning_of_a_remark() {
            Some(FAILED) if self.field.kind == Kind::Status => Says::Failed,
            Some(FAILED) if is_of_the_internal_control(&text) => Says::ControlFailed(text),
            Some(meaning) => Says::Remark { meaning, text },
            None if self.is_harmless() => return None,
            None => Says::Unknown(text),
        })
    }

    fn meaning_of_a_remark(&self) -> Option<Meaning> {
        let (text, column) = (self.text(), heading(&self.field.heading));
        if column == "resultstatus" && text.len() == 1 {
            return status_of_a_result(text);
        }
        let is_an_error_code =
            ["error", "errors", "errorcode", "errorno", "exceptioncode"].contains(&column.as_str());
        if is_an_error_code && is_a_code(text) {
            return Some(FAILED);
        }
        if let Some(is_so) = words::yes_or_no(text) {
            return self.meaning_by_the_heading(is_so);
        }
        // An initial or a number is no word, whatever the lab has declared for its results.
        if number_in(text).is_some() || (text.len() == 1 && text != "+" && text != "?") {
            return None;
        }
        words::meaning(text, &self.settings.words).or_else(|| match self.field.kind {
            Kind::Verdict if text.starts_with('?') => Some(Meaning::Result(Outcome::Inconclusive)),
            Kind::Verdict if heading(text) == "noamp" => Some(Meaning::Result(Outcome::Negative)),
            _ => self.doubt_in_a_phrase(),
        })
    }

    /// A yes under `Failed` or `Positive`, and a no under `Run Valid` or `Tested`.
    fn meaning_by_the_heading(&self, is_so: bool) -> Option<Meaning> {
        let last_word = self
            .field
            .heading
            .rsplit([' ', '_'])
            .next()?
            .trim_end_matches('?');
        let is_a_word = last_word.len() > 3 || last_word.eq_ignore_ascii_case("ok");
        let meaning = words::meaning(last_word, &self.settings.words).filter(|_| is_a_word);
        match (meaning, is_so) {
            (Some(Meaning::Valid), false) => Some(FAILED),
            (None, false)
                if heading(last_word) == "tested"
                    || HARMLESS[..4].contains(&heading(last_word).as_str()) =>
            {
                Some(Meaning::NotTested)
            }
            // A figure such as a standard error may well be 1.
            (Some(_), true) if number_in(self.text()).is_none() || meaning == Some(POSITIVE) => {
                meaning
            }
            _ => None,
        }
    }

    /// What words such as "IC failed" or "weak positive" say against a negative.
    fn doubt_in_a_phrase(&self) -> Option<Meaning> {
        let words = self.text().split(|letter: char| !letter.is_alphanumeric());
        let words: Vec<String> = words.filter(|word| word.len() > 1).map(heading).collect();
        let has = |any_of: &[&str]| words.iter().any(|word| any_of.contains(&word.as_str()));
        let is_a_comment = self.field.kind == Kind::Comment;
        if is_a_comment && has(&["previous", "previously", "earlier", "prior", "last"]) {
            return None;
        }
        let is_short = words.len() + usize::from(is_a_comment) <= MOST_WORDS;
        let mut before = "";
        for word in &words {
            let is_denied = ["no", "non", "not", "without"].contains(&before);
            let spelt = if is_denied {
                format!("{before}{word}")
            } else {
                word.clone()
            };
            before = word;
            let counts = match words::meaning(&spelt, &self.settings.words) {
                Some(FAILED) => is_short || !is_of_names(&self.field.heading),
                // A control may well be positive, and a comment may tell of a clot that was detected.
                Some(POSITIVE) => {
                    is_short
                        && !has(&["control", "ctrl", "ic", "ipc", "no", "not"])
                        && !(is_a_comment && has(&["detected", "present"]))
                }
                Some(Meaning::Result(Outcome::Inconclusive) | Meaning::NotTested) => is_short,
                _ => false,
            };
            if counts {
                return words::meaning(&spelt, &self.settings.words);
            }
        }
        None
    }

    fn is_harmless(&self) -> bool {
        let (text, column) = (self.text(), heading(&self.field.heading));
        let is_a_standard_error = column.ends_with("error")
            && number_in(text)
                .is_some_and(|error| error.fract() != 0.0 && error < MOST_CYCLES_OF_ERROR);
        let is_a_code = (column == "code" || has_any(&column, &OF_CODES)) && !is_a_standard_error;
        let is_a_usual_flag = USUAL_FLAGS.contains(&column.as_str()) || column.starts_with("auto");
        is_of_names(&self.field.heading)
            || number_in(text) == Some(0.0)
            || (is_a_figure(text) && !is_a_code)
            || words::yes_or_no(text).is_some_and(|is_so| !is_so || is_a_usual_flag)
            || is_a_harmless_word(text)
    }
}

/// The letters of HL7 and ASTM, which information systems write into their tables too.
fn status_of_a_result(letter: &str) -> Option<Meaning> {
    match letter.to_ascii_uppercase().as_str() {
        "F" | "C" => Some(Meaning::Valid),
        "X" => Some(FAILED),
        "W" | "P" | "I" | "S" | "D" => Some(Meaning::NotTested),
        _ => None,
    }
}

fn has_any(text: &str, parts: &[&str]) -> bool {
    parts.iter().any(|part| text.contains(part))
}

fn is_of_names(cell: &str) -> bool {
    let column = heading(cell);
    let may_judge =
        has_any(&column, &OF_CODES) || has_any(&column, &OF_VERDICTS) || column == "code";
    let is_a_label = is_one_of(cell, &[NAME, POOL, TARGET, DYE, WELL, RACK, ROLE])
        || OF_NAMES.iter().any(|ending| column.ends_with(ending));
    column.ends_with("edby") || (is_a_label && !may_judge)
}

/// A measurement or a time. One such as `<15` may be a signal.
fn is_a_figure(text: &str) -> bool {
    let mut words = text
        .split(|letter: char| !letter.is_alphabetic())
        .filter(|word| !word.is_empty());
    text.trim_start_matches(['-', '.'])
        .starts_with(|letter: char| letter.is_ascii_digit())
        && text
            .chars()
            .all(|letter| letter.is_alphanumeric() || " .,:/-+%°".contains(letter))
        && !text.ends_with('+')
        && words.all(|word| UNITS.contains(&word.to_lowercase().as_str()))
}

fn is_a_harmless_word(text: &str) -> bool {
    let word = heading(text);
    let of_the_control = INTERNAL_CONTROL
        .iter()
        .find_map(|control| word.strip_prefix(control));
    let has_passed = of_the_control
        .is_some_and(|rest| ["ok", "valid", "pass", "passed", "succeeded"].contains(&rest));
    let is_plain = text
        .chars()
        .all(|letter| letter.is_alphabetic() || " -_/.()".contains(letter));
    is_plain
        && (has_passed
            || HARMLESS.contains(&word.as_str())
            || words::says_no_amplification(text)
            || words::is_a_filler(text))
}

fn is_of_the_internal_control(text: &str) -> bool {
    let mut words = text.split(|letter: char| !letter.is_alphanumeric());
    heading(text).contains(INTERNAL_CONTROL[0])
        || words.any(|word| INTERNAL_CONTROL.contains(&heading(word).as_str()))
}
