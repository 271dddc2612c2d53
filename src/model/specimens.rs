//! How many specimens a row stands for, where each row is a pool already.

use std::str::FromStr;

use super::text::number_in;
use super::{BadValue, Sample};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Specimens(usize);

impl Specimens {
    const MOST: usize = 10_000;

    /// `None` if that column is blank. A campaign has checked that it holds nothing else.
    pub(crate) fn of(sample: &Sample, column: &str) -> Option<Self> {
        sample.tag(column)?.parse().ok()
    }

    pub(crate) fn get(self) -> usize {
        self.0
    }

    /// Whether a heading counts something, as `Num Mosquitoes` does and `Bed number` does not.
    pub(crate) fn may_be_headed(heading: &str) -> bool {
        let heading = heading.to_lowercase();
        let mut words = heading.split(|letter: char| !letter.is_alphabetic());
        let counts_what_follows = heading.starts_with("num") && !"number".starts_with(&heading);
        counts_what_follows
            || words.any(|word| ["size", "poolsize", "count", "specimens"].contains(&word))
    }

    /// The column of a new sheet that looks like one of sizes.
    pub(crate) fn likely_column(samples: &[Sample]) -> Option<&str> {
        let mut names = samples
            .first()?
            .tags()
            .iter()
            .map(|(name, _)| name.as_str());
        names.find(|name| {
            let mut cells = samples.iter().filter_map(|sample| sample.tag(name));
            Self::may_be_headed(name) && cells.all(|cell| cell.parse::<Self>().is_ok())
        })
    }
}

impl FromStr for Specimens {
    type Err = BadValue;

    fn from_str(text: &str) -> Result<Self, BadValue> {
        // Many programs write a whole number as 25.0.
        let whole = number_in(text).filter(|number| number.fract() == 0.0);
        match whole.map(|number| number as usize) {
            Some(size @ 1..=Self::MOST) => Ok(Self(size)),
            _ => Err(BadValue::is_not(
                text,
                "a pool's size: write a whole number from 1 to 10000",
            )),
        }
    }
}
