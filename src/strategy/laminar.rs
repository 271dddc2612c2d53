//! The adaptive algorithms of Li, Chan, Huang, Kaced and Jaggi, "Group Testing with Prior Statistics".
//!
//! The first pools are runs of the sorted priors that are positive about half the time. A positive
//! pool is cut in two, and both parts are tested in the next round. A split takes time linear in the
//! set. For example, at a prior of 1.6% the first pools hold 43 (`max-entropy`) or 42 samples.

use std::collections::VecDeque;
use std::f64::consts::LN_2;

use super::bands::pre_partition;
use super::line::{Line, inside, mass_of};
use super::tree::Tree;
use super::{Pools, Scene, alone};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Laminar {
    MaxEntropy,
    Huffman,
    ShannonFano,
}

impl Tree for Laminar {
    fn roots(&self, samples: &[usize], _rounds: usize, scene: &Scene) -> Pools {
        if !scene.case.settings.pre_partition {
            return self.first_stage(samples, scene);
        }
        let parts = pre_partition(samples, scene);
        parts
            .pooled
            .iter()
            .flat_map(|band| self.first_stage(band, scene))
            .chain(alone(&parts.alone))
            .collect()
    }

    /// Under a round limit, as many levels of the tree are taken at once as it takes to finish in time.
    fn split(&self, set: &[usize], rounds: usize, scene: &Scene) -> Pools {
        let levels = if rounds >= set.len() {
            1
        } else {
            self.depth(set, scene.priors()).div_ceil(rounds)
        };
        let mut parts = self.halves(set, scene.priors());
        for _ in 1..levels {
            parts = parts
                .iter()
                .flat_map(|part| self.halves(part, scene.priors()))
                .collect();
        }
        parts
    }
}

impl Laminar {
    /// Greedily, from the highest prior down.
    fn first_stage(self, samples: &[usize], scene: &Scene) -> Pools {
        let mut pools = Pools::new();
        let mut left = samples;
        while !left.is_empty() {
            let (mut size, mut clean) = (0, 1.0);
            for &sample in left.iter().rev().take(scene.cap()) {
                let with_it = clean * (1.0 - scene.priors()[sample]);
                let fits =
                    with_it >= 0.5 || (self == Self::MaxEntropy && 0.5 - with_it < clean - 0.5);
                if size > 0 && !fits {
                    break;
                }
                (size, clean) = (size + 1, with_it);
            }
            let (rest, pool) = left.split_at(left.len() - size);
            pools.push(pool.to_vec());
            left = rest;
        }
        pools
    }

    fn depth(self, set: &[usize], priors: &[f64]) -> usize {
        if set.len() == 1 {
            return 0;
        }
        1 + self
            .halves(set, priors)
            .iter()
            .map(|half| self.depth(half, priors))
            .max()
            .unwrap_or(0)
    }

    fn halves(self, set: &[usize], priors: &[f64]) -> Pools {
        let cut = match self {
            _ if set.len() == 1 => return vec![set.to_vec()],
            Self::Huffman => return huffman_halves(set, priors),
            Self::MaxEntropy => even_odds_cut(set, priors),
            Self::ShannonFano => even_weight_cut(set, priors),
        };
        vec![set[..cut].to_vec(), set[cut..].to_vec()]
    }
}

/// Where the riskier part is positive with a chance nearest to a half, given that the set is.
fn even_odds_cut(set: &[usize], priors: &[f64]) -> usize {
    let line = Line::new(set, priors);
    let (n, half) = (set.len(), line.positive(0..set.len()) / 2.0);
    let near = line.reach(0, line.mass(0..n) - mass_of(half).min(LN_2));
    let miss = |cut: &usize| (line.positive(*cut..n) - half).abs();
    [near, near + 1]
        .map(|cut| cut.clamp(1, n - 1))
        .into_iter()
        .min_by(|a, b| miss(a).total_cmp(&miss(b)))
        .unwrap_or(1)
}

/// Where the priors on either side add up most nearly alike.
fn even_weight_cut(set: &[usize], priors: &[f64]) -> usize {
    let weight = |&sample: &usize| inside(priors[sample]);
    let mut excess = set.iter().map(weight).sum::<f64>() / 2.0;
    let light = set.iter().map(weight).take_while(|weight| {
        excess -= weight;
        excess > -weight / 2.0
    });
    light.count().clamp(1, set.len() - 1)
}

/// The two subtrees below the root of the set's Huffman tree, built with two queues.
fn huffman_halves(set: &[usize], priors: &[f64]) -> Pools {
    let n = set.len();
    let mut leaves = set
        .iter()
        .map(|&sample| inside(priors[sample]))
        .zip(0..)
        .peekable();
    let mut merged: VecDeque<(f64, usize)> = VecDeque::with_capacity(n);
    let mut parent: Vec<usize> = (0..2 * n - 2).collect();
    for node in n..2 * n - 2 {
        let mut weight = 0.0;
        for _ in 0..2 {
            let leaf = leaves.next_if(|leaf| merged.front().is_none_or(|inner| leaf.0 <= inner.0));
            if let Some(lightest) = leaf.or_else(|| merged.pop_front()) {
                parent[lightest.1] = node;
                weight += lightest.0;
            }
        }
        merged.push_back((weight, node));
    }
    for node in (0..parent.len()).rev() {
        parent[node] = parent[parent[node]];
    }
    let side = |first: bool| {
        set.iter()
            .zip(&parent)
            .filter(|(_, top)| (**top == parent[0]) == first)
            .map(|each| *each.0)
            .collect()
    };
    vec![side(true), side(false)]
}
