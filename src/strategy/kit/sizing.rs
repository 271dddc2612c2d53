//! How often a one-round design decodes wrongly, so that it can be sized without the paper's loose
//! bounds.

use super::poolable::{Context, Poolable};
use crate::model::{Decoder, Probability};

/// Designs aim a little under `error_bound`, because the formulas below are approximate.
const MARGIN: f64 = 0.85;
/// With more positives expected than this, their number is as good as normally distributed.
const NORMAL_FROM: f64 = 100.0;
/// Counts of positives that are less likely than this cannot move a sum of order 1.
const NEGLIGIBLE: f64 = 1e-15;

/// What sizes a poolable set's design.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::strategy) enum Budget {
    Tests(usize),
    Error(f64),
}

impl Budget {
    /// The poolable set's share of the lab's `tests`, or else of its `error_bound`.
    pub(in crate::strategy) fn of(poolable: &Poolable, context: &Context) -> Self {
        match poolable.tests {
            Some(tests) => Self::Tests(tests),
            None => Self::Error(MARGIN * context.protocol().error_bound.get() * poolable.share),
        }
    }
}

/// All that a first round's design depends on, as a key for caches.
#[derive(PartialEq, Eq, Hash)]
pub(in crate::strategy) struct DesignKey {
    samples: Vec<usize>,
    rounds_left: usize,
    pools_per_sample: usize,
    budget_bits: u64,
}

impl DesignKey {
    pub(in crate::strategy) fn new(poolable: &Poolable, budget: Budget) -> Self {
        Self {
            samples: poolable.free.clone(),
            rounds_left: poolable.rounds_left,
            pools_per_sample: poolable.pools_per_sample,
            budget_bits: match budget {
                Budget::Tests(tests) => tests as u64,
                Budget::Error(error) => error.to_bits(),
            },
        }
    }
}

/// The distribution of the number of positives among some samples.
pub(in crate::strategy) struct Positives {
    samples: f64,
    counts: Vec<Count>,
}

struct Count {
    positives: f64,
    chance: f64,
}

impl Positives {
    pub(in crate::strategy) fn among(samples: &[usize], priors: &[Probability]) -> Self {
        let priors: Vec<Probability> = samples.iter().map(|&sample| priors[sample]).collect();
        let mean: f64 = priors.iter().map(|prior| prior.get()).sum();
        let sd = priors
            .iter()
            .map(|prior| prior.variance())
            .sum::<f64>()
            .sqrt();
        let mut counts = if mean > NORMAL_FROM {
            normal_counts(mean, sd, samples.len())
        } else {
            // Far enough into the tail that the rest is negligible.
            let most = (mean + 8.0 * sd) as usize + 10;
            exact_counts(&priors, most.min(samples.len()))
        };
        let total: f64 = counts.iter().map(|count| count.chance).sum();
        for count in &mut counts {
            count.chance /= total;
        }
        Self {
            samples: samples.len() as f64,
            counts,
        }
    }

    /// Minus the log of the chance of exact recovery, which is about the error rate when that is
    /// small. `masked(k)` is the chance that each of a sample's pools holds one of k given others.
    pub(in crate::strategy) fn risk(&self, decoder: Decoder, masked: impl Fn(f64) -> f64) -> f64 {
        self.risk_by_count(|positives, _| self.recovery(positives, decoder, &masked))
    }

    /// As [`Self::risk`], from the chance of exact recovery at each number of positives. That is asked
    /// for in ascending order, with the chance of the number itself.
    pub(in crate::strategy) fn risk_by_count(
        &self,
        mut recovery_at: impl FnMut(f64, f64) -> f64,
    ) -> f64 {
        let mut recovery = 0.0;
        for count in &self.counts {
            recovery += count.chance * recovery_at(count.positives, count.chance);
        }
        // A hopeless design still gets a finite risk, so that risks can be added and compared.
        -recovery.clamp(1e-300, 1.0).ln()
    }

    /// Elimination fails if a negative is masked. The likeliest set is right at least whenever
    /// every positive is the only survivor of some pool.
    fn recovery(&self, positives: f64, decoder: Decoder, masked: impl Fn(f64) -> f64) -> f64 {
        let negatives = self.samples - positives;
        let hidden = masked(positives);
        let by_elimination = none_of(negatives, hidden);
        match decoder {
            Decoder::Elimination => by_elimination,
            Decoder::Likeliest => {
                let survivors = positives + negatives * hidden;
                by_elimination.max(none_of(positives, masked((survivors - 1.0).max(0.0))))
            }
        }
    }
}

fn none_of(count: f64, chance: f64) -> f64 {
    if count > 0.0 {
        (1.0 - chance.min(1.0)).powf(count)
    } else {
        1.0
    }
}

/// In quarter steps, out to six standard deviations.
fn normal_counts(mean: f64, sd: f64, samples: usize) -> Vec<Count> {
    let mut counts = Vec::new();
    for step in -24..=24 {
        let z = f64::from(step) / 4.0;
        counts.push(Count {
            positives: (mean + z * sd).clamp(0.0, samples as f64),
            chance: (-z * z / 2.0).exp(),
        });
    }
    counts
}

/// The Poisson binomial distribution, from 0 to `most`.
fn exact_counts(priors: &[Probability], most: usize) -> Vec<Count> {
    let mut chances = vec![0.0; most + 1];
    chances[0] = 1.0;
    for prior in priors {
        for positives in (1..=most).rev() {
            chances[positives] =
                chances[positives] * prior.complement() + chances[positives - 1] * prior.get();
        }
        chances[0] *= prior.complement();
    }
    let mut counts = Vec::new();
    for (positives, chance) in chances.into_iter().enumerate() {
        if chance > NEGLIGIBLE {
            counts.push(Count {
                positives: positives as f64,
                chance,
            });
        }
    }
    counts
}

/// The least number from 1 to `most` that is `enough`, or `most`.
pub(in crate::strategy) fn fewest(most: usize, enough: impl Fn(usize) -> bool) -> usize {
    let mut too_few = 0;
    let mut plenty = most.max(1);
    while plenty - too_few > 1 {
        let middle = too_few.midpoint(plenty);
        if enough(middle) {
            plenty = middle;
        } else {
            too_few = middle;
        }
    }
    plenty
}
