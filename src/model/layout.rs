//! How pools and controls are laid out on a plate.

use std::collections::HashSet;
use std::num::NonZeroU32;

use super::{Outcome, Place, Slot, Well};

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

    /// Where a well comes to lie when its plate is turned round.
    pub(crate) fn opposite(self, slot: Slot) -> Option<Slot> {
        let (rows, columns) = self.grid()?;
        let well = slot.well()?;
        let row = (rows - 1).checked_sub(well.row())?;
        let column = (columns - 1).checked_sub(well.column())?;
        Well::at(row, column).map(Slot::Well)
    }
}

words! {
    pub(crate) enum Fill {
        Column = "column",
        Row = "row",
    }
}

words! {
    /// Who decides which well a pool goes into.
    pub(crate) enum LaidOutBy {
        Poolwise = "poolwise",
        Lab = "own",
    }
}

words! {
    /// What a control must read.
    pub(crate) enum ControlKind {
        Positive = "positive",
        Negative = "negative",
    }
}

impl ControlKind {
    pub(crate) fn expected(self) -> Outcome {
        match self {
            Self::Positive => Outcome::Positive,
            Self::Negative => Outcome::Negative,
        }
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

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum BadLayout {
    #[error("control well {slot} is not on plate_format {format}")]
    OffThePlate { slot: Slot, format: PlateFormat },
    #[error("control well {0} is named twice")]
    NamedTwice(Slot),
    #[error("the control wells leave no well for pools")]
    NoRoom,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Layout {
    pub(crate) format: PlateFormat,
    pub(crate) fill: Fill,
    pub(crate) positive_controls: Vec<Slot>,
    pub(crate) negative_controls: Vec<Slot>,
    pub(crate) reserved: Vec<Slot>,
}

impl Layout {
    /// The wells that hold no pool: the controls', and those that are reserved.
    pub(crate) fn controls(&self) -> impl Iterator<Item = Slot> {
        self.positive_controls
            .iter()
            .chain(&self.negative_controls)
            .chain(&self.reserved)
            .copied()
    }

    /// The wells that must read positive or negative.
    pub(crate) fn control_wells(&self) -> impl Iterator<Item = (Slot, ControlKind)> {
        let positive = self.positive_controls.iter();
        let negative = self.negative_controls.iter();
        positive
            .map(|&slot| (slot, ControlKind::Positive))
            .chain(negative.map(|&slot| (slot, ControlKind::Negative)))
    }

    pub(crate) fn control_at(&self, slot: Slot) -> Option<Control> {
        if self.positive_controls.contains(&slot) {
            Some(Control::Positive)
        } else if self.negative_controls.contains(&slot) {
            Some(Control::Negative)
        } else if self.reserved.contains(&slot) {
            Some(Control::Reserved)
        } else {
            None
        }
    }

    /// The slots of one plate that may hold pools, in filling order. Tubes never run out.
    pub(crate) fn slots(&self) -> impl Iterator<Item = Slot> + Clone {
        (0..)
            .map_while(|n| self.nth_slot(n))
            .filter(|&slot| self.control_at(slot).is_none())
    }

    fn nth_slot(&self, n: usize) -> Option<Slot> {
        let Some((rows, columns)) = self.format.grid() else {
            return NonZeroU32::new(u32::try_from(n + 1).ok()?).map(Slot::Tube);
        };
        if n >= rows * columns {
            return None;
        }
        let well = match self.fill {
            Fill::Column => Well::at(n % rows, n / rows),
            Fill::Row => Well::at(n / columns, n % columns),
        };
        well.map(Slot::Well)
    }

    /// How many pools fit on one plate. Any number of tubes counts as one plate.
    pub(crate) fn capacity(&self) -> usize {
        match self.format.grid() {
            Some(_) => self.slots().count().max(1),
            None => usize::MAX,
        }
    }

    /// Places on as many plates as are needed, from plate `first` on.
    pub(crate) fn places(&self, first: u32) -> impl Iterator<Item = Place> + Clone {
        (first..u32::MAX).flat_map(|plate| self.slots().map(move |slot| Place { plate, slot }))
    }

    pub(crate) fn check(&self) -> Result<(), BadLayout> {
        let format = self.format;
        let mut seen = HashSet::new();
        for slot in self.controls() {
            if !format.holds(slot) {
                return Err(BadLayout::OffThePlate { slot, format });
            }
            if !seen.insert(slot) {
                return Err(BadLayout::NamedTwice(slot));
            }
        }
        if self.slots().next().is_none() {
            return Err(BadLayout::NoRoom);
        }
        Ok(())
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
