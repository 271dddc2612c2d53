//! The coupon collector algorithm, as "Group Testing with Prior Statistics" adapts it.
//!
//! Each pool is g* draws with replacement, a sample being drawn in proportion to its chance of
//! being negative, so that a pool is negative with probability 1/e. Drawing is O(tests x g*). For
//! example, 1,000 samples at 1.6% give g* = 62.
//!
//! The samples are divided into [`matrix`] blocks, and [`shares`] divides the budget among those.

mod matrix;
mod shares;

use std::sync::Arc;

use self::matrix::Block;
use super::kit::bands::Bands;
use super::kit::memo::Memo;
use super::kit::sizing::{Budget, DesignKey};
use super::kit::{Context, Method, PlanRequest, Poolable, Pooler, Pooling, Pools, Strategy, alone};
use super::overlap::one_round_design;
use crate::inference::bounds::Theorem;
use crate::model::Probability;

pub(super) static COUPON: Strategy = Strategy {
    pooling: Pooling::Overlapping,
    needs_seed: true,
    theorem: Some(Theorem::CouponCollector),
    methods,
    ..Strategy::plain("coupon", |_| Box::new(Coupon::over(one_block)))
};

/// A sample is in many pools, so under an assay that can miss, one negative pool must not outweigh
/// all the others.
pub(super) fn methods(strategy: &'static Strategy, request: &PlanRequest) -> Vec<Method> {
    let doubt_above = Some(Probability::HALF).filter(|_| request.protocol.assay.can_miss());
    vec![Method {
        doubt_above,
        ..Method::untuned(strategy)
    }]
}

/// How the samples are divided into blocks, each with a matrix of its own.
type Divider = fn(&[usize], &Context) -> Bands;

/// Theorem 3 assumes priors below a half, and those above would seldom be drawn.
fn one_block(samples: &[usize], context: &Context) -> Bands {
    let poolable = samples.partition_point(|&sample| context.priors()[sample] <= Probability::HALF);
    let mut bands = Bands {
        pooled: Vec::new(),
        alone: samples[poolable..].to_vec(),
    };
    if poolable > 0 {
        bands.pooled.push(samples[..poolable].to_vec());
    }
    bands
}

pub(super) struct Coupon {
    divide: Divider,
    designs: Memo<DesignKey, Arc<Design>>,
}

/// All that the seed does not decide.
struct Design {
    matrices: Vec<Matrix>,
    fixed: Pools,
}

struct Matrix {
    block: Block,
    tests: usize,
}

impl Pooler for Coupon {
    fn pools(&self, poolable: &Poolable, context: &Context) -> Pools {
        if !poolable.is_untested {
            return alone(&poolable.free);
        }
        let budget = Budget::of(poolable, context);
        let key = DesignKey::new(poolable, budget);
        let design = self
            .designs
            .get(key, || Arc::new(self.design(poolable, budget, context)));
        let mut pools = design.fixed.clone();
        for Matrix { block, tests } in &design.matrices {
            let drawn = block.draw(*tests, poolable.pools_per_sample, context);
            pools.extend(drawn.pools);
            // A stated number of tests is kept to. Whoever it misses waits for the next round.
            if matches!(budget, Budget::Error(_)) {
                pools.extend(alone(&drawn.missed));
            }
        }
        pools
    }
}

impl Coupon {
    pub(super) fn over(divide: Divider) -> Self {
        Self {
            divide,
            designs: Memo::default(),
        }
    }

    fn design(&self, poolable: &Poolable, budget: Budget, context: &Context) -> Design {
        let bands = (self.divide)(&poolable.free, context);
        let mut fixed = alone(&bands.alone);
        let mut blocks = Vec::new();
        for samples in bands.pooled {
            let block = Block::new(samples, context);
            if block.can_be_pooled() {
                blocks.push(block);
            } else {
                fixed.extend(alone(block.samples()));
            }
        }
        let shares = match budget {
            Budget::Error(error) => shares::of_error(&blocks, error, context),
            Budget::Tests(tests) => {
                shares::of_tests(&blocks, tests.saturating_sub(fixed.len()), context)
            }
        };
        let most = poolable.pools_per_sample;
        let mut matrices = Vec::new();
        for (block, share) in blocks.into_iter().zip(shares) {
            let tests = share.tests;
            if block.would_overrun(most, tests) {
                // So every sample joins equally many pools instead.
                fixed.extend(one_round_design(
                    block.samples(),
                    most,
                    share.budget,
                    context,
                ));
            } else if tests >= block.samples().len() && matches!(budget, Budget::Error(_)) {
                fixed.extend(alone(block.samples()));
            } else {
                matrices.push(Matrix { block, tests });
            }
        }
        Design { matrices, fixed }
    }
}
