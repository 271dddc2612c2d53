//! The adaptive algorithms of Li, Chan, Huang, Kaced and Jaggi, "Group Testing with Prior
//! Statistics".
//!
//! The first pools are runs of the sorted priors that are positive about half the time. A positive
//! pool is cut in two, and both parts are tested in the next round. A split takes time linear in
//! the set. For example, at a prior of 1.6% the first pools hold 43 (`max-entropy`) or 42 samples.

use std::collections::VecDeque;
use std::f64::consts::LN_2;

use super::kit::bands::pre_partition;
use super::kit::line::{Line, mass_of};
use super::kit::tree::Tree;
use super::kit::{Context, Pools, Strategy, alone};
use crate::inference::bounds::Theorem;
use crate::model::Probability;

pub(super) static MAX_ENTROPY: Strategy = Strategy {
    theorem: Some(Theorem::Laminar),
    ..Strategy::plain("max-entropy", |_| Box::new(Laminar::MaxEntropy))
};

pub(super) static HUFFMAN: Strategy = Strategy {
    theorem: Some(Theorem::Laminar),
    ..Strategy::plain("huffman", |_| Box::new(Laminar::Huffman))
};

pub(super) static SHANNON_FANO: Strategy = Strategy {
    theorem: Some(Theorem::Laminar),
    ..Strategy::plain("shannon-fano", |_| Box::new(Laminar::ShannonFano))
};

#[derive(Clone, Copy, PartialEq)]
enum Laminar {
    MaxEntropy,
    Huffman,
    ShannonFano,
}

impl Tree for Laminar {
    fn first_pools(&self, samples: &[usize], _rounds: usize, context: &Context) -> Pools {
        if !context.protocol().pre_partition {
            return self.first_stage(samples, context);
        }
        let bands = pre_partition(samples, context);
        let mut pools = Pools::new();
        for band in &bands.pooled {
            pools.extend(self.first_stage(band, context));
        }
        pools.extend(alone(&bands.alone));
        pools
    }

    /// Under a round limit, as many levels of the tree are taken at once as it takes to finish in
    /// time.
    fn split(&self, set: &[usize], rounds: usize, context: &Context) -> Pools {
        let priors = context.priors();
        let levels = if rounds >= set.len() {
            1
        } else {
            self.depth(set, priors).div_ceil(rounds)
        };
        let mut parts = self.halves(set, priors);
        for _ in 1..levels {
            parts = parts
                .iter()
                .flat_map(|part| self.halves(part, priors))
                .collect();
        }
        parts
    }
}

impl Laminar {
    /// Greedily, from the highest prior down.
    fn first_stage(self, samples: &[usize], context: &Context) -> Pools {
        let mut pools = Pools::new();
        let mut left = samples;
        while !left.is_empty() {
            let (rest, pool) = left.split_at(left.len() - self.last_pool_size(left, context));
            pools.push(pool.to_vec());
            left = rest;
        }
        pools
    }

    /// How many from the end are negative together at least half the time, or for `max-entropy`
    /// as nearly half the time as can be.
    fn last_pool_size(self, samples: &[usize], context: &Context) -> usize {
        let mut size = 0;
        let mut negative = 1.0;
        for &sample in samples.iter().rev().take(context.cap()) {
            let with_it = negative * context.priors()[sample].complement();
            let is_nearer = self == Self::MaxEntropy && 0.5 - with_it < negative - 0.5;
            if size > 0 && with_it < 0.5 && !is_nearer {
                break;
            }
            size += 1;
            negative = with_it;
        }
        size
    }

    fn depth(self, set: &[usize], priors: &[Probability]) -> usize {
        if set.len() == 1 {
            return 0;
        }
        let halves = self.halves(set, priors);
        1 + halves
            .iter()
            .map(|half| self.depth(half, priors))
            .max()
            .unwrap_or(0)
    }

    fn halves(self, set: &[usize], priors: &[Probability]) -> Pools {
        if set.len() == 1 {
            return vec![set.to_vec()];
        }
        let cut = match self {
            Self::Huffman => return huffman_halves(set, priors),
            Self::MaxEntropy => even_odds_cut(set, priors),
            Self::ShannonFano => even_weight_cut(set, priors),
        };
        vec![set[..cut].to_vec(), set[cut..].to_vec()]
    }
}

/// Where the riskier part is positive with a chance nearest to a half, given that the set is.
fn even_odds_cut(set: &[usize], priors: &[Probability]) -> usize {
    let line = Line::new(set, priors);
    let n = set.len();
    let half = line.positive(0..n) / 2.0;
    let wanted_mass = Probability::calculated(half)
        .map_or(LN_2, mass_of)
        .min(LN_2);
    let near = line.reach(0, line.mass(0..n) - wanted_mass);
    let before = near.clamp(1, n - 1);
    let after = (near + 1).clamp(1, n - 1);
    let before_misses_by = (line.positive(before..n) - half).abs();
    let after_misses_by = (line.positive(after..n) - half).abs();
    if after_misses_by < before_misses_by {
        after
    } else {
        before
    }
}

/// Where the priors on either side add up most nearly alike.
fn even_weight_cut(set: &[usize], priors: &[Probability]) -> usize {
    let weights = set.iter().map(|&sample| priors[sample].uncertain().get());
    let mut short_of_half = weights.clone().sum::<f64>() / 2.0;
    let mut cut = 0;
    for weight in weights {
        short_of_half -= weight;
        if short_of_half <= -weight / 2.0 {
            break;
        }
        cut += 1;
    }
    cut.clamp(1, set.len() - 1)
}

/// A sample or a subtree. Samples are numbered by their place in the set, and subtrees after them.
#[derive(Clone, Copy)]
struct Node {
    number: usize,
    weight: f64,
}

/// The two subtrees below the root of the set's Huffman tree, built with two sorted queues.
fn huffman_halves(set: &[usize], priors: &[Probability]) -> Pools {
    let n = set.len();
    let mut leaves = VecDeque::with_capacity(n);
    for (number, &sample) in set.iter().enumerate() {
        let weight = priors[sample].uncertain().get();
        leaves.push_back(Node { number, weight });
    }
    let mut subtrees = VecDeque::with_capacity(n);
    // The last merge, which would make the root, is left out.
    let mut top: Vec<usize> = (0..2 * n - 2).collect();
    for number in n..2 * n - 2 {
        let mut weight = 0.0;
        for _ in 0..2 {
            if let Some(lightest) = pop_lightest(&mut leaves, &mut subtrees) {
                top[lightest.number] = number;
                weight += lightest.weight;
            }
        }
        subtrees.push_back(Node { number, weight });
    }
    // From each node's parent to its topmost ancestor.
    for number in (0..top.len()).rev() {
        top[number] = top[top[number]];
    }
    let mut halves = vec![Vec::new(), Vec::new()];
    for (number, &sample) in set.iter().enumerate() {
        halves[usize::from(top[number] != top[0])].push(sample);
    }
    halves
}

fn pop_lightest(leaves: &mut VecDeque<Node>, subtrees: &mut VecDeque<Node>) -> Option<Node> {
    match (leaves.front(), subtrees.front()) {
        (Some(leaf), Some(subtree)) if leaf.weight > subtree.weight => subtrees.pop_front(),
        (Some(_), _) => leaves.pop_front(),
        (None, _) => subtrees.pop_front(),
    }
}
