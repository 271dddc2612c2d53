//! Where tubes and pools stand.

use std::fmt;
use std::num::NonZeroU32;
use std::str::FromStr;

use serde::Serialize;

use super::BadValue;

/// A well from A1 to Z99, which covers plates, racks and freezer boxes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Well {
    row: u8,
    column: u8,
}

impl Well {
    /// Rows and columns count from 0.
    pub(crate) fn at(row: usize, column: usize) -> Option<Self> {
        if row >= 26 || column >= 99 {
            return None;
        }
        Some(Self {
            row: row as u8,
            column: column as u8,
        })
    }

    pub(crate) fn row(self) -> usize {
        self.row.into()
    }

    pub(crate) fn column(self) -> usize {
        self.column.into()
    }

    pub(crate) fn row_letter(row: usize) -> char {
        ('A'..='Z').nth(row).unwrap_or('?')
    }
}

impl FromStr for Well {
    type Err = BadValue;

    fn from_str(text: &str) -> Result<Self, BadValue> {
        read_well(text).ok_or_else(|| BadValue::is_not(text, "a well such as A1"))
    }
}

/// Reads `A1`, `A01`, `a1` and `A:1`.
fn read_well(text: &str) -> Option<Well> {
    let (letter, digits) = text.trim().split_at_checked(1)?;
    let row = ('A'..='Z').position(|row| letter.starts_with([row, row.to_ascii_lowercase()]))?;
    let digits = digits.strip_prefix(':').unwrap_or(digits);
    if digits.len() > 2 || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let column: usize = digits.parse().ok()?;
    Well::at(row, column.checked_sub(1)?)
}

impl fmt::Display for Well {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!(
            "{}{}",
            Self::row_letter(self.row()),
            self.column + 1
        ))
    }
}

/// A well, or a numbered tube.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
#[serde(into = "String")]
pub(crate) enum Slot {
    Well(Well),
    Tube(NonZeroU32),
}

impl Slot {
    pub(crate) fn well(self) -> Option<Well> {
        match self {
            Self::Well(well) => Some(well),
            Self::Tube(_) => None,
        }
    }
}

impl FromStr for Slot {
    type Err = BadValue;

    fn from_str(text: &str) -> Result<Self, BadValue> {
        if let Ok(number) = text.trim().parse() {
            return Ok(Self::Tube(number));
        }
        match read_well(text) {
            Some(well) => Ok(Self::Well(well)),
            None => Err(BadValue::is_not(
                text,
                "a position: write a well such as A1, or a number",
            )),
        }
    }
}

impl From<Slot> for String {
    fn from(slot: Slot) -> String {
        slot.to_string()
    }
}

impl fmt::Display for Slot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Well(well) => well.fmt(f),
            Self::Tube(number) => number.fmt(f),
        }
    }
}

/// Plates count from 1 through the whole campaign, so a plate number names one physical plate.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub(crate) plate: u32,
    pub(crate) slot: Slot,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.slot {
            Slot::Well(well) => write!(f, "plate {} {well}", self.plate),
            Slot::Tube(number) => write!(f, "plate {} tube {number}", self.plate),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_well_is_the_same_however_it_is_spelled() {
        for text in ["A1", "A01", "a1", " a:01 "] {
            assert_eq!(text.parse::<Well>().unwrap().to_string(), "A1");
        }
        for text in ["A0", "A", "1A", "A001", "A+1", "Ä1", ""] {
            assert!(text.parse::<Well>().is_err(), "{text}");
        }
    }
}
