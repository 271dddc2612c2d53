//! Sorts the samples that are left to the strategy into poolable sets.
//!
//! A strategy knows nothing of `keep_apart_by`, late samples or aliquots. It need not, because all
//! samples of a poolable set may share pools and have the same [`Allowance`]. Batches are made in two steps:
//!
//! 1. Each innermost positive pool that nobody explains becomes a *positive set*, to be narrowed
//!    down. It goes into the poolable set of its member with the least allowance.
//! 2. Everyone else is *free*, and goes into the poolable set of their own allowance.
//!
//! Whoever has no allowance left is tested alone. For example, under a round limit, with two owners
//! kept apart and one late arrival for each, round 2 has four poolable sets.

use std::collections::{BTreeMap, HashMap};

use super::allowance::{Allowance, Allowances};
use crate::inference::{Case, Findings, WantedPool};
use crate::model::{Population, Protocol};
use crate::strategy::{Method, Poolable, Pools};

/// What stays the same from round to round.
pub(super) struct Partitioner {
    /// Samples from the lowest prior to the highest, and in input order among equals.
    by_risk: Vec<usize>,
    /// Each sample's place in `by_risk`.
    rank: Vec<usize>,
    /// One for each value of the `keep_apart_by` tag; `None` is tested alone.
    classes: Vec<Option<u32>>,
}

pub(super) struct Poolables {
    pub(super) pooled: Vec<Poolable>,
    pub(super) alone: Vec<usize>,
}

impl Partitioner {
    pub(super) fn new(population: &Population, protocol: &Protocol) -> Self {
        let priors = population.priors();
        let mut by_risk: Vec<usize> = (0..population.len()).collect();
        by_risk.sort_by(|&a, &b| priors[a].total_cmp(&priors[b]));
        let mut rank = vec![0; by_risk.len()];
        for (place, &sample) in by_risk.iter().enumerate() {
            rank[sample] = place;
        }
        Self {
            by_risk,
            rank,
            classes: classes(population, protocol),
        }
    }

    /// The members of the pools `of_the_lab` are left out.
    pub(super) fn poolables(
        &self,
        case: Case,
        findings: &Findings,
        method: Method,
        of_the_lab: &[WantedPool],
    ) -> Poolables {
        let mut sorter = Sorter {
            allowances: Allowances::new(case, method, &self.classes),
            poolables: BTreeMap::new(),
            alone: Vec::new(),
        };
        let mut is_free = findings.plannable.clone();
        let waits = |sample: usize| case.evidence.tally(sample).open > 0;
        let in_open_pools = case.evidence.open_tests().flat_map(|test| test.members());
        for &member in in_open_pools.chain(of_the_lab.iter().flat_map(|pool| &pool.members)) {
            is_free[member] = false;
        }
        // Overlapping pools make no disjoint sets; such a strategy goes by probabilities instead.
        if !method.strategy.overlaps() {
            for set in self.positive_sets(findings, method.cap(case.protocol)) {
                for &sample in &set {
                    is_free[sample] = false;
                }
                // A result that is still to come may settle the rest of the set.
                if !set.iter().any(|&sample| waits(sample)) {
                    sorter.add_positive_set(&set);
                }
            }
        }
        sorter.add_free(
            self.by_risk
                .iter()
                .copied()
                .filter(|&sample| is_free[sample]),
        );
        let mut poolables = sorter.finish();
        if let Some(tests) = case.protocol.tests {
            share_out(tests, &mut poolables.pooled, method.cap(case.protocol));
        }
        poolables
    }

    /// Limits may have changed since a pool was made, and members may have dropped out. Each piece
    /// that the limits allow is still narrowed down: pooled afresh, it could be positive for ever.
    fn positive_sets(&self, findings: &Findings, cap: usize) -> Pools {
        let mut sets = Pools::new();
        for mut suspects in innermost_suspects(findings) {
            suspects.sort_unstable_by_key(|&sample| (self.classes[sample], self.rank[sample]));
            for piece in suspects.chunk_by(|&a, &b| self.classes[a] == self.classes[b]) {
                if piece.len() <= cap {
                    sets.push(piece.to_vec());
                }
            }
        }
        sets
    }
}

/// Each poolable set gets enough tests to hold its samples, and the rest by how many more it could use.
fn share_out(tests: usize, poolables: &mut [Poolable], cap: usize) {
    let fewest = |poolable: &Poolable| poolable.free.len().div_ceil(cap);
    let room = |poolable: &Poolable| poolable.free.len() - fewest(poolable);
    let spare = tests.saturating_sub(poolables.iter().map(fewest).sum());
    let all_room: usize = poolables.iter().map(room).sum();
    let mut room_before = 0;
    for poolable in poolables {
        // Rounding both ends makes the parts add up exactly.
        let start = spare * room_before / all_room.max(1);
        room_before += room(poolable);
        poolable.tests = Some(fewest(poolable) + spare * room_before / all_room.max(1) - start);
    }
}

/// The fewest pools that hold everyone once, besides those marked `test_alone`.
pub(super) fn fewest_pools(population: &Population, protocol: &Protocol) -> usize {
    let mut sizes: HashMap<Option<u32>, usize> = HashMap::new();
    for class in classes(population, protocol) {
        *sizes.entry(class).or_default() += 1;
    }
    sizes.remove(&None);
    let cap = protocol.limits.pool_size.get();
    sizes.values().map(|size| size.div_ceil(cap)).sum()
}

fn classes(population: &Population, protocol: &Protocol) -> Vec<Option<u32>> {
    let mut class_of_tag: HashMap<Option<&str>, u32> = HashMap::new();
    let mut classes = Vec::with_capacity(population.len());
    for sample in population.samples() {
        if sample.test_alone {
            classes.push(None);
            continue;
        }
        let tag = protocol
            .keep_apart_by
            .as_ref()
            .and_then(|name| sample.tag(name));
        let unused = class_of_tag.len() as u32;
        classes.push(Some(*class_of_tag.entry(tag).or_insert(unused)));
    }
    classes
}

/// Disjoint sets that each hold a positive. A pool around such a set says nothing of its other
/// members, who are back at their priors.
fn innermost_suspects(findings: &Findings) -> Pools {
    let mut smallest_first: Vec<&Vec<usize>> = findings.unexplained.iter().collect();
    smallest_first.sort_by_key(|suspects| suspects.len());
    let mut is_taken = vec![false; findings.plannable.len()];
    let mut sets = Pools::new();
    for suspects in smallest_first {
        if suspects.iter().any(|&sample| is_taken[sample]) {
            continue;
        }
        for &sample in suspects {
            is_taken[sample] = true;
        }
        let plannable = suspects
            .iter()
            .filter(|&&sample| findings.plannable[sample]);
        sets.push(plannable.copied().collect());
    }
    sets
}

struct Sorter<'a> {
    allowances: Allowances<'a>,
    poolables: BTreeMap<Allowance, Poolable>,
    alone: Vec<usize>,
}

impl Sorter<'_> {
    fn add_positive_set(&mut self, set: &[usize]) {
        let mut poolable = Vec::with_capacity(set.len());
        let mut least: Option<Allowance> = None;
        for &sample in set {
            match self.allowances.of(sample) {
                Some(allowance) => {
                    poolable.push(sample);
                    least = Some(least.map_or(allowance, |least| least.min(allowance)));
                }
                None => self.alone.push(sample),
            }
        }
        match least {
            Some(least) if poolable.len() > 1 => {
                self.poolables
                    .entry(least)
                    .or_default()
                    .positive_sets
                    .push(poolable);
            }
            _ => self.alone.extend(poolable),
        }
    }

    fn add_free(&mut self, samples: impl Iterator<Item = usize>) {
        // Neighbours mostly have the same allowance, so one look-up serves a whole run of them.
        let mut run = Vec::new();
        let mut run_allowance = None;
        for sample in samples {
            let allowance = self.allowances.of(sample);
            if allowance != run_allowance {
                self.move_free(&mut run, run_allowance);
                run_allowance = allowance;
            }
            run.push(sample);
        }
        self.move_free(&mut run, run_allowance);
    }

    fn move_free(&mut self, samples: &mut Vec<usize>, allowance: Option<Allowance>) {
        match allowance {
            Some(allowance) => self
                .poolables
                .entry(allowance)
                .or_default()
                .free
                .append(samples),
            None => self.alone.append(samples),
        }
    }

    /// Tells each poolable set its allowance, and its share of the round.
    fn finish(self) -> Poolables {
        let all_free: usize = self
            .poolables
            .values()
            .map(|poolable| poolable.free.len())
            .sum();
        let whole = all_free.max(1) as f64;
        let mut pooled = Vec::new();
        for (allowance, poolable) in self.poolables {
            pooled.push(Poolable {
                rounds_left: allowance.rounds_left,
                pools_per_sample: allowance.pools_per_sample,
                is_untested: allowance.is_untested,
                share: poolable.free.len() as f64 / whole,
                ..poolable
            });
        }
        Poolables {
            pooled,
            alone: self.alone,
        }
    }
}
