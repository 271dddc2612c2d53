//! Racks of source tubes, and the lines of them that one move of a multichannel pipette can take.

use std::fmt;
use std::str::FromStr;

use super::text::printable;
use super::{BadValue, PlateFormat, Probability, Sample, Slot, Well, Word};

words! {
    /// What the first round's pools follow.
    pub(crate) enum PoolBy {
        Risk = "risk",
        Column = "column",
        Row = "row",
        /// One position of successive racks.
        Stack = "stack",
        /// Each rack's rows, and its columns.
        Array = "array",
        /// The sheet's column of pools.
        Sheet = "sheet",
        /// The lab scans tubes into pools, which makes such a sheet.
        Scan = "scan",
    }
}

impl PoolBy {
    /// Above this prior no pool pays: Dorfman's limit is 1 - 3^(-1/3) = 30.7%.
    pub(crate) const TOO_RISKY: Probability = Probability::constant(0.3);

    pub(crate) fn is_the_labs(self) -> bool {
        matches!(self, Self::Sheet | Self::Scan)
    }

    pub(crate) fn follows_the_racks(self) -> bool {
        self != Self::Risk && !self.is_the_labs()
    }

    /// Whether enough is known of where the tube stands.
    pub(crate) fn can_place(self, sample: &Sample) -> bool {
        match self {
            Self::Risk | Self::Sheet | Self::Scan => false,
            Self::Stack => sample.position.is_some() && sample.rack.is_some(),
            Self::Column | Self::Row | Self::Array => {
                sample.position.and_then(Slot::well).is_some()
            }
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum RackFormat {
    Grid {
        rows: usize,
        columns: usize,
    },
    /// Numbered places, with no rows.
    Tubes,
}

impl RackFormat {
    pub(crate) fn grid(self) -> Option<(usize, usize)> {
        match self {
            Self::Grid { rows, columns } => Some((rows, columns)),
            Self::Tubes => None,
        }
    }

    /// A grid's places may be numbered, too.
    pub(crate) fn holds(self, slot: Slot) -> bool {
        match (self, slot) {
            (Self::Grid { rows, columns }, Slot::Well(well)) => {
                well.row() < rows && well.column() < columns
            }
            (Self::Grid { rows, columns }, Slot::Tube(number)) => {
                number.get() as usize <= rows * columns
            }
            (Self::Tubes, Slot::Well(_)) => false,
            (Self::Tubes, Slot::Tube(_)) => true,
        }
    }
}

impl From<PlateFormat> for RackFormat {
    fn from(plate: PlateFormat) -> Self {
        plate
            .grid()
            .map_or(Self::Tubes, |(rows, columns)| Self::Grid { rows, columns })
    }
}

impl FromStr for RackFormat {
    type Err = BadValue;

    /// Reads `96`, `384`, `tubes` and `4x6`.
    fn from_str(text: &str) -> Result<Self, BadValue> {
        if let Ok(plate) = PlateFormat::from_word(text) {
            return Ok(plate.into());
        }
        if let Some((rows, columns)) = text.split_once(['x', 'X', '×'])
            && let (Ok(rows @ 1..), Ok(columns @ 1..)) = (
                rows.trim().parse::<usize>(),
                columns.trim().parse::<usize>(),
            )
            && Well::at(rows - 1, columns - 1).is_some()
        {
            return Ok(Self::Grid { rows, columns });
        }
        Err(BadValue::will_not_do(
            text,
            "96, 384, tubes, or rows by columns such as 4x6, up to 26x99",
        ))
    }
}

impl fmt::Display for RackFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Grid { rows, columns } => write!(f, "{rows}x{columns}"),
            Self::Tubes => write!(f, "tubes"),
        }
    }
}

/// Tubes that stand in line. A rack with no name is the lab's only one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum RackLine<'a> {
    Column(Option<&'a str>, usize),
    Row(Option<&'a str>, usize),
    Stack(Slot),
}

impl<'a> RackLine<'a> {
    /// The lines that a tube stands in.
    pub(crate) fn through(sample: &'a Sample) -> impl Iterator<Item = Self> {
        let rack = sample.rack.as_deref();
        let well = sample.position.and_then(Slot::well);
        let lines = [
            well.map(|well| Self::Column(rack, well.column())),
            well.map(|well| Self::Row(rack, well.row())),
            sample.position.map(Self::Stack),
        ];
        lines.into_iter().flatten()
    }

    /// The one that two or more tubes all stand in.
    pub(crate) fn of(mut tubes: impl Iterator<Item = &'a Sample> + Clone) -> Option<Self> {
        let first = tubes.next()?;
        tubes.clone().next()?;
        Self::through(first).find(|&line| {
            tubes
                .clone()
                .all(|tube| Self::through(tube).any(|own| own == line))
        })
    }
}

impl fmt::Display for RackLine<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Self::Column(Some(rack), _) | Self::Row(Some(rack), _) = self {
            write!(f, "rack {}, ", printable(rack))?;
        }
        match *self {
            Self::Column(_, column) => write!(f, "column {}", column + 1),
            Self::Row(_, row) => write!(f, "row {}", Well::row_letter(row)),
            Self::Stack(slot) => write!(f, "position {slot}"),
        }
    }
}
