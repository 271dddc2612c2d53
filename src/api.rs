//! The public library. Whatever is here is promised for good.

use std::path::Path;

use crate::campaign::{Reading, Rulings, Submission};
use crate::import;
use crate::model::{Basis, Call, Outcome};
use crate::store::{self, Session};

/// A refusal or a failure. Its message is meant for the user, and nothing was changed.
#[derive(Debug, thiserror::Error)]
#[error("{0:#}")]
pub struct Error(anyhow::Error);

fn failed(cause: impl Into<anyhow::Error>) -> Error {
    Error(cause.into())
}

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
        let campaign = store::begin(&loaded.value, &operator).map_err(failed)?;
        let session = Session::create(Some(database.as_ref()), campaign).map_err(failed)?;
        Ok(Self { session })
    }

    /// Resumes a campaign.
    pub fn open(database: impl AsRef<Path>, operator: &str) -> Result<Self, Error> {
        let operator = operator.parse().map_err(failed)?;
        let session = Session::open(database.as_ref(), operator).map_err(failed)?;
        Ok(Self { session })
    }

    /// The pools that await a result; if none do, the next round is issued first.
    /// The list is empty once the campaign is complete.
    pub fn next_pools(&mut self) -> Result<Vec<PoolToTest>, Error> {
        self.session
            .perform(|session| Ok(session.campaign().next_round()))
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

    /// Records outcomes by pool id or label, all or nothing. They are on the disk when this returns.
    /// The same result again changes nothing; a different one is refused. If some of the round's
    /// tubes were scanned at the bench, a negative pool does not clear those that were not.
    pub fn record(
        &mut self,
        results: impl IntoIterator<Item = (impl AsRef<str>, Outcome)>,
    ) -> Result<(), Error> {
        let mut readings = Vec::new();
        for (pool, outcome) in results {
            let name = pool.as_ref().parse().map_err(failed)?;
            let pool = self.session.campaign().pool_named(name).map_err(failed)?;
            readings.push(Reading::new(pool, outcome));
        }
        let submission = Submission::from(readings);
        let rulings = Rulings {
            leaves_out_unscanned: true,
            ..Rulings::default()
        };
        self.session
            .perform(|session| session.campaign().record(&submission, &rulings))
            .map_err(failed)?;
        Ok(())
    }

    /// Every sample's call as it now stands, in input order.
    pub fn calls(&mut self) -> Result<Vec<SampleCall>, Error> {
        self.session.refresh().map_err(failed)?;
        let campaign = self.session.campaign();
        let findings = campaign.findings();
        let flags = findings.flags_by_sample(campaign.evidence());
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
