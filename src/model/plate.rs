//! Where tubes and pools stand.

use std::fmt;
use std::num::NonZeroU32;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::Invalid;
use super::text::quoted;

/// A well from A1 to Z99, which covers plates, racks and freezer boxes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Well {
    row: u8,
    column: u8,
}

impl Well {
    /// Rows and columns count from 0.
    pub(crate) fn at(row: usize, column: usize) -> Option<Self> {
        (row < 26 && column < 99).then_some(Self {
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
    type Err = Invalid;

    /// Reads `A1`, `A01`, `a1` and `A:1`.
    fn from_str(text: &str) -> Result<Self, Invalid> {
        let read = || {
            let (letter, digits) = text.trim().split_at_checked(1)?;
            let row = ('A'..='Z').position(|c| letter.starts_with([c, c.to_ascii_lowercase()]))?;
            let digits = digits.strip_prefix(':').unwrap_or(digits);
            let plain = digits.len() <= 2 && digits.bytes().all(|byte| byte.is_ascii_digit());
            Self::at(
                row,
                digits
                    .parse::<usize>()
                    .ok()
                    .filter(|_| plain)?
                    .checked_sub(1)?,
            )
        };
        read().ok_or_else(|| Invalid(format!("{} is not a well such as A1", quoted(text))))
    }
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
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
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
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        let tube = text.trim().parse().map(Self::Tube);
        tube.or_else(|_| text.parse().map(Self::Well)).map_err(|_| {
            Invalid(format!(
                "{} is not a position: write a well such as A1, or a number",
                quoted(text)
            ))
        })
    }
}

impl TryFrom<String> for Slot {
    type Error = Invalid;

    fn try_from(text: String) -> Result<Self, Invalid> {
        text.parse()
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
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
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

words! {
    pub(crate) enum PlateFormat {
        Wells96 = "96",
        Wells384 = "384",
        Tubes = "tubes",
    }
}

impl PlateFormat {
    /// Rows and columns; tubes have neither.
    pub(crate) fn grid(self) -> Option<(usize, usize)> {
        match self {
            Self::Wells96 => Some((8, 12)),
            Self::Wells384 => Some((16, 24)),
            Self::Tubes => None,
        }
    }

    pub(crate) fn holds(self, slot: Slot) -> bool {
        match (self.grid(), slot) {
            (Some((rows, columns)), Slot::Well(well)) => {
                well.row() < rows && well.column() < columns
            }
            (None, Slot::Tube(_)) => true,
            _ => false,
        }
    }
}

words! {
    pub(crate) enum Fill {
        Column = "column",
        Row = "row",
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Control {
    Positive,
    Negative,
    Reserved,
}

impl Control {
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Positive => "PC",
            Self::Negative => "NC",
            Self::Reserved => "==",
        }
    }
}

/// How pools are laid out on a plate.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Layout {
    pub(crate) format: PlateFormat,
    pub(crate) fill: Fill,
    pub(crate) positive_controls: Vec<Slot>,
    pub(crate) negative_controls: Vec<Slot>,
    pub(crate) reserved: Vec<Slot>,
}

impl Layout {
    fn controls(&self) -> impl Iterator<Item = Slot> {
        self.positive_controls
            .iter()
            .chain(&self.negative_controls)
            .chain(&self.reserved)
            .copied()
    }

    pub(crate) fn control_at(&self, slot: Slot) -> Option<Control> {
        let kinds = [
            (&self.positive_controls, Control::Positive),
            (&self.negative_controls, Control::Negative),
            (&self.reserved, Control::Reserved),
        ];
        kinds
            .into_iter()
            .find(|kind| kind.0.contains(&slot))
            .map(|kind| kind.1)
    }

    /// The slots of one plate that may hold pools, in filling order. Tubes never run out.
    pub(crate) fn slots(&self) -> impl Iterator<Item = Slot> {
        let nth = |n: usize| match (self.format.grid(), self.fill) {
            (Some((rows, columns)), _) if n >= rows * columns => None,
            (Some((rows, _)), Fill::Column) => Well::at(n % rows, n / rows).map(Slot::Well),
            (Some((_, columns)), Fill::Row) => Well::at(n / columns, n % columns).map(Slot::Well),
            (None, _) => NonZeroU32::new(u32::try_from(n + 1).ok()?).map(Slot::Tube),
        };
        (0..)
            .map_while(nth)
            .filter(|&slot| self.control_at(slot).is_none())
    }

    /// Places on as many plates as are needed, from plate `first` on.
    pub(crate) fn places(&self, first: u32) -> impl Iterator<Item = Place> {
        (first..u32::MAX).flat_map(|plate| self.slots().map(move |slot| Place { plate, slot }))
    }

    pub(crate) fn check(&self) -> Result<(), Invalid> {
        let mut seen = std::collections::HashSet::new();
        for slot in self.controls() {
            if !self.format.holds(slot) {
                return Err(Invalid(format!(
                    "control well {slot} is not on plate_format {}",
                    self.format
                )));
            }
            if !seen.insert(slot) {
                return Err(Invalid(format!("control well {slot} is named twice")));
            }
        }
        self.slots()
            .next()
            .map(drop)
            .ok_or_else(|| Invalid("the control wells leave no well for pools".into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn layout(format: PlateFormat, fill: Fill, reserved: &[&str]) -> Layout {
        let reserved = reserved.iter().map(|slot| slot.parse().unwrap()).collect();
        Layout {
            format,
            fill,
            positive_controls: vec![],
            negative_controls: vec![],
            reserved,
        }
    }

    fn places(layout: &Layout, wanted: &[usize]) -> Vec<String> {
        wanted
            .iter()
            .map(|&n| layout.places(1).nth(n).unwrap().to_string())
            .collect()
    }

    #[test]
    fn a_well_is_the_same_however_it_is_spelled() {
        for text in ["A1", "A01", "a1", " a:01 "] {
            assert_eq!(text.parse::<Well>().unwrap().to_string(), "A1");
        }
        for text in ["A0", "A", "1A", "A001", "A+1", "Ä1", ""] {
            assert!(text.parse::<Well>().is_err(), "{text}");
        }
    }

    #[test]
    fn plates_fill_in_order_around_their_controls() {
        let by_column = layout(PlateFormat::Wells96, Fill::Column, &["A1", "H12"]);
        assert_eq!(
            places(&by_column, &[0, 7, 93, 94]),
            ["plate 1 B1", "plate 1 A2", "plate 1 G12", "plate 2 B1"]
        );
        let by_row = layout(PlateFormat::Wells384, Fill::Row, &[]);
        assert_eq!(
            places(&by_row, &[1, 24, 383, 384]),
            ["plate 1 A2", "plate 1 B1", "plate 1 P24", "plate 2 A1"]
        );
        let tubes = layout(PlateFormat::Tubes, Fill::Column, &["1"]);
        assert_eq!(
            places(&tubes, &[0, 500]),
            ["plate 1 tube 2", "plate 1 tube 502"]
        );
    }
}
