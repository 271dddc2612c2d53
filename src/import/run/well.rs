//! All that was said of one well.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use super::channel::ChannelId;
use super::row_time::RowTime;
use crate::import::table::heading;
use crate::import::table::words::Meaning;
use crate::model::control_names::{NamedControl, control_in_a_well, kind_of_control};
use crate::model::text::quoted;
use crate::model::{BadValue, ControlKind, Outcome, PoolName, Quantity, Slot, Target};

#[derive(Debug, Clone, Default)]
pub(crate) struct Well {
    /// The first row that speaks of it.
    pub(crate) row: usize,
    /// It is empty unless the file holds several plates.
    pub(crate) plate_name: String,
    pub(crate) plate: Option<u32>,
    pub(crate) slot: Option<Slot>,
    pub(crate) name: String,
    /// Its column is headed as one of pools, so the name is no sample's.
    pub(crate) is_headed_pool: bool,
    pub(crate) role: Role,
    /// As its first row says.
    pub(crate) ran: RowTime,
    /// They are in the order of their rows.
    pub(crate) statements: Vec<Statement>,
    /// Those that bear only on a pool's negative: [`Says::Unknown`] and [`Says::ControlFailed`].
    pub(crate) remarks: Vec<Statement>,
}

/// What one cell says.
#[derive(Debug, Clone)]
pub(crate) struct Statement {
    pub(crate) row: usize,
    /// It is empty for what was typed.
    pub(crate) heading: Arc<str>,
    pub(crate) about: About,
    pub(crate) says: Says,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum About {
    WholeWell,
    Target(Target),
    Channel(ChannelId),
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Says {
    Ct(Quantity),
    NoAmplification,
    /// A blank or a filler, which gives no result by itself.
    NoCt(String),
    Result(Outcome),
    Valid,
    /// The test did not work, so a negative means nothing.
    Failed,
    /// There is no result, for the reason given.
    NotTested(String),
    /// One instrument has this word both for a flat curve and for a well that was left out.
    FlatOrLeftOut,
    /// From a column that gives no results, but can put one in doubt.
    Remark {
        meaning: Meaning,
        text: String,
    },
    /// A remark that is neither understood nor known to be harmless.
    Unknown(String),
    /// A remark that the internal control failed, as it may in a control's well.
    ControlFailed(String),
    /// The instrument saw a curve, however late.
    Amplified,
    Unread(Unread),
}

impl Says {
    pub(crate) fn ct(&self) -> Option<Quantity> {
        match *self {
            Self::Ct(ct) => Some(ct),
            _ => None,
        }
    }

    /// The outcome that a remark names.
    pub(crate) fn remark(&self) -> Option<Outcome> {
        match *self {
            Self::Remark {
                meaning: Meaning::Result(outcome),
                ..
            } => Some(outcome),
            _ => None,
        }
    }

    /// Whether it stands where a result would, as opposed to remarking on one.
    pub(crate) fn is_a_reading(&self) -> bool {
        !matches!(self, Self::Remark { .. } | Self::Amplified | Self::Failed)
    }
}

/// Why a cell or a row was not understood.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum Unread {
    #[error("{} is not a Ct", quoted(.0))]
    NotACt(String),
    #[error("{} is not an outcome", quoted(.0))]
    NotAnOutcome(String),
    #[error("{} is not a well", quoted(.0))]
    NotAWell(String),
    #[error("{} does not say whether the test was valid", quoted(.0))]
    UnclearValidity(String),
    #[error("{} does not say whether the row is left out", quoted(.0))]
    UnclearOmission(String),
    #[error("it has two tables side by side: put one below the other")]
    SideBySide,
    #[error("{0}")]
    TooWide(String),
    #[error(transparent)]
    Typed(BadValue),
}

/// What the instrument was told that the well holds. Where its rows differ, the later variant wins.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    #[default]
    Sample,
    /// Such as "Control 2", which does not say what it should read.
    UnknownControl,
    NegativeControl,
    Standard,
    PositiveControl,
}

impl Role {
    /// By a cell in a column of tasks or types. If that says only "control", the name may say which.
    pub(crate) fn marked(text: &str, name: &str) -> Self {
        match heading(text).as_str() {
            // The well of an internal positive control holds a sample; with that blocked, it holds none.
            "ipc" | "internalpositivecontrol" | "internalcontrol" | "endo" => Self::Sample,
            "blockedipc" | "npc" | "nort" => Self::NegativeControl,
            _ if Self::named(text) == Self::UnknownControl => {
                Self::of(kind_of_control(name)).max(Self::UnknownControl)
            }
            _ => Self::named(text),
        }
    }

    /// By what the well is called.
    pub(crate) fn named(text: &str) -> Self {
        let word = heading(text);
        let word = word.trim_end_matches(|letter: char| letter.is_ascii_digit());
        if ["std", "standard", "calibrator"].contains(&word) {
            return Self::Standard;
        }
        Self::of(control_in_a_well(text))
    }

    fn of(control: Option<NamedControl>) -> Self {
        match control {
            Some(NamedControl::Positive) => Self::PositiveControl,
            Some(NamedControl::Negative) => Self::NegativeControl,
            Some(NamedControl::Unspecified) => Self::UnknownControl,
            None => Self::Sample,
        }
    }

    pub(crate) fn control(self) -> Option<ControlKind> {
        match self {
            Self::PositiveControl => Some(ControlKind::Positive),
            Self::NegativeControl => Some(ControlKind::Negative),
            Self::Sample | Self::UnknownControl | Self::Standard => None,
        }
    }
}

/// The plate and the slot, and the name if that is needed to tell the well from another.
type Identity = (String, Option<Slot>, String);

impl Well {
    /// Its slot, or else its row.
    pub(crate) fn whereabouts(&self) -> String {
        match self.slot {
            Some(Slot::Well(well)) => well.to_string(),
            Some(Slot::Tube(number)) => format!("tube {number}"),
            None => format!("row {}", self.row),
        }
    }

    pub(super) fn take_in(&mut self, other: &mut Self) {
        self.role = self.role.max(other.role);
        self.statements.append(&mut other.statements);
        self.remarks.append(&mut other.remarks);
    }

    pub(crate) fn channels_read(&self) -> BTreeSet<ChannelId> {
        let readings = self
            .statements
            .iter()
            .filter(|statement| statement.says.is_a_reading());
        let of_a_channel = |statement: &Statement| match statement.about {
            About::Channel(id) => Some(id),
            About::WholeWell | About::Target(_) => None,
        };
        readings.filter_map(of_a_channel).collect()
    }

    fn names_a_pool(&self) -> bool {
        !self.name.is_empty() && (self.is_headed_pool || PoolName::within(&self.name).is_some())
    }

    /// One file may hold several plates without saying so, and then only its pools' names differ.
    pub(crate) fn identity(&self) -> Identity {
        let name = match self.slot {
            Some(_) if !self.names_a_pool() => String::new(),
            None if self.name.is_empty() => self.whereabouts(),
            _ => self.name.clone(),
        };
        (self.plate_name.clone(), self.slot, name)
    }
}

/// Joins the rows that speak of the same well. An analyser's positions are used again, so two names in one
/// slot are two tubes. A row with no name joins one that has a name.
pub(crate) fn gather(rows: Vec<Well>) -> Vec<Well> {
    let mut first_in_slot: HashMap<(String, Slot), &Well> = HashMap::new();
    for row in rows.iter().filter(|row| !row.name.is_empty()) {
        if let Some(slot) = row.slot {
            first_in_slot
                .entry((row.plate_name.clone(), slot))
                .or_insert(row);
        }
    }
    let identity_of = |row: &Well| {
        let named = row
            .slot
            .and_then(|slot| first_in_slot.get(&(row.plate_name.clone(), slot)));
        let (plate, slot, name) = row.identity();
        match named {
            Some(named) if row.name.is_empty() => (plate, slot, named.name.clone()),
            Some(_) => (plate, slot, row.name.clone()),
            None => (plate, slot, name),
        }
    };
    let identities: Vec<Identity> = rows.iter().map(identity_of).collect();
    let mut wells: Vec<Well> = Vec::new();
    let mut places: HashMap<Identity, usize> = HashMap::new();
    for (mut row, identity) in rows.into_iter().zip(identities) {
        let place = *places.entry(identity).or_insert(wells.len());
        let Some(well) = wells.get_mut(place) else {
            wells.push(row);
            continue;
        };
        well.take_in(&mut row);
        if well.name.is_empty() {
            well.name = row.name;
        }
    }
    wells
}
