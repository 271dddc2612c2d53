//! Tubes that were never scanned into their pool, in a round where others were.

use std::collections::{BTreeSet, HashMap};

use super::{Campaign, Event};
use crate::evidence::Test;
use crate::model::{Outcome, Outcomes, PoolId, Purpose};

/// Pools that are made together. Those that the lab has made itself were not made with the rest of their round.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Sitting {
    round: u32,
    is_the_labs: bool,
}

impl Sitting {
    fn of(test: &Test) -> Self {
        Self {
            round: test.pool.round,
            is_the_labs: test.pool.purpose == Purpose::Lab,
        }
    }
}

/// A scan puts its tube into every pool of its that is open at the time.
pub(crate) struct Scans<'a> {
    campaign: &'a Campaign,
    /// Those of the sittings in question in which any tube was scanned.
    sittings: BTreeSet<Sitting>,
    /// The entries that scanned each sample, and the one at which each pool stopped being open.
    scanned_at: HashMap<usize, Vec<usize>>,
    closed_at: HashMap<PoolId, usize>,
}

impl Scans<'_> {
    /// The tubes that these outcomes would clear of some target, though they were not scanned in.
    /// None, if nothing was scanned in the pool's round.
    pub(crate) fn wrongly_cleared(&self, test: &Test, outcomes: Outcomes) -> Vec<usize> {
        let shows_its_tube = test.is_own_test() && outcomes.contains(&Outcome::Positive);
        let clears = outcomes.contains(&Outcome::Negative) && !shows_its_tube;
        if !clears || !self.sittings.contains(&Sitting::of(test)) {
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
        let closed = self
            .closed_at
            .get(&test.pool.id)
            .copied()
            .unwrap_or(usize::MAX);
        scans.iter().any(|scan| (issued..closed).contains(scan))
    }
}

impl Campaign {
    /// As far as they bear on these pools. The log before their rounds is not read.
    pub(crate) fn scans(&self, pools: impl IntoIterator<Item = PoolId>) -> Scans<'_> {
        let tests = pools
            .into_iter()
            .filter_map(|pool| self.evidence.test(pool));
        let mut sittings: BTreeSet<Sitting> = tests.map(Sitting::of).collect();
        let first_pool = sittings
            .first()
            .and_then(|first| self.evidence.tests_in_round(first.round).first());
        let first_entry = first_pool.and_then(|test| self.issue_of(test.pool.id));
        let mut scans = Scans {
            campaign: self,
            sittings: BTreeSet::new(),
            scanned_at: HashMap::new(),
            closed_at: HashMap::new(),
        };
        for entry in
            self.live_entries_from(first_entry.map_or(self.log.len(), |entry| entry.number))
        {
            match &entry.event {
                Event::Scanned { samples } => {
                    for &sample in samples {
                        scans
                            .scanned_at
                            .entry(sample)
                            .or_default()
                            .push(entry.number);
                    }
                }
                event => {
                    for pool in event.pools_changed() {
                        scans.closed_at.entry(pool).or_insert(entry.number);
                    }
                }
            }
        }
        if !scans.scanned_at.is_empty() {
            let had_a_scan = |test: &Test| {
                test.members()
                    .iter()
                    .any(|&member| scans.went_in(member, test))
            };
            sittings.retain(|&sitting| {
                let mut round = self.evidence.tests_in_round(sitting.round).iter();
                round.any(|test| Sitting::of(test) == sitting && had_a_scan(test))
            });
            scans.sittings = sittings;
        }
        scans
    }
}
