//! What stands in an id column without being a sample's id.

use crate::import::table::heading;

const NO_TUBE: [&str; 2] = ["empty", "notube"];
const UNREAD: [&str; 6] = ["noread", "noscan", "decodefailure", "nocode", "error", "na"];
const TOTALS: [&str; 4] = ["total", "totals", "sum", "grandtotal"];
const MONTHS: [&str; 12] = [
    "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec",
];

pub(super) const DIGITS_LOST: &str = "is what a spreadsheet made of an id, and its digits are lost: format the column as text and enter the ids again";
pub(super) const NOT_A_SAMPLE: &str =
    "looks like a total, a rule or a comment, not a sample: remove the row";

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Nearly every real id has a digit, which spares it the comparison.
fn is_one_of(text: &str, words: &[&str]) -> bool {
    !text.bytes().any(|byte| byte.is_ascii_digit()) && words.contains(&heading(text).as_str())
}

pub(super) fn means_no_tube(text: &str) -> bool {
    is_one_of(text, &NO_TUBE)
}

pub(super) fn is_unread(id: &str) -> bool {
    is_one_of(id, &UNREAD)
}

/// Why this text is no id, if it is not.
pub(super) fn fault(id: &str) -> Option<&'static str> {
    let is_a_rule = !id.is_empty() && id.bytes().all(|byte| byte.is_ascii_punctuation());
    let before_colon = id.split(':').next().unwrap_or(id);
    if is_scientific(id) || is_date(id) || (id.starts_with('#') && id.ends_with(['!', '?'])) {
        Some(DIGITS_LOST)
    } else if is_a_rule || id.starts_with("# ") || is_one_of(before_colon, &TOTALS) {
        Some(NOT_A_SAMPLE)
    } else {
        id.contains('\n')
            .then_some("runs over several lines: check its quotation marks")
    }
}

/// As spreadsheets write it: `2.04E+11`, but not `1234e5`.
fn is_scientific(id: &str) -> bool {
    let Some((mantissa, exponent)) = id.split_once(['E', 'e']) else {
        return false;
    };
    let (whole, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
    let power = exponent
        .strip_prefix('+')
        .or((!fraction.is_empty()).then_some(exponent));
    whole.len() == 1
        && is_digits(whole)
        && (fraction.is_empty() || is_digits(fraction))
        && power.is_some_and(is_digits)
}

/// What a spreadsheet makes of an id such as `3-1`: `01-Mar`, `Mar-01` or `3/1/2026`.
fn is_date(id: &str) -> bool {
    let is_day = |text: &str| text.len() <= 2 && is_digits(text);
    match id.split(['-', '/']).take(4).collect::<Vec<_>>()[..] {
        [a, b] => (is_day(a) && MONTHS.contains(&b)) || (MONTHS.contains(&a) && is_day(b)),
        [a, b, year] => {
            !id.contains('-')
                && is_day(a)
                && is_day(b)
                && year.len() == 4
                && year.starts_with("20")
                && is_digits(year)
        }
        _ => false,
    }
}
