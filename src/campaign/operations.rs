//! Operations that issue pools, or change who takes part and under what rules.

use super::{Campaign, Event, Reason, Subject};
use crate::model::settings::Key;
use crate::model::text::{quoted, some_of};
use crate::model::{Call, Invalid, Place, Pool, PoolId, Purpose, Sample, Stated};
use crate::strategy;

impl Campaign {
    /// `None` while pools await results, and once the campaign is complete.
    pub(crate) fn next_round(&self) -> Option<Event> {
        if self.evidence.open_count() > 0 || self.is_complete() {
            return None;
        }
        let (layout, round) = (&self.settings.layout, self.evidence.round() + 1);
        let planned = self
            .planner()
            .next_round(self.case(), self.findings(), self.seed);
        let ids = (self.evidence.tests().len()..).map(PoolId::at);
        let pools = planned
            .into_iter()
            .zip(ids)
            .zip(layout.places(self.last_plate() + 1));
        let pools = pools.map(|(((members, purpose), id), place)| Pool {
            id,
            round,
            members: members.into(),
            place,
            purpose,
        });
        Some(Event::RoundIssued {
            layout: layout.clone(),
            pools: pools.collect(),
        })
    }

    /// A pool of the user's own. It joins the open round, or starts one.
    pub(crate) fn add_pool(&self, ids: &[impl AsRef<str>]) -> Result<Event, Invalid> {
        let mut members = ids
            .iter()
            .map(|id| self.population.require(id.as_ref()))
            .collect::<Result<Vec<_>, _>>()?;
        members.sort_unstable();
        if members.is_empty() {
            return Err(Invalid("name at least one sample for the pool".into()));
        }
        self.case().may_share_a_pool(&members).map_err(Invalid)?;
        for (place, &member) in members.iter().enumerate() {
            let why = match self.case().aliquots_left(member) {
                _ if members[..place].last() == Some(&member) => "is named twice",
                _ if self.evidence.tally(member).withdrawn => "was withdrawn",
                0 => "has no aliquot left under max_aliquots",
                1 if members.len() > 1 => {
                    "has one aliquot left under max_aliquots, which is kept for its own test"
                }
                _ => continue,
            };
            return Err(Invalid(format!("{} {why}", self.population[member].id)));
        }
        let round = self.evidence.round() + u32::from(self.evidence.open_count() == 0);
        let id = PoolId::at(self.evidence.tests().len());
        let pool = Pool {
            id,
            round,
            members: members.into(),
            place: self.free_place()?,
            purpose: Purpose::Added,
        };
        Ok(Event::PoolAdded {
            layout: self.settings.layout.clone(),
            pool,
        })
    }

    /// The next well of the last plate if that has not been run, else a new plate.
    fn free_place(&self) -> Result<Place, Invalid> {
        let plate = self.last_plate();
        let on_it = || {
            self.evidence
                .tests()
                .iter()
                .rev()
                .take_while(|test| test.pool.place.plate == plate)
        };
        let has_room = self.evidence.open_count() > 0
            && on_it().any(|test| test.is_open())
            && !on_it().any(|test| test.is_used());
        let place = if has_room {
            self.settings.layout.places(plate).nth(on_it().count())
        } else {
            self.settings.layout.places(plate + 1).next()
        };
        place.ok_or_else(|| Invalid("there is no free well".into()))
    }

    fn last_plate(&self) -> u32 {
        self.evidence
            .tests()
            .last()
            .map_or(0, |test| test.pool.place.plate)
    }

    /// Late samples join the next round, with the full allowance of rounds.
    pub(crate) fn add_samples(&self, mut samples: Vec<Sample>) -> Result<Event, Invalid> {
        // Where every other sample has the tag, lacking it is an oversight, not something in common.
        if let Some(tag) = &self.settings.keep_apart_by
            && self
                .population
                .samples()
                .iter()
                .all(|sample| sample.test_alone || sample.tag(tag).is_some())
        {
            let mut untagged: Vec<&mut Sample> = samples
                .iter_mut()
                .filter(|sample| sample.tag(tag).is_none() && !sample.test_alone)
                .collect();
            match &mut untagged[..] {
                [] => {}
                [only] => only.test_alone = true,
                several => {
                    let ids = some_of(several.iter().map(|sample| &sample.id), 4);
                    return Err(Invalid(format!(
                        "keep_apart_by needs the column {} filled in for {ids}",
                        quoted(tag)
                    )));
                }
            }
        }
        let population = self.population.with(&samples)?;
        let standing = self
            .population
            .samples()
            .iter()
            .filter(|sample| sample.rack.is_some() && sample.position.is_some());
        let taken: std::collections::HashSet<_> = standing
            .map(|sample| (&sample.rack, sample.position))
            .collect();
        if let Some(clash) = samples
            .iter()
            .find(|sample| taken.contains(&(&sample.rack, sample.position)))
        {
            return Err(Invalid(format!(
                "{} is to stand at {}, where another tube is",
                clash.id,
                clash.source()
            )));
        }
        Ok(Event::SamplesAdded {
            method: strategy::choose(&population, &self.settings)?
                .planner
                .method(),
            samples,
        })
    }

    pub(crate) fn withdraw(&self, id: &str, reason: Reason) -> Result<Event, Invalid> {
        let sample = self.population.require(id)?;
        match self.findings().verdicts[sample].call {
            Call::Withdrawn => Err(Invalid(format!("{} is withdrawn already", quoted(id)))),
            Call::Positive => Err(Invalid(format!(
                "{} is positive, and withdrawing it would hide that: add a note",
                quoted(id)
            ))),
            _ => Ok(Event::Withdrawn { sample, reason }),
        }
    }

    /// `subject` is a sample's id or a pool's.
    pub(crate) fn note(&self, subject: &str, text: Reason) -> Result<Event, Invalid> {
        let pool = || {
            subject
                .parse()
                .ok()
                .filter(|&pool| self.test(pool).is_ok())
                .map(Subject::Pool)
        };
        let found = self
            .population
            .find(subject)
            .map(Subject::Sample)
            .or_else(pool);
        let subject = found
            .ok_or_else(|| Invalid(format!("there is no sample or pool {}", quoted(subject))))?;
        Ok(Event::Noted { subject, text })
    }

    /// `None` if nothing would change.
    pub(crate) fn change_settings(&self, changes: Stated) -> Result<Option<Event>, Invalid> {
        let settings = self.settings.with(&changes)?;
        if settings == *self.settings {
            return Ok(None);
        }
        let replans = shape_plan(&changes);
        if self.evidence.open_count() > 0 && (replans || settings.layout != self.settings.layout) {
            let open = some_of(self.evidence.open_tests().map(|test| test.pool.id), 3);
            return Err(Invalid(format!(
                "this can change only between rounds: first record or cancel {open}"
            )));
        }
        let spent = self
            .evidence
            .rounds_spent()
            .first()
            .map_or(0, |first| first.1);
        let method = if replans {
            strategy::choose(&self.population, &settings)?
                .planner
                .method()
                .after(spent)
        } else {
            self.method
        };
        Ok(Some(Event::SettingsChanged { changes, method }))
    }

    /// The open pools that a tube goes into.
    pub(crate) fn destinations(&self, sample: usize) -> Vec<&Pool> {
        self.evidence
            .tests_of(sample)
            .filter(|test| test.is_open())
            .map(|test| &test.pool)
            .collect()
    }

    /// Each member gives an equal share of the pool's volume, if the lab has stated that.
    pub(crate) fn microlitres_each(&self, pool: &Pool) -> Option<f64> {
        self.settings
            .pool_volume_ul
            .map(|volume| volume.get() / pool.members.len() as f64)
    }

    /// Marks a scanned tube as pipetted, unless it is the wrong one or was done already.
    pub(crate) fn tick(&self, id: &str) -> Result<Event, Invalid> {
        let sample = self.population.require(id)?;
        let why = match () {
            () if self.evidence.tally(sample).withdrawn => "was withdrawn".into(),
            () if self.evidence.tally(sample).open == 0 => "is not needed in this round".into(),
            () if self.is_ticked(sample) => {
                let scan = self
                    .live_entries()
                    .rfind(|entry| matches!(entry.event, Event::Ticked { sample: other } if other == sample));
                let when = scan.map(|scan| {
                    format!(
                        ", by {} at {}",
                        scan.stamp.operator,
                        scan.stamp.local_time()
                    )
                });
                let wells = some_of(self.destinations(sample).iter().map(|pool| pool.place), 8);
                format!(
                    "was scanned already{}. Check whether it is in {wells}",
                    when.unwrap_or_default()
                )
            }
            () => return Ok(Event::Ticked { sample }),
        };
        Err(Invalid(format!("{} {why}", self.population[sample].id)))
    }
}

pub(super) fn shape_plan(changes: &Stated) -> bool {
    changes
        .keys()
        .any(|name| Key::named(name).is_ok_and(Key::shapes_plan))
}
