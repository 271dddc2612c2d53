//! Tests against entropy, in the few figures that are always in view.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::Campaign;
use crate::model::Call;

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Score {
    pub(crate) samples: usize,
    pub(crate) called: usize,
    pub(crate) positives: usize,
    pub(crate) tests: f64,
    pub(crate) planned: f64,
    /// The fewest tests that any plan can average. With several targets it is the most uncertain one's.
    pub(crate) entropy: f64,
}

impl Campaign {
    /// The `samples` are whole batches. Once they are finished, those without an answer have no share in the entropy.
    pub(crate) fn score_of(&self, samples: &Range<usize>) -> Score {
        let findings = self.findings();
        let is_finished = self.has_finished(samples);
        let mut entropy = 0.0_f64;
        for target in self.targets().all() {
            let (priors, verdicts) = (
                self.population.priors_of(target),
                &findings.of(target).verdicts,
            );
            let mut bits = 0.0;
            // Neighbours mostly have the same prior, and a logarithm for each of a million would be felt.
            let mut last = None;
            for sample in samples.clone() {
                if !is_finished
                    || matches!(
                        verdicts[sample].call,
                        Call::Positive | Call::Suspected | Call::Negative
                    )
                {
                    let prior = priors[sample];
                    last.take_if(|&mut (known, _)| known != prior);
                    bits += last.get_or_insert_with(|| (prior, prior.entropy_bits())).1;
                }
            }
            entropy = entropy.max(bits);
        }
        let batches = &self.batches[self.batch_of(samples.start)..=self.batch_of(samples.end - 1)];
        Score {
            samples: samples.len(),
            called: samples.len() - findings.count(Call::Pending, samples.clone()),
            positives: findings.count_carriers(samples.clone()),
            tests: self.tests_used_by(samples),
            planned: batches
                .iter()
                .map(|batch| self.expected_tests_of(batch))
                .sum(),
            entropy,
        }
    }
}
