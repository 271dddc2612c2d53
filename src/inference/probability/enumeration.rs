//! Exact probabilities for a small component, by weighing every possible set of positives.

use super::components::Component;
use super::likelihood::Likelihood;
use crate::model::Probability;

/// O(2^samples x (samples + pools)). A set is a number with a bit for each sample.
pub(super) fn marginals(
    component: &Component,
    priors: &[Probability],
    likelihoods: &[Likelihood],
) -> Vec<f64> {
    let mut weights = vec![1.0];
    for prior in priors {
        let without = weights.iter().map(|weight| weight * prior.complement());
        let with = weights.iter().map(|weight| weight * prior.get());
        weights = without.chain(with).collect();
    }
    for pool in &component.pools {
        let members: usize = pool.members.iter().map(|member| 1 << member).sum();
        let likelihood = likelihoods[pool.index];
        for (set, weight) in weights.iter_mut().enumerate() {
            *weight *= if set & members == 0 {
                likelihood.if_negative
            } else {
                likelihood.if_positive
            };
        }
    }
    let total: f64 = weights.iter().sum();
    (0..priors.len())
        .map(|sample| weight_of_sets_with(sample, &weights) / total)
        .collect()
}

fn weight_of_sets_with(sample: usize, weights: &[f64]) -> f64 {
    let mut total = 0.0;
    for (set, weight) in weights.iter().enumerate() {
        if set >> sample & 1 == 1 {
            total += weight;
        }
    }
    total
}
