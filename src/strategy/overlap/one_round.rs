//! A design with no round after it, in which every pooled sample joins equally many pools.

use super::cost::{CostModel, Discounts};
use super::decoding::measured_risk;
use super::design::{Design, MOST_POOLS, copied};
use super::layers::sheared;
use super::packing::{could_exist, is_easily_packed, packed};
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
/// The formula for the risk takes pools to be random, or else no pair to meet twice. A small design is
/// often between the two, so up to this many samples, designs are made and measured instead.
const MOST_SAMPLES_MEASURED: usize = 400;
/// Besides the best shape by the formula, so many are measured in which no pair need meet twice.
const PACKINGS_TRIED: usize = 2;
/// A shape that the formula gives this risk is right less than half the time, and is not worth measuring.
const HOPELESS_RISK: f64 = 0.8;

/// The first so many samples are pooled, and the rest are tested alone.
struct Division {
    pooled: usize,
    positives: Positives,
}

#[derive(Clone, Copy)]
struct Shape<'a> {
    division: &'a Division,
    layers: usize,
    pools: usize,
    risk: f64,
}

struct Options<'a> {
    samples: &'a [usize],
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
        samples,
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
        let (pooled, singles) = samples.split_at(shape.division.pooled);
        let mut pools = copied(&options.lay_out(shape), pooled, 1);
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
    fn is_measured(&self) -> bool {
        self.samples.len() <= MOST_SAMPLES_MEASURED
    }

    /// The shape of so many tests that is least often decoded wrongly, if any fits.
    fn safest(&self, tests: usize) -> Option<Shape<'_>> {
        let mut shapes = Vec::new();
        for division in &self.divisions {
            for layers in 1..=self.most_layers {
                shapes.extend(self.shape(division, layers, tests));
            }
        }
        shapes.sort_by(|a, b| a.risk.total_cmp(&b.risk));
        let by_formula = *shapes.first()?;
        if !self.is_measured() || by_formula.risk > HOPELESS_RISK {
            return Some(by_formula);
        }
        let mut best = self.measured(by_formula);
        let could_be_packed =
            |shape: &&Shape| could_exist(shape.division.pooled, shape.layers, shape.pools);
        for &shape in shapes[1..]
            .iter()
            .filter(could_be_packed)
            .take(PACKINGS_TRIED)
        {
            let shape = self.measured(shape);
            if shape.risk < best.risk {
                best = shape;
            }
        }
        Some(best)
    }

    fn shape<'a>(&self, division: &'a Division, layers: usize, tests: usize) -> Option<Shape<'a>> {
        let pooled = division.pooled;
        let pools = tests.checked_sub(self.samples.len() - pooled)?;
        let keeps_to_the_cap = pools / layers >= pooled.div_ceil(self.context.cap()).max(1);
        let has_two_in_each_pool = 2 * pools.div_ceil(layers) <= pooled;
        if !keeps_to_the_cap || !has_two_in_each_pool {
            return None;
        }
        let other_is_elsewhere = 1.0 - layers as f64 / pools as f64;
        let is_packed = !self.is_measured() && is_easily_packed(pooled, layers, pools);
        let meets_in_one_pool =
            (pooled as f64 * layers as f64 / pools as f64 - 1.0) / (pooled as f64 - 1.0);
        let risk = division
            .positives
            .risk(self.context.protocol().decoder, |others| {
                if is_packed {
                    return all_covered(layers, meets_in_one_pool, others);
                }
                (1.0 - other_is_elsewhere.powf(others)).powi(layers as i32)
            });
        Some(Shape {
            division,
            layers,
            pools,
            risk,
        })
    }

    fn measured<'a>(&self, shape: Shape<'a>) -> Shape<'a> {
        let Division { pooled, positives } = shape.division;
        let pools = self.lay_out(shape);
        Shape {
            risk: measured_risk(&pools, &self.samples[..*pooled], positives, self.context),
            ..shape
        }
    }

    /// Pools of indices into the samples.
    fn lay_out(&self, shape: Shape) -> Pools {
        let samples = &self.samples[..shape.division.pooled];
        let is_packed =
            self.is_measured() || is_easily_packed(samples.len(), shape.layers, shape.pools);
        let packing = is_packed.then(|| packed(samples.len(), shape.layers, shape.pools));
        let pools = packing
            .flatten()
            .unwrap_or_else(|| in_layers(samples.len(), shape));
        if shape.pools > MOST_POOLS_SEARCHED {
            return pools;
        }
        let model = CostModel {
            cap: self.context.cap(),
            most_layers: shape.layers,
            later_rounds: 0,
            discounts: Discounts::FITTED,
        };
        let mut design = Design::new(&Risks::by_priors(samples, self.context), &pools, model);
        let tries = (MOVES_EACH * samples.len()).min(MOST_MOVES);
        search::improve(&mut design, tries, Moves::SwapsOnly);
        design.into_pools()
    }
}

/// The chance that so many other samples cover all of a sample's pools, where no two samples meet twice.
/// It is by inclusion and exclusion over the pools that are left uncovered.
fn all_covered(layers: usize, meets_in_one_pool: f64, others: f64) -> f64 {
    if others < layers as f64 {
        return 0.0;
    }
    let (mut chance, mut ways) = (0.0, 1.0);
    for uncovered in 0..=layers {
        chance += ways
            * (1.0 - uncovered as f64 * meets_in_one_pool)
                .max(0.0)
                .powf(others);
        ways *= -((layers - uncovered) as f64) / (uncovered + 1) as f64;
    }
    chance.clamp(0.0, 1.0)
}

/// The first layers take the pools that do not divide evenly.
fn in_layers(samples: usize, shape: Shape) -> Pools {
    let indices: Vec<usize> = (0..samples).collect();
    let each = shape.pools / shape.layers;
    let longer_layers = shape.pools % shape.layers;
    let mut pools = sheared(&indices, longer_layers, each + 1);
    let all_layers = sheared(&indices, shape.layers, each);
    pools.extend(all_layers.into_iter().skip(longer_layers * each));
    pools
}
