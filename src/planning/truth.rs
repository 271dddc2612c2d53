//! A hidden truth, and what an instrument would say of it.

use rand::RngExt;

use crate::model::{Assay, Outcome, Pool, Population, generator};

/// The streams of a seed's random numbers that decide the statuses, and each pool's error.
const STATUS_STREAM: u64 = u64::MAX;
const FIRST_POOL_STREAM: u64 = 1 << 63;
/// A population that expects one positive has none a third of the time; this is ample.
const PRACTICE_DRAWS: u64 = 20;

#[derive(Debug, Clone)]
pub(crate) struct Truth {
    positive: Vec<bool>,
    seed: u64,
}

impl Truth {
    pub(crate) fn draw(population: &Population, seed: u64) -> Self {
        let mut random = generator(seed, STATUS_STREAM);
        let priors = population.priors().iter();
        let positive = priors
            .map(|prior| random.random::<f64>() < prior.get())
            .collect();
        Self { positive, seed }
    }

    /// Drawn again, a few times, if nobody is positive: a newcomer learns little from that.
    pub(crate) fn for_practice(population: &Population, seed: u64) -> Self {
        for attempt in 0..PRACTICE_DRAWS {
            let truth = Self::draw(population, seed.wrapping_add(attempt << 32));
            if truth.positive.contains(&true) {
                return truth;
            }
        }
        Self::draw(population, seed)
    }

    /// The seed decides the assay's errors.
    pub(crate) fn known(positive: Vec<bool>, seed: u64) -> Self {
        Self { positive, seed }
    }

    pub(super) fn with_positives(mut self, samples: &[usize]) -> Self {
        for &sample in samples {
            self.positive[sample] = true;
        }
        self
    }

    pub(crate) fn is_positive(&self, sample: usize) -> bool {
        self.positive.get(sample).is_some_and(|&positive| positive)
    }

    /// The same pool always reads the same, whenever it is asked for.
    pub(crate) fn read(&self, pool: &Pool, assay: &Assay) -> Outcome {
        let mut positive = pool.members.iter().any(|&member| self.is_positive(member));
        if !assay.is_perfect() {
            let stream = FIRST_POOL_STREAM + pool.id.index() as u64;
            let luck: f64 = generator(self.seed, stream).random();
            positive = luck < assay.reads_positive(pool.members.len(), f64::from(positive));
        }
        if positive {
            Outcome::Positive
        } else {
            Outcome::Negative
        }
    }
}
