//! Samples in a row, with the chance that any run of them holds a positive.

use std::ops::Range;

use super::Pools;

/// Priors are kept just inside 0 and 1, so that every run has a finite, non-zero weight.
pub(super) fn inside(prior: f64) -> f64 {
    prior.clamp(1e-12, 1.0 - 1e-9)
}

/// A sample's mass is -ln(1 - prior). Masses add: a pool is clean with probability e^-mass.
pub(super) fn mass_of(prior: f64) -> f64 {
    -(-inside(prior)).ln_1p()
}

pub(super) fn chance_of(mass: f64) -> f64 {
    -(-mass).exp_m1()
}

/// Sorted samples the other way round, with equal priors still in input order.
pub(super) fn riskiest_first(samples: &[usize], priors: &[f64]) -> Vec<usize> {
    samples
        .chunk_by(|&a, &b| priors[a] == priors[b])
        .rev()
        .flatten()
        .copied()
        .collect()
}

pub(super) struct Line<'a> {
    samples: &'a [usize],
    mass_before: Vec<f64>,
}

impl<'a> Line<'a> {
    pub(super) fn new(samples: &'a [usize], priors: &[f64]) -> Self {
        let mut mass_before = Vec::with_capacity(samples.len() + 1);
        let (mut total, mut last) = (0.0, (f64::NAN, 0.0));
        mass_before.push(total);
        for &sample in samples {
            if priors[sample] != last.0 {
                last = (priors[sample], mass_of(priors[sample]));
            }
            total += last.1;
            mass_before.push(total);
        }
        Self {
            samples,
            mass_before,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.samples.len()
    }

    pub(super) fn mass(&self, run: Range<usize>) -> f64 {
        self.mass_before[run.end] - self.mass_before[run.start]
    }

    pub(super) fn positive(&self, run: Range<usize>) -> f64 {
        chance_of(self.mass(run))
    }

    /// The end of the longest run from `start` whose mass is at most `mass`.
    pub(super) fn reach(&self, start: usize, mass: f64) -> usize {
        let most = self.mass_before[start] + mass;
        self.mass_before
            .partition_point(|&before| before <= most)
            .max(start + 1)
            - 1
    }

    /// The runs of a cheapest partition, where `from[end]` is the start of the run that ends there.
    pub(super) fn runs_up_to(&self, mut end: usize, from: &[usize]) -> Pools {
        let mut runs = Vec::new();
        while end > 0 {
            runs.push(self.samples[from[end]..end].to_vec());
            end = from[end];
        }
        runs.reverse();
        runs
    }
}

/// Shortest paths over cut points: the cheapest way to cut each prefix of a line into runs.
pub(super) struct Cuts {
    pub(super) cost: Vec<f64>,
    pub(super) from: Vec<usize>,
}

impl Cuts {
    pub(super) fn new(len: usize) -> Self {
        let mut cost = vec![f64::INFINITY; len + 1];
        cost[0] = 0.0;
        Self {
            cost,
            from: (0..=len).map(|end| end.saturating_sub(1)).collect(),
        }
    }

    /// Runs must be offered in the order of their starts.
    pub(super) fn offer(&mut self, run: Range<usize>, cost: f64) {
        let total = self.cost[run.start] + cost;
        if total < self.cost[run.end] {
            (self.cost[run.end], self.from[run.end]) = (total, run.start);
        }
    }
}
