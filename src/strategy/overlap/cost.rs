//! What a sample will cost after this round: the model that designs are chosen by.
//!
//! A sample survives the round if it is positive, or if it is *masked*: each of its pools holds
//! another positive.

use crate::model::{Protocol, Target};

/// Beyond this many layers, survivors are told apart no better.
const MOST_TELLING_LAYERS: usize = 6;

/// Two corrections to the cost of a false survivor, when it will be pooled again.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Discounts {
    /// Survivors cost less than equal priors would, since their probabilities differ.
    pub(crate) survivor: f64,
    /// Each further layer tells true survivors from false ones, and leaves this much of the cost.
    pub(crate) layer: f64,
}

impl Discounts {
    /// `planning/tests/fit_overlap.rs` fits these on random populations. The fit is flat.
    /// The same values are the best with Cts in play, which that test checks too.
    pub(crate) const FITTED: Self = Self {
        survivor: 0.85,
        layer: 0.92,
    };
}

/// What limits this round, and how many come after it.
#[derive(Clone, Copy)]
pub(super) struct CostModel {
    pub(super) cap: usize,
    pub(super) most_layers: usize,
    pub(super) later_rounds: usize,
    pub(super) discounts: Discounts,
}

pub(super) struct LaterCost {
    pub(super) tests: f64,
    /// How fast that grows with the chance of being masked.
    pub(super) slope: f64,
}

impl CostModel {
    /// For a sample in `layers` pools. With k rounds left, samples of probability x cost about
    /// k x^(1-1/k) tests each, as in Li's multi-stage procedure, and never more than one.
    pub(super) fn later_cost(self, prior: f64, masked: f64, layers: usize) -> LaterCost {
        let survives_falsely = (1.0 - prior) * masked;
        if self.later_rounds <= 1 {
            return LaterCost {
                tests: prior + survives_falsely,
                slope: 1.0,
            };
        }
        let k = self.later_rounds as f64;
        let exponent = 1.0 - 1.0 / k;
        let posterior = prior / (prior + survives_falsely);
        // The usual case, and a square root is far quicker than a power.
        let power = if self.later_rounds == 2 {
            posterior.sqrt()
        } else {
            posterior.powf(exponent)
        };
        let tests_each = self.discounts.survivor * k * power;
        let extra_layers = layers.min(MOST_TELLING_LAYERS) as i32 - 1;
        let weight = tests_each.min(1.0) * self.discounts.layer.powi(extra_layers);
        LaterCost {
            tests: prior + weight * survives_falsely,
            slope: if tests_each < 1.0 {
                weight * (1.0 - exponent * (1.0 - posterior))
            } else {
                weight
            },
        }
    }
}

/// An assay that can miss, and how many tests it is worth not to clear one positive wrongly.
#[derive(Clone, Copy)]
pub(super) struct Misses<'a> {
    pub(super) protocol: &'a Protocol,
    pub(super) price: f64,
    /// As in [`Method`](crate::strategy::Method).
    pub(super) masked_share: f64,
}

impl Misses<'_> {
    /// The own test that a sample costs, or else the price of clearing it wrongly, summed over how
    /// many of its pools read negative. `hit` is the chance that a pool holds another positive.
    pub(super) fn later_cost(
        self,
        target: Target,
        prior: f64,
        hit: f64,
        size: usize,
        layers: usize,
    ) -> f64 {
        let assay = self.protocol.assay_of(target);
        let reads_positive_if_it_is = assay.reads_positive(size, 1.0);
        let reads_positive_if_not = assay.reads_positive(size, hit);
        // In one or two layers a masked sample has too few pools for others to explain them away.
        let masked_share = if layers > 2 { self.masked_share } else { 1.0 };
        let mut cost = 0.0;
        let mut ways = 1.0;
        for negatives in 0..=layers {
            let positives = layers - negatives;
            let if_it_is = binomial(ways, reads_positive_if_it_is, positives, negatives);
            let if_not = binomial(ways, reads_positive_if_not, positives, negatives);
            let truly_positive = prior * if_it_is;
            let own_test = truly_positive + (1.0 - prior) * if_not * masked_share;
            cost += if negatives == 0 {
                own_test
            } else {
                own_test.min(self.price * truly_positive)
            };
            ways *= positives as f64 / (negatives + 1) as f64;
        }
        cost
    }
}

fn binomial(ways: f64, chance: f64, hits: usize, misses: usize) -> f64 {
    ways * chance.powi(hits as i32) * (1.0 - chance).powi(misses as i32)
}
