//! A workbook's cell as the text that the user sees in it.

use calamine::{Data, ExcelDateTime};

/// A spreadsheet keeps 15 digits of a number, and zeroes the rest.
const DIGITS_LOST_FROM: f64 = 1e15;
/// A format is parsed for each cell, and one that spells an id is short.
const LONGEST_FORMAT: usize = 64;

/// `None` for an empty cell. `format` is the cell's number format.
pub(super) fn as_shown(data: &Data, format: &str) -> Option<String> {
    match data {
        Data::Empty => None,
        Data::Int(number) => Some(number_text(*number as f64, format)),
        Data::Float(number) => Some(number_text(*number, format)),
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

fn number_text(number: f64, format: &str) -> String {
    if number.abs() >= DIGITS_LOST_FROM {
        format!("{number:E}").replace('E', "E+")
    } else if format.ends_with('%') {
        // Moving the point in the text is exact, whereas 0.07 * 100.0 is not 7.
        let percent = format!("{number}e2").parse().unwrap_or(f64::NAN);
        format!("{percent}%")
    } else {
        laid_out(number, format).unwrap_or_else(|| number.to_string())
    }
}

/// One character of a number format.
#[derive(Clone, Copy, PartialEq)]
enum Symbol {
    Digit,
    Fixed(char),
}

/// A whole number in a format of zeros and fixed text, such as `0000000` or `"S-"000-000`.
fn laid_out(number: f64, format: &str) -> Option<String> {
    // The later sections are for negative numbers, zero and text.
    let format = format.split(';').next()?;
    let is_whole = number.fract() == 0.0 && number >= 0.0;
    if !is_whole || format.len() > LONGEST_FORMAT {
        return None;
    }
    let mut pattern = parse_format(format)?;
    let first_digit = pattern.iter().position(|&symbol| symbol == Symbol::Digit)?;
    let places = pattern
        .iter()
        .filter(|&&symbol| symbol == Symbol::Digit)
        .count();
    let digits = format!("{number:0places$}");
    // Digits for which the format has no place go before its first.
    let extra_places = vec![Symbol::Digit; digits.len() - places];
    pattern.splice(first_digit..first_digit, extra_places);

    let mut digits = digits.chars();
    let mut text = String::new();
    for symbol in pattern {
        match symbol {
            Symbol::Digit => text.push(digits.next()?),
            Symbol::Fixed(letter) => text.push(letter),
        }
    }
    Some(text)
}

/// `None` if the format has anything but zeros and fixed text.
fn parse_format(format: &str) -> Option<Vec<Symbol>> {
    let mut pattern = Vec::new();
    let mut letters = format.chars();
    while let Some(letter) = letters.next() {
        match letter {
            '0' => pattern.push(Symbol::Digit),
            '"' => {
                let in_quotes = letters.by_ref().take_while(|&letter| letter != '"');
                pattern.extend(in_quotes.map(Symbol::Fixed));
            }
            '\\' => pattern.push(Symbol::Fixed(letters.next()?)),
            '-' | ' ' => pattern.push(Symbol::Fixed(letter)),
            _ => return None,
        }
    }
    Some(pattern)
}

fn date_text(date: &ExcelDateTime) -> String {
    let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
    if hour == 0 && minute == 0 && second == 0 {
        format!("{year}-{month:02}-{day:02}")
    } else {
        format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
    }
}
