//! Tubes that were never scanned into their pool, in a round where others were.

use std::collections::{BTreeSet, HashMap};

use super::{Campaign, Event, Problem, Reading, Remedy};
use crate::evidence::Test;
use crate::model::text::{count, some_of};
use crate::model::{Check, Outcome, Outcomes, Pool, PoolId};

/// A pool's worth, so that the tubes of one can all be looked for.
const MOST_TUBES_NAMED: usize = 16;
const MOST_POOLS_NAMED: usize = 4;

/// A scan puts its tube into every pool of the round that has been issued by then.
#[derive(Default)]
pub(super) struct Scans {
    rounds: BTreeSet<u32>,
    /// By round and sample: the last pool that had been issued at the latest scan.
    reached: HashMap<(u32, usize), PoolId>,
}

impl Scans {
    /// The tubes that these outcomes would clear of some target, though they were not scanned in.
    /// None, if nothing was scanned in the pool's round.
    pub(super) fn wrongly_cleared(&self, test: &Test, outcomes: Outcomes) -> Vec<usize> {
        let shows_its_tube = test.is_own_test() && outcomes.contains(&Outcome::Positive);
        let clears = outcomes.contains(&Outcome::Negative) && !shows_its_tube;
        let Pool { id, round, .. } = test.pool;
        if !clears || !self.rounds.contains(&round) {
            return Vec::new();
        }
        let mut missing = Vec::new();
        for &member in test.members() {
            let reached = self.reached.get(&(round, member));
            let went_in = reached.is_some_and(|&last| id <= last);
            if !went_in && !test.absent.contains(&member) {
                missing.push(member);
            }
        }
        missing
    }
}

impl Campaign {
    pub(super) fn scans(&self) -> Scans {
        let mut scans = Scans::default();
        let mut last_issued: Option<&Pool> = None;
        for entry in self.live_entries() {
            if let (&Event::Scanned { sample }, Some(last)) = (&entry.event, last_issued) {
                scans.rounds.insert(last.round);
                scans.reached.insert((last.round, sample), last.id);
            }
            last_issued = entry.event.pools_issued().last().or(last_issued);
        }
        scans
    }

    pub(super) fn unscanned_problem(&self, readings: &[Reading]) -> Option<Problem> {
        let scans = self.scans();
        let mut pools = BTreeSet::new();
        let mut tubes = BTreeSet::new();
        for reading in readings {
            if let Some(test) = self.evidence.test(reading.pool)
                && test.is_open()
            {
                for sample in scans.wrongly_cleared(test, reading.outcomes) {
                    pools.insert(reading.pool);
                    tubes.insert(sample);
                }
            }
        }
        if tubes.is_empty() {
            return None;
        }
        let message = format!(
            "{} of {} {} not scanned: {}",
            count(tubes.len(), "tube"),
            some_of(pools, MOST_POOLS_NAMED),
            if tubes.len() == 1 { "was" } else { "were" },
            some_of(tubes.iter().map(|&tube| self.id_of(tube)), MOST_TUBES_NAMED)
        );
        let remedy = Remedy::AccountForTubes;
        Some(Problem::new(Check::Unscanned, message, remedy))
    }
}
