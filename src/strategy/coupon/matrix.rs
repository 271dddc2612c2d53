//! One block's random matrix: how often it decodes wrongly, and how it is drawn.

use rand::Rng;
use rand_chacha::ChaCha8Rng;

use crate::model::generator;
use crate::strategy::kit::sizing::Positives;
use crate::strategy::kit::{Context, Pools};

/// Beyond this many draws for each sample, every pool is the whole block anyway.
const MOST_DRAWS_EACH: f64 = 20.0;
/// Priors within one of this many equal steps are drawn about as often, and are rated together.
const CLASSES: f64 = 16.0;

pub(super) struct Block {
    /// From the lowest prior to the highest.
    samples: Vec<usize>,
    /// The paper's g*, rounded, and within the pool cap.
    draws: usize,
    positives: Positives,
    classes: Vec<Class>,
}

/// Samples with similar priors.
struct Class {
    share_of_block: f64,
    /// The chance that one draw takes a given one of them.
    drawn: f64,
}

pub(super) struct Drawn {
    pub(super) pools: Pools,
    /// The samples that no pool took.
    pub(super) missed: Vec<usize>,
}

impl Block {
    pub(super) fn new(samples: Vec<usize>, context: &Context) -> Self {
        let priors = context.priors();
        let n = samples.len() as f64;
        let weights: Vec<f64> = samples
            .iter()
            .map(|&sample| priors[sample].complement())
            .collect();
        let total: f64 = weights.iter().sum();
        let draw_is_negative = weights.iter().map(|weight| weight.powi(2)).sum::<f64>() / total;
        let g_star = (1.0 / draw_is_negative.ln().abs()).round();
        let mut draws = g_star.min(MOST_DRAWS_EACH * n).max(1.0) as usize;
        if samples.len() > context.cap() {
            draws = draws.min(context.cap());
        }
        let mut classes = Vec::new();
        for class in weights.chunk_by(|a, b| (a * CLASSES) as u8 == (b * CLASSES) as u8) {
            classes.push(Class {
                share_of_block: class.len() as f64 / n,
                drawn: class.iter().sum::<f64>() / class.len() as f64 / total,
            });
        }
        Self {
            draws,
            positives: Positives::among(&samples, priors),
            classes,
            samples,
        }
    }

    pub(super) fn samples(&self) -> &[usize] {
        &self.samples
    }

    pub(super) fn can_be_pooled(&self) -> bool {
        self.draws > 1 && self.samples.len() > 1
    }

    /// Whether free draws would often put a sample in more than `most` of so many pools. Its count
    /// is about Poisson, which seldom passes twice its mean plus four.
    pub(super) fn would_overrun(&self, most: usize, tests: usize) -> bool {
        let mean = tests * self.draws.min(self.samples.len()) / self.samples.len();
        most < (2 * mean + 4).min(tests)
    }

    pub(super) fn risk(&self, tests: usize, context: &Context) -> f64 {
        let decoder = context.protocol().decoder;
        self.positives
            .risk(decoder, |others| self.masked(others, tests))
    }

    /// The chance that no pool holds a sample without any of so many given others.
    fn masked(&self, others: f64, tests: usize) -> f64 {
        let draw_avoids_others = 1.0 - others / self.samples.len() as f64;
        let pool_avoids_others = self.in_every_draw(draw_avoids_others);
        let mut masked = 0.0;
        for class in &self.classes {
            let pool_avoids_both = self.in_every_draw(draw_avoids_others - class.drawn);
            let does_not_clear = 1.0 - pool_avoids_others + pool_avoids_both;
            masked += class.share_of_block * does_not_clear.powf(tests as f64);
        }
        masked
    }

    fn in_every_draw(&self, chance: f64) -> f64 {
        chance.max(0.0).powf(self.draws as f64)
    }

    pub(super) fn draw(&self, tests: usize, pools_per_sample: usize, context: &Context) -> Drawn {
        let n = self.samples.len();
        let mut urn = Urn::new(&self.samples, context);
        let mut pools_joined = vec![0; n];
        let mut last_pool = vec![usize::MAX; n];
        let mut pools = Pools::new();
        for pool in 0..tests {
            let mut members = Vec::with_capacity(self.draws.min(n));
            for _ in 0..self.draws {
                if members.len() == n {
                    break;
                }
                let place = urn.draw();
                if last_pool[place] != pool && pools_joined[place] < pools_per_sample {
                    last_pool[place] = pool;
                    pools_joined[place] += 1;
                    members.push(self.samples[place]);
                }
            }
            if !members.is_empty() {
                pools.push(members);
            }
        }
        let never_drawn = (0..n).filter(|&place| pools_joined[place] == 0);
        let missed = never_drawn.map(|place| self.samples[place]).collect();
        Drawn { pools, missed }
    }
}

/// Draws places in a block, each in proportion to its sample's chance of being negative.
struct Urn {
    random: ChaCha8Rng,
    /// For each place, the highest random number that accepts it.
    accepted: Vec<u32>,
}

impl Urn {
    fn new(samples: &[usize], context: &Context) -> Self {
        let priors = context.priors();
        // A stream of its own for each round and block.
        let stream = (u64::from(context.case.evidence.round()) << 32) + samples[0] as u64;
        let heaviest = priors[samples[0]].complement();
        let weights = samples
            .iter()
            .map(|&sample| priors[sample].complement() / heaviest);
        Self {
            random: generator(context.seed, stream),
            accepted: weights
                .map(|weight| (weight * f64::from(u32::MAX)) as u32)
                .collect(),
        }
    }

    /// Rejection sampling: a number's high half picks a place, and its low half accepts it or not.
    fn draw(&mut self) -> usize {
        loop {
            let bits = self.random.next_u64();
            let place = (((bits >> 32) * self.accepted.len() as u64) >> 32) as usize;
            if bits as u32 <= self.accepted[place] {
                return place;
            }
        }
    }
}
