//! An Opentrons robot, as the lab has fitted it out.

use std::str::FromStr;

use super::BadValue;

words! {
    pub(crate) enum Robot {
        Ot2 = "OT-2",
        Flex = "Flex",
    }
}

words! {
    pub(crate) enum Mount {
        Left = "left",
        Right = "right",
    }
}

words! {
    /// Those with one channel, since every tube may go to a well of its own.
    pub(crate) enum Pipette {
        P20 = "p20_single_gen2",
        P300 = "p300_single_gen2",
        P1000 = "p1000_single_gen2",
        Flex50 = "flex_1channel_50",
        Flex1000 = "flex_1channel_1000",
    }
}

impl Pipette {
    pub(crate) fn robot(self) -> Robot {
        match self {
            Self::P20 | Self::P300 | Self::P1000 => Robot::Ot2,
            Self::Flex50 | Self::Flex1000 => Robot::Flex,
        }
    }

    /// In microlitres. The Flex's smaller one needs another mode below 5.
    pub(crate) fn range(self) -> std::ops::RangeInclusive<f64> {
        match self {
            Self::P20 => 1.0..=20.0,
            Self::P300 => 20.0..=300.0,
            Self::P1000 => 100.0..=1000.0,
            Self::Flex50 => 5.0..=50.0,
            Self::Flex1000 => 5.0..=1000.0,
        }
    }

    /// With filters, since the tubes must not meet in the pipette.
    pub(crate) fn usual_tips(self) -> &'static str {
        match self {
            Self::P20 => "opentrons_96_filtertiprack_20ul",
            Self::P300 => "opentrons_96_filtertiprack_200ul",
            Self::P1000 => "opentrons_96_filtertiprack_1000ul",
            Self::Flex50 => "opentrons_flex_96_filtertiprack_50ul",
            Self::Flex1000 => "opentrons_flex_96_filtertiprack_200ul",
        }
    }
}

/// A name from Opentrons' labware library, or of the lab's own definition.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Labware(String);

impl Labware {
    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for Labware {
    type Err = BadValue;

    fn from_str(text: &str) -> Result<Self, BadValue> {
        let name = text.trim().to_ascii_lowercase();
        if name.is_empty()
            || !name
                .chars()
                .all(|letter| letter.is_ascii_alphanumeric() || "._".contains(letter))
        {
            return Err(BadValue::is_not(
                text,
                "a load name such as nest_96_wellplate_2ml_deep",
            ));
        }
        Ok(Self(name))
    }
}

/// The fields are the keys of `[opentrons]`.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Opentrons {
    pub(crate) robot: Option<Robot>,
    pub(crate) pipette: Option<Pipette>,
    pub(crate) mount: Option<Mount>,
    pub(crate) tip_rack: Option<Labware>,
    pub(crate) rack_labware: Option<Labware>,
    pub(crate) plate_labware: Option<Labware>,
}
