//! How many rounds a sample has had. They count from its arrival, and not while it waits in a pool
//! whose result is slow to come.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::{Evidence, Test};
use crate::model::Purpose;

/// Samples that joined the campaign together.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Arrival {
    pub(super) first_sample: usize,
    pub(super) after_round: u32,
}

#[derive(Debug, Default)]
pub(crate) struct RoundsSpent {
    /// Each arrival's first sample, with the rounds that have been answered since.
    arrivals: Vec<(usize, usize)>,
    /// For the few samples that waited: the rounds that went by meanwhile.
    waited: HashMap<usize, BTreeSet<u32>>,
}

impl RoundsSpent {
    pub(crate) fn of(&self, sample: usize) -> usize {
        let later = self.arrivals.partition_point(|&(first, _)| first <= sample);
        let since_arrival = self.arrivals[..later]
            .last()
            .map_or(0, |&(_, rounds)| rounds);
        since_arrival.saturating_sub(self.waited.get(&sample).map_or(0, BTreeSet::len))
    }
}

impl Test {
    fn was_open_during(&self, round: u32) -> bool {
        self.pool.round < round && round <= self.closed_in_round
    }
}

impl Evidence {
    /// A round in which no planned pool gave an answer moved nobody forward, and is not counted.
    pub(crate) fn rounds_spent(&self) -> RoundsSpent {
        let mut answered: Vec<u32> = Vec::new();
        for test in &self.tests {
            let counts = test.reading().is_some() && test.pool.purpose != Purpose::Added;
            if counts && answered.last() != Some(&test.pool.round) {
                answered.push(test.pool.round);
            }
        }
        let mut spent = RoundsSpent::default();
        for arrival in &self.arrivals {
            let before = answered.partition_point(|&round| round <= arrival.after_round);
            spent
                .arrivals
                .push((arrival.first_sample, answered.len() - before));
        }
        for test in self
            .tests
            .iter()
            .filter(|test| test.closed_in_round > test.pool.round)
        {
            for &member in test.members() {
                let missed = answered
                    .iter()
                    .filter(|&&round| test.was_open_during(round));
                spent.waited.entry(member).or_default().extend(missed);
            }
        }
        spent
    }

    /// The most rounds that the samples of any one arrival have taken, among these tests.
    pub(crate) fn most_rounds<'a>(&self, tests: impl Iterator<Item = &'a Test>) -> usize {
        let arrival_of = |sample: usize| {
            self.arrivals
                .partition_point(|arrival| arrival.first_sample <= sample)
        };
        let mut by_arrival: BTreeMap<usize, Vec<&Test>> = BTreeMap::new();
        for test in tests {
            for together in test
                .members()
                .chunk_by(|&a, &b| arrival_of(a) == arrival_of(b))
            {
                by_arrival
                    .entry(arrival_of(together[0]))
                    .or_default()
                    .push(test);
            }
        }
        let mut most = 0;
        for tests in by_arrival.values() {
            let rounds: BTreeSet<u32> = tests.iter().map(|test| test.pool.round).collect();
            let slow = tests
                .iter()
                .filter(|test| test.closed_in_round > test.pool.round);
            let waits = slow.map(|test| {
                rounds
                    .iter()
                    .filter(|&&round| test.was_open_during(round))
                    .count()
            });
            most = most.max(rounds.len() - waits.max().unwrap_or(0));
        }
        most
    }
}
