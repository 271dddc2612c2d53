//! What the log holds. These types are the stored format: add to them, but change nothing.

use std::sync::Arc;

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

use crate::model::text::printable;
use crate::model::{
    Invalid, Layout, Outcome, Pool, PoolId, Population, Quantity, Sample, Settings, Stated,
};
use crate::strategy::{Forecast, Method};

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Event {
    Started(Arc<Start>),
    RoundIssued {
        layout: Layout,
        pools: Vec<Pool>,
    },
    PoolAdded {
        layout: Layout,
        pool: Pool,
    },
    Recorded {
        readings: Vec<Reading>,
        source: Option<Source>,
    },
    Corrected {
        pool: PoolId,
        was: Outcome,
        now: Outcome,
        reason: Reason,
    },
    Voided {
        pools: Vec<PoolId>,
        reason: Reason,
    },
    Cancelled {
        pools: Vec<PoolId>,
        reason: Reason,
    },
    SamplesAdded {
        samples: Vec<Sample>,
        method: Method,
    },
    Withdrawn {
        sample: usize,
        reason: Reason,
    },
    Noted {
        subject: Subject,
        text: Reason,
    },
    SettingsChanged {
        changes: Stated,
        method: Method,
    },
    Ticked {
        sample: usize,
    },
    Undone {
        entry: usize,
    },
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Start {
    pub(crate) name: String,
    pub(crate) practice: bool,
    pub(crate) source: Option<Source>,
    pub(crate) settings: Stated,
    pub(crate) method: Method,
    pub(crate) forecast: Forecast,
    pub(crate) samples: Arc<Population>,
}

/// A campaign that has not started.
#[derive(Debug, Clone)]
pub(crate) struct Draft {
    pub(crate) name: String,
    pub(crate) practice: bool,
    pub(crate) source: Option<Source>,
    pub(crate) settings: Settings,
    pub(crate) population: Arc<Population>,
}

/// A file that was read.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) sha256: String,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Reading {
    pub(crate) pool: PoolId,
    pub(crate) outcome: Outcome,
    /// One for each replicate that amplified.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) cts: Vec<Quantity>,
}

impl Reading {
    pub(crate) fn new(pool: PoolId, outcome: Outcome) -> Self {
        Self {
            pool,
            outcome,
            cts: Vec::new(),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Subject {
    Pool(PoolId),
    Sample(usize),
}

/// Declares a type for text that somebody must have typed: not blank, and escaped when displayed.
macro_rules! required_text {
    ($(#[$doc:meta])* $name:ident, $if_blank:literal) => {
        $(#[$doc])*
        #[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
        pub(crate) struct $name(Arc<str>);

        impl $name {
            pub(crate) fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl std::str::FromStr for $name {
            type Err = Invalid;

            fn from_str(text: &str) -> Result<Self, Invalid> {
                if text.trim().is_empty() { Err(Invalid($if_blank.into())) } else { Ok(Self(text.trim().into())) }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(&printable(self.as_str()))
            }
        }
    };
}

required_text!(
    /// Why something was done, or a note.
    Reason,
    "a few words are needed for the record: say why"
);
required_text!(Operator, "the operator's name is empty");

/// Who, and when.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Stamp {
    pub(crate) operator: Operator,
    pub(crate) at: DateTime<Utc>,
}

#[derive(Debug, Clone)]
pub(crate) struct Entry {
    /// The place in the log, from 1.
    pub(crate) number: usize,
    pub(crate) stamp: Stamp,
    /// It changed a campaign that was complete, so a report may have gone out before it.
    pub(crate) amends: bool,
    pub(crate) event: Event,
}
