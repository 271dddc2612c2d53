//! Belief propagation in which a whole family of nested pools is one factor.
//!
//! Plain propagation counts a pool and its sub-pool as independent news about their shared samples.
//! Inside a tree of nested pools the sums can be done exactly, so only links between trees are
//! approximated, and a single tree is exact. Each pass is linear in the pools' total size.

use std::cmp::Reverse;
use std::ops::Range;

use super::components::{Component, LinkedPool};
use super::likelihood::Likelihood;
use crate::model::Probability;

/// Bounds the time where messages never settle.
const MOST_PASSES: usize = 60;
/// Messages have settled when none moves a probability by more than this, which no screen shows.
const SETTLED: f64 = 1e-4;
/// The share of a new message that is taken; the rest stays, which stops oscillation.
const STEP: f64 = 0.7;
/// These two keep messages, and their products, finite and above zero.
const STRONGEST_MESSAGE: f64 = 1e15;
const ODDS: Range<f64> = 1e-280..1e280;

/// The weights for something holding no positive, and for its holding one. Both are kept, because
/// one minus the other would lose the small ones.
#[derive(Clone, Copy)]
struct Belief {
    negative: f64,
    positive: f64,
}

impl Belief {
    const EMPTY_TUBE: Self = Self {
        negative: 1.0,
        positive: 0.0,
    };
    const NO_NEWS: Self = Self {
        negative: 1.0,
        positive: 1.0,
    };

    fn normalised(negative: f64, positive: f64) -> Self {
        let total = negative + positive;
        if total > 0.0 {
            Self {
                negative: negative / total,
                positive: positive / total,
            }
        } else {
            Self {
                negative: 0.5,
                positive: 0.5,
            }
        }
    }

    /// Of the two poured together.
    fn mixed_with(self, other: Self) -> Self {
        Self {
            negative: self.negative * other.negative,
            positive: self.positive + self.negative * other.positive,
        }
    }
}

#[derive(Clone, Copy)]
enum Child {
    Pool(usize),
    /// `message` is the index of this tree's message to the sample.
    Sample {
        sample: usize,
        message: usize,
    },
}

/// A pool.
struct Node {
    likelihood: Likelihood,
    /// Its stretch of the forest's `children`.
    children: Range<usize>,
}

pub(super) struct Forest {
    nodes: Vec<Node>,
    children: Vec<Child>,
    /// Each tree's nodes, parents before children.
    trees: Vec<Vec<usize>>,
    messages: usize,
}

struct State {
    /// For each sample.
    odds: Vec<f64>,
    /// The factor by which a tree multiplies a sample's odds.
    messages: Vec<f64>,
    /// For each node: what its own subtree says of it, and what the rest of its tree does.
    from_below: Vec<Belief>,
    from_above: Vec<Belief>,
    /// For each child: its own belief, and that of the siblings before it, poured together.
    of_child: Vec<Belief>,
    of_earlier_siblings: Vec<Belief>,
}

impl Forest {
    /// Largest first, each pool goes under a pool that holds all its members, or starts a tree.
    pub(super) fn new(component: &Component, likelihoods: &[Likelihood]) -> Self {
        let mut pools: Vec<&LinkedPool> = component.pools.iter().collect();
        pools.sort_by_key(|pool| Reverse(pool.members.len()));
        // For each sample, the smallest pool that holds it in each of its trees.
        let mut innermost: Vec<Vec<usize>> = vec![Vec::new(); component.samples.len()];
        let mut below: Vec<Vec<Child>> = vec![Vec::new(); pools.len()];
        let mut trees: Vec<Vec<usize>> = Vec::new();
        let mut tree_of: Vec<usize> = Vec::new();
        for (node, pool) in pools.iter().enumerate() {
            let parent = enclosing_pool(&pool.members, &innermost);
            for &member in &pool.members {
                innermost[member].retain(|&other| Some(other) != parent);
                innermost[member].push(node);
            }
            if let Some(parent) = parent {
                below[parent].push(Child::Pool(node));
                tree_of.push(tree_of[parent]);
            } else {
                tree_of.push(trees.len());
                trees.push(Vec::new());
            }
            trees[tree_of[node]].push(node);
        }
        let mut messages = 0;
        for (sample, nodes) in innermost.iter().enumerate() {
            for &node in nodes {
                below[node].push(Child::Sample {
                    sample,
                    message: messages,
                });
                messages += 1;
            }
        }
        let mut nodes = Vec::with_capacity(pools.len());
        let mut children = Vec::new();
        for (pool, own_children) in pools.iter().zip(below) {
            let first = children.len();
            children.extend(own_children);
            nodes.push(Node {
                likelihood: likelihoods[pool.index],
                children: first..children.len(),
            });
        }
        Self {
            nodes,
            children,
            trees,
            messages,
        }
    }

    pub(super) fn is_one_tree(&self) -> bool {
        self.trees.len() == 1
    }

    pub(super) fn marginals(&self, priors: &[Probability]) -> Vec<f64> {
        let mut state = State {
            odds: priors
                .iter()
                .map(|prior| prior.get() / prior.complement())
                .collect(),
            messages: vec![1.0; self.messages],
            from_below: vec![Belief::NO_NEWS; self.nodes.len()],
            from_above: vec![Belief::NO_NEWS; self.nodes.len()],
            of_child: vec![Belief::NO_NEWS; self.children.len()],
            of_earlier_siblings: vec![Belief::NO_NEWS; self.children.len()],
        };
        let mut marginals: Vec<f64> = priors.iter().map(|prior| prior.get()).collect();
        for pass in 0..MOST_PASSES {
            let step = if pass == 0 { 1.0 } else { STEP };
            for tree in &self.trees {
                self.pass_upwards(tree, &mut state);
                self.pass_downwards(tree, step, &mut state);
            }
            let mut has_settled = true;
            for (marginal, odds) in marginals.iter_mut().zip(&state.odds) {
                let now = 1.0 / (1.0 + 1.0 / odds);
                has_settled &= (now - *marginal).abs() < SETTLED;
                *marginal = now;
            }
            if self.is_one_tree() || (has_settled && pass > 1) {
                break;
            }
        }
        marginals
    }

    /// What each pool's own subtree says of it.
    fn pass_upwards(&self, tree: &[usize], state: &mut State) {
        for &index in tree.iter().rev() {
            let node = &self.nodes[index];
            let mut so_far = Belief::EMPTY_TUBE;
            for child in node.children.clone() {
                state.of_child[child] = match self.children[child] {
                    Child::Pool(pool) => state.from_below[pool],
                    // Its odds without what this tree itself has told it.
                    Child::Sample { sample, message } => {
                        Belief::normalised(state.messages[message], state.odds[sample])
                    }
                };
                state.of_earlier_siblings[child] = so_far;
                so_far = so_far.mixed_with(state.of_child[child]);
            }
            state.from_below[index] = Belief::normalised(
                so_far.negative * node.likelihood.if_negative,
                so_far.positive * node.likelihood.if_positive,
            );
        }
    }

    /// What the rest of the tree says of each pool and sample.
    fn pass_downwards(&self, tree: &[usize], step: f64, state: &mut State) {
        for &index in tree {
            let node = &self.nodes[index];
            let pool_negative = state.from_above[index].negative * node.likelihood.if_negative;
            let pool_positive = state.from_above[index].positive * node.likelihood.if_positive;
            let mut later_siblings = Belief::EMPTY_TUBE;
            for child in node.children.clone().rev() {
                let siblings = state.of_earlier_siblings[child].mixed_with(later_siblings);
                later_siblings = later_siblings.mixed_with(state.of_child[child]);
                let if_negative =
                    pool_negative * siblings.negative + pool_positive * siblings.positive;
                match self.children[child] {
                    Child::Pool(pool) => {
                        state.from_above[pool] = Belief::normalised(if_negative, pool_positive);
                    }
                    Child::Sample { sample, message } => {
                        state.tell(sample, message, if_negative / pool_positive, step);
                    }
                }
            }
        }
    }
}

impl State {
    /// Moves a tree's message to a sample towards odds of `against` to 1 that it is negative.
    fn tell(&mut self, sample: usize, message: usize, against: f64, step: f64) {
        let weakest = 1.0 / (STRONGEST_MESSAGE * STRONGEST_MESSAGE);
        let against = against.clamp(weakest, STRONGEST_MESSAGE);
        let old = self.messages[message];
        let new = 1.0 / (step * against + (1.0 - step) / old);
        self.messages[message] = new;
        self.odds[sample] = (self.odds[sample] * new / old).clamp(ODDS.start, ODDS.end);
    }
}

/// The latest pool that is innermost for every one of these samples.
fn enclosing_pool(members: &[usize], innermost: &[Vec<usize>]) -> Option<usize> {
    let mut candidates = innermost[members[0]].iter().copied();
    candidates.rfind(|pool| {
        members
            .iter()
            .all(|&member| innermost[member].contains(pool))
    })
}
