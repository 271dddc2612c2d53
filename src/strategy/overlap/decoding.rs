//! How often one given design is decoded wrongly, measured by drawing positives.
//!
//! Each number of positives gets its own draws, and is weighted by its exact chance. So a small error
//! rate is measured about as well as a large one.

use rand::distr::Distribution;
use rand::distr::weighted::WeightedIndex;
use rand_chacha::ChaCha8Rng;

use super::design::pools_of_each;
use crate::model::{Decoder, generator};
use crate::strategy::kit::sizing::Positives;
use crate::strategy::kit::{Context, Pools};

const DRAWS_FOR_EACH_COUNT: usize = 500;
/// A number of positives that is rarer than this is taken to be decoded wrongly.
const TOO_RARE: f64 = 1e-6;

/// As [`Positives::risk`]. The `pools` hold indices into `samples`.
pub(super) fn measured_risk(
    pools: &Pools,
    samples: &[usize],
    positives: &Positives,
    context: &Context,
) -> f64 {
    // Each draw is then nearly that of independent samples, given how many are positive.
    let priors = samples
        .iter()
        .map(|&sample| context.priors()[sample].uncertain());
    let Ok(by_odds) = WeightedIndex::new(priors.map(|prior| prior.get() / prior.complement()))
    else {
        return f64::INFINITY;
    };
    let matrix = Matrix {
        pools,
        pools_of: pools_of_each(pools, samples.len()),
    };
    let mut random = generator(0, 0);
    let mut is_hopeless = false;
    positives.risk_by_count(|count, chance| {
        if chance < TOO_RARE || is_hopeless {
            return 0.0;
        }
        let mut right = 0;
        for _ in 0..DRAWS_FOR_EACH_COUNT {
            let drawn = draw(count as usize, &by_odds, samples.len(), &mut random);
            right += u32::from(matrix.decodes(&drawn, context.protocol().decoder));
        }
        // More positives are only harder to decode.
        is_hopeless = right == 0;
        f64::from(right) / DRAWS_FOR_EACH_COUNT as f64
    })
}

/// So many different samples. One that is drawn twice gives way to its neighbour in risk, since
/// drawing again could take for ever beside a sample that is all but certain.
fn draw(
    count: usize,
    by_odds: &WeightedIndex<f64>,
    samples: usize,
    random: &mut ChaCha8Rng,
) -> Vec<usize> {
    let mut drawn = Vec::with_capacity(count);
    for _ in 0..count.min(samples) {
        let mut sample = by_odds.sample(random);
        while drawn.contains(&sample) {
            sample = (sample + samples - 1) % samples;
        }
        drawn.push(sample);
    }
    drawn
}

struct Matrix<'a> {
    pools: &'a Pools,
    pools_of: Vec<Vec<usize>>,
}

impl Matrix<'_> {
    /// Elimination is right if only the positives survive. The likeliest set is also right if each
    /// positive is the only survivor of one of its pools.
    fn decodes(&self, positives: &[usize], decoder: Decoder) -> bool {
        let mut is_positive = vec![false; self.pools.len()];
        for &pool in positives.iter().flat_map(|&sample| &self.pools_of[sample]) {
            is_positive[pool] = true;
        }
        let survives = |sample: usize| self.pools_of[sample].iter().all(|&pool| is_positive[pool]);
        let survivors = (0..self.pools_of.len()).filter(|&sample| survives(sample));
        if survivors.count() == positives.len() {
            return true;
        }
        let is_singled_out = |&sample: &usize| {
            self.pools_of[sample].iter().any(|&pool| {
                let mut members = self.pools[pool].iter();
                members.all(|&other| other == sample || !survives(other))
            })
        };
        decoder == Decoder::Likeliest && positives.iter().all(is_singled_out)
    }
}
