//! Operations that issue pools.

use std::borrow::Cow;
use std::collections::HashSet;

use super::linked::LinkedBatches;
use super::{Campaign, Entry, Event, Reason, Refusal, placing};
use crate::evidence::Test;
use crate::inference::{Case, WantedPool};
use crate::model::{ForbiddenPool, Place, Pool, PoolBy, PoolId, Purpose, Slot, Well};
use crate::planning::Planner;

/// Where the pools of a round go, if it is issued while others are open.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Wells {
    OnANewPlate,
    /// In the free wells of the last plate, and on new ones if those run out.
    OnTheLastPlate,
}

impl Campaign {
    /// `None` while pools await results, and once the campaign is complete.
    pub(crate) fn next_round(&self) -> Option<Event> {
        if self.evidence.open_count() > 0 {
            return None;
        }
        self.round_from(self.last_plate() + 1, 0)
    }

    /// What can be issued though pools are open. `None` if everyone who is pending waits for those.
    pub(crate) fn round_now(&self, wells: Wells) -> Result<Option<Event>, Refusal> {
        let plate = self.last_plate();
        if wells == Wells::OnANewPlate || plate == 0 {
            return Ok(self.round_from(plate + 1, 0));
        }
        if self.was_run(plate) {
            return Err(Refusal::PlateWasRun(plate));
        }
        // Its pools were all cancelled, and the layout may have changed since.
        if !self.awaits_its_run(plate) {
            return Ok(self.round_from(plate + 1, 0));
        }
        Ok(self.round_from(plate, self.wells_taken(plate)))
    }

    fn round_from(&self, plate: u32, wells_taken: usize) -> Option<Event> {
        let owed: Vec<WantedPool> = self.owed_tests().collect();
        let is_owed = |pool: &WantedPool| {
            let is_the_same = |owed: &WantedPool| {
                owed.repeats == pool.repeats
                    || (owed.members == pool.members && pool.purpose != Purpose::Lab)
            };
            owed.iter().any(is_the_same)
        };
        let planned = self
            .linked_batches
            .iter()
            .flat_map(|linked| self.wanted_by(linked));
        let all = planned.filter(|pool| !is_owed(pool)).chain(owed.clone());
        let mut wanted: Vec<_> = all.filter_map(|pool| self.as_a_whole_tube(pool)).collect();
        // A tube that failed twice may be wanted for each failure.
        let mut barcodes = HashSet::new();
        wanted.retain(|(_, barcode)| {
            barcode
                .clone()
                .is_none_or(|barcode| barcodes.insert(barcode))
        });
        if wanted.is_empty() {
            return None;
        }
        // Batches are in the order of arrival, so the oldest samples follow the retests.
        if self.has_several_batches() {
            wanted.sort_by_key(|(pool, _)| !self.is_a_retest(&pool.members));
        }
        let layout = self.rules.settings.layout.clone();
        let mut pools = Vec::with_capacity(wanted.len());
        let sources: Vec<_> = wanted
            .iter()
            .map(|(pool, _)| self.source_of_a_stroke(&pool.members))
            .collect();
        let places = placing::place(&sources, &layout, layout.places(plate).skip(wells_taken));
        for ((pool, barcode), place) in wanted.into_iter().zip(places) {
            pools.push(Pool {
                id: PoolId::at(self.evidence.tests().len() + pools.len()),
                round: self.evidence.round() + 1,
                barcode,
                members: pool.members.into(),
                place,
                purpose: pool.purpose,
            });
        }
        Some(Event::RoundIssued { layout, pools })
    }

    /// Retests are few and scattered, so they simply take the next wells.
    fn source_of_a_stroke(&self, members: &[usize]) -> Option<Well> {
        if self.protocol().pool_by != PoolBy::Stack || self.is_a_retest(members) {
            return None;
        }
        self.stacked_at(members.iter().copied())
    }

    /// In filling order, up to the last pool's. Strokes may have left some of them empty.
    fn wells_taken(&self, plate: u32) -> usize {
        let tests = self.evidence.tests_on_plate(plate);
        let last = tests.last().and_then(|test| test.pool.place.slot.well());
        let mut wells = self.rules.settings.layout.slots().map_while(Slot::well);
        wells
            .position(|well| Some(well) == last)
            .map_or(tests.len(), |place| place + 1)
    }

    fn wanted_by(&self, linked: &LinkedBatches) -> Vec<WantedPool> {
        let findings = self.findings_of(linked);
        if findings.pending == 0 {
            return Vec::new();
        }
        let excerpt = self.excerpt(Cow::Borrowed(linked));
        let case = excerpt.case();
        let own_planner;
        let planner = if self.linked_batches.len() == 1 {
            self.planner()
        } else {
            own_planner = Planner::new(case.population, case.protocol, linked.rules.method);
            &own_planner
        };
        let mut wanted = if case.evidence.open_count() == 0 {
            planner.next_round(case, findings, self.seed)
        } else {
            let interpretation = &linked.interpretation.without_waiting();
            let case = Case {
                interpretation,
                ..case
            };
            planner.next_round(case, &self.findings_in(linked, case), self.seed)
        };
        for pool in &mut wanted {
            pool.repeats = pool.repeats.map(|failed| linked.pools[failed.index()]);
            for member in &mut pool.members {
                *member += linked.samples.start;
            }
        }
        wanted
    }

    /// Whether any of these samples has been in a pool that was run.
    pub(crate) fn is_a_retest(&self, members: &[usize]) -> bool {
        let mut tallies = members.iter().map(|&member| self.evidence.tally(member));
        tallies.any(|tally| tally.aliquots_used > tally.open)
    }

    /// Tubes that the lab has named as our ids must be the first to be issued, or others would take those ids.
    pub(super) fn round_that_must_come_first(&self) -> Option<Event> {
        let has_our_ids = || {
            self.names_on_the_sheets()
                .iter()
                .any(|name| name.parse::<PoolId>().is_ok())
        };
        (self.evidence.tests().is_empty() && has_our_ids()).then(|| self.next_round())?
    }

    /// The same pool again in a free well, for one that was spoilt before its run.
    pub(crate) fn remake(&self, spoilt: PoolId, reason: Reason) -> Result<Event, Refusal> {
        let test = self.valid_test(spoilt)?;
        if let Some(outcome) = test.outcome {
            return Err(Refusal::WasRun {
                pool: spoilt,
                outcome,
            });
        }
        let members: Vec<usize> = test.contents().collect();
        if test.pool.purpose != Purpose::Added {
            self.check_have_tubes(&members)?;
        }
        if members.is_empty() {
            return Err(Refusal::AllWithdrawn(spoilt));
        }
        let pool = Pool {
            id: self.evidence.next_pool_id(),
            round: self.evidence.round(),
            members: members.into(),
            place: self.free_place()?,
            purpose: test.pool.purpose,
            barcode: None,
        };
        Ok(Event::PoolRemade {
            spoilt,
            reason,
            layout: self.rules.settings.layout.clone(),
            pool,
        })
    }

    /// The entry that issued a pool, and so the earliest that it can have been run.
    pub(crate) fn issue_of(&self, pool: PoolId) -> Option<&Entry> {
        let is_earlier = |&number: &usize| {
            let last = self.log[number - 1].event.pools_issued().last();
            last.is_some_and(|last| last.id < pool)
        };
        self.entry(
            *self
                .issuing_entries
                .get(self.issuing_entries.partition_point(is_earlier))?,
        )
    }

    pub(super) fn check_members(&self, members: &[usize]) -> Result<(), Refusal> {
        if members.is_empty() {
            return Err(Refusal::EmptyPool);
        }
        self.protocol().check_pool(&self.population, members)?;
        if members.len() > 1 {
            self.check_have_tubes(members)?;
        }
        for (place, &member) in members.iter().enumerate() {
            let id = self.population[member].id.clone();
            if members[..place].last() == Some(&member) {
                return Err(Refusal::NamedTwice(id));
            }
            if self.evidence.tally(member).withdrawn {
                return Err(Refusal::Withdrawn(id));
            }
            match self.case().aliquots_left(member) {
                0 => return Err(Refusal::NoAliquot(id)),
                1 if members.len() > 1 => return Err(Refusal::LastAliquot(id)),
                _ => {}
            }
        }
        Ok(())
    }

    fn check_have_tubes(&self, members: &[usize]) -> Result<(), ForbiddenPool> {
        let mut samples = members.iter().map(|&member| &self.population[member]);
        match samples.find(|sample| self.protocol().has_no_tube(sample)) {
            Some(sample) => Err(ForbiddenPool::NoTube(sample.id.clone())),
            None => Ok(()),
        }
    }

    pub(super) fn free_place(&self) -> Result<Place, Refusal> {
        let plate = self.last_plate();
        if !self.awaits_its_run(plate) {
            return self.first_place_on_a_new_plate();
        }
        let place = self
            .settings()
            .layout
            .places(plate)
            .nth(self.wells_taken(plate));
        place.ok_or(Refusal::NoFreeWell)
    }

    pub(super) fn first_place_on_a_new_plate(&self) -> Result<Place, Refusal> {
        let place = self.settings().layout.places(self.last_plate() + 1).next();
        place.ok_or(Refusal::NoFreeWell)
    }

    /// As far as the log shows: it has an open pool, and no result.
    pub(crate) fn awaits_its_run(&self, plate: u32) -> bool {
        self.evidence
            .tests_on_plate(plate)
            .iter()
            .any(Test::is_open)
            && !self.was_run(plate)
    }

    fn was_run(&self, plate: u32) -> bool {
        self.evidence
            .tests_on_plate(plate)
            .iter()
            .any(Test::is_used)
            || self.controls().any(|control| control.plate == plate)
    }

    /// It is 0 before the first round.
    pub(crate) fn last_plate(&self) -> u32 {
        self.evidence
            .tests()
            .last()
            .map_or(0, |test| test.pool.place.plate)
    }
}
