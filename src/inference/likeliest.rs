//! The most probable set of positives that explains every positive pool.
//!
//! This is weighted set cover: a sample costs the log of its odds against being positive. Branch and
//! bound solves each component exactly, and is exponential at worst, so it stops at a fixed amount of
//! work and keeps the best cover found. The first cover that it tries is the greedy one.

use super::components::{Component, components};
use super::posterior::bounded;

/// Members visited in one component before the search settles for the best cover so far.
const WORK: usize = 4_000_000;
/// Deeper than this, covers are finished greedily, which keeps the stack small.
const DEEPEST: usize = 200;

/// Marks the samples of the likeliest cover of `pools`, and all that are likelier positive than not.
pub(super) fn cover(priors: &[f64], pools: &[Vec<usize>]) -> Vec<bool> {
    let mut chosen: Vec<bool> = priors.iter().map(|&prior| prior > 0.5).collect();
    let left: Vec<&[usize]> = pools
        .iter()
        .map(Vec::as_slice)
        .filter(|pool| pool.iter().all(|&i| !chosen[i]))
        .collect();
    for component in components(priors.len(), left.iter().copied()) {
        let mut search = Search::new(priors, &component);
        search.best = search.greedy();
        search.branch(0.0);
        search
            .best
            .1
            .iter()
            .for_each(|&local| chosen[component.samples[local]] = true);
    }
    chosen
}

struct Search<'a> {
    pools: &'a [(usize, Vec<usize>)],
    pools_of: Vec<Vec<usize>>,
    cost: Vec<f64>,
    covered: Vec<u32>,
    barred: Vec<bool>,
    taken: Vec<usize>,
    best: (f64, Vec<usize>),
    work: usize,
}

impl<'a> Search<'a> {
    fn new(priors: &[f64], component: &'a Component) -> Self {
        let mut pools_of = vec![Vec::new(); component.samples.len()];
        for (pool, (_, members)) in component.pools.iter().enumerate() {
            members
                .iter()
                .for_each(|&member| pools_of[member].push(pool));
        }
        Self {
            pools: &component.pools,
            cost: component
                .samples
                .iter()
                .map(|&i| (1.0 / bounded(priors[i]) - 1.0).ln())
                .collect(),
            covered: vec![0; component.pools.len()],
            barred: vec![false; pools_of.len()],
            pools_of,
            taken: Vec::new(),
            best: (f64::INFINITY, Vec::new()),
            work: 0,
        }
    }

    /// What a sample costs for each open pool that it would explain.
    fn price(&self, sample: usize) -> f64 {
        self.cost[sample]
            / self.pools_of[sample]
                .iter()
                .filter(|&&pool| self.covered[pool] == 0)
                .count() as f64
    }

    fn set_taken(&mut self, sample: usize, taken: bool) {
        for &pool in &self.pools_of[sample] {
            self.covered[pool] = if taken {
                self.covered[pool] + 1
            } else {
                self.covered[pool] - 1
            };
        }
    }

    /// Takes the cheapest sample again and again, then drops those that proved needless.
    fn greedy(&mut self) -> (f64, Vec<usize>) {
        // Prices are not negative, so their bits sort as they do.
        let entry =
            |search: &Self, i: usize| std::cmp::Reverse((search.price(i).abs().to_bits(), i));
        let mut queue: std::collections::BinaryHeap<_> =
            (0..self.cost.len()).map(|i| entry(self, i)).collect();
        let mut taken = Vec::new();
        while let Some(stale @ std::cmp::Reverse((_, sample))) = queue.pop() {
            if self.pools_of[sample]
                .iter()
                .all(|&pool| self.covered[pool] > 0)
            {
                continue;
            }
            if entry(self, sample) == stale {
                self.set_taken(sample, true);
                taken.push(sample);
            } else {
                queue.push(entry(self, sample));
            }
        }
        taken.retain(|&sample| {
            let needless = self.pools_of[sample]
                .iter()
                .all(|&pool| self.covered[pool] > 1);
            if needless {
                self.set_taken(sample, false);
            }
            !needless
        });
        self.covered.fill(0);
        (taken.iter().map(|&sample| self.cost[sample]).sum(), taken)
    }

    fn branch(&mut self, spent: f64) {
        if self.work > WORK || self.taken.len() > DEEPEST {
            return;
        }
        let prices: Vec<f64> = (0..self.cost.len())
            .map(|sample| self.price(sample))
            .collect();
        let candidates = |pool: usize| {
            self.pools[pool]
                .1
                .iter()
                .copied()
                .filter(|&i| !self.barred[i])
        };
        let open = || (0..self.pools.len()).filter(|&pool| self.covered[pool] == 0);
        // No cover pays less for a pool than the lowest price among its members.
        let least: f64 = open()
            .map(|pool| {
                candidates(pool)
                    .map(|i| prices[i])
                    .fold(f64::INFINITY, f64::min)
            })
            .sum();
        let tightest = open().min_by_key(|&pool| candidates(pool).count());
        let options = tightest.map(|pool| candidates(pool).collect::<Vec<_>>());
        self.work += self.pools_of.iter().map(Vec::len).sum::<usize>();
        if spent + least >= self.best.0 - 1e-12 {
            return;
        }
        let Some(mut options) = options else {
            self.best = (spent, self.taken.clone());
            return;
        };
        options.sort_by(|&a, &b| prices[a].total_cmp(&prices[b]));
        for &sample in &options {
            self.set_taken(sample, true);
            self.taken.push(sample);
            self.branch(spent + self.cost[sample]);
            self.taken.pop();
            self.set_taken(sample, false);
            self.barred[sample] = true;
        }
        options
            .iter()
            .for_each(|&sample| self.barred[sample] = false);
    }
}
