//! A workbook's cell as the text that the user sees in it, but never rounded.

use calamine::{Data, ExcelDateTime};

use super::number_format::NumberFormat;

/// Stands for a formula that was never calculated. Left empty, it could pass for a negative.
pub(in crate::import) const NO_VALUE: &str = "(formula without a value)";
/// The error values that end in neither `!` nor `?`, in the languages that have their own.
const UNMARKED_ERRORS: [&str; 8] = [
    "#N/A",
    "#NV",
    "#N/D",
    "#N/B",
    "#I/T",
    "#Н/Д",
    "#GETTING_DATA",
    NO_VALUE,
];

/// `None` for an empty cell.
pub(super) fn as_shown(data: &Data, format: &NumberFormat) -> Option<String> {
    match data {
        Data::Empty => None,
        Data::Int(number) => Some(format.number(*number as f64)),
        Data::Float(number) => Some(format.number(*number)),
        Data::String(text) => Some(format.text(text)),
        Data::DateTime(date) => Some(date_text(date)),
        other => Some(other.to_string()),
    }
}

/// A date or an error value no longer shows what was typed.
pub(super) fn is_spoiled(data: &Data) -> bool {
    matches!(
        data,
        Data::DateTime(_) | Data::DateTimeIso(_) | Data::DurationIso(_) | Data::Error(_)
    )
}

/// What a spreadsheet shows, and saves in a CSV, in place of a value: `#REF!`, `Err:502`, `#####`.
pub(in crate::import) fn is_error_value(text: &str) -> bool {
    if let Some(code) = text.strip_prefix("Err:") {
        return code.len() == 3 && code.parse::<u16>().is_ok();
    }
    if !text.starts_with(['#', '(']) {
        return false;
    }
    let is_marked = text.starts_with('#') && text.ends_with(['!', '?']) && !text.contains(' ');
    let is_too_narrow = text.len() >= 3 && text.bytes().all(|byte| byte == b'#');
    is_marked || is_too_narrow || UNMARKED_ERRORS.contains(&text)
}

fn date_text(date: &ExcelDateTime) -> String {
    let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
    if hour == 0 && minute == 0 && second == 0 {
        format!("{year}-{month:02}-{day:02}")
    } else {
        format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
    }
}
