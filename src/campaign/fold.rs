//! How entries become state. A log comes from a file, so nothing in it is trusted to be in range.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::{Arc, OnceLock};

use super::filling::Filling;
use super::linked::{LinkedBatches, Rules};
use super::signed::Signed;
use super::{Addition, Batch, Campaign, Entry, Event, PlatesFrom, Subject};
use crate::evidence::{Evidence, Test, TestState};
use crate::model::{BadValue, Call, Calls, CampaignCode, Layout, Pool, PoolId, Purpose};
use crate::planning::Effort;
use crate::settings::{self, BadSetting, Settings};
use crate::strategy::Method;

/// An entry that no operation could have made.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum BrokenLog {
    #[error("the log has no start")]
    NoStart,
    #[error("the log starts twice")]
    StartsTwice,
    #[error("there is no entry {0} to undo")]
    UnknownEntry(usize),
    #[error("that kind of entry cannot be undone")]
    CannotBeUndone,
    #[error("there is no sample number {0}")]
    UnknownSample(usize),
    #[error("there is no pool {0} in this campaign")]
    UnknownPool(PoolId),
    #[error("an entry is not of this campaign's targets")]
    OtherTargets,
    #[error("a batch has no forecast")]
    NoForecast,
    #[error("pool {0} is malformed")]
    MalformedPool(PoolId),
    #[error(transparent)]
    Value(#[from] BadValue),
    #[error(transparent)]
    Setting(#[from] BadSetting),
}

impl Campaign {
    pub(crate) fn from_first(entry: impl Into<Arc<Entry>>) -> Result<Self, BrokenLog> {
        let entry: Arc<Entry> = entry.into();
        let Event::Started(start) = &entry.event else {
            return Err(BrokenLog::NoStart);
        };
        let settings = Settings::new(start.settings.clone())?;
        let targets = start.samples.target_count();
        if targets != settings.protocol.targets.count() {
            return Err(BadValue::PriorsDoNotFitTargets.into());
        }
        let seed = settings.seed.unwrap_or_default();
        let began = entry.stamp.at.timestamp();
        let everyone = 0..start.samples.len();
        let rules = Rules {
            settings: Arc::new(settings),
            method: start.method,
            replannings: 0,
        };
        let first_batch = Batch {
            name: start.name.clone(),
            samples: everyone.clone(),
            entries: vec![1],
            sources: Vec::from_iter(start.source.clone()),
            held_back: Vec::new(),
            priors_from: start.priors_from.clone(),
            forecast: start.forecast.clone(),
            forecast_of: everyone.clone(),
            unforecast: Vec::new(),
            signed: Signed::default(),
        };
        Ok(Self {
            code: start.code.unwrap_or(CampaignCode::drawn(seed, began)),
            population: start.samples.clone(),
            seed,
            effort: Effort::Full,
            evidence: Evidence::new(everyone.len(), targets),
            batches: vec![first_batch],
            linked_batches: vec![LinkedBatches::new(everyone, rules.clone())],
            rules,
            start: start.clone(),
            log: vec![entry.clone()],
            issuing_entries: Vec::new(),
            entries_but_scans: Vec::new(),
            undone: HashSet::new(),
            tubes: HashMap::new(),
            has_barcodes: false,
            filling: Filling::default(),
            voided_additions: Vec::new(),
            followed_up: HashSet::new(),
            layouts: Vec::new(),
            scanned: Vec::new(),
            released: Vec::new(),
            released_by_mistake: HashMap::new(),
            has_had_a_failed_control: false,
            findings: OnceLock::new(),
            planner: OnceLock::new(),
            displaced: OnceLock::new(),
            unapproved: OnceLock::new(),
        })
    }

    pub(crate) fn apply(&mut self, entry: impl Into<Arc<Entry>>) -> Result<(), BrokenLog> {
        let entry: Arc<Entry> = entry.into();
        let event = &entry.event;
        let bears_on_calls = self.bears_on_calls(event);
        let mut concerned = BTreeSet::new();
        if bears_on_calls || matches!(event, Event::SettingsChanged { .. }) {
            concerned = self.batches_concerned(event);
        }
        self.carry_out(event)?;
        for batch in concerned {
            match event {
                Event::SettingsChanged {
                    spares_the_finished: false,
                    ..
                } if !self.has_several_batches() => {
                    self.batches[batch].signed = Signed::default();
                }
                _ => self.batches[batch].signed.reopen(),
            }
            let place = self.place_of_linked(self.batches[batch].samples.start);
            self.linked_batches[place].take_up(&self.rules);
            if bears_on_calls {
                self.linked_batches[place].forget_its_findings();
            }
        }
        // A control changes no call, but it holds or frees its plate's.
        if bears_on_calls || matches!(event, Event::Recorded(_) | Event::Undone { .. }) {
            self.findings = OnceLock::new();
        }
        self.sign_what_it_finishes(&entry);
        self.unapproved = OnceLock::new();
        if !event.pools_issued().is_empty() {
            self.issuing_entries.push(self.log.len() + 1);
        }
        if !matches!(event, Event::Scanned { .. }) && !event.fills_a_pool() {
            self.entries_but_scans.push(self.log.len() + 1);
        }
        self.log.push(entry);
        Ok(())
    }

    /// The campaign as its first so many entries give it, however far a later one was carried out.
    pub(crate) fn replayed(&self, entries: usize) -> Result<Self, BrokenLog> {
        let mut log = self.log.iter().take(entries).cloned();
        let mut replay = Self::from_first(log.next().ok_or(BrokenLog::NoStart)?)?;
        for entry in log {
            replay.apply(entry)?;
        }
        Ok(replay)
    }

    pub(super) fn entry(&self, number: usize) -> Option<&Entry> {
        Some(self.log.get(number.checked_sub(1)?)?)
    }

    fn carry_out(&mut self, event: &Event) -> Result<(), BrokenLog> {
        match event {
            Event::Started(_) => return Err(BrokenLog::StartsTwice),
            Event::RoundIssued { layout, pools } => {
                for pool in pools {
                    self.issue(pool, layout)?;
                }
                self.begin_round(pools);
                self.voided_additions.clear();
            }
            Event::PoolAdded { layout, pool } => {
                self.issue(pool, layout)?;
                let tests = self.evidence.tests();
                self.voided_additions
                    .retain(|voided| tests[voided.index()].pool.members != pool.members);
            }
            Event::PoolRemade {
                spoilt,
                layout,
                pool,
                ..
            } => {
                self.set_state(&[*spoilt], TestState::Cancelled)?;
                self.spoil_the_tube_of(*spoilt);
                self.issue(pool, layout)?;
            }
            Event::Labelled { pool, barcode } => {
                self.update(*pool, |test| test.pool.barcode = Some(barcode.clone()))?;
                let labelled = self.evidence.tests()[pool.index()].pool.clone();
                self.note_a_test_of(barcode.as_str().into(), &labelled);
                self.has_barcodes = true;
            }
            Event::Recorded(results) => {
                if let Some(assay) = &results.assay {
                    self.name_the_assay(assay)?;
                }
                self.has_had_a_failed_control |=
                    results.controls.iter().any(|control| !control.has_passed());
                for reading in &results.readings {
                    self.check_pool(reading.pool)?;
                    self.check_targets(reading.outcomes.len())?;
                    self.evidence
                        .set_result(reading.pool, reading.outcomes, &reading.cts);
                    self.leave_out(reading.pool, &reading.left_out)?;
                    self.update(reading.pool, |test| {
                        test.signals.clone_from(&reading.signals)
                    })?;
                }
            }
            Event::Corrected {
                pool,
                was,
                now,
                cts,
                left_out,
                signals,
                ..
            } => {
                self.check_pool(*pool)?;
                self.check_targets(was.len())?;
                self.check_targets(now.len())?;
                let cts = if cts.is_empty() {
                    self.cts_if(*pool, *now)
                } else {
                    cts.clone()
                };
                self.evidence.set_result(*pool, *now, &cts);
                self.leave_out(*pool, left_out)?;
                self.update(*pool, |test| test.signals.extend_from_slice(signals))?;
            }
            Event::Voided { pools, .. } => {
                self.set_state(pools, TestState::Voided)?;
                let was_added = |pool: &&PoolId| {
                    self.evidence.tests()[pool.index()].pool.purpose == Purpose::Added
                };
                self.voided_additions.extend(pools.iter().filter(was_added));
            }
            Event::Cancelled { pools, .. } => self.set_state(pools, TestState::Cancelled)?,
            Event::SamplesAdded(addition) => self.admit(addition)?,
            Event::PoolTubeScanned { barcode, closes } => {
                self.filling
                    .unfinished
                    .retain(|&pool| Some(pool) != *closes);
                self.filling.spare = Some(barcode.clone());
                self.has_barcodes = true;
            }
            Event::Admitted(admission) => self.admit_one(admission)?,
            Event::PoolsClosed { pools, plate } => {
                self.filling.unfinished.retain(|pool| !pools.contains(pool));
                self.filling.finished_plate = plate.or(self.filling.finished_plate);
            }
            &Event::Withdrawn {
                sample, retracts, ..
            } => {
                self.check_sample(sample)?;
                self.evidence.set_withdrawn(sample, true);
                self.evidence.set_retracted(sample, retracts);
            }
            Event::Renamed {
                sample, was, now, ..
            } => {
                self.check_sample(*sample)?;
                Arc::make_mut(&mut self.population).rename(*sample, now.clone())?;
                self.displaced = OnceLock::new();
                self.note_what_went_out_as(*sample, was);
            }
            &Event::Noted { subject, .. } => match subject {
                Subject::Pool(pool) => self.check_pool(pool)?,
                Subject::Sample(sample) => self.check_sample(sample)?,
                Subject::Plate(_) => {}
            },
            Event::SettingsChanged {
                changes, method, ..
            } => {
                self.rules.settings = Arc::new(self.rules.settings.with(changes)?);
                self.seed = self.rules.settings.seed.unwrap_or(self.seed);
                self.rules.replannings += usize::from(settings::changes_the_plan(changes));
                self.adopt(*method);
            }
            Event::Approved { calls, .. } => {
                calls
                    .iter()
                    .try_for_each(|call| self.check_sample(call.sample))?;
            }
            Event::Scanned { samples } => {
                for &sample in samples {
                    self.check_sample(sample)?;
                    self.set_scanned(sample, true);
                }
            }
            Event::Released { calls, .. } => {
                let nothing_yet = Calls::filled(self.targets().count(), Call::Pending);
                self.released.resize(self.population.len(), nothing_yet);
                for released in calls {
                    self.check_sample(released.sample)?;
                    self.check_targets(released.calls.len())?;
                    self.released[released.sample] = self.handed_over_after(released);
                    self.released_by_mistake.remove(&released.sample);
                }
            }
            &Event::Undone { entry } => {
                let undone = self.entry(entry).ok_or(BrokenLog::UnknownEntry(entry))?;
                let event = undone.event.clone();
                // First, so that a correction that is taken back no longer speaks for its pool's Cts.
                self.undone.insert(entry);
                self.take_back(&event)?;
            }
        }
        Ok(())
    }

    /// The event was carried out earlier, so its samples and pools are known to exist.
    fn take_back(&mut self, event: &Event) -> Result<(), BrokenLog> {
        match event {
            Event::Recorded(results) => {
                for reading in &results.readings {
                    self.evidence.reopen(reading.pool);
                }
                if results.assay.is_some() {
                    self.name_the_assay("default")?;
                }
            }
            Event::Corrected {
                pool,
                was,
                left_out,
                signals,
                ..
            } => {
                let cts = self.cts_if(*pool, *was);
                self.evidence.set_result(*pool, *was, &cts);
                self.update(*pool, |test| {
                    test.put_back(left_out);
                    let earlier = test.signals.len().saturating_sub(signals.len());
                    test.signals.truncate(earlier);
                })?;
            }
            Event::Voided { pools, .. } | Event::Cancelled { pools, .. } => {
                self.set_state(pools, TestState::Valid)?;
                self.voided_additions.retain(|pool| !pools.contains(pool));
            }
            Event::PoolTubeScanned { closes, .. } => {
                self.filling.unfinished.extend(*closes);
                self.filling.spare = None;
            }
            Event::Admitted(admission) => self.take_back_one(admission)?,
            Event::PoolsClosed { pools, plate } => {
                self.filling.unfinished.extend(pools);
                self.filling.finished_plate.take_if(|_| plate.is_some());
            }
            &Event::Withdrawn { sample, .. } => {
                // A plain withdrawal may have come before the one that took its call back.
                let is_of_it = |entry: &Entry| matches!(entry.event, Event::Withdrawn { sample: other, .. } if other == sample);
                let stays_withdrawn = self.live_entries_but_scans().any(is_of_it);
                self.evidence.set_withdrawn(sample, stays_withdrawn);
                self.evidence.set_retracted(sample, false);
            }
            Event::Scanned { samples } => {
                for &sample in samples {
                    self.set_scanned(sample, false);
                }
            }
            Event::Labelled { pool, barcode } => {
                self.update(*pool, |test| test.pool.barcode = None)?;
                self.tubes.remove(barcode.as_str());
                self.has_barcodes = self
                    .evidence
                    .tests()
                    .iter()
                    .any(|test| test.pool.barcode.is_some());
            }
            Event::Noted { .. } | Event::Approved { .. } => {}
            Event::Started(_)
            | Event::RoundIssued { .. }
            | Event::PoolAdded { .. }
            | Event::PoolRemade { .. }
            | Event::SamplesAdded(_)
            | Event::Renamed { .. }
            | Event::SettingsChanged { .. }
            | Event::Released { .. }
            | Event::Undone { .. } => return Err(BrokenLog::CannotBeUndone),
        }
        Ok(())
    }

    /// Only for the batches that have pools in it.
    pub(super) fn begin_round(&mut self, pools: &[Pool]) {
        let places: BTreeSet<usize> = pools
            .iter()
            .map(|pool| self.place_of_linked(pool.members[0]))
            .collect();
        for place in places {
            let linked = &mut self.linked_batches[place];
            let doubt_above = linked.rules.method.doubt_above;
            linked.interpretation.begin_round(
                self.evidence.round(),
                linked.samples.len(),
                doubt_above,
            );
        }
    }

    pub(super) fn admit(&mut self, addition: &Addition) -> Result<(), BrokenLog> {
        if addition.samples.is_empty() {
            return Err(BadValue::NoSamples.into());
        }
        let first = self.population.len();
        Arc::make_mut(&mut self.population).extend(&addition.samples)?;
        let end = self.population.len();
        self.evidence.admit(addition.samples.len());
        self.displaced = OnceLock::new();
        self.followed_up.extend(&addition.follows_up);
        self.adopt(addition.method);

        if self.stands_apart(addition.batch.is_some()) {
            self.linked_batches
                .push(LinkedBatches::new(first..end, self.rules.clone()));
        } else if let Some(linked) = self.linked_batches.last_mut() {
            linked.samples.end = end;
            linked.rules = self.rules.clone();
            linked.forget_its_findings();
        }
        if let Some(name) = &addition.batch {
            self.batches.push(Batch {
                name: name.as_str().into(),
                samples: first..end,
                entries: Vec::new(),
                sources: Vec::new(),
                held_back: Vec::new(),
                priors_from: None,
                forecast: addition.forecast.clone().ok_or(BrokenLog::NoForecast)?,
                forecast_of: first..end,
                unforecast: Vec::new(),
                signed: Signed::default(),
            });
        }
        if let Some(batch) = self.batches.last_mut() {
            batch.take_in(addition, end, self.log.len() + 1);
        }
        Ok(())
    }

    fn name_the_assay(&mut self, assay: &str) -> Result<(), BrokenLog> {
        self.rules.settings = Arc::new(self.rules.settings.with([("target", assay)])?);
        Ok(())
    }

    fn adopt(&mut self, method: Method) {
        self.rules.method = method;
        self.planner = OnceLock::new();
    }

    fn set_scanned(&mut self, sample: usize, is_scanned: bool) {
        self.scanned.resize(self.population.len(), false);
        self.scanned[sample] = is_scanned;
    }

    fn set_state(&mut self, pools: &[PoolId], state: TestState) -> Result<(), BrokenLog> {
        for &pool in pools {
            self.update(pool, |test| test.state = state)?;
        }
        Ok(())
    }

    fn update(&mut self, pool: PoolId, change: impl Fn(&mut Test)) -> Result<(), BrokenLog> {
        self.check_pool(pool)?;
        self.evidence.update(pool, change);
        Ok(())
    }

    pub(super) fn check_targets(&self, count: usize) -> Result<(), BrokenLog> {
        if count != self.targets().count() {
            return Err(BrokenLog::OtherTargets);
        }
        Ok(())
    }

    fn check_pool(&self, pool: PoolId) -> Result<(), BrokenLog> {
        match self.evidence.test(pool) {
            Some(_) => Ok(()),
            None => Err(BrokenLog::UnknownPool(pool)),
        }
    }

    /// The entry may list members that its tube turned out not to hold, and those are passed over.
    fn leave_out(&mut self, pool: PoolId, samples: &[usize]) -> Result<(), BrokenLog> {
        samples
            .iter()
            .try_for_each(|&sample| self.check_sample(sample))?;
        self.update(pool, |test| {
            let mut members = samples.to_vec();
            members.retain(|&sample| test.has_member(sample));
            test.leave_out(&members);
        })
    }

    fn check_sample(&self, sample: usize) -> Result<(), BrokenLog> {
        if sample >= self.population.len() {
            return Err(BrokenLog::UnknownSample(sample));
        }
        Ok(())
    }

    fn check_is_next(&self, pool: &Pool) -> Result<(), BrokenLog> {
        let is_in_order = pool.id == self.evidence.next_pool_id()
            && pool.round >= self.evidence.round().max(1)
            && pool.members.is_sorted_by(|a, b| a < b);
        match pool.members.last() {
            Some(&last) if is_in_order => self.check_sample(last),
            _ => Err(BrokenLog::MalformedPool(pool.id)),
        }
    }

    pub(super) fn issue(&mut self, pool: &Pool, layout: &Layout) -> Result<(), BrokenLog> {
        self.check_is_next(pool)?;
        if self
            .layouts
            .last()
            .is_none_or(|plates| *plates.layout != *layout)
        {
            self.layouts.push(PlatesFrom {
                first_plate: pool.place.plate,
                layout: Arc::new(layout.clone()),
            });
        }
        if !self.scanned.is_empty() {
            // These tubes have one more well to go to.
            for &member in pool.members.iter() {
                self.set_scanned(member, false);
            }
        }
        let mut pool = pool.clone();
        self.put_in_its_tube(&mut pool);
        self.link_batches(&pool.members).pools.push(pool.id);
        self.evidence.issue(pool);
        Ok(())
    }
}
