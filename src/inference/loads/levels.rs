//! A sample's load as one of a few levels, and what a well's reading says of its strongest member's.

use crate::evidence::Test;
use crate::inference::Likelihood;
use crate::model::{Ct, CtSpread, Probability};

/// Level 0 is a negative. The others are own Cts one cycle apart, from the weakest to the strongest.
pub(super) const LEVELS: usize = 42;
/// The level of `positive_ct_mean`.
const MIDDLE: f64 = (LEVELS / 2) as f64;
/// This share of positives is taken to have any Ct at all, in case the stated mean is far off.
const STRAY_SHARE: f64 = 0.03;
/// In squared cycles: what whole levels, and reading a pool as its strongest member, add to the noise.
const ROUNDING_VARIANCE: f64 = 0.2;

/// A weight for each level.
pub(super) type Weights = [f64; LEVELS];

pub(super) struct Levels {
    spread: CtSpread,
    /// Adds up to 1.
    of_a_positive: Weights,
}

/// The likelihood of what one well read.
pub(super) struct Reading {
    /// For each level of its strongest member, if its Ct is to be believed.
    pub(super) by_level: Weights,
    /// For any positive level, if its Ct has nothing to do with its samples.
    pub(super) if_misleading: f64,
    pub(super) has_a_ct: bool,
}

impl Levels {
    pub(super) fn new(spread: CtSpread) -> Self {
        let mut of_a_positive = [0.0; LEVELS];
        for (level, weight) in of_a_positive.iter_mut().enumerate().skip(1) {
            *weight = (1.0 - STRAY_SHARE)
                * normal_density(level as f64 - MIDDLE, widened(spread.sd))
                + STRAY_SHARE / (LEVELS - 1) as f64;
        }
        normalise(&mut of_a_positive);
        Self {
            spread,
            of_a_positive,
        }
    }

    pub(super) fn before_any_test(&self, prior: Probability) -> Weights {
        let prior = prior.uncertain();
        let mut weights = self.of_a_positive.map(|weight| weight * prior.get());
        weights[0] = prior.complement();
        weights
    }

    /// Without a Ct, every positive level is as likely as any other.
    pub(super) fn reading(&self, test: &Test, likelihood: Likelihood) -> Reading {
        let mut by_level = [1.0; LEVELS];
        let mut unrelated = 1.0;
        let ct = test.positive_ct();
        if let Some(ct) = ct {
            let own_ct = ct - Ct::delay_in(test.members().len());
            let seen = (MIDDLE + self.spread.mean - own_ct).clamp(1.0, (LEVELS - 1) as f64);
            unrelated = 0.0;
            for (level, weight) in by_level.iter_mut().enumerate() {
                *weight = self.scatter_density(seen - level as f64);
                unrelated += *weight * self.of_a_positive[level];
            }
        }
        by_level = by_level.map(|weight| weight * likelihood.if_positive);
        by_level[0] = unrelated * likelihood.if_negative;
        Reading {
            by_level,
            if_misleading: unrelated * likelihood.if_positive,
            has_a_ct: ct.is_some(),
        }
    }

    fn scatter_density(&self, cycles: f64) -> f64 {
        let noise = self.spread.noise;
        (1.0 - CtSpread::WILD_SHARE) * normal_density(cycles, widened(noise))
            + CtSpread::WILD_SHARE * normal_density(cycles, widened(CtSpread::WILD_SCALE * noise))
    }
}

fn widened(sd: f64) -> f64 {
    (sd * sd + ROUNDING_VARIANCE).sqrt()
}

fn normal_density(deviation: f64, sd: f64) -> f64 {
    (-0.5 * (deviation / sd).powi(2)).exp() / (sd * std::f64::consts::TAU.sqrt())
}

/// So that they add up to 1. Weights that say nothing become equal.
pub(super) fn normalise(weights: &mut Weights) {
    let total: f64 = weights.iter().sum();
    let scale = total.recip();
    if !scale.is_normal() {
        weights.fill(1.0 / LEVELS as f64);
        return;
    }
    for weight in weights {
        *weight *= scale;
    }
}
