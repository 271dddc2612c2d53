//! The days of old results. A date such as 3/4/2026 is read in the order that the sheet's other dates show.

use chrono::{Datelike, NaiveDate, NaiveTime};

use crate::import::table::dates;
use crate::learning::History;
use crate::model::text::quoted;

const MONTHS: u32 = 12;

/// Its two readings are the same unless the day and the month could change places.
#[derive(Clone, Copy)]
pub(super) struct Day {
    pub(super) day_first: f64,
    month_first: f64,
}

#[derive(Default)]
pub(super) struct Days {
    has_day_first: bool,
    has_month_first: bool,
    /// The first date that could be either, as it is written.
    example: Option<String>,
    /// The history's rows of such dates, each with its reading if the month is first.
    in_doubt: Vec<(usize, f64)>,
}

impl Days {
    /// A day's number, or a date.
    pub(super) fn read(&mut self, text: &str) -> Result<Option<Day>, String> {
        if text.is_empty() {
            return Ok(None);
        }
        let is_a_compact_date = text.len() == 8 && text.starts_with("20");
        if let Ok(number @ -1e6..=1e6) = text.parse::<f64>()
            && !is_a_compact_date
        {
            return Ok(Some(Day {
                day_first: number,
                month_first: number,
            }));
        }
        let mut dates: Vec<NaiveDate> = dates::readings(text)
            .into_iter()
            .map(|reading| reading.date)
            .collect();
        dates.dedup();
        let (day_first, month_first) = match dates[..] {
            [date] => {
                self.note_the_order(text, date);
                (date, date)
            }
            [day_first, month_first] => {
                self.example.get_or_insert_with(|| text.to_owned());
                (day_first, month_first)
            }
            _ => return Err(not_a_day(text)),
        };
        Ok(Some(Day {
            day_first: number_of(day_first),
            month_first: number_of(month_first),
        }))
    }

    fn note_the_order(&mut self, text: &str, date: NaiveDate) {
        let mut numbers = text.split(['/', '-']).map(|part| part.parse::<u32>().ok());
        if let (Some(Some(first)), Some(Some(_)), true) =
            (numbers.next(), numbers.next(), date.day() > MONTHS)
        {
            self.has_day_first |= first == date.day();
            self.has_month_first |= first == date.month();
        }
    }

    /// `row` was added to the history with its day first.
    pub(super) fn note_row(&mut self, row: usize, day: Day) {
        if day.month_first != day.day_first {
            self.in_doubt.push((row, day.month_first));
        }
    }

    pub(super) fn settle(self, history: &mut History) -> Result<(), String> {
        if let Some(example) = self
            .example
            .filter(|_| self.has_day_first == self.has_month_first)
        {
            return Err(not_a_day(&example)
                + ". The other dates do not show whether the day or the month comes first");
        }
        for (row, day) in self.in_doubt.into_iter().filter(|_| self.has_month_first) {
            history.set_day(row, day);
        }
        Ok(())
    }
}

fn number_of(date: NaiveDate) -> f64 {
    History::day_of(date.and_time(NaiveTime::MIN).and_utc())
}

fn not_a_day(text: &str) -> String {
    format!(
        "{} is not a day: write a number, or a date such as 2026-03-04",
        quoted(text)
    )
}
