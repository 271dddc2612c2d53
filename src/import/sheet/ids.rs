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
    if is_scientific(id) || is_date(id) {
        Some(DIGITS_LOST)
    } else if is_rule(id) || is_comment(id) || is_total(id) {
        Some(NOT_A_SAMPLE)
    } else if id.contains('\n') {
        Some("runs over several lines: check its quotation marks")
    } else {
        None
    }
}

/// Such as `-----`.
fn is_rule(id: &str) -> bool {
    !id.is_empty() && id.bytes().all(|byte| byte.is_ascii_punctuation())
}

fn is_comment(id: &str) -> bool {
    id.starts_with("# ")
}

/// Such as `Total` or `Total: 96`.
fn is_total(id: &str) -> bool {
    let before_colon = id.split(':').next().unwrap_or(id);
    is_one_of(before_colon, &TOTALS)
}

/// As spreadsheets write it: `2.04E+11`, but not `1234e5`.
fn is_scientific(id: &str) -> bool {
    let Some((mantissa, exponent)) = id.split_once(['E', 'e']) else {
        return false;
    };
    let (whole, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
    let power = match exponent.strip_prefix('+') {
        Some(power) => power,
        // With neither a sign nor a fraction, `1E5` may be a real id.
        None if fraction.is_empty() => return false,
        None => exponent,
    };
    whole.len() == 1
        && is_digits(whole)
        && (fraction.is_empty() || is_digits(fraction))
        && is_digits(power)
}

/// What a spreadsheet makes of an id such as `3-1`: `01-Mar`, `Mar-01` or `3/1/2026`.
fn is_date(id: &str) -> bool {
    // A fourth part is enough to rule a date out.
    let parts: Vec<&str> = id.split(['-', '/']).take(4).collect();
    match parts[..] {
        [first, second] => {
            (is_day_or_month(first) && MONTHS.contains(&second))
                || (MONTHS.contains(&first) && is_day_or_month(second))
        }
        [first, second, year] => {
            !id.contains('-') && is_day_or_month(first) && is_day_or_month(second) && is_year(year)
        }
        _ => false,
    }
}

fn is_day_or_month(text: &str) -> bool {
    text.len() <= 2 && is_digits(text)
}

fn is_year(text: &str) -> bool {
    text.len() == 4 && text.starts_with("20") && is_digits(text)
}
