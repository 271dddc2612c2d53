//! Pools that the lab fills as it scans. Each is issued with its first specimen, and gains the others
//! one entry at a time, until it is full, is closed or has a result.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use chrono::Local;

use super::{Admission, BatchName, Campaign, Destination, Entry, Event, Refusal, Source};
use crate::evidence::Test;
use crate::model::{Barcode, LaidOutBy, Pool, PoolBy, PoolId, Purpose, Sample};

/// The tag that puts a specimen in one of the lab's tubes, as a pool map's column does.
const POOL_TAG: &str = "pool";

/// Specimens of one level share a pool.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Level {
    /// It is 1 for a specimen that is tested alone.
    pub(crate) size: usize,
    /// The value of the `keep_apart_by` tag.
    pub(crate) owner: Option<String>,
}

impl Level {
    pub(crate) const ALONE: Self = Self {
        size: 1,
        owner: None,
    };
}

#[derive(Debug, Clone)]
pub(crate) struct ScannedSpecimen {
    pub(crate) sample: Sample,
    pub(crate) level: Level,
    /// The sheet that it was looked up in.
    pub(crate) list: Option<Source>,
}

#[derive(Clone)]
pub(crate) struct ScannedPool {
    pub(crate) level: Level,
    /// Where it stands on the bench among those that are being filled, counted from 0.
    pub(crate) stand: usize,
    /// The entry that scanned each of its members.
    pub(super) scans: Vec<usize>,
}

#[derive(Clone, Default)]
pub(super) struct Filling {
    pub(super) pools: BTreeMap<PoolId, ScannedPool>,
    /// Those that are neither full nor closed.
    pub(super) unfinished: BTreeSet<PoolId>,
    /// Where each pooled specimen went, the latest last.
    pub(super) order: Vec<PoolId>,
    /// A pool tube that has been scanned, and is still empty.
    pub(super) spare: Option<Barcode>,
    /// The lab has said that this plate is made, so later pools go on another.
    pub(super) finished_plate: Option<u32>,
}

impl Campaign {
    /// Whether an unknown code on the pooling screen is a new specimen.
    pub(crate) fn takes_scans(&self) -> bool {
        self.protocol().pool_by == PoolBy::Scan
            || !self.filling.pools.is_empty()
            || self.filling.spare.is_some()
    }

    pub(crate) fn scanned_pool(&self, test: &Test) -> Option<&ScannedPool> {
        self.filling.pools.get(&test.pool.id)
    }

    pub(crate) fn is_scanned_into(&self, pool: &Pool) -> bool {
        self.filling.pools.contains_key(&pool.id)
    }

    pub(crate) fn last_scan_into(&self, test: &Test) -> Option<&Entry> {
        self.entry(*self.scanned_pool(test)?.scans.last()?)
    }

    /// A well cannot be topped up once its plate has been run.
    pub(crate) fn is_being_filled(&self, test: &Test) -> bool {
        self.filling.unfinished.contains(&test.pool.id)
            && test.is_open()
            && (test.pool.barcode.is_some() || self.awaits_its_run(test.pool.place.plate))
    }

    pub(crate) fn pools_being_filled(&self) -> impl Iterator<Item = &Test> + Clone {
        let unfinished = self.filling.unfinished.iter();
        unfinished
            .filter_map(|&pool| self.evidence.test(pool))
            .filter(|test| self.is_being_filled(test))
    }

    /// Of those that are being filled, the one that got a specimen last.
    pub(crate) fn pool_in_hand(&self) -> Option<&Test> {
        self.pools_being_filled()
            .max_by_key(|test| test.members().last())
    }

    pub(crate) fn empty_pool_tube(&self) -> Option<&Barcode> {
        self.filling.spare.as_ref()
    }

    /// Whether the last specimen's pool is finished, and no empty tube has been scanned since.
    pub(crate) fn is_between_pools(&self) -> bool {
        let last = self.filling.order.last();
        let last = last.and_then(|&pool| self.evidence.test(pool));
        self.filling.spare.is_none() && !last.is_some_and(|test| self.is_being_filled(test))
    }

    pub(crate) fn pool_with_room_for(&self, level: &Level) -> Option<&Test> {
        self.pools_being_filled().find(|test| {
            self.scanned_pool(test)
                .is_some_and(|pool| pool.level == *level)
        })
    }

    pub(crate) fn scan_pool_tube(
        &self,
        barcode: Barcode,
        closes: Option<PoolId>,
    ) -> Result<Event, Refusal> {
        self.check_is_free(&barcode)?;
        Ok(Event::PoolTubeScanned { barcode, closes })
    }

    /// `None` if there is nothing to close.
    pub(crate) fn close_pools(
        &self,
        mut pools: Vec<PoolId>,
        finishes_the_plate: bool,
    ) -> Option<Event> {
        pools.retain(|pool| self.filling.unfinished.contains(pool));
        let plate = self.plate_being_filled();
        let plate = plate.filter(|_| finishes_the_plate && !self.has_an_analyser());
        (!pools.is_empty() || plate.is_some()).then_some(Event::PoolsClosed { pools, plate })
    }

    /// The last plate, if scanned pools may still go on it. Retests' plates may be in the instrument by now.
    fn plate_being_filled(&self) -> Option<u32> {
        let plate = self.last_plate();
        let mut tests = self.evidence.tests_on_plate(plate).iter();
        let is_ours = self.has_an_analyser() || tests.any(|test| self.scanned_pool(test).is_some());
        let is_open = self.awaits_its_run(plate) && self.filling.finished_plate != Some(plate);
        (is_ours && is_open).then_some(plate)
    }

    /// The specimen joins the campaign, and the pool of its level.
    pub(crate) fn scan_specimen(&self, specimen: ScannedSpecimen) -> Result<Event, Refusal> {
        let ScannedSpecimen {
            mut sample,
            level,
            list,
        } = specimen;
        // A campaign has at least one sample, so the first scan's is there already.
        let is_first = self.evidence.tests().is_empty() && self.everyone().len() == 1;
        let is_first = is_first && self.population[0].id == sample.id;
        if !is_first {
            self.check_may_arrive(&sample)?;
        }
        let with_room = self.pool_with_room_for(&level);
        let barcode = match with_room {
            Some(test) => test.pool.barcode.clone(),
            None => self.tube_for(&level)?,
        };
        sample.test_alone |= level.size == 1;
        let sample = in_the_tube(sample, barcode.as_ref());
        let batch = self.batch_for_a_scan(&sample, with_room.is_some());
        let batch = batch.filter(|_| !is_first);
        let destination = match with_room {
            Some(test) => Destination::Into(test.pool.id),
            None => {
                let member = if is_first { 0 } else { self.population.len() };
                Destination::New {
                    layout: self.settings().layout.clone(),
                    pool: self.new_scanned_pool(member, barcode)?,
                    level,
                }
            }
        };
        let is_new = |list: &Source| batch.is_some() || !self.latest_batch().sources.contains(list);
        Ok(Event::Admitted(Arc::new(Admission {
            list: list.filter(is_new),
            sample,
            batch,
            destination,
        })))
    }

    fn tube_for(&self, level: &Level) -> Result<Option<Barcode>, Refusal> {
        if level.size == 1 || self.settings().laid_out_by != LaidOutBy::Lab {
            return Ok(None);
        }
        let spare = self.filling.spare.clone().map(Some);
        spare.ok_or_else(|| Refusal::Because("scan an empty pool tube first".into()))
    }

    fn new_scanned_pool(&self, member: usize, barcode: Option<Barcode>) -> Result<Pool, Refusal> {
        let (place, round) = match self.plate_being_filled() {
            Some(_) => (self.free_place()?, self.evidence.round()),
            None => (
                self.first_place_on_a_new_plate()?,
                self.evidence.round() + 1,
            ),
        };
        Ok(Pool {
            id: self.evidence.next_pool_id(),
            round,
            members: [member].into(),
            place,
            purpose: Purpose::Lab,
            barcode,
        })
    }

    /// The batch that a scan begins, if it does. One that tops up yesterday's pool stays with yesterday's
    /// batch, or each day's report would wait for the next day's results.
    pub(super) fn batch_for_a_scan(&self, sample: &Sample, tops_up: bool) -> Option<BatchName> {
        if (tops_up || self.has_scans_of_today()) && !self.is_in_the_latest_batch(sample) {
            return None;
        }
        self.unused_batch_name(&format!("pools-{}", Local::now().date_naive()))
    }

    fn has_scans_of_today(&self) -> bool {
        let latest = self.latest_batch();
        let began = self.arrival_of(latest).at.with_timezone(&Local);
        latest.came_by_scans() && began.date_naive() == Local::now().date_naive()
    }

    /// Whether the next specimen may join the latest batch.
    pub(crate) fn is_scanning_a_batch(&self) -> bool {
        self.has_scans_of_today() || self.pool_in_hand().is_some()
    }
}

/// The scan outranks whatever a list said of its pool.
fn in_the_tube(sample: Sample, barcode: Option<&Barcode>) -> Sample {
    let mut tags: BTreeMap<String, String> = sample.tags().iter().cloned().collect();
    tags.retain(|name, _| !Sample::is_a_heading_of_pools(name));
    tags.extend(barcode.map(|barcode| (POOL_TAG.into(), barcode.as_str().into())));
    sample.with_tags(tags)
}
