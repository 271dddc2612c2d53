//! For one target, the running sums that price a sample's pools in O(layers^2).
//!
//! The price has two parts: the sample's own later tests, and the harm that it does to the others
//! there by being positive and masking them.

use std::ops::RangeInclusive;

use super::cost::CostModel;
use super::risks::TargetRisks;
use crate::model::Probability;

/// Smaller sums are what rounding leaves after adding and taking away, and are never divided by.
const ROUNDING: f64 = 1e-9;

/// Pools are priced by running sums, in which a probability nearer to 0 or 1 than this would drown
/// in [`ROUNDING`], or drown the others. It is part of the search's tuning: another range gives
/// other designs.
const RESOLUTION: RangeInclusive<Probability> =
    Probability::constant(1e-7)..=Probability::constant(0.999);

pub(super) struct Masking {
    model: CostModel,
    samples: Vec<Sample>,
    /// For each pool, the chance that it holds no positive.
    negative: Vec<f64>,
    /// A square table of pairs of pools, whose diagonal is for single pools.
    sums: Vec<Sums>,
}

struct Sample {
    prior: f64,
    /// As in [`TargetRisks`].
    share: f64,
    memberships: Vec<Membership>,
    /// How much its later cost grows, for each part by which it gets likelier to be masked.
    exposure: f64,
}

#[derive(Clone, Copy)]
struct Membership {
    pool: usize,
    /// The chance that another member is positive, as it was when the sample was put in.
    hit: f64,
}

#[derive(Clone, Copy, Default)]
struct Sums {
    /// Of a pair of pools: the priors of the samples in both.
    shared_priors: f64,
    /// How fast the members' cost grows as the pool, or both pools together, get likelier to be hit:
    /// the sum of each member's exposure, divided by the chance of that hit.
    harm_rate: f64,
}

struct Price {
    own_tests: f64,
    harm_to_others: f64,
    exposure: f64,
}

impl Masking {
    pub(super) fn new(risks: &TargetRisks, pools: usize, model: CostModel) -> Self {
        let mut samples = Vec::with_capacity(risks.chances.len());
        for (prior, &share) in risks.chances.iter().zip(&risks.shares) {
            samples.push(Sample {
                prior: prior.within(RESOLUTION).get(),
                share,
                memberships: Vec::new(),
                exposure: 0.0,
            });
        }
        Self {
            model,
            samples,
            negative: vec![1.0; pools],
            sums: vec![Sums::default(); pools * pools],
        }
    }

    pub(super) fn take_out(&mut self, sample: usize) {
        self.add_to_sums(sample, -1.0);
        let Sample {
            prior, memberships, ..
        } = &mut self.samples[sample];
        for membership in memberships.drain(..) {
            self.negative[membership.pool] /= 1.0 - *prior;
        }
    }

    /// The tests that a sample which is out would add, for itself and for others, in these pools.
    pub(super) fn cost_in(&self, sample: usize, pools: &[usize]) -> f64 {
        let price = self.price(sample, pools);
        price.own_tests + price.harm_to_others
    }

    /// Returns the later tests that the sample itself can expect there.
    pub(super) fn put_in(&mut self, sample: usize, pools: &[usize]) -> f64 {
        let price = self.price(sample, pools);
        self.samples[sample].exposure = price.exposure;
        for &pool in pools {
            let hit = self.hit(pool);
            self.samples[sample]
                .memberships
                .push(Membership { pool, hit });
            self.negative[pool] *= 1.0 - self.samples[sample].prior;
        }
        self.add_to_sums(sample, 1.0);
        price.own_tests
    }

    /// The chance that a pool holds a positive.
    fn hit(&self, pool: usize) -> f64 {
        (1.0 - self.negative[pool]).max(ROUNDING)
    }

    fn pair(&self, a: usize, b: usize) -> usize {
        a.min(b) * self.negative.len() + a.max(b)
    }

    /// `masked`, the chance that all these pools are positive through others, is the product of
    /// their hits. The harm is prior x the sum over pools of (chance negative x harm rate), since
    /// the sample matters only to pools that would otherwise be negative.
    fn price(&self, sample: usize, pools: &[usize]) -> Price {
        let mut masked = 1.0;
        let mut harm_if_positive = 0.0;
        for (index, &pool) in pools.iter().enumerate() {
            harm_if_positive += self.negative[pool] * self.sums[self.pair(pool, pool)].harm_rate;
            // A positive that hits an earlier pool hits this one too, if it is in both.
            let mut hit_with_earlier = 0.0;
            for &earlier in &pools[..index] {
                let sums = self.sums[self.pair(pool, earlier)];
                if sums.shared_priors > ROUNDING {
                    let both_negative = self.negative[pool] * self.negative[earlier];
                    hit_with_earlier += both_negative * sums.shared_priors / self.hit(earlier);
                    harm_if_positive += both_negative * sums.harm_rate;
                }
            }
            masked *= (self.hit(pool) + hit_with_earlier).min(1.0);
        }
        let Sample { prior, share, .. } = self.samples[sample];
        let later = self.model.later_cost(prior, masked, pools.len());
        Price {
            own_tests: share * later.tests,
            harm_to_others: harm_if_positive * prior,
            exposure: share * later.slope * masked,
        }
    }

    /// With a `sign` of -1, takes away exactly what was added.
    fn add_to_sums(&mut self, sample: usize, sign: f64) {
        let Sample {
            prior,
            ref memberships,
            exposure,
            ..
        } = self.samples[sample];
        for (index, one) in memberships.iter().enumerate() {
            let single = self.pair(one.pool, one.pool);
            self.sums[single].harm_rate += sign * exposure / one.hit;
            for other in &memberships[..index] {
                let pair = self.pair(one.pool, other.pool);
                // Two nearly empty pools must not make a member's share of the rate exceed 1.
                let both_hit = (one.hit * other.hit).max(exposure).max(ROUNDING);
                self.sums[pair].shared_priors += sign * prior;
                self.sums[pair].harm_rate += sign * exposure / both_hit;
            }
        }
    }
}
