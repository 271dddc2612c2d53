//! When a file says that its run was made.
//!
//! `03-10-2024` is March or October, and `CST` is in America or China, so a [`RunTime`] keeps every
//! way of reading it. A run is too old only if it is so however it is read.

use chrono::{DateTime, FixedOffset, Local, NaiveDate, NaiveTime, TimeDelta, Utc};

use super::details::details;
use crate::import::table::Row;
use crate::import::table::dates::{self, DateReading};

/// Words in a detail's label, from the most telling. An export is made after its run, so its date is
/// late enough; a file's creation is not, since a template is made beforehand.
const LABELS: [&[&str]; 4] = [
    &[
        "runend",
        "runstop",
        "runfinish",
        "runcomplet",
        "endtime",
        "enddate",
        "endofrun",
    ],
    &["runstart", "starttime", "startdate", "startofrun"],
    &[
        "rundate",
        "runtime",
        "dateofrun",
        "runon",
        "testdate",
        "experimentdate",
        "acquisitiondate",
    ],
    &[
        "exportdate",
        "exportedon",
        "exporttime",
        "dateexported",
        "lastmodified",
    ],
];
const BARE_LABELS: [&str; 5] = ["date", "datum", "fecha", "data", "datetime"];
/// Hours east of Greenwich. Any other name is taken for this computer's zone.
const ZONES: [(&str, i32); 15] = [
    ("EST", -5),
    ("EDT", -4),
    ("CST", -6),
    ("CDT", -5),
    ("MST", -7),
    ("MDT", -6),
    ("PST", -8),
    ("PDT", -7),
    ("HST", -10),
    ("BST", 1),
    ("CET", 1),
    ("CEST", 2),
    ("JST", 9),
    ("AEST", 10),
    ("AEDT", 11),
];
/// Two computers' clocks may differ by this much, and no run is this short.
pub(crate) const CLOCK_SLACK: TimeDelta = TimeDelta::minutes(10);

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct RunTime {
    /// At least one, the latest first. A date alone stands for the end of its day.
    readings: Vec<DateTime<Utc>>,
    has_time_of_day: bool,
    /// How much later than its readings it may be, since its seconds were left off.
    cut_off: TimeDelta,
}

impl RunTime {
    pub(super) fn in_details(rows: &[Row]) -> Option<Self> {
        let mut best: Option<(usize, Self)> = None;
        for detail in details(rows) {
            if let Some(rank) = rank_of(&detail.label)
                && best.as_ref().is_none_or(|(best, _)| rank < *best)
                && let Some(time) = Self::in_text(&detail.line())
            {
                best = Some((rank, time));
            }
        }
        best.map(|(_, time)| time)
    }

    /// The first date in a text, with the time that follows it.
    pub(crate) fn in_text(text: &str) -> Option<Self> {
        const MOST_WORDS: usize = 20;
        let word_starts = text.match_indices([' ', '=', ':']).map(|(at, _)| at + 1);
        let mut starts = [0].into_iter().chain(word_starts).take(MOST_WORDS);
        starts.find_map(|start| Self::at_start_of(&text[start..]))
    }

    fn at_start_of(text: &str) -> Option<Self> {
        let mut readings = Vec::new();
        let mut has_time_of_day = false;
        let mut cut_off = TimeDelta::zero();
        for DateReading { date, rest } in dates::readings(text) {
            let time = time_of_day(rest);
            has_time_of_day = time.is_some();
            if time.is_some_and(|(time, _)| chrono::Timelike::second(&time) == 0) {
                cut_off = TimeDelta::seconds(59);
            }
            let (time, zone) = time.or(NaiveTime::from_hms_opt(23, 59, 59).map(|end| (end, "")))?;
            readings.extend(instants(date, time, zone));
        }
        readings.sort_by(|a, b| b.cmp(a));
        readings.first()?;
        Some(Self {
            readings,
            has_time_of_day,
            cut_off,
        })
    }

    /// The latest reading that is not in the future, if there is one.
    pub(crate) fn likeliest(&self, now: DateTime<Utc>) -> DateTime<Utc> {
        let horizon = if self.has_time_of_day {
            now + TimeDelta::hours(2)
        } else {
            now + TimeDelta::days(1)
        };
        let past = self.readings.iter().find(|&&reading| reading <= horizon);
        *past.unwrap_or(&self.readings[0])
    }

    /// The latest moment that it is likely to stand for.
    pub(crate) fn at_the_latest(&self, now: DateTime<Utc>) -> DateTime<Utc> {
        self.likeliest(now) + self.cut_off
    }

    /// It is the same whenever it is asked for.
    pub(crate) fn latest_reading(&self) -> DateTime<Utc> {
        self.readings[0]
    }

    pub(crate) fn has_time_of_day(&self) -> bool {
        self.has_time_of_day
    }

    pub(crate) fn has_seconds(&self) -> bool {
        self.has_time_of_day && self.cut_off.is_zero()
    }

    /// Such as "today 14:05" or "on 2026-03-02".
    pub(crate) fn in_words(&self, now: DateTime<Utc>) -> String {
        let local = self.likeliest(now).with_timezone(&Local);
        let today = now.with_timezone(&Local).date_naive();
        let day = match (today - local.date_naive()).num_days() {
            0 => "today".to_owned(),
            1 => "yesterday".to_owned(),
            _ => format!("on {}", local.date_naive()),
        };
        if self.has_time_of_day {
            return format!("{day} {}", local.format("%H:%M"));
        }
        day
    }
}

fn rank_of(label: &str) -> Option<usize> {
    if label.contains("calibration") {
        return None;
    }
    if BARE_LABELS.contains(&label) {
        return Some(LABELS.len());
    }
    LABELS
        .iter()
        .position(|words| words.iter().any(|word| label.contains(word)))
}

/// With the zone that follows it. Instruments write even `16:05:11 PM`.
fn time_of_day(text: &str) -> Option<(NaiveTime, &str)> {
    let text = text
        .trim_start_matches([' ', ',', 'T'])
        .trim_start_matches("at ");
    let (mut time, rest) = NaiveTime::parse_and_remainder(text, "%H:%M:%S%.f")
        .or_else(|_| NaiveTime::parse_and_remainder(text, "%H:%M"))
        .ok()?;
    let mut words = rest.split_whitespace().peekable();
    let half = words.next_if(|word| ["am", "pm"].contains(&word.to_ascii_lowercase().as_str()));
    let hour = chrono::Timelike::hour(&time);
    match half.map(str::to_ascii_lowercase).as_deref() {
        Some("pm") if hour < 12 => time += TimeDelta::hours(12),
        Some("am") if hour == 12 => time -= TimeDelta::hours(12),
        _ => {}
    }
    Some((time, words.next().unwrap_or_default()))
}

fn instants(date: NaiveDate, time: NaiveTime, zone: &str) -> Vec<DateTime<Utc>> {
    let clock = date.and_time(time);
    let at_offset = |offset: FixedOffset| Some(clock.and_local_timezone(offset).latest()?.to_utc());
    let offset = zone.trim_start_matches("UTC").trim_start_matches("GMT");
    if ["UTC", "GMT", "Z"].contains(&zone) {
        return vec![clock.and_utc()];
    }
    if let Ok(offset) = offset.parse() {
        return Vec::from_iter(at_offset(offset));
    }
    let mut instants = Vec::new();
    instants.extend(
        clock
            .and_local_timezone(Local)
            .latest()
            .map(|local| local.to_utc()),
    );
    if let Some(&(_, hours)) = ZONES.iter().find(|&&(name, _)| name == zone) {
        instants.extend(FixedOffset::east_opt(hours * 3600).and_then(at_offset));
    }
    instants
}

#[cfg(test)]
mod tests {
    use super::*;

    fn utc(text: &str) -> DateTime<Utc> {
        format!("{text}Z").parse().unwrap()
    }

    #[test]
    fn a_time_with_its_zone_is_read_to_the_second() {
        for (text, expected) in [
            ("2020-03-02 16:05:11 PM UTC", "2020-03-02T16:05:11"),
            ("2020-03-02 04:05:11 PM GMT", "2020-03-02T16:05:11"),
            ("2020-03-02 12:05:11 AM UTC", "2020-03-02T00:05:11"),
            ("2020-03-02T16:05:11.5+02:00", "2020-03-02T14:05:11.5"),
            ("Monday, March 2, 2020 4:05 PM UTC", "2020-03-02T16:05:00"),
            ("02-Mar-2020 16:05 GMT-05:00", "2020-03-02T21:05:00"),
            ("02.03.20 16:05 UTC", "2020-03-02T16:05:00"),
        ] {
            let time = RunTime::in_text(&format!("* Run End = {text}")).unwrap();
            assert_eq!(time.readings, [utc(expected)], "{text}");
        }
        assert_eq!(RunTime::in_text("Run End = Not Started"), None);
    }

    #[test]
    fn a_run_is_too_old_only_if_every_likely_reading_is() {
        let (issued, now) = (utc("2026-01-05T09:00:00"), utc("2026-01-05T15:00:00"));
        for (text, is_old) in [
            ("05/01/2026 14:00 UTC", false),
            ("01/05/2026 14:00 UTC", false),
            // The first of April has not come yet.
            ("04/01/2026 14:00 UTC", true),
            ("2026-01-05 08:55 UTC", false),
            ("2026-01-05 08:30 UTC", true),
            ("2026-01-05 07:00 EST", false),
            ("2026-01-05", false),
            ("2026-01-03", true),
        ] {
            let time = RunTime::in_text(text).unwrap();
            assert_eq!(
                time.at_the_latest(now) + CLOCK_SLACK < issued,
                is_old,
                "{text}"
            );
        }
    }
}
