//! The coupon collector algorithm, as "Group Testing with Prior Statistics" adapts it.
//!
//! Each pool is g* draws with replacement, a sample being drawn in proportion to its chance of being
//! negative, so that a pool is negative with probability 1/e. Drawing is O(tests x g*). For example,
//! 1,000 samples at 1.6% give g* = 62.

use std::sync::Arc;

use rand::Rng;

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
    let (pooled, alone) =
        samples.split_at(samples.partition_point(|&sample| scene.priors()[sample] <= 0.5));
    Parts {
        pooled: [pooled.to_vec()]
            .into_iter()
            .filter(|block| !block.is_empty())
            .collect(),
        alone: alone.to_vec(),
    }
}

impl Strategy for Coupon {
    fn pools(&self, batch: &Batch, scene: &Scene) -> Pools {
        if !batch.fresh {
            return alone(&batch.free);
        }
        let budget = batch.budget(scene);
        let plan = self
            .plans
            .get((batch.free.clone(), batch.joins, budget.bits()), || {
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
        Self {
            divide,
            plans: Memo::default(),
        }
    }

    fn plan(&self, batch: &Batch, budget: Budget, scene: &Scene) -> Plan {
        let parts = (self.divide)(&batch.free, scene);
        let blocks = parts
            .pooled
            .into_iter()
            .map(|samples| Block::new(samples, scene));
        let (blocks, trivial): (Vec<Block>, Vec<Block>) =
            blocks.partition(|block| block.draws > 1 && block.samples.len() > 1);
        let mut fixed = alone(&parts.alone);
        trivial
            .iter()
            .for_each(|block| fixed.extend(alone(&block.samples)));
        let shares = match budget {
            Budget::Error(error) => share_error(&blocks, error, scene),
            Budget::Tests(tests) => share_tests(&blocks, tests.saturating_sub(fixed.len()), scene),
        };
        let mut plan = Plan {
            blocks: Vec::new(),
            fixed,
        };
        for (block, (tests, budget)) in blocks.into_iter().zip(shares) {
            let usual_joins = tests * block.draws.min(block.samples.len()) / block.samples.len();
            if batch.joins < (2 * usual_joins + 4).min(tests) {
                // Free draws would overrun the limit, so every sample joins equally many pools instead.
                plan.fixed
                    .extend(one_round_design(&block.samples, batch.joins, budget, scene));
            } else if tests >= block.samples.len() && matches!(budget, Budget::Error(_)) {
                plan.fixed.extend(alone(&block.samples));
            } else {
                plan.blocks.push((block, tests));
            }
        }
        plan
    }
}

/// Each block's tests and share of the error, for the fewest tests in all.
fn share_error(blocks: &[Block], error: f64, scene: &Scene) -> Vec<(usize, Budget)> {
    const UNITS: usize = 20;
    let share = |units: usize| error * units as f64 / UNITS as f64;
    let tests = |block: &Block, units| {
        fewest(block.samples.len(), |tests| {
            block.risk(tests, scene) <= share(units)
        })
    };
    let units = allot(blocks, UNITS, |block, units| tests(block, units) as f64);
    blocks
        .iter()
        .zip(units)
        .map(|(block, units)| (tests(block, units), Budget::Error(share(units))))
        .collect()
}

/// Each block's share of the tests, for the least error in all.
fn share_tests(blocks: &[Block], tests: usize, scene: &Scene) -> Vec<(usize, Budget)> {
    const UNITS: usize = 100;
    let spare = tests.saturating_sub(blocks.len());
    let units = allot(blocks, UNITS, |block, units| {
        block.risk(1 + spare * units / UNITS, scene)
    });
    let share = |before: &mut usize, units: usize| {
        let tests = 1 + spare * (*before + units) / UNITS - spare * *before / UNITS;
        *before += units;
        Some((tests, Budget::Tests(tests)))
    };
    units.into_iter().scan(0, share).collect()
}

/// Divides all the units among the blocks for the least total cost.
fn allot(blocks: &[Block], units: usize, cost: impl Fn(&Block, usize) -> f64) -> Vec<usize> {
    if blocks.len() < 2 {
        return vec![units; blocks.len()];
    }
    let mut best: Vec<(f64, Vec<usize>)> = (0..=units)
        .map(|own| (cost(&blocks[0], own), vec![own]))
        .collect();
    for block in &blocks[1..] {
        let costs: Vec<f64> = (0..=units).map(|own| cost(block, own)).collect();
        let with_block = |total: usize| {
            let sum = |own: &usize| costs[*own] + best[total - own].0;
            let own = (0..=total)
                .min_by(|a, b| sum(a).total_cmp(&sum(b)))
                .unwrap_or(0);
            (sum(&own), [&best[total - own].1[..], &[own]].concat())
        };
        best = (0..=units).map(with_block).collect();
    }
    best.swap_remove(units).1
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
        let draw_is_clean = samples
            .iter()
            .map(|sample| clean(sample).powi(2))
            .sum::<f64>()
            / total;
        // Beyond 20 n draws every pool is the whole block anyway.
        let best = (1.0 / draw_is_clean.ln().abs())
            .round()
            .min(20.0 * n as f64)
            .max(1.0) as usize;
        let class = |run: &[usize]| {
            (
                run.len() as f64 / n as f64,
                run.iter().map(clean).sum::<f64>() / run.len() as f64 / total,
            )
        };
        Self {
            draws: if n <= scene.cap() {
                best
            } else {
                best.min(scene.cap())
            },
            positives: Positives::among(&samples, scene.priors()),
            classes: samples
                .chunk_by(|a, b| (clean(a) * 16.0) as u8 == (clean(b) * 16.0) as u8)
                .map(class)
                .collect(),
            samples,
        }
    }

    fn risk(&self, tests: usize, scene: &Scene) -> f64 {
        let masked = |others: f64| {
            let avoids = |taken: f64| {
                (1.0 - others / self.samples.len() as f64 - taken)
                    .max(0.0)
                    .powf(self.draws as f64)
            };
            self.classes
                .iter()
                .map(|&(share, taken)| {
                    share * (1.0 - avoids(0.0) + avoids(taken)).powf(tests as f64)
                })
                .sum()
        };
        self.positives.risk(scene.case.settings.decoder, masked)
    }

    /// Adds the pools, and returns the samples that none of them took.
    fn draw(
        &self,
        tests: usize,
        most_joins: usize,
        scene: &Scene,
        pools: &mut Pools,
    ) -> Vec<usize> {
        let stream = (u64::from(scene.case.evidence.round()) << 32) + self.samples[0] as u64;
        let mut random = generator(scene.seed, stream);
        let likeliest = 1.0 - scene.priors()[self.samples[0]];
        let accepted: Vec<u32> = self
            .samples
            .iter()
            .map(|&i| ((1.0 - scene.priors()[i]) / likeliest * f64::from(u32::MAX)) as u32)
            .collect();
        let n = accepted.len();
        let (mut joins, mut last_pool) = (vec![0; n], vec![usize::MAX; n]);
        for pool in 0..tests {
            let mut members = Vec::with_capacity(self.draws.min(n));
            let mut draws = 0;
            while draws < self.draws && members.len() < n {
                // Rejection sampling: the high half picks a sample, and the low half accepts it or not.
                let bits = random.next_u64();
                let drawn = (((bits >> 32) * n as u64) >> 32) as usize;
                if bits as u32 > accepted[drawn] {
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
        self.samples
            .iter()
            .zip(joins)
            .filter(|each| each.1 == 0)
            .map(|each| *each.0)
            .collect()
    }
}
