//! The evidence on some of the samples, numbered as if there were no others.

use std::ops::Range;

use super::rounds::Arrival;
use super::{Evidence, Test};
use crate::model::PoolId;

impl Evidence {
    /// The `samples` begin with an arrival. The `pools` are all that hold any of them, and hold no
    /// others. Rounds and plates keep their numbers.
    pub(crate) fn excerpt(&self, samples: &Range<usize>, pools: &[PoolId]) -> Self {
        let mut tests = Vec::with_capacity(pools.len());
        for (place, pool) in pools.iter().enumerate() {
            tests.push(self.tests[pool.index()].renumbered(PoolId::at(place), samples.start));
        }
        let arrivals_before = |end: usize| {
            self.arrivals
                .partition_point(|arrival| arrival.first_sample < end)
        };
        let mut arrivals = Vec::new();
        for arrival in &self.arrivals[arrivals_before(samples.start)..arrivals_before(samples.end)]
        {
            arrivals.push(Arrival {
                first_sample: arrival.first_sample - samples.start,
                ..*arrival
            });
        }
        Self {
            open: tests.iter().filter(|test| test.is_open()).count(),
            used: tests.iter().filter(|test| test.is_used()).count(),
            tests,
            tallies: self.tallies[samples.clone()].to_vec(),
            arrivals,
            by_target: self
                .by_target
                .iter()
                .map(|evidence| evidence.excerpt(samples, pools))
                .collect(),
        }
    }
}

impl Test {
    fn renumbered(&self, id: PoolId, first_sample: usize) -> Self {
        let shifted = |samples: &[usize]| -> Vec<usize> {
            samples.iter().map(|sample| sample - first_sample).collect()
        };
        let mut test = self.clone();
        test.pool.id = id;
        test.pool.members = shifted(self.members()).into();
        test.absent = shifted(&self.absent);
        test.left_out = shifted(&self.left_out);
        test
    }
}
