//! The most probable set of positives that explains every positive pool.
//!
//! This is weighted set cover: a sample costs the log of its odds against being positive. Branch
//! and bound solves each component exactly, and is exponential at worst, so it stops at a fixed
//! amount of work and keeps the best cover found. The first cover that it tries is the greedy one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::components::{Component, LinkedPool, components};
use crate::model::Probability;

/// Members visited in one component before the search settles for the best cover so far. Designs
/// that are large enough for their positives stay well below it.
const MOST_WORK: usize = 4_000_000;
/// The search goes no deeper, which keeps the stack small.
const DEEPEST: usize = 200;
/// A cover must be cheaper by more than rounding to count as better.
const ROUNDING: f64 = 1e-12;

/// Marks the samples of the likeliest cover of `pools`, and all that are likelier positive than not.
pub(in crate::inference) fn cover(priors: &[Probability], pools: &[Vec<usize>]) -> Vec<bool> {
    let mut chosen: Vec<bool> = priors
        .iter()
        .map(|&prior| prior > Probability::HALF)
        .collect();
    let mut unexplained: Vec<&[usize]> = pools.iter().map(Vec::as_slice).collect();
    unexplained.retain(|pool| pool.iter().all(|&member| !chosen[member]));
    for component in components(priors.len(), unexplained.iter().copied()) {
        let mut search = Search::new(priors, &component);
        search.start_greedily();
        search.branch(0.0);
        for sample in search.best {
            chosen[component.samples[sample]] = true;
        }
    }
    chosen
}

/// Samples and pools are numbered within one component.
struct Search<'a> {
    pools: &'a [LinkedPool],
    pools_of: Vec<Vec<usize>>,
    cost: Vec<f64>,
    /// For each pool, how many of the samples taken are in it.
    explained_by: Vec<u32>,
    /// Samples whose covers have all been tried on this branch.
    barred: Vec<bool>,
    taken: Vec<usize>,
    best: Vec<usize>,
    best_cost: f64,
    work: usize,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Offer {
    /// Prices are not negative, so their bits sort as they do.
    price_bits: u64,
    sample: usize,
}

impl<'a> Search<'a> {
    fn new(priors: &[Probability], component: &'a Component) -> Self {
        let mut pools_of = vec![Vec::new(); component.samples.len()];
        for (index, pool) in component.pools.iter().enumerate() {
            for &member in &pool.members {
                pools_of[member].push(index);
            }
        }
        let mut cost = Vec::new();
        for &sample in &component.samples {
            let odds_against = 1.0 / priors[sample].uncertain().get() - 1.0;
            cost.push(odds_against.ln());
        }
        Self {
            pools: &component.pools,
            pools_of,
            cost,
            explained_by: vec![0; component.pools.len()],
            barred: vec![false; component.samples.len()],
            taken: Vec::new(),
            best: Vec::new(),
            best_cost: f64::INFINITY,
            work: 0,
        }
    }

    fn pools_it_would_explain(&self, sample: usize) -> usize {
        let pools = self.pools_of[sample].iter();
        pools.filter(|&&pool| self.explained_by[pool] == 0).count()
    }

    /// What a sample costs for each pool that it would explain.
    fn price(&self, sample: usize) -> f64 {
        self.cost[sample] / self.pools_it_would_explain(sample) as f64
    }

    fn offer(&self, sample: usize) -> Offer {
        let price_bits = self.price(sample).abs().to_bits();
        Offer { price_bits, sample }
    }

    fn take(&mut self, sample: usize) {
        for &pool in &self.pools_of[sample] {
            self.explained_by[pool] += 1;
        }
    }

    fn put_back(&mut self, sample: usize) {
        for &pool in &self.pools_of[sample] {
            self.explained_by[pool] -= 1;
        }
    }

    /// Takes the cheapest sample again and again, then drops those that proved needless.
    fn start_greedily(&mut self) {
        let mut offers: BinaryHeap<Reverse<Offer>> = (0..self.cost.len())
            .map(|sample| Reverse(self.offer(sample)))
            .collect();
        let mut taken = Vec::new();
        while let Some(Reverse(offer)) = offers.pop() {
            if self.pools_it_would_explain(offer.sample) == 0 {
                continue;
            }
            let current = self.offer(offer.sample);
            if current == offer {
                self.take(offer.sample);
                taken.push(offer.sample);
            } else {
                offers.push(Reverse(current));
            }
        }
        for sample in taken {
            if self.pools_of[sample]
                .iter()
                .all(|&pool| self.explained_by[pool] > 1)
            {
                self.put_back(sample);
            } else {
                self.best.push(sample);
            }
        }
        self.best_cost = self.best.iter().map(|&sample| self.cost[sample]).sum();
        self.explained_by.fill(0);
    }

    fn unexplained_pools(&self) -> impl Iterator<Item = usize> {
        (0..self.pools.len()).filter(|&pool| self.explained_by[pool] == 0)
    }

    fn suspects(&self, pool: usize) -> impl Iterator<Item = usize> {
        let members = self.pools[pool].members.iter().copied();
        members.filter(|&sample| !self.barred[sample])
    }

    /// No cover pays less for a pool than the lowest price among its members.
    fn least_still_to_pay(&self, prices: &[f64]) -> f64 {
        let mut least = 0.0;
        for pool in self.unexplained_pools() {
            let prices = self.suspects(pool).map(|sample| prices[sample]);
            least += prices.fold(f64::INFINITY, f64::min);
        }
        least
    }

    /// Tries each suspect of the pool that has the fewest.
    fn branch(&mut self, spent: f64) {
        if self.work > MOST_WORK || self.taken.len() > DEEPEST {
            return;
        }
        self.work += self.pools_of.iter().map(Vec::len).sum::<usize>();
        let prices: Vec<f64> = (0..self.cost.len())
            .map(|sample| self.price(sample))
            .collect();
        if spent + self.least_still_to_pay(&prices) >= self.best_cost - ROUNDING {
            return;
        }
        let tightest = self
            .unexplained_pools()
            .min_by_key(|&pool| self.suspects(pool).count());
        let Some(tightest) = tightest else {
            self.best = self.taken.clone();
            self.best_cost = spent;
            return;
        };
        let mut suspects: Vec<usize> = self.suspects(tightest).collect();
        suspects.sort_by(|&a, &b| prices[a].total_cmp(&prices[b]));
        for &sample in &suspects {
            self.take(sample);
            self.taken.push(sample);
            self.branch(spent + self.cost[sample]);
            self.taken.pop();
            self.put_back(sample);
            self.barred[sample] = true;
        }
        for sample in suspects {
            self.barred[sample] = false;
        }
    }
}
