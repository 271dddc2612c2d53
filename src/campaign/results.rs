//! Operations that say what became of a pool.

use super::{Campaign, Entry, Event, Reading, Reason, Recorded, Refusal, Source};
use crate::evidence::{Test, TestState};
use crate::model::PoolId;

/// Pools that stand or fall with one control.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum VoidScope {
    Plate(u32),
    Round(u32),
}

impl VoidScope {
    pub(crate) fn holds(self, test: &Test) -> bool {
        match self {
            Self::Plate(plate) => test.pool.place.plate == plate,
            Self::Round(round) => test.pool.round == round,
        }
    }
}

impl std::fmt::Display for VoidScope {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Plate(plate) => write!(f, "plate {plate}"),
            Self::Round(round) => write!(f, "round {round}"),
        }
    }
}

impl Campaign {
    pub(crate) fn run_in_words(&self, run: VoidScope) -> String {
        match run {
            VoidScope::Plate(plate) => format!("{} {plate}", self.word_for_a_plate()),
            VoidScope::Round(_) => run.to_string(),
        }
    }

    /// Whether there is anything in it to learn from.
    pub(crate) fn has_real_results(&self) -> bool {
        !self.start.practice && self.evidence.tests_used() > 0 && self.failed_controls().is_empty()
    }

    /// Without the results that are there already. One that differs is refused.
    pub(crate) fn what_is_new(&self, results: &Recorded) -> Result<Recorded, Refusal> {
        let targets = self.targets();
        let mut new = Vec::new();
        for reading in &results.readings {
            let pool = reading.pool;
            self.valid_test(pool)?;
            let outcomes = reading.outcomes;
            if let Some(was) = self.evidence.outcomes(pool) {
                if was != outcomes {
                    let (was, now) = (targets.describe(was), targets.describe(outcomes));
                    return Err(Refusal::AnotherResult { pool, was, now });
                }
                // A typed Ct must not be dropped in silence. Another export of a run may differ a little.
                if results.source.is_none() && self.changes_a_ct(pool, &reading.cts) {
                    return Err(Refusal::AnotherResult {
                        pool,
                        was: targets.describe(was) + &targets.describe_cts(&self.cts_if(pool, was)),
                        now: targets.describe(was) + &targets.describe_cts(&reading.cts),
                    });
                }
            } else {
                new.push(reading.clone());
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
            readings: new,
            controls,
            ..results.clone()
        })
    }

    /// The entry that imported a file with the same content.
    pub(crate) fn import_of(&self, source: &Source) -> Option<&Entry> {
        let is_the_same = |old: &Source| old.sha256 == source.sha256;
        let (entry, _) = self
            .recordings()
            .find(|(_, results)| results.source.as_ref().is_some_and(is_the_same))?;
        Some(entry)
    }

    pub(crate) fn last_void(&self) -> Option<&Entry> {
        let entries = self.live_entries_but_scans();
        entries
            .filter(|entry| matches!(entry.event, Event::Voided { .. }))
            .last()
    }

    /// A pool that becomes negative does not clear tubes that were never scanned into it.
    pub(crate) fn correct(&self, reading: Reading, reason: Reason) -> Result<Event, Refusal> {
        let Reading {
            pool,
            outcomes,
            mut cts,
            signals,
            ..
        } = reading;
        let test = self.valid_test(pool)?;
        let now = self.targets().fit(outcomes)?;
        let was = self
            .evidence
            .outcomes(pool)
            .ok_or(Refusal::NothingToCorrect(pool))?;
        if was == now && !self.changes_a_ct(pool, &cts) {
            return Err(Refusal::SameResult {
                pool,
                result: self.targets().describe(was),
            });
        }
        if !cts.is_empty() {
            let mut of_other_targets = self.cts_if(pool, now);
            of_other_targets.retain(|old| cts.iter().all(|new| new.target != old.target));
            cts.extend(of_other_targets);
        }
        let left_out = if was == now {
            Vec::new()
        } else {
            self.scans([pool]).wrongly_cleared(test, now)
        };
        Ok(Event::Corrected {
            pool,
            was,
            now,
            cts,
            reason,
            left_out,
            signals,
        })
    }

    /// Its results stop being evidence, and whatever they were needed for is run again.
    pub(crate) fn void(&self, run: VoidScope, reason: Reason) -> Result<Event, Refusal> {
        let mut pools = Vec::new();
        for test in self.evidence.tests() {
            // A tube that is still on the bench was not part of the run.
            let is_on_the_bench = test.pool.barcode.is_some() && self.is_being_filled(test);
            if run.holds(test) && test.state == TestState::Valid && !is_on_the_bench {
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
