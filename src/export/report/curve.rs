//! How the uncertainty fell as the tests came in.

use std::ops::Range;

use super::Report;
use crate::inference::Case;

/// Samples and pool members that all points together may visit: each needs a whole posterior.
const WORK_BUDGET: usize = 2_000_000;
/// Enough to show a shape, even where that goes over the budget.
const FEWEST_STEPS: usize = 4;
/// Enough to look smooth.
const MOST_STEPS: usize = 48;

impl Report {
    /// Points of tests used and bits of uncertainty left.
    pub(crate) fn curve(&self) -> &[(f64, f64)] {
        self.curve.get_or_init(|| self.work_out_curve())
    }

    fn work_out_curve(&self) -> Vec<(f64, f64)> {
        let own = self
            .only_batch()
            .and_then(|_| self.campaign.excerpts(&self.scope).next());
        let (case, first) = match &own {
            Some(excerpt) => (excerpt.case(), excerpt.first_sample()),
            None => (self.campaign.case(), 0),
        };
        let samples = self.scope.start - first..self.scope.end - first;
        let tests = case.evidence.tests();
        let members: usize = tests.iter().map(|test| test.members().len()).sum();
        let work_per_point = (case.population.len() + members) * self.campaign.targets().count();
        let steps = (WORK_BUDGET / work_per_point).clamp(FEWEST_STEPS, MOST_STEPS);
        let mut ends: Vec<usize> = (0..=steps).map(|step| tests.len() * step / steps).collect();
        ends.dedup();

        let mut points = Vec::new();
        for end in ends {
            let used = tests[..end].iter().filter(|test| test.is_used());
            let shares = used.fold(0.0, |sum, test| sum + test.share_of(&samples));
            points.push((shares, bits_left_after(case, end, &samples)));
        }
        points
    }
}

/// The sum of each sample's own entropy for each target, after the first so many tests.
fn bits_left_after(case: Case, tests: usize, samples: &Range<usize>) -> f64 {
    let mut bits = 0.0;
    for case in case.targets() {
        let posterior = case.posterior_of(&case.evidence.tests()[..tests]);
        let probabilities = posterior.probability[samples.clone()].iter();
        bits += probabilities.map(|each| each.entropy_bits()).sum::<f64>();
    }
    bits
}
