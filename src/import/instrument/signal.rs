//! What one row says of one well and one target.

use crate::import::control_names::{NamedControl, control_in_a_well};
use crate::import::table::heading;
use crate::model::text::quoted;
use crate::model::{ControlKind, Outcome, PoolId, Quantity, Slot};

#[derive(Debug, Clone)]
pub(in crate::import) struct Signal {
    pub(in crate::import) row: usize,
    /// Empty unless the file holds several plates.
    pub(in crate::import) plate_name: String,
    pub(in crate::import) plate: Option<u32>,
    pub(in crate::import) slot: Option<Slot>,
    pub(in crate::import) name: String,
    /// Its column is headed as one of pools, so the name is no sample's.
    pub(in crate::import) is_headed_pool: bool,
    /// The reader leaves this empty: only a campaign can tell what a name means.
    pub(in crate::import) pool: Option<PoolId>,
    pub(in crate::import) target: String,
    pub(in crate::import) dye: String,
    /// The line above its table, which may name the target.
    pub(in crate::import) title: String,
    pub(in crate::import) role: Role,
    pub(in crate::import) measure: Measure,
    /// The instrument's own verdict on the curve is at odds with the Ct.
    pub(in crate::import) is_disputed: bool,
    /// The analyser says that the test, or its internal control, failed.
    pub(in crate::import) is_marked_invalid: bool,
    /// Of several targets, the file says that one was found or is in doubt here, but not which.
    pub(in crate::import) is_in_a_reactive_well: bool,
    /// From a plain table's outcome column.
    pub(in crate::import) stated: Option<Outcome>,
}

/// What the instrument was told that the well holds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::import) enum Role {
    Sample,
    Control(ControlKind),
    /// Such as "Control 2", which does not say what it should read.
    UnknownControl,
    Standard,
}

#[derive(Debug, Clone, PartialEq)]
pub(in crate::import) enum Measure {
    Ct(Quantity),
    NoAmplification,
    /// An unused well.
    Blank,
    Unread(Unread),
}

/// Why a row gives no outcome.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(in crate::import) enum Unread {
    /// The row is understood, and says that there is no result.
    #[error("{0}")]
    NoResult(String),
    #[error("{} is not a Ct", quoted(.0))]
    NotACt(String),
    /// Such as "Passed", which is a result only for a control.
    #[error("{} is not an outcome", quoted(.0))]
    OnlyValid(String),
    #[error("{0}")]
    NotUnderstood(String),
}

impl Role {
    /// By a cell in a column of tasks or types.
    pub(super) fn marked(text: &str) -> Self {
        match heading(text).as_str() {
            // The well of an internal positive control holds a sample; with that blocked, it holds none.
            "ipc" | "internalpositivecontrol" | "internalcontrol" | "endo" => Self::Sample,
            "blockedipc" | "npc" | "nort" => Self::Control(ControlKind::Negative),
            _ => Self::named(text),
        }
    }

    /// By what the well is called.
    pub(in crate::import) fn named(text: &str) -> Self {
        let word = heading(text);
        let word = word.trim_end_matches(|letter: char| letter.is_ascii_digit());
        if ["std", "standard", "calibrator"].contains(&word) {
            return Self::Standard;
        }
        match control_in_a_well(text) {
            Some(NamedControl::Positive) => Self::Control(ControlKind::Positive),
            Some(NamedControl::Negative) => Self::Control(ControlKind::Negative),
            Some(NamedControl::Unspecified) => Self::UnknownControl,
            None => Self::Sample,
        }
    }
}

impl Signal {
    pub(in crate::import) fn ct(&self) -> Option<Quantity> {
        match self.measure {
            Measure::Ct(ct) => Some(ct),
            _ => None,
        }
    }

    pub(in crate::import) fn is_blank(&self) -> bool {
        self.measure == Measure::Blank && self.stated.is_none()
    }

    /// Its well, or else its row.
    pub(in crate::import) fn whereabouts(&self) -> String {
        match self.slot {
            Some(Slot::Well(well)) => well.to_string(),
            Some(Slot::Tube(number)) => format!("tube {number}"),
            None => format!("row {}", self.row),
        }
    }

    /// One sheet may round what another gives in full, or add a verdict.
    pub(super) fn reads_like(&self, other: &Self) -> bool {
        const ROUNDING: f64 = 0.06;
        let verdicts_agree = self.stated.zip(other.stated).is_none_or(|(a, b)| a == b);
        let measures_agree = match (self.ct(), other.ct()) {
            (Some(a), Some(b)) => (a.get() - b.get()).abs() < ROUNDING,
            _ => self.measure == other.measure,
        };
        verdicts_agree && measures_agree
    }
}
