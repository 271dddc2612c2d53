//! Operations that say what became of a pool.

use std::collections::BTreeMap;

use super::{Campaign, Entry, Event, Reading, Reason, Recorded, Refusal, Source};
use crate::evidence::{Test, TestState};
use crate::model::{Ct, Outcome, Outcomes, PoolId};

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
    /// Without the results that are there already, and in order of pool. One that differs is refused.
    pub(super) fn what_is_new(&self, results: &Recorded) -> Result<Recorded, Refusal> {
        if let Some(source) = &results.source {
            self.check_not_imported(source)?;
        }
        let targets = self.targets();
        let mut new: BTreeMap<PoolId, Reading> = BTreeMap::new();
        for reading in &results.readings {
            let pool = reading.pool;
            self.valid_test(pool)?;
            let outcomes = targets.fit(reading.outcomes)?;
            if let Some(was) = self.evidence.outcomes(pool) {
                if was != outcomes {
                    let (was, now) = (targets.describe(was), targets.describe(outcomes));
                    return Err(Refusal::AnotherResult { pool, was, now });
                }
            } else if let Some(earlier) = new.insert(
                pool,
                Reading {
                    outcomes,
                    ..reading.clone()
                },
            ) && earlier.outcomes != outcomes
            {
                return Err(Refusal::TwoResults {
                    pool,
                    one: targets.describe(earlier.outcomes),
                    other: targets.describe(outcomes),
                });
            }
        }
        let mut controls = results.controls.clone();
        controls.retain(|control| {
            let on_record = self
                .controls()
                .filter(|known| known.is_same_control(control))
                .last();
            on_record != Some(control) || !control.has_passed()
        });
        Ok(Recorded {
            readings: new.into_values().collect(),
            controls,
            ..results.clone()
        })
    }

    /// One round's export must never answer another round.
    pub(crate) fn check_not_imported(&self, source: &Source) -> Result<(), Refusal> {
        match self.import_of(source) {
            Some(entry) => Err(Refusal::ImportedAlready {
                file: source.name.clone(),
                by: entry.stamp.operator.clone(),
                entry: entry.number,
            }),
            None => Ok(()),
        }
    }

    /// The entry that imported a file with the same content.
    pub(crate) fn import_of(&self, source: &Source) -> Option<&Entry> {
        for entry in self.live_entries() {
            if let Event::Recorded(results) = &entry.event
                && let Some(old) = &results.source
                && old.sha256 == source.sha256
            {
                return Some(entry);
            }
        }
        None
    }

    /// A pool that becomes negative does not clear tubes that were never scanned into it.
    pub(crate) fn correct(
        &self,
        pool: PoolId,
        now: impl Into<Outcomes>,
        reason: Reason,
    ) -> Result<Event, Refusal> {
        let test = self.valid_test(pool)?;
        let now = self.targets().fit(now.into())?;
        let left_out = self.scans().wrongly_cleared(test, now);
        match self.evidence.outcomes(pool) {
            None => Err(Refusal::NothingToCorrect(pool)),
            Some(was) if was == now => Err(Refusal::SameResult {
                pool,
                result: self.targets().describe(was),
            }),
            Some(was) => Ok(Event::Corrected {
                pool,
                was,
                now,
                reason,
                left_out,
            }),
        }
    }

    /// As it was first recorded, before any correction.
    pub(super) fn reading_of(&self, pool: PoolId) -> Option<&Reading> {
        self.live_entries()
            .rev()
            .find_map(|entry| match &entry.event {
                Event::Recorded(results) => {
                    results.readings.iter().find(|reading| reading.pool == pool)
                }
                _ => None,
            })
    }

    /// To correct a pool to negative or invalid is to say that its Cts were not its own.
    pub(super) fn cts_if(&self, pool: PoolId, outcomes: Outcomes) -> Vec<Ct> {
        let Some(reading) = self.reading_of(pool) else {
            return Vec::new();
        };
        let mut cts = reading.cts.clone();
        cts.retain(|ct| {
            let outcome = outcomes[ct.target];
            let disowns_it = matches!(outcome, Outcome::Negative | Outcome::Invalid);
            outcome == reading.outcomes[ct.target] || !disowns_it
        });
        cts
    }

    /// Its results stop being evidence, and whatever they were needed for is run again.
    pub(crate) fn void(&self, run: Run, reason: Reason) -> Result<Event, Refusal> {
        let mut pools = Vec::new();
        for test in self.evidence.tests() {
            if run.holds(test) && test.state == TestState::Valid {
                pools.push(test.pool.id);
            }
        }
        if pools.is_empty() {
            return Err(Refusal::NothingToVoid(run));
        }
        Ok(Event::Voided { pools, reason })
    }

    /// For pools that were never run. Their samples are planned again if they still need it.
    pub(crate) fn cancel(&self, mut pools: Vec<PoolId>, reason: Reason) -> Result<Event, Refusal> {
        pools.sort_unstable();
        pools.dedup();
        for &pool in &pools {
            if let Some(outcome) = self.valid_test(pool)?.outcome {
                return Err(Refusal::WasRun { pool, outcome });
            }
        }
        if pools.is_empty() {
            return Err(Refusal::NothingToCancel);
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

    pub(super) fn valid_test(&self, pool: PoolId) -> Result<&Test, Refusal> {
        let test = self.test(pool)?;
        if test.state != TestState::Valid {
            let status = test.status();
            return Err(Refusal::TakesNoResult { pool, status });
        }
        Ok(test)
    }
}
