//! Who is in which pool, and what that costs over all targets.
//!
//! A sample is priced while it is out of the design, so each change is [`Design::take_out`],
//! [`Design::cost_in`], then [`Design::put_in`].

use super::cost::CostModel;
use super::masking::Masking;
use super::risks::Risks;
use crate::strategy::kit::Pools;

/// There is a table of all pairs of pools, so larger designs are made as copies of a smaller one.
pub(super) const MOST_POOLS: usize = 600;
/// What a sample in no pool costs.
const OWN_TEST: f64 = 1.0;

pub(super) struct Design {
    pub(super) model: CostModel,
    members: Pools,
    pools_of: Vec<Vec<usize>>,
    by_target: Vec<Masking>,
}

impl Design {
    /// `pools` hold indices into `risks`.
    pub(super) fn new(risks: &Risks, pools: &Pools, model: CostModel) -> Self {
        let targets = risks.by_target.iter();
        let mut design = Self {
            model,
            members: vec![Vec::new(); pools.len()],
            pools_of: vec![Vec::new(); risks.len()],
            by_target: targets
                .map(|risks| Masking::new(risks, pools.len(), model))
                .collect(),
        };
        for (sample, pools) in pools_of_each(pools, risks.len()).iter().enumerate() {
            design.put_in(sample, pools);
        }
        // The first samples were priced against pools that were still nearly empty.
        design.reprice();
        design
    }

    pub(super) fn sample_count(&self) -> usize {
        self.pools_of.len()
    }

    pub(super) fn pool_count(&self) -> usize {
        self.members.len()
    }

    pub(super) fn members(&self, pool: usize) -> &[usize] {
        &self.members[pool]
    }

    pub(super) fn pools_of(&self, sample: usize) -> impl ExactSizeIterator<Item = usize> {
        self.pools_of[sample].iter().copied()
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
        for sample in 0..self.pools_of.len() {
            self.take_out(sample, &mut pools);
            total += self.put_in(sample, &pools);
        }
        total
    }

    /// Takes a sample out of all its pools, and lists them in `pools`.
    pub(super) fn take_out(&mut self, sample: usize, pools: &mut Vec<usize>) {
        for masking in &mut self.by_target {
            masking.take_out(sample);
        }
        pools.clear();
        pools.append(&mut self.pools_of[sample]);
        for &pool in pools.iter() {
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
        if pools.is_empty() {
            return OWN_TEST;
        }
        self.by_target
            .iter()
            .map(|masking| masking.cost_in(sample, pools))
            .sum()
    }

    /// Returns the later tests that the sample itself can expect there.
    pub(super) fn put_in(&mut self, sample: usize, pools: &[usize]) -> f64 {
        if pools.is_empty() {
            return OWN_TEST;
        }
        self.pools_of[sample].extend(pools);
        for &pool in pools {
            self.members[pool].push(sample);
        }
        self.by_target
            .iter_mut()
            .map(|masking| masking.put_in(sample, pools))
            .sum()
    }

    /// Whoever is in no pool, or has one to itself, is tested alone and only so.
    pub(super) fn into_pools(self) -> Pools {
        let mut pools = self.members;
        let mut is_alone: Vec<bool> = self.pools_of.iter().map(Vec::is_empty).collect();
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

/// For each of so many samples, the pools that hold it.
pub(super) fn pools_of_each(pools: &Pools, samples: usize) -> Vec<Vec<usize>> {
    let mut pools_of = vec![Vec::new(); samples];
    for (pool, members) in pools.iter().enumerate() {
        for &member in members {
            pools_of[member].push(pool);
        }
    }
    pools_of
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
