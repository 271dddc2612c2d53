//! One specimen, with the pool that it went into.

use std::borrow::Cow;
use std::num::NonZeroU32;

use serde::{Deserialize, Serialize};

use super::pool::{StoredLayout, StoredPool};
use super::results::StoredSource;
use super::sample::StoredSamples;
use crate::campaign::{Admission, Destination, Level};
use crate::model::{BadValue, PoolId};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredAdmission<'a> {
    /// Exactly one.
    samples: StoredSamples<'a>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    batch: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    list: Option<StoredSource>,
    destination: StoredDestination,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
enum StoredDestination {
    Into(NonZeroU32),
    New {
        layout: StoredLayout,
        pool: Box<StoredPool>,
        size: usize,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        owner: Option<String>,
    },
}

impl<'a> StoredAdmission<'a> {
    pub(super) fn of(admission: &'a Admission) -> Self {
        Self {
            samples: StoredSamples(Cow::Borrowed(std::slice::from_ref(&admission.sample))),
            batch: admission.batch.as_ref().map(|name| name.as_str().into()),
            list: admission.list.as_ref().map(StoredSource::of),
            destination: match &admission.destination {
                Destination::Into(pool) => StoredDestination::Into(pool.number()),
                Destination::New {
                    layout,
                    pool,
                    level,
                } => StoredDestination::New {
                    layout: StoredLayout::of(layout),
                    pool: Box::new(StoredPool::of(pool)),
                    size: level.size,
                    owner: level.owner.clone(),
                },
            },
        }
    }

    pub(super) fn upgrade(self) -> Result<Admission, BadValue> {
        let [sample] = self
            .samples
            .upgrade()
            .try_into()
            .map_err(|_| BadValue::NoSamples)?;
        Ok(Admission {
            sample,
            batch: self.batch.map(|name| name.parse()).transpose()?,
            list: self.list.map(StoredSource::upgrade),
            destination: match self.destination {
                StoredDestination::Into(pool) => Destination::Into(PoolId::numbered(pool)),
                StoredDestination::New {
                    layout,
                    pool,
                    size,
                    owner,
                } => Destination::New {
                    layout: layout.upgrade()?,
                    pool: pool.upgrade()?,
                    level: Level { size, owner },
                },
            },
        })
    }
}
