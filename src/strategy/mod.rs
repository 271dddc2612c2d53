//! From evidence to the next round of pools.
//!
//! [`choose`] turns the settings into a [`Method`]: a concrete strategy and what was tuned for it.
//! A [`Planner`] applies the lab's limits, sorts the unsettled samples into [`Batch`]es and hands
//! each to the [`Strategy`]. A strategy may cache, but only what its input determines, so any evidence
//! at all gets a sound next round. [`Forecast`] says what a method will cost.

mod bands;
mod block;
mod choice;
mod comparison;
mod coupon;
mod dorfman;
mod forecast;
mod hierarchical;
mod individual;
mod laminar;
mod line;
mod memo;
mod nested;
mod overlap;
mod planner;
mod rehearsal;
mod sensitivity;
mod sizing;
#[cfg(test)]
mod tests;
mod tree;

use std::cell::OnceCell;

use serde::{Deserialize, Serialize};

pub(crate) use choice::{check, choose};
pub(crate) use comparison::{Comparison, Row, WhatIf};
pub(crate) use forecast::Forecast;
pub(crate) use planner::Planner;
pub(crate) use rehearsal::{Summary, Trial};

use crate::inference::{Case, Evidence};
use crate::model::StrategyName;

/// Each pool's members.
type Pools = Vec<Vec<usize>>;

trait Strategy: Send + Sync {
    /// The next pools for a batch. No pool may exceed the cap or be a whole set again, and the batch
    /// must be able to finish within its rounds, the last of which tests alone whoever is left.
    fn pools(&self, batch: &Batch, scene: &Scene) -> Pools;

    /// What an untested batch will cost, where that can be calculated.
    fn expectation(&self, _batch: &Batch, _scene: &Scene) -> Option<forecast::Exact> {
        None
    }
}

/// Unsettled samples that may share pools and have the same allowance left. Lists run from the
/// lowest prior to the highest, and in input order among equals.
#[derive(Debug, Clone, Default)]
struct Batch {
    /// Disjoint sets of two or more, each known to hold a positive. Overlapping strategies get none.
    sets: Pools,
    /// Samples that are in no such set.
    free: Vec<usize>,
    /// Rounds left, this one included: 2 or more, except in a one-round design.
    rounds: usize,
    /// Most pools that a sample may join in this round.
    joins: usize,
    /// No result has touched these samples yet.
    fresh: bool,
    /// This batch's stretch of the round's samples, from 0 to 1, for sharing out `tests` and `error_bound`.
    share: std::ops::Range<f64>,
}

impl Batch {
    fn budget(&self, scene: &Scene) -> sizing::Budget {
        let settings = scene.case.settings;
        let upto = |tests: usize, share: f64| (tests as f64 * share).round() as usize;
        match settings.tests {
            Some(tests) => {
                sizing::Budget::Tests(upto(tests, self.share.end) - upto(tests, self.share.start))
            }
            None => sizing::Budget::Error(
                sizing::MARGIN * settings.error_bound * (self.share.end - self.share.start),
            ),
        }
    }
}

/// What all batches of one round share.
struct Scene<'a> {
    case: Case<'a>,
    seed: u64,
    posterior: OnceCell<Vec<f64>>,
}

impl<'a> Scene<'a> {
    fn new(case: Case<'a>, seed: u64) -> Self {
        Self {
            case,
            seed,
            posterior: OnceCell::new(),
        }
    }

    fn priors(&self) -> &[f64] {
        self.case.population.priors()
    }

    fn posterior(&self) -> &[f64] {
        self.posterior
            .get_or_init(|| self.case.posterior().probability)
    }

    fn cap(&self) -> usize {
        self.case.settings.limits().pool_size.get()
    }

    /// Whether a sample that is positive by inference still needs its own test.
    fn confirms(&self) -> bool {
        self.case.settings.limits().confirm_positives || !self.case.settings.assay.is_perfect()
    }
}

/// A concrete strategy with its tuning. The log stores it, so it is chosen only once.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Method {
    pub(crate) strategy: StrategyName,
    /// The rounds that it plans for, which may be fewer than the limit allows.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) rounds: Option<usize>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    riskiest_first: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    doubt_above: Option<f64>,
    /// Most pools that it puts a sample in at once, where that is fewer than the limits allow.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    layers: Option<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    miss_price: Option<f64>,
}

impl Method {
    fn new(strategy: StrategyName, rounds: Option<usize>) -> Self {
        Self {
            strategy,
            rounds,
            riskiest_first: false,
            doubt_above: None,
            layers: None,
            miss_price: None,
        }
    }

    /// The same method, adopted when some rounds are already spent.
    pub(crate) fn after(self, spent: usize) -> Self {
        Self {
            rounds: self.rounds.map(|rounds| rounds + spent),
            ..self
        }
    }

    fn is_one_at_a_time(self) -> bool {
        self.strategy == StrategyName::Nested && self.rounds.is_none()
    }

    /// Tells the evidence how a round issued by this method is to be read.
    pub(crate) fn begin_round(self, evidence: &mut Evidence) {
        // Pools laid out for retesting by probability stay so, whatever strategy follows.
        evidence.doubt_above = self.doubt_above.or(evidence.doubt_above);
        evidence.decoded_below = evidence.tallies().len();
    }

    fn build(self) -> Box<dyn Strategy> {
        use {laminar::Laminar, tree::Branching};
        match self.strategy {
            StrategyName::Auto | StrategyName::Individual => {
                Box::new(Branching(individual::Individual))
            }
            StrategyName::Dorfman => Box::new(Branching(dorfman::Dorfman)),
            StrategyName::Hierarchical => {
                Box::new(Branching(hierarchical::Hierarchical::default()))
            }
            StrategyName::Nested if self.is_one_at_a_time() => {
                Box::new(nested::Sequential::new(self.riskiest_first))
            }
            StrategyName::Nested => Box::new(nested::Staged::default()),
            StrategyName::Overlap => Box::new(overlap::Overlap::new(self.miss_price)),
            StrategyName::MaxEntropy => Box::new(Branching(Laminar::MaxEntropy)),
            StrategyName::Huffman => Box::new(Branching(Laminar::Huffman)),
            StrategyName::ShannonFano => Box::new(Branching(Laminar::ShannonFano)),
            StrategyName::Coupon => Box::new(coupon::Coupon::over(coupon::whole)),
            StrategyName::Block => Box::new(coupon::Coupon::over(block::blocks)),
        }
    }
}

fn alone(samples: &[usize]) -> Pools {
    samples.iter().map(|&sample| vec![sample]).collect()
}
