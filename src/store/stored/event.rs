use std::borrow::Cow;
use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::plan::{StoredForecast, StoredMethod};
use super::pool::{StoredLayout, StoredPool, StoredReading};
use super::sample::StoredSamples;
use crate::campaign::{Event, Source, Start, Subject};
use crate::model::{BadValue, Outcome, PoolId, Population, Word};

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
    Recorded {
        readings: Vec<StoredReading>,
        source: Option<StoredSource>,
    },
    Corrected {
        pool: NonZeroU32,
        was: String,
        now: String,
        reason: String,
    },
    Voided {
        pools: Vec<NonZeroU32>,
        reason: String,
    },
    Cancelled {
        pools: Vec<NonZeroU32>,
        reason: String,
    },
    SamplesAdded {
        samples: StoredSamples<'a>,
        method: StoredMethod,
    },
    Withdrawn {
        sample: usize,
        reason: String,
    },
    Noted {
        subject: StoredSubject,
        text: String,
    },
    SettingsChanged {
        changes: BTreeMap<String, String>,
        method: StoredMethod,
    },
    Ticked {
        sample: usize,
    },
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
            Event::Recorded { readings, source } => Self::Recorded {
                readings: readings.iter().map(StoredReading::of).collect(),
                source: source.as_ref().map(StoredSource::of),
            },
            Event::Corrected {
                pool,
                was,
                now,
                reason,
            } => Self::Corrected {
                pool: pool.number(),
                was: was.word().into(),
                now: now.word().into(),
                reason: reason.as_str().into(),
            },
            Event::Voided { pools, reason } => Self::Voided {
                pools: numbers(pools),
                reason: reason.as_str().into(),
            },
            Event::Cancelled { pools, reason } => Self::Cancelled {
                pools: numbers(pools),
                reason: reason.as_str().into(),
            },
            Event::SamplesAdded { samples, method } => Self::SamplesAdded {
                samples: StoredSamples(Cow::Borrowed(samples)),
                method: StoredMethod::of(method),
            },
            Event::Withdrawn { sample, reason } => Self::Withdrawn {
                sample: *sample,
                reason: reason.as_str().into(),
            },
            Event::Noted { subject, text } => Self::Noted {
                subject: StoredSubject::of(*subject),
                text: text.as_str().into(),
            },
            Event::SettingsChanged { changes, method } => Self::SettingsChanged {
                changes: changes.clone(),
                method: StoredMethod::of(method),
            },
            &Event::Scanned { sample } => Self::Ticked { sample },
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
            Self::Recorded { readings, source } => Event::Recorded {
                readings: each(readings, StoredReading::upgrade)?,
                source: source.map(StoredSource::upgrade),
            },
            Self::Corrected {
                pool,
                was,
                now,
                reason,
            } => Event::Corrected {
                pool: PoolId::numbered(pool),
                was: Outcome::from_word(&was)?,
                now: Outcome::from_word(&now)?,
                reason: reason.parse()?,
            },
            Self::Voided { pools, reason } => Event::Voided {
                pools: ids(pools),
                reason: reason.parse()?,
            },
            Self::Cancelled { pools, reason } => Event::Cancelled {
                pools: ids(pools),
                reason: reason.parse()?,
            },
            Self::SamplesAdded { samples, method } => Event::SamplesAdded {
                samples: samples.upgrade(),
                method: method.upgrade()?,
            },
            Self::Withdrawn { sample, reason } => Event::Withdrawn {
                sample,
                reason: reason.parse()?,
            },
            Self::Noted { subject, text } => Event::Noted {
                subject: subject.upgrade(),
                text: text.parse()?,
            },
            Self::SettingsChanged { changes, method } => Event::SettingsChanged {
                changes,
                method: method.upgrade()?,
            },
            Self::Ticked { sample } => Event::Scanned { sample },
            Self::Undone { entry } => Event::Undone { entry },
        })
    }
}

fn each<S, T>(stored: Vec<S>, upgrade: fn(S) -> Result<T, BadValue>) -> Result<Vec<T>, BadValue> {
    stored.into_iter().map(upgrade).collect()
}

fn numbers(pools: &[PoolId]) -> Vec<NonZeroU32> {
    pools.iter().map(|pool| pool.number()).collect()
}

fn ids(numbers: Vec<NonZeroU32>) -> Vec<PoolId> {
    numbers.into_iter().map(PoolId::numbered).collect()
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredStart<'a> {
    name: String,
    practice: bool,
    source: Option<StoredSource>,
    /// As the user stated them. The settings refuse a key that they do not know.
    settings: BTreeMap<String, String>,
    method: StoredMethod,
    forecast: StoredForecast,
    samples: StoredSamples<'a>,
}

impl<'a> StoredStart<'a> {
    fn of(start: &'a Start) -> Self {
        Self {
            name: start.name.clone(),
            practice: start.practice,
            source: start.source.as_ref().map(StoredSource::of),
            settings: start.settings.clone(),
            method: StoredMethod::of(&start.method),
            forecast: StoredForecast::of(&start.forecast),
            samples: StoredSamples(Cow::Borrowed(start.samples.samples())),
        }
    }

    fn upgrade(self) -> Result<Start, BadValue> {
        Ok(Start {
            name: self.name,
            practice: self.practice,
            source: self.source.map(StoredSource::upgrade),
            settings: self.settings,
            method: self.method.upgrade()?,
            forecast: self.forecast.upgrade()?,
            samples: Arc::new(Population::try_from(self.samples.upgrade())?),
        })
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredSource {
    name: String,
    sha256: String,
}

impl StoredSource {
    fn of(source: &Source) -> Self {
        Self {
            name: source.name.clone(),
            sha256: source.sha256.clone(),
        }
    }

    fn upgrade(self) -> Source {
        Source {
            name: self.name,
            sha256: self.sha256,
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum StoredSubject {
    Pool(NonZeroU32),
    Sample(usize),
}

impl StoredSubject {
    fn of(subject: Subject) -> Self {
        match subject {
            Subject::Pool(pool) => Self::Pool(pool.number()),
            Subject::Sample(sample) => Self::Sample(sample),
        }
    }

    fn upgrade(self) -> Subject {
        match self {
            Self::Pool(number) => Subject::Pool(PoolId::numbered(number)),
            Self::Sample(sample) => Subject::Sample(sample),
        }
    }
}
