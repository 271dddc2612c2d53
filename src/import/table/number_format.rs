//! What a cell's number format adds to its meaning: a percent sign, or an id's zeros and fixed text.
//! Rounding, thousands separators and exponents would only lose or spoil digits, so they are ignored.

use ssfmt::ast::{DigitPlaceholder, FormatPart};
use ssfmt::{FormatOptions, Section};

/// A spreadsheet keeps 15 digits of a number, and zeroes the rest.
const DIGITS_LOST_FROM: f64 = 1e15;
/// Excel's own limit.
const LONGEST_FORMAT: usize = 255;
/// Stands for a slash while a format is parsed. It is for private use, so no format has it.
const FIXED_SLASH: char = '\u{e000}';

#[derive(Default)]
pub(super) struct NumberFormat {
    numbers: Numbers,
    /// As in `"LAB-"@`.
    before_text: String,
    after_text: String,
}

#[derive(Default)]
enum Numbers {
    #[default]
    Plain,
    /// `0.0%` shows 0.005 as 0.5%.
    Percent,
    /// `0.0"%"` shows 0.5 as 0.5%.
    WithSign(char),
    /// Such as `0000000` or `"S-"000-000`.
    Whole(ssfmt::NumberFormat),
    /// Such as `0.00`.
    Decimal(ssfmt::NumberFormat),
}

impl NumberFormat {
    pub(super) fn parse(code: &str) -> Self {
        if code.len() > LONGEST_FORMAT || code == "General" {
            return Self::default();
        }
        let Ok(parsed) = ssfmt::NumberFormat::parse(&for_the_parser(code)) else {
            return Self::default();
        };
        let mut format = Self {
            numbers: Numbers::of(parsed.sections()),
            ..Self::default()
        };
        for section in parsed.sections() {
            let mut around_text = section
                .parts
                .split(|part| *part == FormatPart::TextPlaceholder);
            if let (Some(before), Some(after)) = (around_text.next(), around_text.next()) {
                format.before_text = fixed_text(before);
                format.after_text = fixed_text(after);
            }
        }
        format
    }

    pub(super) fn number(&self, number: f64) -> String {
        if number.abs() >= DIGITS_LOST_FROM {
            return format!("{number:E}").replace('E', "E+");
        }
        let shown = match &self.numbers {
            Numbers::Plain => None,
            Numbers::Percent => Some(format!("{}%", hundredfold(number))),
            Numbers::WithSign(sign) => Some(format!("{number}{sign}")),
            Numbers::Whole(format) => whole_number(number, format),
            Numbers::Decimal(format) => exact_decimal(number, format),
        };
        shown.unwrap_or_else(|| number.to_string())
    }

    /// A heading often has its column's format by accident; it has no digit, and is left as it is.
    pub(super) fn text(&self, text: &str) -> String {
        if has_digit(text) {
            [&self.before_text, text, &self.after_text].concat()
        } else {
            text.to_owned()
        }
    }
}

impl Numbers {
    /// The first section decides: the later are for negative numbers, zero and text.
    fn of(sections: &[Section]) -> Self {
        let Some(first) = sections.first() else {
            return Self::Plain;
        };
        if first.has_percent() {
            return Self::Percent;
        }
        if let Some(sign) = fixed_text(&first.parts).chars().find(|c| "%‰".contains(*c)) {
            return Self::WithSign(sign);
        }
        if first.parts.iter().any(hides_digits) || first.parts.is_empty() {
            return Self::Plain;
        }
        let sections = sections.iter().map(with_bare_digits).collect();
        let format = ssfmt::NumberFormat::from_sections(sections);
        if first.parts.contains(&FormatPart::DecimalPoint) {
            Self::Decimal(format)
        } else {
            Self::Whole(format)
        }
    }
}

/// The parser takes even a quoted slash for a fraction, and drops the `General` of `"LAB"General`.
fn for_the_parser(code: &str) -> String {
    let mut safe = String::new();
    let mut in_quotes = false;
    for letter in code.chars() {
        in_quotes ^= letter == '"';
        let is_fixed_slash = letter == '/' && (in_quotes || safe.ends_with('\\'));
        safe.push(if is_fixed_slash { FIXED_SLASH } else { letter });
    }
    if safe.ends_with("General") {
        safe.push_str("\"\"");
    }
    safe
}

fn hides_digits(part: &FormatPart) -> bool {
    part.is_date_part()
        || matches!(
            part,
            FormatPart::Scientific { .. }
                | FormatPart::Fraction { .. }
                | FormatPart::TextPlaceholder
        )
}

/// Without thousands separators, with its slashes back, and with `General` as a digit in its place.
fn with_bare_digits(section: &Section) -> Section {
    let mut parts = Vec::new();
    for part in &section.parts {
        match part {
            FormatPart::ThousandsSeparator => {}
            FormatPart::GeneralNumber => parts.push(FormatPart::Digit(DigitPlaceholder::Zero)),
            FormatPart::Literal(_) | FormatPart::EscapedLiteral(_) => {
                parts.push(FormatPart::Literal(fixed_text(std::slice::from_ref(part))));
            }
            other => parts.push(other.clone()),
        }
    }
    Section {
        parts,
        ..section.clone()
    }
}

fn fixed_text(parts: &[FormatPart]) -> String {
    let mut text = String::new();
    for part in parts {
        if let FormatPart::Literal(fixed) | FormatPart::EscapedLiteral(fixed) = part {
            text.push_str(fixed);
        }
    }
    text.replace(FIXED_SLASH, "/")
}

/// Moving the point in the text is exact, whereas 0.07 * 100.0 is not 7.
fn hundredfold(number: f64) -> f64 {
    format!("{number}e2").parse().unwrap_or(f64::NAN)
}

fn whole_number(number: f64, format: &ssfmt::NumberFormat) -> Option<String> {
    if number.fract() != 0.0 || number < 0.0 {
        return None;
    }
    let shown = format.try_format(number, &FormatOptions::default()).ok()?;
    // Some formats show zero as a dash, or as nothing.
    has_digit(&shown).then_some(shown)
}

/// The id `12.10` keeps its zero, but the id `12` gains none.
fn exact_decimal(number: f64, format: &ssfmt::NumberFormat) -> Option<String> {
    if number.fract() == 0.0 {
        return None;
    }
    let shown = format.try_format(number, &FormatOptions::default()).ok()?;
    (shown.parse() == Ok(number)).then_some(shown)
}

fn has_digit(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_digit())
}
