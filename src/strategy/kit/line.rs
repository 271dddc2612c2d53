//! Samples in a row, with the chance that any run of them holds a positive.

use std::ops::Range;

use super::poolable::Pools;
use crate::model::Probability;

/// A sample's mass is -ln(1 - prior). Masses add: a pool is negative with probability e^-mass.
pub(in crate::strategy) fn mass_of(prior: Probability) -> f64 {
    -(-prior.uncertain().get()).ln_1p()
}

/// The chance that a pool of this mass holds a positive.
pub(in crate::strategy) fn chance_of(mass: f64) -> f64 {
    -(-mass).exp_m1()
}

/// Sorted samples the other way round, with equal priors still in input order.
pub(in crate::strategy) fn riskiest_first(samples: &[usize], priors: &[Probability]) -> Vec<usize> {
    let equals = samples.chunk_by(|&a, &b| priors[a] == priors[b]);
    equals.rev().flatten().copied().collect()
}

pub(in crate::strategy) struct Line<'a> {
    samples: &'a [usize],
    mass_before: Vec<f64>,
}

impl<'a> Line<'a> {
    pub(in crate::strategy) fn new(samples: &'a [usize], priors: &[Probability]) -> Self {
        let mut mass_before = Vec::with_capacity(samples.len() + 1);
        let mut total = 0.0;
        mass_before.push(total);
        // One logarithm serves all neighbours with the same prior.
        for equals in samples.chunk_by(|&a, &b| priors[a] == priors[b]) {
            let mass = mass_of(priors[equals[0]]);
            for _ in equals {
                total += mass;
                mass_before.push(total);
            }
        }
        Self {
            samples,
            mass_before,
        }
    }

    /// A sample that follows its neighbour in the sheet adds less: given that one is negative, it is
    /// likelier to be so too.
    pub(in crate::strategy) fn of_neighbours(
        samples: &'a [usize],
        priors: &[Probability],
        likeness: Probability,
    ) -> Self {
        let mut mass_before = vec![0.0];
        let mut total = 0.0;
        for (place, &sample) in samples.iter().enumerate() {
            let follows_its_neighbour = place > 0 && samples[place - 1] + 1 == sample;
            let share = if follows_its_neighbour {
                likeness.complement()
            } else {
                1.0
            };
            total += share * mass_of(priors[sample]);
            mass_before.push(total);
        }
        Self {
            samples,
            mass_before,
        }
    }

    pub(in crate::strategy) fn len(&self) -> usize {
        self.samples.len()
    }

    pub(in crate::strategy) fn mass(&self, run: Range<usize>) -> f64 {
        self.mass_before[run.end] - self.mass_before[run.start]
    }

    /// The chance that the run holds a positive.
    pub(in crate::strategy) fn positive(&self, run: Range<usize>) -> f64 {
        chance_of(self.mass(run))
    }

    /// The end of the longest run from `start` whose mass is at most `mass`.
    pub(in crate::strategy) fn reach(&self, start: usize, mass: f64) -> usize {
        let most = self.mass_before[start] + mass;
        let beyond = self.mass_before.partition_point(|&before| before <= most);
        beyond.max(start + 1) - 1
    }
}

/// Shortest paths over cut points: the cheapest way to cut each prefix of a line into runs.
pub(in crate::strategy) struct Cuts {
    cost: Vec<f64>,
    /// For each end, the start of the last run before it.
    from: Vec<usize>,
}

impl Cuts {
    pub(in crate::strategy) fn new(len: usize) -> Self {
        let mut cost = vec![f64::INFINITY; len + 1];
        cost[0] = 0.0;
        let from = (0..=len).map(|end| end.saturating_sub(1)).collect();
        Self { cost, from }
    }

    /// Runs must be offered in the order of their starts.
    pub(in crate::strategy) fn offer(&mut self, run: Range<usize>, cost: f64) {
        let total = self.cost[run.start] + cost;
        if total < self.cost[run.end] {
            self.cost[run.end] = total;
            self.from[run.end] = run.start;
        }
    }

    pub(in crate::strategy) fn cost_up_to(&self, end: usize) -> f64 {
        self.cost[end]
    }

    /// The samples of each run of the cheapest partition.
    pub(in crate::strategy) fn runs_up_to(&self, mut end: usize, line: &Line) -> Pools {
        let mut runs = Vec::new();
        while end > 0 {
            runs.push(line.samples[self.from[end]..end].to_vec());
            end = self.from[end];
        }
        runs.reverse();
        runs
    }
}
