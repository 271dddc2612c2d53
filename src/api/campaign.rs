//! A stored campaign, for a program such as a LIMS.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::anyhow;

use super::{Error, failed};
use crate::actions::{self, Action, OnDoubt, Results, Starting, When};
use crate::campaign::{Refusal, Rulings};
use crate::import::{self, Typed};
use crate::model::{Basis, Call, Outcome, PoolId, StatedOutcomes, Target};
use crate::results::CheckedRun;
use crate::store::Session;

/// A pool that awaits its result.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct PoolToTest {
    /// Such as `P007`.
    pub id: String,
    /// The id with the campaign's code, such as `K7Q2-P007`, for tubes and instruments.
    pub label: String,
    /// The ids of the samples to put in it.
    pub samples: Vec<String>,
    /// Plates count from 1 through the whole campaign.
    pub plate: u32,
    /// Such as `A1`, or a tube's number.
    pub well: String,
}

/// What the evidence says of one sample.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SampleCall {
    /// The sample's id.
    pub id: String,
    /// The call.
    pub call: Call,
    /// What the call rests on.
    pub basis: Basis,
    /// The kinds of contradiction in its tests, such as `discordant-pool`. Review a call that has any.
    pub flags: Vec<String>,
}

/// A campaign's database, open for one operator. Others may work on it at the same time.
pub struct Campaign {
    session: Session,
    warnings: Vec<String>,
}

impl Campaign {
    /// Creates `database` from a campaign file or a sheet with priors. It never overwrites.
    pub fn start(
        file: impl AsRef<Path>,
        database: impl AsRef<Path>,
        operator: &str,
    ) -> Result<Self, Error> {
        let loaded =
            import::read_draft(file.as_ref(), &import::Given::default()).map_err(failed)?;
        let operator = operator.parse().map_err(failed)?;
        let starting = Starting {
            draft: &loaded.value,
            database: Some(database.as_ref()),
            operator: &operator,
            on_doubt: OnDoubt::Warn,
            issues_the_first_round: false,
        };
        let (session, doubt) = actions::start(&starting, || Ok(())).map_err(failed)?;
        let mut warnings = loaded.notices;
        warnings.extend(doubt.map(|doubt| doubt.to_string()));
        Ok(Self { session, warnings })
    }

    /// Resumes a campaign.
    pub fn open(database: impl AsRef<Path>, operator: &str) -> Result<Self, Error> {
        let operator = operator.parse().map_err(failed)?;
        let session = Session::open(database.as_ref(), operator).map_err(failed)?;
        Ok(Self {
            session,
            warnings: Vec::new(),
        })
    }

    /// What [`start`](Self::start) noticed and went on with, for a person to read. One example is that
    /// some of the ids are pending in another campaign of the folder.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The pools that await a result; if none do, the next round is issued first.
    /// The list is empty once the campaign is complete.
    pub fn next_pools(&mut self) -> Result<Vec<PoolToTest>, Error> {
        actions::perform(&mut self.session, &Action::Next(When::AfterTheResults))
            .map_err(failed)?;
        let campaign = self.session.campaign();
        let pools = campaign.evidence().open_tests().map(|test| PoolToTest {
            id: test.pool.id.to_string(),
            label: campaign.label(test.pool.id).to_string(),
            samples: test
                .contents()
                .map(|member| campaign.population()[member].id.as_str().into())
                .collect(),
            plate: test.pool.place.plate,
            well: test.pool.place.slot.to_string(),
        });
        Ok(pools.collect())
    }

    /// Records outcomes by pool id, label or barcode, all or nothing. They are on the disk when this returns.
    /// The same result again changes nothing; a different one is refused. If some of the round's
    /// tubes were scanned at the bench, a negative pool does not clear those that were not.
    ///
    /// With several targets an outcome stands for them all, and a positive is refused: use
    /// [`record_targets`](Self::record_targets).
    pub fn record(
        &mut self,
        results: impl IntoIterator<Item = (impl AsRef<str>, Outcome)>,
    ) -> Result<(), Error> {
        let mut readings = Vec::new();
        for (pool, outcome) in results {
            if outcome == Outcome::Positive {
                self.refuse_several("does not say which was found: use record_targets")?;
            }
            readings.push(Typed::Pool(
                self.pool_named(pool.as_ref())?.into(),
                outcome.into(),
            ));
        }
        self.save(readings)
    }

    /// The names of the targets, in order. It is empty for a campaign of one target that has no name.
    pub fn targets(&self) -> Vec<String> {
        let named = self.session.campaign().targets().named();
        named.map(|(_, name)| name.to_string()).collect()
    }

    /// As [`record`](Self::record), with a pool, a target and its outcome in each item. A pool needs an
    /// item for every target: one that is missing is refused, and never taken for negative.
    pub fn record_targets(
        &mut self,
        results: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>, Outcome)>,
    ) -> Result<(), Error> {
        let targets = self.session.campaign().targets();
        let mut stated = BTreeMap::new();
        for (pool, target, outcome) in results {
            let pool = self.pool_named(pool.as_ref())?;
            let target = targets.require(target.as_ref()).map_err(failed)?;
            let outcomes = stated.entry(pool).or_insert(StatedOutcomes::new(targets));
            outcomes
                .add(target, outcome)
                .map_err(|why| failed(Refusal::OfPool { pool, why }))?;
        }
        let mut readings = Vec::new();
        for (pool, outcomes) in stated {
            let outcomes = outcomes
                .complete()
                .map_err(|why| failed(Refusal::OfPool { pool, why }))?;
            readings.push(Typed::Pool(pool.into(), outcomes.into()));
        }
        self.save(readings)
    }

    fn pool_named(&self, name: &str) -> Result<PoolId, Error> {
        self.session.campaign().pool_called(name).map_err(failed)
    }

    fn refuse_several(&self, why: &str) -> Result<(), Error> {
        let targets = self.session.campaign().targets();
        if targets.are_several() {
            return Err(Error(anyhow!(
                "this campaign has several targets ({targets}), and this {why}"
            )));
        }
        Ok(())
    }

    fn save(&mut self, results: Vec<Typed>) -> Result<(), Error> {
        let rulings = Rulings {
            leaves_out_unscanned: true,
            ..Rulings::default()
        };
        self.session.refresh().map_err(failed)?;
        let campaign = self.session.campaign();
        let run = CheckedRun::of_typed(&results, campaign, campaign.settings()).map_err(failed)?;
        actions::perform(
            &mut self.session,
            &Action::Record(Results::new(run, rulings)),
        )
        .map_err(failed)?;
        Ok(())
    }

    /// Every sample's call as it now stands, in input order. With several targets it is refused: use
    /// [`calls_of`](Self::calls_of).
    pub fn calls(&mut self) -> Result<Vec<SampleCall>, Error> {
        self.refuse_several("does not say whose calls are wanted: use calls_of")?;
        self.calls_for(Target::FIRST)
    }

    /// Every sample's call for one of the [`targets`](Self::targets).
    pub fn calls_of(&mut self, target: &str) -> Result<Vec<SampleCall>, Error> {
        let target = self
            .session
            .campaign()
            .targets()
            .require(target)
            .map_err(failed)?;
        self.calls_for(target)
    }

    fn calls_for(&mut self, target: Target) -> Result<Vec<SampleCall>, Error> {
        self.session.refresh().map_err(failed)?;
        let campaign = self.session.campaign();
        let findings = campaign.findings().of(target);
        let flags = findings.flags_by_sample(campaign.evidence().of(target));
        let mut calls = Vec::new();
        for (index, verdict) in findings.verdicts.iter().enumerate() {
            let kinds = flags.get(&index).into_iter().flatten();
            calls.push(SampleCall {
                id: campaign.population()[index].id.as_str().into(),
                call: verdict.call,
                basis: verdict.basis,
                flags: kinds.map(ToString::to_string).collect(),
            });
        }
        Ok(calls)
    }
}
