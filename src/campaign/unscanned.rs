//! Tubes that were never scanned into their pool, in a round where others were.

use std::collections::{BTreeSet, HashMap};

use super::{Campaign, Event};
use crate::evidence::Test;
use crate::model::{Outcome, Outcomes, PoolId};

/// A scan puts its tube into every pool of its that is open at the time.
pub(crate) struct Scans<'a> {
    campaign: &'a Campaign,
    /// Those of the rounds in question in which any tube was scanned.
    rounds: BTreeSet<u32>,
    /// The entries that scanned each sample, and the one that gave each pool its result.
    scanned_at: HashMap<usize, Vec<usize>>,
    recorded_at: HashMap<PoolId, usize>,
}

impl Scans<'_> {
    /// The tubes that these outcomes would clear of some target, though they were not scanned in.
    /// None, if nothing was scanned in the pool's round.
    pub(crate) fn wrongly_cleared(&self, test: &Test, outcomes: Outcomes) -> Vec<usize> {
        let shows_its_tube = test.is_own_test() && outcomes.contains(&Outcome::Positive);
        let clears = outcomes.contains(&Outcome::Negative) && !shows_its_tube;
        if !clears || !self.rounds.contains(&test.pool.round) {
            return Vec::new();
        }
        let mut missing = test.members().to_vec();
        missing.retain(|&member| !self.went_in(member, test) && !test.absent.contains(&member));
        missing
    }

    fn went_in(&self, sample: usize, test: &Test) -> bool {
        let Some(scans) = self.scanned_at.get(&sample) else {
            return false;
        };
        let issued = self
            .campaign
            .issue_of(test.pool.id)
            .map_or(0, |entry| entry.number);
        let recorded = self
            .recorded_at
            .get(&test.pool.id)
            .copied()
            .unwrap_or(usize::MAX);
        scans.iter().any(|scan| (issued..recorded).contains(scan))
    }
}

impl Campaign {
    /// As far as they bear on these pools. The log before their rounds is not read.
    pub(crate) fn scans(&self, pools: impl IntoIterator<Item = PoolId>) -> Scans<'_> {
        let tests = pools
            .into_iter()
            .filter_map(|pool| self.evidence.test(pool));
        let mut rounds: BTreeSet<u32> = tests.map(|test| test.pool.round).collect();
        let first_pool = rounds
            .first()
            .and_then(|&round| self.evidence.tests_in_round(round).first());
        let first_entry = first_pool.and_then(|test| self.issue_of(test.pool.id));
        let mut scans = Scans {
            campaign: self,
            rounds: BTreeSet::new(),
            scanned_at: HashMap::new(),
            recorded_at: HashMap::new(),
        };
        for entry in
            self.live_entries_from(first_entry.map_or(self.log.len(), |entry| entry.number))
        {
            match &entry.event {
                &Event::Scanned { sample } => scans
                    .scanned_at
                    .entry(sample)
                    .or_default()
                    .push(entry.number),
                Event::Recorded(results) => {
                    let pools = results.readings.iter().map(|reading| reading.pool);
                    scans
                        .recorded_at
                        .extend(pools.map(|pool| (pool, entry.number)));
                }
                _ => {}
            }
        }
        if !scans.scanned_at.is_empty() {
            let had_a_scan = |test: &Test| {
                test.members()
                    .iter()
                    .any(|&member| scans.went_in(member, test))
            };
            rounds.retain(|&round| self.evidence.tests_in_round(round).iter().any(had_a_scan));
            scans.rounds = rounds;
        }
        scans
    }
}
