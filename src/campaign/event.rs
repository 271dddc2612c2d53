//! What the log holds. How it is written in a file is the business of `store::stored`.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::ApprovedCall;
use super::filling::Level;
use super::refusal::Refusal;
use super::release::ReleasedCall;
use super::stamp::{BatchName, Reason, Stamp};
use crate::model::{
    Barcode, Call, CampaignCode, Check, ControlKind, Ct, Layout, Outcome, Outcomes, Pool, PoolId,
    Population, Quantity, Sample, SampleId, Signal, Slot, StatedPrior, TargetName, WellResult,
};
use crate::planning::Forecast;
use crate::settings::{self, Stated};
use crate::strategy::Method;

#[derive(Debug, Clone)]
pub(crate) struct Entry {
    /// The place in the log, from 1.
    pub(crate) number: usize,
    pub(crate) stamp: Stamp,
    /// It changed a batch that was finished, so a report may have gone out before it.
    pub(crate) amends: bool,
    pub(crate) event: Event,
    /// For an entry that bears on a batch's calls and leaves none of its pools open. Format 1 has none.
    pub(crate) closing: Option<Closing>,
}

/// How such batches stood after an entry, by the rules of the release that wrote it.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Closing {
    pub(crate) finished: Vec<FinishedBatch>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct FinishedBatch {
    /// Its place among the batches.
    pub(crate) batch: usize,
    /// Every sample's call for each target in turn. Later rules may differ, and a report may have gone out with these.
    pub(crate) calls: Arc<[Call]>,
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
    /// A pool was spoilt before its run, and `pool` takes its place in another well.
    PoolRemade {
        spoilt: PoolId,
        reason: Reason,
        layout: Layout,
        pool: Pool,
    },
    /// A pool that was issued without a barcode gets one.
    Labelled {
        pool: PoolId,
        barcode: Barcode,
    },
    Recorded(Recorded),
    Corrected {
        pool: PoolId,
        was: Outcomes,
        now: Outcomes,
        /// All of the pool's Cts from here on, if any was given.
        cts: Vec<Ct>,
        reason: Reason,
        /// These two are as in [`Reading`].
        left_out: Vec<usize>,
        signals: Vec<Signal>,
    },
    Voided {
        pools: Vec<PoolId>,
        reason: Reason,
    },
    Cancelled {
        pools: Vec<PoolId>,
        reason: Reason,
    },
    SamplesAdded(Arc<Addition>),
    /// An empty tube, for the next pool that is begun.
    PoolTubeScanned {
        barcode: Barcode,
        /// The pool that it takes over from, although that is not full.
        closes: Option<PoolId>,
    },
    Admitted(Arc<Admission>),
    /// These take no more specimens, and nor does the plate.
    PoolsClosed {
        pools: Vec<PoolId>,
        plate: Option<u32>,
    },
    Withdrawn {
        sample: usize,
        reason: Reason,
        /// Its call is taken back too.
        retracts: bool,
    },
    Renamed {
        sample: usize,
        was: SampleId,
        now: SampleId,
        reason: Reason,
    },
    Noted {
        subject: Subject,
        text: Reason,
    },
    SettingsChanged {
        changes: Stated,
        method: Method,
        /// Without this it also reaches a campaign's only batch when that is finished, as it always did before format 6.
        spares_the_finished: bool,
    },
    /// Somebody has reviewed these calls, and they may go out.
    Approved {
        calls: Vec<ApprovedCall>,
        reason: Reason,
    },
    /// A tube was scanned, or a rack of them, and each was pipetted into its open pools.
    Scanned {
        samples: Vec<usize>,
    },
    /// These calls were written to a file for the lab's information system.
    Released {
        file: String,
        calls: Vec<ReleasedCall>,
        /// The plates behind those calls whose controls had not been recorded.
        without_controls: Vec<u32>,
    },
    Undone {
        entry: usize,
    },
}

impl Event {
    pub(crate) fn pools_issued(&self) -> &[Pool] {
        match self {
            Self::RoundIssued { pools, .. } => pools,
            Self::PoolAdded { pool, .. } | Self::PoolRemade { pool, .. } => {
                std::slice::from_ref(pool)
            }
            Self::Admitted(admission) => match &admission.destination {
                Destination::New { pool, .. } => std::slice::from_ref(pool),
                Destination::Into(_) => &[],
            },
            _ => &[],
        }
    }

    pub(crate) fn fills_a_pool(&self) -> bool {
        matches!(
            self,
            Self::PoolTubeScanned { .. } | Self::Admitted(_) | Self::PoolsClosed { .. }
        )
    }

    /// The pools whose result or state it changes.
    pub(super) fn pools_changed(&self) -> Vec<PoolId> {
        match self {
            Self::Recorded(results) => results
                .readings
                .iter()
                .map(|reading| reading.pool)
                .collect(),
            Self::Corrected { pool, .. } | Self::PoolRemade { spoilt: pool, .. } => vec![*pool],
            Self::Voided { pools, .. } | Self::Cancelled { pools, .. } => pools.clone(),
            _ => Vec::new(),
        }
    }

    /// What it is about. An undo is about whatever it takes back.
    pub(super) fn subjects(&self) -> Vec<Subject> {
        match self {
            Self::Started(_)
            | Self::SamplesAdded(_)
            | Self::SettingsChanged { .. }
            | Self::Undone { .. } => Vec::new(),
            Self::RoundIssued { .. } | Self::PoolAdded { .. } => {
                let members = self
                    .pools_issued()
                    .iter()
                    .flat_map(|pool| pool.members.iter());
                members.copied().map(Subject::Sample).collect()
            }
            Self::Recorded(_)
            | Self::Corrected { .. }
            | Self::PoolRemade { .. }
            | Self::Voided { .. }
            | Self::Cancelled { .. } => self
                .pools_changed()
                .into_iter()
                .map(Subject::Pool)
                .collect(),
            &Self::Labelled { pool, .. } => vec![Subject::Pool(pool)],
            Self::PoolTubeScanned { closes, .. } => Vec::from_iter(closes.map(Subject::Pool)),
            Self::Admitted(admission) => vec![Subject::Pool(admission.pool())],
            Self::PoolsClosed { pools, .. } => pools.iter().copied().map(Subject::Pool).collect(),
            &Self::Withdrawn { sample, .. } | &Self::Renamed { sample, .. } => {
                vec![Subject::Sample(sample)]
            }
            &Self::Noted { subject, .. } => vec![subject],
            Self::Scanned { samples } => samples.iter().copied().map(Subject::Sample).collect(),
            Self::Approved { calls, .. } => calls
                .iter()
                .map(|call| Subject::Sample(call.sample))
                .collect(),
            Self::Released { calls, .. } => calls
                .iter()
                .map(|row| Subject::Sample(row.sample))
                .collect(),
        }
    }

    pub(super) fn bears_on_calls(&self) -> bool {
        match self {
            Self::Noted { .. }
            | Self::Labelled { .. }
            | Self::Scanned { .. }
            | Self::PoolTubeScanned { .. }
            | Self::PoolsClosed { .. }
            | Self::Approved { .. }
            | Self::Released { .. } => false,
            Self::Recorded(results) => !results.readings.is_empty(),
            Self::SettingsChanged { changes, .. } => settings::changes_the_plan(changes),
            _ => true,
        }
    }

    /// Every kind of event is named, so that a new one cannot be undone by oversight.
    pub(super) fn check_can_be_undone(&self) -> Result<(), Refusal> {
        match self {
            Self::Started(_)
            | Self::RoundIssued { .. }
            | Self::Released { .. }
            | Self::Undone { .. } => Err(Refusal::NothingToUndo),
            Self::PoolAdded { pool, .. } | Self::PoolRemade { pool, .. } => {
                Err(Refusal::CannotUndoPool(pool.id))
            }
            Self::SamplesAdded(_) => Err(Refusal::CannotUndoSamples),
            Self::SettingsChanged { .. } => Err(Refusal::CannotUndoSetting),
            Self::Renamed { .. } => Err(Refusal::Because(
                "a new id cannot be undone: rename it again".into(),
            )),
            Self::Labelled { .. }
            | Self::PoolTubeScanned { .. }
            | Self::Admitted(_)
            | Self::PoolsClosed { .. }
            | Self::Recorded(_)
            | Self::Corrected { .. }
            | Self::Voided { .. }
            | Self::Cancelled { .. }
            | Self::Scanned { .. }
            | Self::Withdrawn { .. }
            | Self::Approved { .. }
            | Self::Noted { .. } => Ok(()),
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Start {
    pub(crate) name: String,
    /// Format 1 has none.
    pub(crate) code: Option<CampaignCode>,
    pub(crate) practice: bool,
    pub(crate) source: Option<Source>,
    /// What any learnt priors were learnt from, in words.
    pub(crate) priors_from: Option<String>,
    /// Formats 1 to 3 have none.
    pub(crate) own_rates: Option<OwnRates>,
    /// The default of `run_cost` in the release that started it, if that differs from today's. Such a
    /// campaign keeps choosing its plans so.
    pub(crate) former_run_cost: Option<f64>,
    pub(crate) settings: Stated,
    pub(crate) method: Method,
    pub(crate) forecast: Forecast,
    pub(crate) samples: Arc<Population>,
}

/// Where a campaign's priors came from, as far as that outranked the lab file. Later samples take
/// theirs from here, and otherwise from the lab file as it then is.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct OwnRates {
    pub(crate) default: StatedPrior,
    pub(crate) groups: BTreeMap<String, StatedPrior>,
    pub(crate) model: OwnModel,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) enum OwnModel {
    #[default]
    AsTheLab,
    /// The lab has one, and the campaign does without it.
    Declined,
    /// `text` is as in a model's file.
    Kept { origin: String, text: String },
}

#[derive(Debug, Clone)]
pub(crate) struct Addition {
    pub(crate) samples: Vec<Sample>,
    /// For the batch that they join, and those linked to it.
    pub(crate) method: Method,
    /// The batch that they begin. Without one they join the latest.
    pub(crate) batch: Option<BatchName>,
    /// Of that whole batch. Formats 1 to 3 have none.
    pub(crate) forecast: Option<Forecast>,
    pub(crate) source: Option<Source>,
    /// New specimens of the sheet that must wait, since their ids' earlier tubes have no call yet.
    pub(crate) held_back: Vec<SampleId>,
    /// As in [`Start`].
    pub(crate) priors_from: Option<String>,
    /// Earlier samples that were pooled at collection, and for which these new specimens answer.
    pub(crate) follows_up: Vec<usize>,
}

/// One specimen that arrives together with its first test: it was scanned into a pool, or is urgent.
#[derive(Debug, Clone)]
pub(crate) struct Admission {
    pub(crate) sample: Sample,
    /// As in [`Addition`].
    pub(crate) batch: Option<BatchName>,
    /// The sheet that it was looked up in, unless its batch has that already.
    pub(crate) list: Option<Source>,
    pub(crate) destination: Destination,
}

#[derive(Debug, Clone)]
pub(crate) enum Destination {
    /// A pool that is being filled.
    Into(PoolId),
    New {
        layout: Layout,
        pool: Pool,
        level: Level,
    },
}

impl Admission {
    pub(crate) fn pool(&self) -> PoolId {
        match &self.destination {
            Destination::Into(pool) => *pool,
            Destination::New { pool, .. } => pool.id,
        }
    }
}

/// A file that was read.
#[derive(Debug, Clone, PartialEq, serde::Serialize)]
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) sha256: String,
}

/// Results of one run, typed or imported.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Recorded {
    pub(crate) readings: Vec<Reading>,
    pub(crate) controls: Vec<ControlReading>,
    pub(crate) source: Option<Source>,
    /// The plate was loaded backwards, and each well was read from the opposite one.
    pub(crate) is_turned_round: bool,
    /// The settings by which the source was read. Formats 1 and 2 have none.
    pub(crate) ct_rule: Stated,
    pub(crate) overruled: Vec<Overruled>,
    /// Of a file whose rows go by the names of tubes, and which may therefore be read again when it has grown.
    pub(crate) rows: Vec<RowMark>,
    /// The campaign had no `target`, and from here on has this one, which the file named.
    pub(crate) assay: Option<String>,
    /// Why a control that had failed was typed again as passed.
    pub(crate) retyped: Option<Reason>,
}

/// What a row of an export is known by. Each part is the start of a SHA-256.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct RowMark {
    /// Of its name, its place, its channels and its time. It has 48 bits.
    pub(crate) identity: u64,
    /// Of what it read.
    pub(crate) readings: u16,
}

impl Recorded {
    /// No check was overruled, no control was retyped, the plate was read as it lay, and no tube was left out.
    pub(crate) fn is_routine(&self) -> bool {
        let left_none_out = self
            .readings
            .iter()
            .all(|reading| reading.left_out.is_empty());
        self.overruled.is_empty()
            && !self.is_turned_round
            && left_none_out
            && self.retyped.is_none()
    }
}

/// A check that failed, and why the results were taken all the same.
#[derive(Debug, Clone, PartialEq, serde::Serialize)]
pub(crate) struct Overruled {
    pub(crate) check: Check,
    pub(crate) problem: String,
    pub(crate) reason: Reason,
}

#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize)]
pub(crate) struct ControlReading {
    pub(crate) plate: u32,
    /// Unknown if an export has no wells, or the campaign names no well for it.
    pub(crate) well: Option<Slot>,
    pub(crate) kind: ControlKind,
    pub(crate) outcome: Outcome,
    pub(crate) ct: Option<Quantity>,
    /// Of several targets, the one for which it failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) target: Option<TargetName>,
    /// What a positive control showed of each target, if it did not show them all.
    #[serde(skip)]
    pub(crate) outcomes: Option<Outcomes>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Reading {
    pub(crate) pool: PoolId,
    pub(crate) outcomes: Outcomes,
    /// One for each replicate that amplified.
    pub(crate) cts: Vec<Ct>,
    /// Members of a negative pool that were not scanned into it. It does not clear them.
    pub(crate) left_out: Vec<usize>,
    pub(crate) signals: Vec<Signal>,
}

impl Reading {
    pub(crate) fn new(pool: PoolId, answer: impl Into<WellResult>) -> Self {
        let WellResult { outcomes, cts } = answer.into();
        Self {
            pool,
            outcomes,
            cts,
            left_out: Vec::new(),
            signals: Vec::new(),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Subject {
    Pool(PoolId),
    Sample(usize),
    Plate(u32),
}
