//! The coupon collector algorithm, as "Group Testing with Prior Statistics" adapts it.
//!
//! Each pool is g* draws with replacement, a sample being drawn in proportion to its chance of being
//! negative, so that a pool is negative with probability 1/e. Drawing is O(tests x g*). For example,
//! 1,000 samples at 1.6% give g* = 62.

use std::sync::Arc;

use rand::RngExt;

use super::bands::Parts;
use super::memo::Memo;
use super::overlap::one_round_design;
use super::sizing::{Budget, Positives, fewest};
use super::{Batch, Pools, Scene, Strategy, alone};
use crate::inference::generator;

/// How the samples are divided into blocks, each with a matrix of its own.
type Divider = fn(&[usize], &Scene) -> Parts;

pub(super) struct Coupon {
    divide: Divider,
    plans: Memo<(Vec<usize>, usize, u64), Arc<Plan>>,
}

/// All that the seed does not decide.
struct Plan {
    blocks: Vec<(Block, usize)>,
    fixed: Pools,
}

/// One block for all. Theorem 3 assumes priors below a half, and those above would seldom be drawn.
pub(super) fn whole(samples: &[usize], scene: &Scene) -> Parts {
    let (pooled, alone) = samples.split_at(samples.partition_point(|&sample| scene.priors()[sample] <= 0.5));
    Parts {
        pooled: [pooled.to_vec()].into_iter().filter(|block| !block.is_empty()).collect(),
        alone: alone.to_vec(),
    }
}

impl Strategy for Coupon {
    fn pools(&self, batch: &Batch, scene: &Scene) -> Pools {
        if !batch.fresh {
            return alone(&batch.free);
        }
        let budget = batch.budget(scene);
        let plan = self.plans.get((batch.free.clone(), batch.joins, budget.bits()), || {
            Arc::new(self.plan(batch, budget, scene))
        });
        let mut pools = plan.fixed.clone();
        for (block, tests) in &plan.blocks {
            let missed = block.draw(*tests, batch.joins, scene, &mut pools);
            // A stated number of tests is kept to. Whoever it misses is tested in the next round, if there is one.
            if matches!(budget, Budget::Error(_)) {
                pools.extend(alone(&missed));
            }
        }
        pools
    }
}

impl Coupon {
    pub(super) fn over(divide: Divider) -> Self {
        Self { divide, plans: Memo::default() }
    }

    fn plan(&self, batch: &Batch, budget: Budget, scene: &Scene) -> Plan {
        let parts = (self.divide)(&batch.free, scene);
        let blocks = parts.pooled.into_iter().map(|samples| Block::new(samples, scene));
        let (blocks, trivial): (Vec<Block>, Vec<Block>) =
            blocks.partition(|block| block.draws > 1 && block.samples.len() > 1);
        let mut fixed = alone(&parts.alone);
        trivial.iter().for_each(|block| fixed.extend(alone(&block.samples)));
        // A block's error falls at a rate set by the share that one pool takes; slow blocks get more of the error.
        let slowness = |block: &Block| (block.samples.len() as f64 / block.draws as f64).max(1.0);
        let total: f64 = blocks.iter().map(slowness).sum();
        let sized = |risk: f64| {
            blocks.iter().map(|block| block.tests_for(risk * slowness(block) / total, scene)).collect()
        };
        let tests: Vec<usize> = match budget {
            Budget::Error(error) => sized(error),
            Budget::Tests(tests) => share_out(tests.saturating_sub(fixed.len()), sized),
        };
        let mut plan = Plan { blocks: Vec::new(), fixed };
        for (block, tests) in blocks.into_iter().zip(tests) {
            let usual_joins = tests * block.draws.min(block.samples.len()) / block.samples.len();
            if batch.joins >= (2 * usual_joins + 4).min(tests) {
                plan.blocks.push((block, tests));
                continue;
            }
            // Free draws would overrun the limit, so every sample joins equally many pools instead.
            let budget = match budget {
                Budget::Error(error) => Budget::Error(error * slowness(&block) / total),
                Budget::Tests(_) => Budget::Tests(tests),
            };
            plan.fixed.extend(one_round_design(&block.samples, batch.joins, budget, scene));
        }
        plan
    }
}

/// Divides a number of tests among blocks as sizing them for some common error would.
fn share_out(tests: usize, sized: impl Fn(f64) -> Vec<usize>) -> Vec<usize> {
    const STEPS: usize = 4096;
    let risk = |step: usize| (40.0 * step as f64 / STEPS as f64 - 30.0).exp();
    let mut shares = sized(risk(fewest(STEPS, |step| sized(risk(step)).iter().sum::<usize>() <= tests)));
    let given: usize = shares.iter().sum();
    if let Some(largest) = shares.iter_mut().max() {
        *largest = (*largest + tests).saturating_sub(given).max(1);
    }
    shares
}

struct Block {
    samples: Vec<usize>,
    /// The paper's g*, rounded, and within the pool cap.
    draws: usize,
    positives: Positives,
    /// The share of the samples in each of a few classes, and the chance that one draw takes a given one.
    classes: Vec<(f64, f64)>,
}

impl Block {
    fn new(samples: Vec<usize>, scene: &Scene) -> Self {
        let clean = |&sample: &usize| 1.0 - scene.priors()[sample];
        let (n, total) = (samples.len(), samples.iter().map(clean).sum::<f64>());
        let draw_is_clean = samples.iter().map(|sample| clean(sample).powi(2)).sum::<f64>() / total;
        // Beyond 20 n draws every pool is the whole block anyway.
        let best = (1.0 / draw_is_clean.ln().abs()).round().min(20.0 * n as f64).max(1.0) as usize;
        let class = |run: &[usize]| {
            (run.len() as f64 / n as f64, run.iter().map(clean).sum::<f64>() / run.len() as f64 / total)
        };
        Self {
            draws: if n <= scene.cap() { best } else { best.min(scene.cap()) },
            positives: Positives::among(&samples, scene.priors()),
            classes: samples
                .chunk_by(|a, b| (clean(a) * 16.0) as u8 == (clean(b) * 16.0) as u8)
                .map(class)
                .collect(),
            samples,
        }
    }

    fn tests_for(&self, risk: f64, scene: &Scene) -> usize {
        let (n, draws) = (self.samples.len(), self.draws as f64);
        let masked = |tests: usize, others: f64| {
            let avoids = |taken: f64| (1.0 - others / n as f64 - taken).max(0.0).powf(draws);
            self.classes
                .iter()
                .map(|&(share, taken)| share * (1.0 - avoids(0.0) + avoids(taken)).powf(tests as f64))
                .sum()
        };
        fewest(64 * n, |tests| {
            self.positives.risk(scene.case.settings.decoder, |others| masked(tests, others)) <= risk
        })
    }

    /// Adds the pools, and returns the samples that none of them took.
    fn draw(&self, tests: usize, most_joins: usize, scene: &Scene, pools: &mut Pools) -> Vec<usize> {
        let stream = (u64::from(scene.case.evidence.round()) << 32) + self.samples[0] as u64;
        let mut random = generator(scene.seed, stream);
        let clean: Vec<f32> =
            self.samples.iter().map(|&sample| 1.0 - scene.priors()[sample] as f32).collect();
        let (mut joins, mut last_pool) = (vec![0; clean.len()], vec![usize::MAX; clean.len()]);
        for pool in 0..tests {
            let mut members = Vec::with_capacity(self.draws.min(clean.len()));
            let mut draws = 0;
            while draws < self.draws && members.len() < clean.len() {
                // Rejection sampling; 32-bit ranges keep the design the same on every platform.
                let drawn = random.random_range(0..clean.len() as u32) as usize;
                if clean[drawn] < clean[0] && random.random::<f32>() * clean[0] >= clean[drawn] {
                    continue;
                }
                draws += 1;
                if last_pool[drawn] != pool && joins[drawn] < most_joins {
                    (last_pool[drawn], joins[drawn]) = (pool, joins[drawn] + 1);
                    members.push(self.samples[drawn]);
                }
            }
            pools.extend((!members.is_empty()).then_some(members));
        }
        self.samples.iter().zip(joins).filter(|each| each.1 == 0).map(|each| *each.0).collect()
    }
}
