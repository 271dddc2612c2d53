//! Operations that say what became of a pool.

use std::collections::BTreeMap;

use super::{Campaign, Event, Reading, Reason, Source};
use crate::inference::{Test, TestState};
use crate::model::text::{Word, quoted};
use crate::model::{Invalid, Outcome, PoolId};

/// Pools that stand or fall with one control.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Run {
    Plate(u32),
    Round(u32),
}

impl Run {
    pub(crate) fn holds(self, test: &Test) -> bool {
        match self {
            Self::Plate(plate) => test.pool.place.plate == plate,
            Self::Round(round) => test.pool.round == round,
        }
    }
}

impl std::fmt::Display for Run {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Plate(plate) => write!(f, "plate {plate}"),
            Self::Round(round) => write!(f, "round {round}"),
        }
    }
}

impl Campaign {
    /// All or nothing. `None` if every result is there already.
    pub(crate) fn record(
        &self,
        readings: &[Reading],
        source: Option<&Source>,
    ) -> Result<Option<Event>, Invalid> {
        source.map_or(Ok(()), |source| self.check_not_imported(source))?;
        let mut new: BTreeMap<PoolId, &Reading> = BTreeMap::new();
        for reading in readings {
            let (pool, outcome) = (reading.pool, reading.outcome);
            match self.valid_test(pool)?.outcome {
                Some(was) if was == outcome => {}
                Some(was) => {
                    return Err(Invalid(format!(
                        "{pool} is {was} already: use correct to make it {outcome}"
                    )));
                }
                None => {
                    if let Some(other) = new
                        .insert(pool, reading)
                        .filter(|other| other.outcome != outcome)
                    {
                        return Err(Invalid(format!(
                            "{pool} is given as both {} and {outcome}",
                            other.outcome
                        )));
                    }
                }
            }
        }
        let readings: Vec<Reading> = new.into_values().cloned().collect();
        Ok((!readings.is_empty()).then(|| Event::Recorded {
            readings,
            source: source.cloned(),
        }))
    }

    /// One round's export must never answer another round.
    pub(crate) fn check_not_imported(&self, source: &Source) -> Result<(), Invalid> {
        let same_file = |event: &Event| match event {
            Event::Recorded {
                source: Some(old), ..
            } => old.sha256 == source.sha256,
            _ => false,
        };
        match self.live_entries().find(|entry| same_file(&entry.event)) {
            Some(entry) => Err(Invalid(format!(
                "{} was already imported, by {} in entry {}: import this run's own export. If that is the very same, enter its results with record",
                quoted(&source.name),
                entry.stamp.operator,
                entry.number
            ))),
            None => Ok(()),
        }
    }

    pub(crate) fn correct(
        &self,
        pool: PoolId,
        now: Outcome,
        reason: Reason,
    ) -> Result<Event, Invalid> {
        match self.valid_test(pool)?.outcome {
            None => Err(Invalid(format!(
                "{pool} has no result to correct: record one"
            ))),
            Some(was) if was == now => Err(Invalid(format!("{pool} is {} already", was.word()))),
            Some(was) => Ok(Event::Corrected {
                pool,
                was,
                now,
                reason,
            }),
        }
    }

    /// Its results stop being evidence, and whatever they were needed for is run again.
    pub(crate) fn void(&self, run: Run, reason: Reason) -> Result<Event, Invalid> {
        let standing = self
            .evidence
            .tests()
            .iter()
            .filter(|test| run.holds(test) && test.state == TestState::Valid);
        let pools: Vec<PoolId> = standing.map(|test| test.pool.id).collect();
        if pools.is_empty() {
            return Err(Invalid(format!("{run} has no pools to void")));
        }
        Ok(Event::Voided { pools, reason })
    }

    /// For pools that were never run. Their samples are planned again if they still need it.
    pub(crate) fn cancel(&self, mut pools: Vec<PoolId>, reason: Reason) -> Result<Event, Invalid> {
        pools.sort_unstable();
        pools.dedup();
        for &pool in &pools {
            if let Some(outcome) = self.valid_test(pool)?.outcome {
                return Err(Invalid(format!(
                    "{pool} was run, and is {outcome}: correct it instead"
                )));
            }
        }
        if pools.is_empty() {
            return Err(Invalid("there is no pool to cancel".into()));
        }
        Ok(Event::Cancelled { pools, reason })
    }

    /// Open pools that can no longer change any call.
    pub(crate) fn unneeded_pools(&self) -> Vec<PoolId> {
        self.evidence
            .open_tests()
            .filter(|test| !self.findings().needs(test))
            .map(|test| test.pool.id)
            .collect()
    }

    fn valid_test(&self, pool: PoolId) -> Result<&Test, Invalid> {
        match self.test(pool)? {
            test if test.state == TestState::Valid => Ok(test),
            test => Err(Invalid(format!(
                "{pool} was {}, and takes no result",
                test.status()
            ))),
        }
    }
}
