//! How entries become state. A log comes from a file, so nothing in it is trusted to be in range.

use std::collections::HashSet;
use std::sync::{Arc, OnceLock};

use super::{Campaign, Draft, Entry, Event, Stamp, Start, Subject};
use crate::inference::{Evidence, Test, TestState};
use crate::model::{Invalid, Layout, Pool, PoolId, Settings};
use crate::strategy;

impl Draft {
    /// Chooses the method, or refuses settings that conflict. `seed` is used unless one is stated.
    pub(crate) fn begin(&self, seed: u64, stamp: Stamp) -> Result<Campaign, Invalid> {
        let settings = self
            .settings
            .with([("seed", self.settings.seed.unwrap_or(seed))])?;
        let choice = strategy::choose(&self.population, &settings)?;
        let start = Start {
            name: self.name.clone(),
            practice: self.practice,
            source: self.source.clone(),
            settings: settings.stated().clone(),
            method: choice.planner.method(),
            forecast: choice.forecast,
            samples: self.population.clone(),
        };
        let first = Entry {
            number: 1,
            stamp,
            amends: false,
            event: Event::Started(Arc::new(start)),
        };
        Ok(Campaign {
            planner: OnceLock::from(choice.planner),
            ..Campaign::from_first(first)?
        })
    }
}

impl Campaign {
    pub(crate) fn from_first(entry: Entry) -> Result<Self, Invalid> {
        let Event::Started(start) = &entry.event else {
            return Err(Invalid("the log has no start".into()));
        };
        let settings = Settings::new(start.settings.clone())?;
        Ok(Self {
            population: start.samples.clone(),
            seed: settings.seed.unwrap_or_default(),
            settings: Arc::new(settings),
            method: start.method,
            evidence: Evidence::new(start.samples.len()),
            start: start.clone(),
            log: vec![entry],
            undone: HashSet::new(),
            layouts: Vec::new(),
            ticked: Vec::new(),
            findings: OnceLock::new(),
            planner: OnceLock::new(),
        })
    }

    /// The entry that would add `event` to the log.
    pub(crate) fn entry_for(&self, event: Event, stamp: Stamp) -> Entry {
        let amends = self.bears_on_calls(&event) && self.is_complete();
        Entry {
            number: self.log.len() + 1,
            stamp,
            amends,
            event,
        }
    }

    pub(crate) fn apply(&mut self, entry: Entry) -> Result<(), Invalid> {
        if self.bears_on_calls(&entry.event) {
            self.findings = OnceLock::new();
        }
        match &entry.event {
            Event::Started(_) => return Err(Invalid("the log starts twice".into())),
            Event::RoundIssued { layout, pools } => {
                self.method.begin_round(&mut self.evidence);
                pools.iter().try_for_each(|pool| self.issue(pool, layout))?;
            }
            Event::PoolAdded { layout, pool } => self.issue(pool, layout)?,
            Event::SamplesAdded { samples, method } => {
                self.population = Arc::new(self.population.with(samples)?);
                self.evidence.admit(samples.len());
                (self.method, self.planner) = (*method, OnceLock::new());
            }
            Event::SettingsChanged { changes, method } => {
                self.settings = Arc::new(self.settings.with(changes)?);
                self.seed = self.settings.seed.unwrap_or(self.seed);
                (self.method, self.planner) = (*method, OnceLock::new());
            }
            Event::Undone { entry } => {
                let undone = self
                    .entry(*entry)
                    .ok_or_else(|| Invalid(format!("there is no entry {entry} to undo")))?;
                self.switch(&undone.event.clone(), false)?;
                self.undone.insert(*entry);
            }
            event => self.switch(event, true)?,
        }
        self.log.push(entry);
        Ok(())
    }

    pub(super) fn entry(&self, number: usize) -> Option<&Entry> {
        self.log.get(number.checked_sub(1)?)
    }

    fn bears_on_calls(&self, event: &Event) -> bool {
        match event {
            Event::Noted { .. } | Event::Ticked { .. } => false,
            &Event::Undone { entry } => self
                .entry(entry)
                .is_none_or(|undone| self.bears_on_calls(&undone.event)),
            Event::SettingsChanged { changes, .. } => super::operations::shape_plan(changes),
            _ => true,
        }
    }

    /// Does or undoes one of the events that can be undone.
    fn switch(&mut self, event: &Event, on: bool) -> Result<(), Invalid> {
        match event {
            Event::Recorded { readings, .. } => readings.iter().try_for_each(|reading| {
                let cts = if on { reading.cts.clone() } else { Vec::new() };
                self.update(reading.pool, |test| {
                    (test.outcome, test.cts) = (on.then_some(reading.outcome), cts)
                })
            }),
            Event::Corrected { pool, was, now, .. } => self.update(*pool, |test| {
                test.outcome = Some(if on { *now } else { *was })
            }),
            Event::Voided { pools, .. } => self.set_state(
                pools,
                if on {
                    TestState::Voided
                } else {
                    TestState::Valid
                },
            ),
            Event::Cancelled { pools, .. } => self.set_state(
                pools,
                if on {
                    TestState::Cancelled
                } else {
                    TestState::Valid
                },
            ),
            &Event::Withdrawn { sample, .. } => self
                .check_sample(sample)
                .map(|()| self.evidence.set_withdrawn(sample, on)),
            &Event::Ticked { sample } => self
                .check_sample(sample)
                .map(|()| self.set_ticked(sample, on)),
            Event::Noted {
                subject: Subject::Pool(pool),
                ..
            } => self.test(*pool).map(drop),
            Event::Noted {
                subject: Subject::Sample(sample),
                ..
            } => self.check_sample(*sample),
            _ => Err(Invalid("that kind of entry cannot be undone".into())),
        }
    }

    fn set_ticked(&mut self, sample: usize, ticked: bool) {
        self.ticked.resize(self.population.len(), false);
        self.ticked[sample] = ticked;
    }

    fn set_state(&mut self, pools: &[PoolId], state: TestState) -> Result<(), Invalid> {
        pools
            .iter()
            .try_for_each(|&pool| self.update(pool, |test| test.state = state))
    }

    fn update(&mut self, pool: PoolId, change: impl FnOnce(&mut Test)) -> Result<(), Invalid> {
        self.test(pool)?;
        self.evidence.update(pool, change);
        Ok(())
    }

    fn check_sample(&self, sample: usize) -> Result<(), Invalid> {
        if sample < self.population.len() {
            Ok(())
        } else {
            Err(Invalid(format!("there is no sample number {sample}")))
        }
    }

    fn issue(&mut self, pool: &Pool, layout: &Layout) -> Result<(), Invalid> {
        let in_order = pool.id.index() == self.evidence.tests().len()
            && pool.round >= self.evidence.round().max(1);
        let last = pool
            .members
            .last()
            .filter(|_| in_order && pool.members.is_sorted_by(|a, b| a < b));
        self.check_sample(*last.ok_or_else(|| Invalid(format!("pool {} is malformed", pool.id)))?)?;
        if self.layouts.last().is_none_or(|last| *last.1 != *layout) {
            self.layouts
                .push((pool.place.plate, Arc::new(layout.clone())));
        }
        if pool.round > self.evidence.round() {
            self.ticked.clear();
        } else if !self.ticked.is_empty() {
            // These tubes have one more well to go to.
            pool.members
                .iter()
                .for_each(|&member| self.set_ticked(member, false));
        }
        self.evidence.issue(pool.clone());
        Ok(())
    }
}
