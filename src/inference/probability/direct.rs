//! The readings that speak of one sample at a time: own tests, and pools that cannot have missed.

use std::collections::BTreeMap;

use super::likelihood::Likelihood;
use crate::evidence::Test;
use crate::model::{Assay, Probability};

/// The pools that still tell something, side by side with their readings' likelihoods.
#[derive(Default)]
pub(super) struct Remaining {
    /// Without the members whose status is certain.
    pub(super) members: Vec<Vec<usize>>,
    pub(super) likelihoods: Vec<Likelihood>,
}

/// Puts the direct readings into `probability`, which starts as the priors.
pub(super) fn absorb(assay: &Assay, tests: &[Test], probability: &mut [Probability]) -> Remaining {
    let mut certain: Vec<Option<bool>> = vec![None; probability.len()];
    // By how many a sample's infallible own positives outnumber its infallible own negatives.
    let mut leads: BTreeMap<usize, i32> = BTreeMap::new();
    for test in tests {
        let Some(likelihood) = Likelihood::of(test, assay) else {
            continue;
        };
        if !test.is_own_test() {
            if likelihood.proves_negative() {
                for member in test.contents() {
                    certain[member] = Some(false);
                }
            }
        } else if let Some(sample) = test.contents().next() {
            if likelihood.proves_positive() {
                *leads.entry(sample).or_default() += 1;
            } else if likelihood.proves_negative() {
                *leads.entry(sample).or_default() -= 1;
            } else {
                probability[sample] = by_bayes(probability[sample], likelihood);
            }
        }
    }
    // Readings that are impossible together yield to a sample's own tests, as calls do.
    for (sample, lead) in leads {
        certain[sample] = if lead == 0 { None } else { Some(lead > 0) };
        probability[sample] = Probability::HALF;
    }
    for (probability, certain) in probability.iter_mut().zip(&certain) {
        match certain {
            Some(true) => *probability = Probability::ONE,
            Some(false) => *probability = Probability::ZERO,
            None => {}
        }
    }
    remaining(assay, tests, &certain)
}

fn by_bayes(before: Probability, likelihood: Likelihood) -> Probability {
    let before = before.uncertain();
    let positive = before.get() * likelihood.if_positive;
    let negative = before.complement() * likelihood.if_negative;
    Probability::calculated(positive / (positive + negative)).unwrap_or(before)
}

fn remaining(assay: &Assay, tests: &[Test], certain: &[Option<bool>]) -> Remaining {
    let mut remaining = Remaining::default();
    for test in tests.iter().filter(|test| !test.is_own_test()) {
        let Some(likelihood) = Likelihood::of(test, assay) else {
            continue;
        };
        // A known positive accounts for any reading, whatever the others are.
        if likelihood.proves_negative()
            || test.contents().any(|member| certain[member] == Some(true))
        {
            continue;
        }
        let mut uncertain = Vec::with_capacity(test.members().len());
        uncertain.extend(test.contents().filter(|&member| certain[member].is_none()));
        remaining.members.push(uncertain);
        remaining.likelihoods.push(likelihood);
    }
    remaining
}
