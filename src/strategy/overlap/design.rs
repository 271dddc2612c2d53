//! Who is in which pool, with the running sums that price a change in O(layers^2).
//!
//! A sample's pools are priced in two parts: its own later tests, and the harm that it does to the
//! others there by being positive and masking them. A sample is priced while it is out of the
//! design, so each change is [`Design::take_out`], [`Design::cost_in`], then [`Design::put_in`].

use std::ops::RangeInclusive;

use super::cost::CostModel;
use crate::model::Probability;
use crate::strategy::kit::Pools;

/// There is a table of all pairs of pools, so larger designs are made as copies of a smaller one.
pub(super) const MOST_POOLS: usize = 600;
/// Smaller sums are what rounding leaves after adding and taking away, and are never divided by.
const ROUNDING: f64 = 1e-9;

/// Pools are priced by running sums, in which a probability nearer to 0 or 1 than this would drown
/// in [`ROUNDING`], or drown the others. It is part of the search's tuning: another range gives
/// other designs.
const RESOLUTION: RangeInclusive<Probability> =
    Probability::constant(1e-7)..=Probability::constant(0.999);

pub(super) struct Design {
    pub(super) model: CostModel,
    samples: Vec<Sample>,
    members: Pools,
    /// For each pool, the chance that it holds no positive.
    negative: Vec<f64>,
    /// A square table of pairs of pools, whose diagonal is for single pools.
    sums: Vec<Sums>,
}

struct Sample {
    prior: f64,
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

impl Design {
    /// `pools` hold indices into `priors`.
    pub(super) fn new(priors: &[Probability], pools: &Pools, model: CostModel) -> Self {
        let mut samples = Vec::with_capacity(priors.len());
        for prior in priors {
            samples.push(Sample {
                prior: prior.within(RESOLUTION).get(),
                memberships: Vec::new(),
                exposure: 0.0,
            });
        }
        let mut design = Self {
            model,
            samples,
            members: vec![Vec::new(); pools.len()],
            negative: vec![1.0; pools.len()],
            sums: vec![Sums::default(); pools.len() * pools.len()],
        };
        let mut pools_of = vec![Vec::new(); priors.len()];
        for (pool, members) in pools.iter().enumerate() {
            for &member in members {
                pools_of[member].push(pool);
            }
        }
        for (sample, pools) in pools_of.iter().enumerate() {
            design.put_in(sample, pools);
        }
        // The first samples were priced against pools that were still nearly empty.
        design.reprice();
        design
    }

    pub(super) fn sample_count(&self) -> usize {
        self.samples.len()
    }

    pub(super) fn pool_count(&self) -> usize {
        self.members.len()
    }

    pub(super) fn members(&self, pool: usize) -> &[usize] {
        &self.members[pool]
    }

    pub(super) fn pools_of(&self, sample: usize) -> impl ExactSizeIterator<Item = usize> {
        self.samples[sample]
            .memberships
            .iter()
            .map(|membership| membership.pool)
    }

    pub(super) fn is_in(&self, sample: usize, pool: usize) -> bool {
        self.pools_of(sample).any(|own| own == pool)
    }

    /// Brings every running sum up to date. Returns the tests to expect, in this round and later.
    pub(super) fn reprice(&mut self) -> f64 {
        let mut total = self
            .members
            .iter()
            .filter(|members| !members.is_empty())
            .count() as f64;
        let mut pools = Vec::new();
        for sample in 0..self.samples.len() {
            self.take_out(sample, &mut pools);
            total += self.put_in(sample, &pools);
        }
        total
    }

    /// Takes a sample out of all its pools, and lists them in `pools`.
    pub(super) fn take_out(&mut self, sample: usize, pools: &mut Vec<usize>) {
        self.add_to_sums(sample, -1.0);
        pools.clear();
        pools.extend(self.pools_of(sample));
        self.samples[sample].memberships.clear();
        for &pool in pools.iter() {
            self.negative[pool] /= 1.0 - self.samples[sample].prior;
            if let Some(place) = self.members[pool]
                .iter()
                .position(|&member| member == sample)
            {
                self.members[pool].swap_remove(place);
            }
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
            self.members[pool].push(sample);
        }
        self.add_to_sums(sample, 1.0);
        price.own_tests
    }

    /// The chance that a pool holds a positive.
    fn hit(&self, pool: usize) -> f64 {
        (1.0 - self.negative[pool]).max(ROUNDING)
    }

    fn pair(&self, a: usize, b: usize) -> usize {
        a.min(b) * self.members.len() + a.max(b)
    }

    /// `masked`, the chance that all these pools are positive through others, is the product of
    /// their hits. The harm is prior x the sum over pools of (chance negative x harm rate), since
    /// the sample matters only to pools that would otherwise be negative.
    fn price(&self, sample: usize, pools: &[usize]) -> Price {
        if pools.is_empty() {
            return Price {
                own_tests: 1.0,
                harm_to_others: 0.0,
                exposure: 0.0,
            };
        }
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
        let prior = self.samples[sample].prior;
        let later = self.model.later_cost(prior, masked, pools.len());
        Price {
            own_tests: later.tests,
            harm_to_others: harm_if_positive * prior,
            exposure: later.slope * masked,
        }
    }

    /// With a `sign` of -1, takes away exactly what was added.
    fn add_to_sums(&mut self, sample: usize, sign: f64) {
        let Sample {
            prior,
            ref memberships,
            exposure,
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

    /// Whoever is in no pool, or has one to itself, is tested alone and only so.
    pub(super) fn into_pools(self) -> Pools {
        let mut pools = self.members;
        let mut is_alone: Vec<bool> = self
            .samples
            .iter()
            .map(|sample| sample.memberships.is_empty())
            .collect();
        while let Some(index) = pools.iter().position(|pool| pool.len() < 2) {
            for sample in pools.swap_remove(index) {
                is_alone[sample] = true;
                for pool in &mut pools {
                    pool.retain(|&member| member != sample);
                }
            }
        }
        for pool in &mut pools {
            pool.sort_unstable();
        }
        pools.sort_unstable();
        pools.dedup();
        for (sample, is_alone) in is_alone.into_iter().enumerate() {
            if is_alone {
                pools.push(vec![sample]);
            }
        }
        pools
    }
}

/// Lays pools that were designed for every `copies`-th sample over each of the interleaved parts.
pub(super) fn copied(design: &Pools, samples: &[usize], copies: usize) -> Pools {
    let mut pools = Pools::new();
    for offset in 0..copies {
        for pool in design {
            let members = pool
                .iter()
                .filter_map(|index| samples.get(index * copies + offset));
            pools.push(members.copied().collect());
        }
    }
    pools.retain(|pool| !pool.is_empty());
    pools
}
