//! Tubes that were never scanned into their pool, in a round where others were.

use std::collections::{BTreeSet, HashMap};

use super::{Campaign, Event};
use crate::evidence::Test;
use crate::model::{Outcome, Outcomes, Pool, PoolId};

/// A scan puts its tube into every pool of the round that has been issued by then.
#[derive(Default)]
pub(crate) struct Scans {
    rounds: BTreeSet<u32>,
    /// By round and sample: the last pool that had been issued at the latest scan.
    reached: HashMap<(u32, usize), PoolId>,
}

impl Scans {
    /// The tubes that these outcomes would clear of some target, though they were not scanned in.
    /// None, if nothing was scanned in the pool's round.
    pub(crate) fn wrongly_cleared(&self, test: &Test, outcomes: Outcomes) -> Vec<usize> {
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
    pub(crate) fn scans(&self) -> Scans {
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
}
