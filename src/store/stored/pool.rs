//! Pools, their plates and their results.

use std::num::NonZeroU32;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::model::{BadValue, Fill, Layout, Place, PlateFormat, Pool, PoolId, Purpose, Slot, Word};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredPool {
    id: NonZeroU32,
    round: u32,
    members: Arc<[usize]>,
    place: StoredPlace,
    purpose: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    barcode: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredPlace {
    plate: u32,
    slot: String,
}

impl StoredPool {
    pub(super) fn of(pool: &Pool) -> Self {
        Self {
            id: pool.id.number(),
            round: pool.round,
            members: pool.members.clone(),
            place: StoredPlace {
                plate: pool.place.plate,
                slot: pool.place.slot.to_string(),
            },
            purpose: pool.purpose.word().into(),
            barcode: pool.barcode.as_ref().map(|barcode| barcode.as_str().into()),
        }
    }

    pub(super) fn upgrade(self) -> Result<Pool, BadValue> {
        Ok(Pool {
            id: PoolId::numbered(self.id),
            round: self.round,
            members: self.members,
            place: Place {
                plate: self.place.plate,
                slot: self.place.slot.parse()?,
            },
            purpose: Purpose::from_word(&self.purpose)?,
            barcode: self.barcode.map(|barcode| barcode.parse()).transpose()?,
        })
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredLayout {
    format: String,
    fill: String,
    positive_controls: Vec<String>,
    negative_controls: Vec<String>,
    reserved: Vec<String>,
}

impl StoredLayout {
    pub(super) fn of(layout: &Layout) -> Self {
        Self {
            format: layout.format.word().into(),
            fill: layout.fill.word().into(),
            positive_controls: names(&layout.positive_controls),
            negative_controls: names(&layout.negative_controls),
            reserved: names(&layout.reserved),
        }
    }

    pub(super) fn upgrade(self) -> Result<Layout, BadValue> {
        Ok(Layout {
            format: PlateFormat::from_word(&self.format)?,
            fill: Fill::from_word(&self.fill)?,
            positive_controls: slots(&self.positive_controls)?,
            negative_controls: slots(&self.negative_controls)?,
            reserved: slots(&self.reserved)?,
        })
    }
}

fn names(slots: &[Slot]) -> Vec<String> {
    slots.iter().map(Slot::to_string).collect()
}

fn slots(names: &[String]) -> Result<Vec<Slot>, BadValue> {
    names.iter().map(|name| name.parse()).collect()
}
