//! A design with no round after it, in which every pooled sample joins equally many pools.

use super::cost::{CostModel, Discounts};
use super::design::{Design, MOST_POOLS, copied};
use super::layers::sheared;
use super::risks::Risks;
use super::search::{self, Moves};
use crate::model::Probability;
use crate::strategy::kit::sizing::{Budget, Positives, fewest};
use crate::strategy::kit::{Context, Pools, alone};

/// Each layer about halves the chance of being masked, so this is enough for a million samples.
const MOST_LAYERS: usize = 24;
/// Priors above one of these are tried alone: each would spoil all its pools too often.
const ALONE_ABOVE: [f64; 4] = [0.5, 0.2, 0.08, 0.03];
/// It is made only once, so it can afford a larger table of pairs than other designs.
const MOST_POOLS_SEARCHED: usize = 4 * MOST_POOLS;
/// Moves for each sample and in all. They only part pairs that meet twice, which takes few.
const MOVES_EACH: usize = 60;
const MOST_MOVES: usize = 100_000;

/// The first so many samples are pooled, and the rest are tested alone.
struct Division {
    pooled: usize,
    positives: Positives,
}

struct Shape {
    pooled: usize,
    layers: usize,
    risk: f64,
}

struct Options<'a> {
    samples: usize,
    most_layers: usize,
    divisions: Vec<Division>,
    context: &'a Context<'a>,
}

/// `samples` are sorted by prior. Where the budget allows for it or demands it, all are tested
/// alone.
pub(in crate::strategy) fn one_round_design(
    samples: &[usize],
    pools_per_sample: usize,
    budget: Budget,
    context: &Context,
) -> Pools {
    let n = samples.len();
    let options = Options {
        samples: n,
        most_layers: pools_per_sample.min(MOST_LAYERS),
        divisions: divisions(samples, context.priors()),
        context,
    };
    let tests = match budget {
        Budget::Tests(tests) => tests,
        Budget::Error(error) => fewest(n, |tests| {
            options
                .safest(tests)
                .is_some_and(|shape| shape.risk <= error)
        }),
    };
    if tests < n
        && let Some(shape) = options.safest(tests)
    {
        let (pooled, singles) = samples.split_at(shape.pooled);
        let mut pools = lay_out(pooled, shape.layers, tests - singles.len(), context);
        pools.extend(alone(singles));
        pools
    } else if tests < n {
        // No layers fit, but each sample can at least have one pool.
        let pools = tests.max(n.div_ceil(context.cap()));
        (0..pools)
            .map(|pool| samples[pool * n / pools..(pool + 1) * n / pools].to_vec())
            .collect()
    } else {
        alone(samples)
    }
}

fn divisions(samples: &[usize], priors: &[Probability]) -> Vec<Division> {
    let mut cuts = vec![samples.len()];
    for most in ALONE_ABOVE {
        cuts.push(samples.partition_point(|&sample| priors[sample].get() <= most));
    }
    cuts.dedup();
    let mut divisions = Vec::new();
    for pooled in cuts {
        let positives = Positives::among(&samples[..pooled], priors);
        divisions.push(Division { pooled, positives });
    }
    divisions
}

impl Options<'_> {
    /// The shape of so many tests that is least often decoded wrongly, if any fits.
    fn safest(&self, tests: usize) -> Option<Shape> {
        let mut shapes = Vec::new();
        for division in &self.divisions {
            for layers in 1..=self.most_layers {
                shapes.extend(self.shape(division, layers, tests));
            }
        }
        shapes.into_iter().min_by(|a, b| a.risk.total_cmp(&b.risk))
    }

    fn shape(&self, division: &Division, layers: usize, tests: usize) -> Option<Shape> {
        let pooled = division.pooled;
        let pools = tests.checked_sub(self.samples - pooled)?;
        let keeps_to_the_cap = pools / layers >= pooled.div_ceil(self.context.cap()).max(1);
        let has_two_in_each_pool = 2 * pools.div_ceil(layers) <= pooled;
        if !keeps_to_the_cap || !has_two_in_each_pool {
            return None;
        }
        let other_is_elsewhere = 1.0 - layers as f64 / pools as f64;
        let risk = division
            .positives
            .risk(self.context.protocol().decoder, |others| {
                (1.0 - other_is_elsewhere.powf(others)).powi(layers as i32)
            });
        Some(Shape {
            pooled,
            layers,
            risk,
        })
    }
}

fn lay_out(samples: &[usize], layers: usize, pool_count: usize, context: &Context) -> Pools {
    let indices: Vec<usize> = (0..samples.len()).collect();
    // The first layers take the pools that do not divide evenly.
    let each = pool_count / layers;
    let longer_layers = pool_count % layers;
    let mut pools = sheared(&indices, longer_layers, each + 1);
    pools.extend(
        sheared(&indices, layers, each)
            .into_iter()
            .skip(longer_layers * each),
    );
    if pool_count <= MOST_POOLS_SEARCHED {
        let model = CostModel {
            cap: context.cap(),
            most_layers: layers,
            later_rounds: 0,
            discounts: Discounts::FITTED,
        };
        let mut design = Design::new(&Risks::by_priors(samples, context), &pools, model);
        let tries = (MOVES_EACH * samples.len()).min(MOST_MOVES);
        search::improve(&mut design, tries, Moves::SwapsOnly);
        pools = design.into_pools();
    }
    copied(&pools, samples, 1)
}
