use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::admission::StoredAdmission;
use super::arrival::{StoredAddition, StoredStart};
use super::plan::StoredMethod;
use super::pool::{StoredLayout, StoredPool};
use super::release::StoredRelease;
use super::results::StoredResults;
use super::signal::StoredSignal;
use super::{each, per_target};
use crate::campaign::{ApprovedCall, Event, Subject};
use crate::model::{BadValue, PoolId};

/// A pool is stored as its number, and a sample as its index.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub(super) enum StoredEvent<'a> {
    Started(StoredStart<'a>),
    RoundIssued {
        layout: StoredLayout,
        pools: Vec<StoredPool>,
    },
    PoolAdded {
        layout: StoredLayout,
        pool: StoredPool,
    },
    PoolRemade {
        spoilt: NonZeroU32,
        reason: String,
        layout: StoredLayout,
        pool: StoredPool,
    },
    Labelled {
        pool: NonZeroU32,
        barcode: String,
    },
    Recorded(StoredResults),
    Corrected {
        pool: NonZeroU32,
        was: String,
        now: String,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        cts: Vec<(usize, f64)>,
        reason: String,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        left_out: Vec<usize>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        signals: Vec<StoredSignal>,
    },
    Voided {
        pools: Vec<NonZeroU32>,
        reason: String,
    },
    Cancelled {
        pools: Vec<NonZeroU32>,
        reason: String,
    },
    SamplesAdded(StoredAddition<'a>),
    PoolTubeScanned {
        barcode: String,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        closes: Option<NonZeroU32>,
    },
    Admitted(StoredAdmission<'a>),
    PoolsClosed {
        pools: Vec<NonZeroU32>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        plate: Option<u32>,
    },
    Withdrawn {
        sample: usize,
        reason: String,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        retracts: bool,
    },
    Renamed {
        sample: usize,
        was: String,
        now: String,
        reason: String,
    },
    Noted {
        subject: StoredSubject,
        text: String,
    },
    SettingsChanged {
        changes: BTreeMap<String, String>,
        method: StoredMethod,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        spares_the_finished: bool,
    },
    Approved {
        /// Each sample's index, with the digest of its call's grounds.
        calls: Vec<(usize, u64)>,
        reason: String,
    },
    Ticked {
        sample: usize,
    },
    TickedRack {
        samples: Vec<usize>,
    },
    Released(StoredRelease),
    Undone {
        entry: usize,
    },
}

impl<'a> StoredEvent<'a> {
    pub(super) fn of(event: &'a Event) -> Self {
        match event {
            Event::Started(start) => Self::Started(StoredStart::of(start)),
            Event::RoundIssued { layout, pools } => Self::RoundIssued {
                layout: StoredLayout::of(layout),
                pools: pools.iter().map(StoredPool::of).collect(),
            },
            Event::PoolAdded { layout, pool } => Self::PoolAdded {
                layout: StoredLayout::of(layout),
                pool: StoredPool::of(pool),
            },
            Event::PoolRemade {
                spoilt,
                reason,
                layout,
                pool,
            } => Self::PoolRemade {
                spoilt: spoilt.number(),
                reason: reason.as_str().into(),
                layout: StoredLayout::of(layout),
                pool: StoredPool::of(pool),
            },
            Event::Labelled { pool, barcode } => Self::Labelled {
                pool: pool.number(),
                barcode: barcode.as_str().into(),
            },
            Event::Recorded(results) => Self::Recorded(StoredResults::of(results)),
            Event::Corrected {
                pool,
                was,
                now,
                cts,
                reason,
                left_out,
                signals,
            } => Self::Corrected {
                pool: pool.number(),
                was: per_target::joined(*was),
                now: per_target::joined(*now),
                cts: per_target::indexed(cts),
                reason: reason.as_str().into(),
                left_out: left_out.clone(),
                signals: signals.iter().map(StoredSignal::of).collect(),
            },
            Event::Voided { pools, reason } => Self::Voided {
                pools: numbers(pools),
                reason: reason.as_str().into(),
            },
            Event::Cancelled { pools, reason } => Self::Cancelled {
                pools: numbers(pools),
                reason: reason.as_str().into(),
            },
            Event::SamplesAdded(addition) => Self::SamplesAdded(StoredAddition::of(addition)),
            Event::PoolTubeScanned { barcode, closes } => Self::PoolTubeScanned {
                barcode: barcode.as_str().into(),
                closes: closes.map(PoolId::number),
            },
            Event::Admitted(admission) => Self::Admitted(StoredAdmission::of(admission)),
            Event::PoolsClosed { pools, plate } => Self::PoolsClosed {
                pools: numbers(pools),
                plate: *plate,
            },
            Event::Renamed {
                sample,
                was,
                now,
                reason,
            } => Self::Renamed {
                sample: *sample,
                was: was.as_str().into(),
                now: now.as_str().into(),
                reason: reason.as_str().into(),
            },
            Event::Withdrawn {
                sample,
                reason,
                retracts,
            } => Self::Withdrawn {
                sample: *sample,
                reason: reason.as_str().into(),
                retracts: *retracts,
            },
            Event::Noted { subject, text } => Self::Noted {
                subject: StoredSubject::of(*subject),
                text: text.as_str().into(),
            },
            Event::SettingsChanged {
                changes,
                method,
                spares_the_finished,
            } => Self::SettingsChanged {
                changes: changes.clone(),
                method: StoredMethod::of(method),
                spares_the_finished: *spares_the_finished,
            },
            Event::Approved { calls, reason } => Self::Approved {
                calls: calls
                    .iter()
                    .map(|call| (call.sample, call.grounds))
                    .collect(),
                reason: reason.as_str().into(),
            },
            Event::Scanned { samples } => match samples[..] {
                [sample] => Self::Ticked { sample },
                _ => Self::TickedRack {
                    samples: samples.clone(),
                },
            },
            Event::Released {
                file,
                calls,
                without_controls,
            } => Self::Released(StoredRelease::of(file, calls, without_controls)),
            &Event::Undone { entry } => Self::Undone { entry },
        }
    }

    pub(super) fn upgrade(self) -> Result<Event, BadValue> {
        Ok(match self {
            Self::Started(start) => Event::Started(Arc::new(start.upgrade()?)),
            Self::RoundIssued { layout, pools } => Event::RoundIssued {
                layout: layout.upgrade()?,
                pools: each(pools, StoredPool::upgrade)?,
            },
            Self::PoolAdded { layout, pool } => Event::PoolAdded {
                layout: layout.upgrade()?,
                pool: pool.upgrade()?,
            },
            Self::PoolRemade {
                spoilt,
                reason,
                layout,
                pool,
            } => Event::PoolRemade {
                spoilt: PoolId::numbered(spoilt),
                reason: reason.parse()?,
                layout: layout.upgrade()?,
                pool: pool.upgrade()?,
            },
            Self::Labelled { pool, barcode } => Event::Labelled {
                pool: PoolId::numbered(pool),
                barcode: barcode.parse()?,
            },
            Self::Recorded(results) => Event::Recorded(results.upgrade()?),
            Self::Corrected {
                pool,
                was,
                now,
                cts,
                reason,
                left_out,
                signals,
            } => Event::Corrected {
                pool: PoolId::numbered(pool),
                was: per_target::split(&was)?,
                now: per_target::split(&now)?,
                cts: per_target::cts(cts)?,
                reason: reason.parse()?,
                left_out,
                signals: each(signals, StoredSignal::upgrade)?,
            },
            Self::Voided { pools, reason } => Event::Voided {
                pools: ids(pools),
                reason: reason.parse()?,
            },
            Self::Cancelled { pools, reason } => Event::Cancelled {
                pools: ids(pools),
                reason: reason.parse()?,
            },
            Self::SamplesAdded(addition) => Event::SamplesAdded(Arc::new(addition.upgrade()?)),
            Self::PoolTubeScanned { barcode, closes } => Event::PoolTubeScanned {
                barcode: barcode.parse()?,
                closes: closes.map(PoolId::numbered),
            },
            Self::Admitted(admission) => Event::Admitted(Arc::new(admission.upgrade()?)),
            Self::PoolsClosed { pools, plate } => Event::PoolsClosed {
                pools: ids(pools),
                plate,
            },
            Self::Renamed {
                sample,
                was,
                now,
                reason,
            } => Event::Renamed {
                sample,
                was: was.parse()?,
                now: now.parse()?,
                reason: reason.parse()?,
            },
            Self::Withdrawn {
                sample,
                reason,
                retracts,
            } => Event::Withdrawn {
                sample,
                retracts,
                reason: reason.parse()?,
            },
            Self::Noted { subject, text } => Event::Noted {
                subject: subject.upgrade(),
                text: text.parse()?,
            },
            Self::SettingsChanged {
                changes,
                method,
                spares_the_finished,
            } => Event::SettingsChanged {
                changes,
                method: method.upgrade()?,
                spares_the_finished,
            },
            Self::Approved { calls, reason } => Event::Approved {
                calls: calls
                    .into_iter()
                    .map(|(sample, grounds)| ApprovedCall { sample, grounds })
                    .collect(),
                reason: reason.parse()?,
            },
            Self::Ticked { sample } => Event::Scanned {
                samples: vec![sample],
            },
            Self::TickedRack { samples } => Event::Scanned { samples },
            Self::Released(release) => release.upgrade()?,
            Self::Undone { entry } => Event::Undone { entry },
        })
    }
}

fn numbers(pools: &[PoolId]) -> Vec<NonZeroU32> {
    pools.iter().map(|pool| pool.number()).collect()
}

fn ids(numbers: Vec<NonZeroU32>) -> Vec<PoolId> {
    numbers.into_iter().map(PoolId::numbered).collect()
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum StoredSubject {
    Pool(NonZeroU32),
    Sample(usize),
    Plate(u32),
}

impl StoredSubject {
    fn of(subject: Subject) -> Self {
        match subject {
            Subject::Pool(pool) => Self::Pool(pool.number()),
            Subject::Sample(sample) => Self::Sample(sample),
            Subject::Plate(plate) => Self::Plate(plate),
        }
    }

    fn upgrade(self) -> Subject {
        match self {
            Self::Pool(number) => Subject::Pool(PoolId::numbered(number)),
            Self::Sample(sample) => Subject::Sample(sample),
            Self::Plate(plate) => Subject::Plate(plate),
        }
    }
}
