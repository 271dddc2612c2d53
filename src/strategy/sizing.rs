//! How often a one-round design decodes wrongly, so that it can be sized without the paper's loose bounds.

use crate::model::Decoder;

/// Designs aim a little under `error_bound`, because the formulas below are approximate.
pub(super) const MARGIN: f64 = 0.85;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Budget {
    Tests(usize),
    Error(f64),
}

impl Budget {
    /// A key for caches.
    pub(super) fn bits(self) -> u64 {
        match self {
            Self::Tests(tests) => tests as u64,
            Self::Error(error) => error.to_bits(),
        }
    }
}

/// The distribution of the number of positives among some samples.
pub(super) struct Positives {
    samples: f64,
    chances: Vec<(f64, f64)>,
}

impl Positives {
    pub(super) fn among(samples: &[usize], priors: &[f64]) -> Self {
        let priors = || samples.iter().map(|&sample| priors[sample]);
        let (mean, spread) = (
            priors().sum::<f64>(),
            priors().map(|p| p * (1.0 - p)).sum::<f64>().sqrt(),
        );
        let mut chances: Vec<(f64, f64)> = if mean > 100.0 {
            let z_scores = (-24..=24).map(|step| f64::from(step) / 4.0);
            z_scores
                .map(|z| {
                    (
                        (mean + z * spread).clamp(0.0, samples.len() as f64),
                        (-z * z / 2.0).exp(),
                    )
                })
                .collect()
        } else {
            let mut exact = vec![0.0; ((mean + 8.0 * spread) as usize + 10).min(samples.len()) + 1];
            exact[0] = 1.0;
            for p in priors() {
                for k in (0..exact.len()).rev() {
                    exact[k] = exact[k] * (1.0 - p) + if k > 0 { exact[k - 1] * p } else { 0.0 };
                }
            }
            exact
                .into_iter()
                .enumerate()
                .map(|(k, chance)| (k as f64, chance))
                .filter(|each| each.1 > 1e-15)
                .collect()
        };
        let total: f64 = chances.iter().map(|each| each.1).sum();
        chances.iter_mut().for_each(|each| each.1 /= total);
        Self {
            samples: samples.len() as f64,
            chances,
        }
    }

    /// Minus the log of the chance of exact recovery, which is about the error rate when that is small.
    /// `masked(k)` is the chance that each of a sample's pools holds one of k given others.
    ///
    /// Elimination fails if a negative is masked. The likeliest set is right at least whenever every
    /// positive is the only survivor of some pool.
    pub(super) fn risk(&self, decoder: Decoder, masked: impl Fn(f64) -> f64) -> f64 {
        let none_of = |count: f64, chance: f64| {
            if count > 0.0 {
                (1.0 - chance.min(1.0)).powf(count)
            } else {
                1.0
            }
        };
        let success = |k: f64| {
            let hidden = masked(k);
            let survivors = k + (self.samples - k) * hidden;
            let eliminated = none_of(self.samples - k, hidden);
            match decoder {
                Decoder::Elimination => eliminated,
                Decoder::Likeliest => {
                    eliminated.max(none_of(k, masked((survivors - 1.0).max(0.0))))
                }
            }
        };
        -self
            .chances
            .iter()
            .map(|&(k, chance)| chance * success(k))
            .sum::<f64>()
            .clamp(1e-300, 1.0)
            .ln()
    }
}

/// The least number from 1 to `most` that is `enough`, or `most`.
pub(super) fn fewest(most: usize, enough: impl Fn(usize) -> bool) -> usize {
    let (mut low, mut high) = (0, most.max(1));
    while high - low > 1 {
        let middle = low.midpoint(high);
        if enough(middle) {
            high = middle
        } else {
            low = middle
        }
    }
    high
}
