//! Dates as labs and instruments write them. `03-10-2024` is March or October, so a text may give several.

use chrono::{Datelike, NaiveDate};

const DATE_FORMATS: [&str; 19] = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%d.%m.%Y",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d-%m-%Y",
    "%m-%d-%Y",
    "%d-%B-%Y",
    "%d %B %Y",
    "%B %d, %Y",
    "%B %d %Y",
    "%d.%m.%y",
    "%d/%m/%y",
    "%m/%d/%y",
    "%d-%B-%y",
    "%Y-%B-%d",
    "%Y%m%d",
    // As Unix writes it. Its time of day is passed over.
    "%B %d %H:%M:%S %Y",
];
/// An earlier year is a misreading, as of the day in `02.03.20`.
const FIRST_YEAR: i32 = 1950;

/// One way to read the date that a text starts with.
pub(in crate::import) struct DateReading<'a> {
    pub(in crate::import) date: NaiveDate,
    /// What follows the date, such as a time of day.
    pub(in crate::import) rest: &'a str,
}

pub(in crate::import) fn readings(text: &str) -> Vec<DateReading<'_>> {
    let mut readings = Vec::new();
    for format in DATE_FORMATS {
        if let Ok((date, rest)) = NaiveDate::parse_and_remainder(text, format)
            && date.year() >= FIRST_YEAR
            && !rest.starts_with(|letter: char| letter.is_ascii_digit())
        {
            readings.push(DateReading { date, rest });
        }
    }
    readings
}
