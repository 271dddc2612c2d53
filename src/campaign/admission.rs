//! Carries out, and takes back, the entries by which pools are filled and single specimens arrive.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use super::filling::ScannedPool;
use super::{Addition, Admission, BrokenLog, Campaign, Destination, Level};
use crate::model::{Pool, PoolId, Purpose};

impl Campaign {
    pub(super) fn admit_one(&mut self, admission: &Admission) -> Result<(), BrokenLog> {
        let entry = self.log.len() + 1;
        match &admission.destination {
            Destination::New { pool, .. } if *pool.members == [0] => {
                if self.population.len() > 1 || !self.evidence.tests().is_empty() {
                    return Err(BrokenLog::MalformedPool(pool.id));
                }
                // The start had to have a sample, and did not know its tube.
                self.check_targets(admission.sample.priors().len())?;
                self.population = Arc::new(vec![admission.sample.clone()].try_into()?);
                self.batches[0].sources.extend(admission.list.clone());
            }
            _ => self.admit_to_its_batch(admission)?,
        }
        let pool = admission.pool();
        match &admission.destination {
            Destination::Into(_) => self.top_up(pool)?,
            Destination::New {
                layout,
                pool,
                level,
            } => {
                self.issue(pool, layout)?;
                self.begin_round(std::slice::from_ref(pool));
                self.open_scanned_pool(pool, level);
            }
        }
        let test = &self.evidence.tests()[pool.index()];
        let (round, members) = (test.pool.round, test.members().len());
        self.evidence.count_the_latest_arrival_from(round);
        if let Some(scanned) = self.filling.pools.get_mut(&pool) {
            scanned.scans.push(entry);
            self.filling
                .order
                .extend((scanned.level.size > 1).then_some(pool));
            if members >= scanned.level.size {
                self.filling.unfinished.remove(&pool);
            }
        }
        Ok(())
    }

    /// No method is chosen and no forecast is made, since a scan must be saved at once.
    fn admit_to_its_batch(&mut self, admission: &Admission) -> Result<(), BrokenLog> {
        let first = self.population.len();
        let forecast = || self.start.forecast.of_no_samples();
        self.admit(&Addition {
            samples: vec![admission.sample.clone()],
            method: self.rules.method,
            batch: admission.batch.clone(),
            forecast: admission.batch.as_ref().map(|_| forecast()),
            source: admission.list.clone(),
            held_back: Vec::new(),
            priors_from: None,
            follows_up: Vec::new(),
        })?;
        if let Some(batch) = self
            .batches
            .last_mut()
            .filter(|batch| batch.forecast_of.end == first)
        {
            batch.forecast_of.end += 1;
        }
        Ok(())
    }

    fn open_scanned_pool(&mut self, pool: &Pool, level: &Level) {
        if let Some(batch) = self.batches.last_mut() {
            batch.unforecast.push(pool.id);
        }
        if pool.purpose != Purpose::Lab {
            return;
        }
        let others = self
            .pools_being_filled()
            .filter_map(|test| self.scanned_pool(test));
        let taken: BTreeSet<usize> = others.map(|other| other.stand).collect();
        let scanned = ScannedPool {
            level: level.clone(),
            stand: (0..)
                .find(|stand| !taken.contains(stand))
                .unwrap_or_default(),
            scans: Vec::new(),
        };
        self.filling.pools.insert(pool.id, scanned);
        self.filling.unfinished.insert(pool.id);
        self.filling.spare.take_if(|_| pool.barcode.is_some());
    }

    /// With the sample that has just arrived.
    fn top_up(&mut self, pool: PoolId) -> Result<(), BrokenLog> {
        let test = self.evidence.test(pool);
        let test = test.filter(|test| test.is_open() && self.filling.unfinished.contains(&pool));
        let mut members = test
            .ok_or(BrokenLog::MalformedPool(pool))?
            .members()
            .to_vec();
        members.push(self.population.len() - 1);
        self.link_batches(&members).forget_its_findings();
        self.set_members(pool, members.into());
        Ok(())
    }

    fn set_members(&mut self, pool: PoolId, members: Arc<[usize]>) {
        self.evidence
            .update(pool, |test| test.pool.members = members.clone());
        let barcode = self.evidence.tests()[pool.index()].pool.barcode.as_ref();
        if let Some(tube) = barcode.and_then(|barcode| self.tubes.get_mut(barcode.as_str())) {
            tube.members = members;
        }
    }

    /// Only the latest sample can be taken back, and it then leaves no trace but in the log.
    pub(super) fn take_back_one(&mut self, admission: &Admission) -> Result<(), BrokenLog> {
        let (pool, sample) = (admission.pool(), self.population.len() - 1);
        let test = self
            .evidence
            .test(pool)
            .ok_or(BrokenLog::UnknownPool(pool))?;
        let is_new = matches!(admission.destination, Destination::New { .. });
        let is_in_place = match test.members() {
            [only] => is_new && *only == sample && pool.index() + 1 == self.evidence.tests().len(),
            members => !is_new && members.last() == Some(&sample),
        };
        if !is_in_place || !self.can_take_back_the_latest_sample() {
            return Err(BrokenLog::CannotBeUndone);
        }
        let rest = test.members()[..test.members().len() - 1].into();
        self.filling.order.pop_if(|last| *last == pool);
        if is_new {
            self.take_back_the_latest_pool(pool);
        } else {
            self.set_members(pool, rest);
            self.filling.unfinished.insert(pool);
            if let Some(scanned) = self.filling.pools.get_mut(&pool) {
                scanned.scans.pop();
            }
        }
        self.take_back_the_latest_sample(admission);
        Ok(())
    }

    /// It must have come in the last entry of its batch, and nothing but scans may have followed.
    pub(super) fn can_take_back_the_latest_sample(&self) -> bool {
        let arrived = self.latest_batch().entries.last().copied().unwrap_or(1);
        let mut since = self.log[arrived - 1..].iter();
        since.all(|entry| self.behind(&entry.event).fills_a_pool())
    }

    fn take_back_the_latest_pool(&mut self, pool: PoolId) {
        let barcode = self.evidence.pop_test().and_then(|test| test.pool.barcode);
        if let Some(barcode) = barcode {
            self.tubes.remove(barcode.as_str());
            self.filling.spare = Some(barcode);
        }
        self.filling.pools.remove(&pool);
        self.filling.unfinished.remove(&pool);
        self.issuing_entries.pop();
        if let Some(linked) = self.linked_batches.last_mut() {
            linked.pools.pop();
        }
    }

    fn take_back_the_latest_sample(&mut self, admission: &Admission) {
        Arc::make_mut(&mut self.population).pop();
        self.evidence.pop_sample();
        self.displaced = OnceLock::new();
        self.planner = OnceLock::new();
        let (end, pools) = (self.population.len(), self.evidence.tests().len());
        if let Some(batch) = self.batches.last_mut() {
            batch.samples.end = end;
            batch.forecast_of.end = batch.forecast_of.end.min(end);
            batch.entries.pop();
            batch.sources.pop_if(|_| admission.list.is_some());
            batch.unforecast.retain(|pool| pool.index() < pools);
        }
        self.batches.pop_if(|batch| batch.samples.is_empty());
        if let Some(linked) = self.linked_batches.last_mut() {
            linked.samples.end = end;
            linked.forget_its_findings();
        }
        self.linked_batches
            .pop_if(|linked| linked.samples.is_empty());
    }
}
