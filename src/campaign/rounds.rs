//! Operations that issue pools, or change the rules by which later ones are planned.

use super::{Campaign, Event, Reason, Refusal, Stamp};
use crate::model::{Place, Pool, PoolId, Purpose};
use crate::planning;
use crate::settings::{self, Stated};

impl Campaign {
    /// `None` while pools await results, and once the campaign is complete.
    pub(crate) fn next_round(&self) -> Option<Event> {
        if self.evidence.open_count() > 0 || self.is_complete() {
            return None;
        }
        let layout = self.settings.layout.clone();
        let wanted = self
            .planner()
            .next_round(self.case(), self.findings(), self.seed);
        let mut pools = Vec::with_capacity(wanted.len());
        for (pool, place) in wanted.into_iter().zip(layout.places(self.last_plate() + 1)) {
            pools.push(Pool {
                id: PoolId::at(self.evidence.tests().len() + pools.len()),
                round: self.evidence.round() + 1,
                members: pool.members.into(),
                place,
                purpose: pool.purpose,
            });
        }
        Some(Event::RoundIssued { layout, pools })
    }

    /// A pool of the user's own. It joins the open round, or starts one.
    pub(crate) fn add_pool(&self, ids: &[impl AsRef<str>]) -> Result<Event, Refusal> {
        let mut members = Vec::new();
        for id in ids {
            members.push(self.population.require(id.as_ref())?);
        }
        members.sort_unstable();
        self.check_members(&members)?;
        let starts_a_round = self.evidence.open_count() == 0;
        let pool = Pool {
            id: self.evidence.next_pool_id(),
            round: self.evidence.round() + u32::from(starts_a_round),
            members: members.into(),
            place: self.free_place()?,
            purpose: Purpose::Added,
        };
        let layout = self.settings.layout.clone();
        Ok(Event::PoolAdded { layout, pool })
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
        if members.is_empty() {
            return Err(Refusal::AllWithdrawn(spoilt));
        }
        let pool = Pool {
            id: self.evidence.next_pool_id(),
            round: self.evidence.round(),
            members: members.into(),
            place: self.free_place()?,
            purpose: test.pool.purpose,
        };
        Ok(Event::PoolRemade {
            spoilt,
            reason,
            layout: self.settings.layout.clone(),
            pool,
        })
    }

    /// When a pool was issued, and so the earliest that it can have been run.
    pub(crate) fn issue_of(&self, pool: PoolId) -> Option<&Stamp> {
        let issue = self.log.iter().find(|entry| {
            let last = entry.event.pools_issued().last();
            last.is_some_and(|last| pool <= last.id)
        })?;
        Some(&issue.stamp)
    }

    fn check_members(&self, members: &[usize]) -> Result<(), Refusal> {
        if members.is_empty() {
            return Err(Refusal::EmptyPool);
        }
        self.protocol().check_pool(&self.population, members)?;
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

    /// The next well of the last plate if that has not been run, else a new plate.
    fn free_place(&self) -> Result<Place, Refusal> {
        let plate = self.last_plate();
        let on_it = self.evidence.tests_on_plate(plate);
        let awaits_its_run =
            on_it.iter().any(|test| test.is_open()) && !on_it.iter().any(|test| test.is_used());
        let place = if awaits_its_run {
            self.settings.layout.places(plate).nth(on_it.len())
        } else {
            self.settings.layout.places(plate + 1).next()
        };
        place.ok_or(Refusal::NoFreeWell)
    }

    fn last_plate(&self) -> u32 {
        self.evidence
            .tests()
            .last()
            .map_or(0, |test| test.pool.place.plate)
    }

    /// `None` if nothing would change.
    pub(crate) fn change_settings(&self, changes: Stated) -> Result<Option<Event>, Refusal> {
        let settings = self.settings.with(&changes)?;
        if settings == *self.settings {
            return Ok(None);
        }
        if settings.rack_format != self.settings.rack_format {
            planning::check_positions(&self.population, &settings)?;
        }
        let replans = settings::changes_the_plan(&changes);
        if self.evidence.open_count() > 0 && (replans || settings.layout != self.settings.layout) {
            let open = self.evidence.open_tests().map(|test| test.pool.id);
            return Err(Refusal::RoundIsOpen(open.collect()));
        }
        let mut method = self.method;
        if replans {
            let spent = self
                .evidence
                .rounds_spent()
                .first()
                .map_or(0, |first| first.rounds);
            method = planning::choose(&self.population, &settings)?
                .planner
                .method()
                .after(spent);
        }
        Ok(Some(Event::SettingsChanged { changes, method }))
    }
}
