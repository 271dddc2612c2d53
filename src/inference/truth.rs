//! A hidden truth, and what an instrument would say of it.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::model::{Assay, Outcome, Pool, Population};

/// Independent, repeatable random numbers for each use of one seed.
pub(crate) fn generator(seed: u64, stream: u64) -> ChaCha8Rng {
    let mut generator = ChaCha8Rng::seed_from_u64(seed);
    generator.set_stream(stream);
    generator
}

#[derive(Debug, Clone)]
pub(crate) struct Truth {
    positive: Vec<bool>,
    seed: u64,
}

impl Truth {
    pub(crate) fn draw(population: &Population, seed: u64) -> Self {
        let mut random = generator(seed, u64::MAX);
        Self::known(
            population
                .priors()
                .iter()
                .map(|&prior| random.random::<f64>() < prior)
                .collect(),
            seed,
        )
    }

    /// Drawn again, a few times, if nobody is positive: a newcomer learns little from that.
    pub(crate) fn for_practice(population: &Population, seed: u64) -> Self {
        let mut draws =
            (0..20).map(|attempt| Self::draw(population, seed.wrapping_add(attempt << 32)));
        draws
            .find(|truth| truth.positive.contains(&true))
            .unwrap_or_else(|| Self::draw(population, seed))
    }

    /// The seed decides the assay's errors.
    pub(crate) fn known(positive: Vec<bool>, seed: u64) -> Self {
        Self { positive, seed }
    }

    pub(crate) fn is_positive(&self, sample: usize) -> bool {
        self.positive.get(sample).is_some_and(|&positive| positive)
    }

    /// The same pool always reads the same, whenever it is asked for.
    pub(crate) fn read(&self, pool: &Pool, assay: &Assay) -> Outcome {
        let mut positive = pool.members.iter().any(|&member| self.is_positive(member));
        if !assay.is_perfect() {
            let luck: f64 = generator(self.seed, (1 << 63) + pool.id.index() as u64).random();
            positive = luck < assay.reads_positive(pool.members.len(), f64::from(positive));
        }
        if positive {
            Outcome::Positive
        } else {
            Outcome::Negative
        }
    }
}
