//! A hidden truth, and what an instrument would say of it.

use rand::RngExt;

use crate::model::{Assay, Outcome, Outcomes, Pool, Population, Protocol, Target, generator};

/// The streams of a seed's random numbers that decide the statuses, and each pool's error.
const STATUS_STREAM: u64 = u64::MAX;
const FIRST_POOL_STREAM: u64 = 1 << 63;
/// A population that expects one positive has none a third of the time; this is ample.
const PRACTICE_DRAWS: u64 = 20;
/// Each target's errors have streams of their own, this far apart.
const STREAMS_A_TARGET: u64 = 1 << 40;

#[derive(Debug, Clone)]
pub(crate) struct Truth {
    /// For each target, and within it for each sample.
    positive: Vec<Vec<bool>>,
    seed: u64,
}

impl Truth {
    pub(crate) fn draw(population: &Population, seed: u64) -> Self {
        let mut random = generator(seed, STATUS_STREAM);
        let mut positive = Vec::new();
        for target in population.targets() {
            let priors = population.priors_of(target).iter();
            positive.push(
                priors
                    .map(|prior| random.random::<f64>() < prior.get())
                    .collect(),
            );
        }
        Self { positive, seed }
    }

    /// Drawn again, a few times, if nobody is positive: a newcomer learns little from that.
    pub(crate) fn for_practice(population: &Population, seed: u64) -> Self {
        for attempt in 0..PRACTICE_DRAWS {
            let truth = Self::draw(population, seed.wrapping_add(attempt << 32));
            if truth.positive.concat().contains(&true) {
                return truth;
            }
        }
        Self::draw(population, seed)
    }

    /// The seed decides the assay's errors.
    pub(crate) fn known(positive: Vec<Vec<bool>>, seed: u64) -> Self {
        Self { positive, seed }
    }

    pub(super) fn with_positives(mut self, samples: &[usize], target: Target) -> Self {
        for &sample in samples {
            self.positive[target.index()][sample] = true;
        }
        self
    }

    pub(crate) fn is_positive(&self, sample: usize, target: Target) -> bool {
        self.positive[target.index()].get(sample) == Some(&true)
    }

    /// The same pool always reads the same, whenever it is asked for.
    pub(crate) fn read(&self, pool: &Pool, protocol: &Protocol) -> Outcomes {
        Outcomes::from_fn(self.positive.len(), |target| {
            self.read_target(pool, target, protocol.assay_of(target))
        })
    }

    pub(crate) fn read_target(&self, pool: &Pool, target: Target, assay: &Assay) -> Outcome {
        let mut positive = pool
            .members
            .iter()
            .any(|&member| self.is_positive(member, target));
        if !assay.is_perfect() {
            let first_stream = FIRST_POOL_STREAM + STREAMS_A_TARGET * target.index() as u64;
            let luck: f64 = generator(self.seed, first_stream + pool.id.index() as u64).random();
            positive = luck < assay.reads_positive(pool.members.len(), f64::from(positive));
        }
        if positive {
            Outcome::Positive
        } else {
            Outcome::Negative
        }
    }
}
