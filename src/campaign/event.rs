//! What the log holds. How it is written in a file is the business of `store::stored`.

use std::sync::Arc;

use super::stamp::{Reason, Stamp};
use crate::model::{Layout, Outcome, Pool, PoolId, Population, Quantity, Sample};
use crate::planning::Forecast;
use crate::settings::Stated;
use crate::strategy::Method;

#[derive(Debug, Clone)]
pub(crate) struct Entry {
    /// The place in the log, from 1.
    pub(crate) number: usize,
    pub(crate) stamp: Stamp,
    /// It changed a campaign that was complete, so a report may have gone out before it.
    pub(crate) amends: bool,
    pub(crate) event: Event,
}

#[derive(Debug, Clone)]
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
    /// The tube was scanned, and pipetted into its open pools.
    Scanned {
        sample: usize,
    },
    Undone {
        entry: usize,
    },
}

#[derive(Debug, Clone)]
pub(crate) struct Start {
    pub(crate) name: String,
    pub(crate) practice: bool,
    pub(crate) source: Option<Source>,
    pub(crate) settings: Stated,
    pub(crate) method: Method,
    pub(crate) forecast: Forecast,
    pub(crate) samples: Arc<Population>,
}

/// A file that was read.
#[derive(Debug, Clone, PartialEq, serde::Serialize)]
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) sha256: String,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Reading {
    pub(crate) pool: PoolId,
    pub(crate) outcome: Outcome,
    /// One for each replicate that amplified.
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

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Subject {
    Pool(PoolId),
    Sample(usize),
}
