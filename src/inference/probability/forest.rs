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

    fn of_odds(odds: f64) -> Self {
        let negative = 1.0 / (1.0 + odds);
        Self {
            negative,
            positive: odds * negative,
        }
    }

    /// The belief about a tube into which both are poured.
    fn mixed_with(self, other: Self) -> Self {
        Self {
            negative: self.negative * other.negative,
            positive: self.positive + self.negative * other.positive,
        }
    }
}

/// A pool.
struct Node {
    likelihood: Likelihood,
    /// The pools that lie directly within it.
    parts: Vec<usize>,
    /// Its stretch of the forest's `leaves`: the members that are in none of its parts.
    leaves: Range<usize>,
}

pub(super) struct Forest {
    nodes: Vec<Node>,
    /// The sample of each leaf. A sample has one leaf in each of its trees.
    leaves: Vec<usize>,
    /// Each tree's nodes, parents before children.
    trees: Vec<Vec<usize>>,
}

struct State {
    /// For each sample.
    odds: Vec<f64>,
    nodes: Vec<NodeState>,
    leaves: Vec<LeafState>,
}

#[derive(Clone, Copy)]
struct NodeState {
    /// What its own subtree says of it.
    from_below: Belief,
    /// What the rest of its tree says of it.
    from_above: Belief,
    /// The parts before it in its parent, poured together.
    earlier_siblings: Belief,
}

#[derive(Clone, Copy)]
struct LeafState {
    /// The tree's message: the factor by which it divides the sample's odds.
    against: f64,
    /// What the other trees say of the sample.
    belief: Belief,
    /// The parts and leaves before it in its pool, poured together.
    earlier_siblings: Belief,
}

/// For each sample, the smallest pool that holds it in each of its trees. One allocation serves all
/// samples, since every simulated round builds a forest.
struct Innermost {
    nodes: Vec<usize>,
    of_sample: Vec<Range<usize>>,
}

impl Innermost {
    fn with_room_for(component: &Component) -> Self {
        let mut pool_counts = vec![0; component.samples.len()];
        for &member in component.pools.iter().flat_map(|pool| &pool.members) {
            pool_counts[member] += 1;
        }
        let mut of_sample = Vec::with_capacity(pool_counts.len());
        let mut start = 0;
        for count in pool_counts {
            of_sample.push(start..start);
            start += count;
        }
        Self {
            nodes: vec![0; start],
            of_sample,
        }
    }

    fn of(&self, sample: usize) -> &[usize] {
        &self.nodes[self.of_sample[sample].clone()]
    }

    /// The node takes the place of its parent, if it has one.
    fn enter(&mut self, sample: usize, node: usize, parent: Option<usize>) {
        let mut known = self.of(sample).iter();
        match known.position(|&other| Some(other) == parent) {
            Some(place) => self.nodes[self.of_sample[sample].start + place] = node,
            None => {
                self.nodes[self.of_sample[sample].end] = node;
                self.of_sample[sample].end += 1;
            }
        }
    }

    /// The latest pool that is innermost for every one of these samples.
    fn enclosing(&self, members: &[usize]) -> Option<usize> {
        let holds_all = |pool: &usize| members.iter().all(|&member| self.of(member).contains(pool));
        self.of(members[0]).iter().copied().filter(holds_all).max()
    }
}

impl Forest {
    /// Largest first, each pool goes under a pool that holds all its members, or starts a tree.
    pub(super) fn new(component: &Component, likelihoods: &[Likelihood]) -> Self {
        let mut pools: Vec<&LinkedPool> = component.pools.iter().collect();
        pools.sort_by_key(|pool| Reverse(pool.members.len()));
        let mut innermost = Innermost::with_room_for(component);
        let mut nodes: Vec<Node> = Vec::with_capacity(pools.len());
        let mut trees: Vec<Vec<usize>> = Vec::new();
        let mut tree_of: Vec<usize> = Vec::with_capacity(pools.len());
        for (node, pool) in pools.iter().enumerate() {
            let parent = innermost.enclosing(&pool.members);
            for &member in &pool.members {
                innermost.enter(member, node, parent);
            }
            if let Some(parent) = parent {
                nodes[parent].parts.push(node);
                tree_of.push(tree_of[parent]);
            } else {
                tree_of.push(trees.len());
                trees.push(Vec::new());
            }
            trees[tree_of[node]].push(node);
            nodes.push(Node {
                likelihood: likelihoods[pool.index],
                parts: Vec::new(),
                leaves: 0..0,
            });
        }
        let mut leaves = Vec::with_capacity(innermost.nodes.len());
        for (node, pool) in pools.iter().enumerate() {
            let first = leaves.len();
            leaves.extend_from_slice(&pool.members);
            if !nodes[node].parts.is_empty() {
                let is_in_a_part = |member: &mut usize| !innermost.of(*member).contains(&node);
                leaves.extract_if(first.., is_in_a_part).for_each(drop);
            }
            nodes[node].leaves = first..leaves.len();
        }
        Self {
            nodes,
            leaves,
            trees,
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
            nodes: vec![NodeState::UNINFORMED; self.nodes.len()],
            leaves: vec![LeafState::UNINFORMED; self.leaves.len()],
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
                let now = odds / (1.0 + odds);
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
            for &part in &node.parts {
                state.nodes[part].earlier_siblings = so_far;
                so_far = so_far.mixed_with(state.nodes[part].from_below);
            }
            let samples = &self.leaves[node.leaves.clone()];
            for (leaf, &sample) in state.leaves[node.leaves.clone()].iter_mut().zip(samples) {
                // These are its odds without what this tree itself has told it.
                leaf.belief = Belief::of_odds(state.odds[sample] * leaf.against);
                leaf.earlier_siblings = so_far;
                so_far = so_far.mixed_with(leaf.belief);
            }
            state.nodes[index].from_below = Belief::normalised(
                so_far.negative * node.likelihood.if_negative,
                so_far.positive * node.likelihood.if_positive,
            );
        }
    }

    /// What the rest of the tree says of each pool and sample.
    fn pass_downwards(&self, tree: &[usize], step: f64, state: &mut State) {
        for &index in tree {
            let node = &self.nodes[index];
            let from_above = state.nodes[index].from_above;
            let pool_negative = from_above.negative * node.likelihood.if_negative;
            let pool_positive = from_above.positive * node.likelihood.if_positive;
            let pool_against = (pool_negative / pool_positive).min(f64::MAX);
            let mut later_siblings = Belief::EMPTY_TUBE;
            let samples = &self.leaves[node.leaves.clone()];
            let leaves = state.leaves[node.leaves.clone()].iter_mut().zip(samples);
            for (leaf, &sample) in leaves.rev() {
                let siblings = leaf.earlier_siblings.mixed_with(later_siblings);
                later_siblings = later_siblings.mixed_with(leaf.belief);
                let against = pool_against * siblings.negative + siblings.positive;
                leaf.tell(against, step, &mut state.odds[sample]);
            }
            for &part in node.parts.iter().rev() {
                let part = &mut state.nodes[part];
                let siblings = part.earlier_siblings.mixed_with(later_siblings);
                later_siblings = later_siblings.mixed_with(part.from_below);
                let if_negative =
                    pool_negative * siblings.negative + pool_positive * siblings.positive;
                part.from_above = Belief::normalised(if_negative, pool_positive);
            }
        }
    }
}

impl NodeState {
    const UNINFORMED: Self = Self {
        from_below: Belief::NO_NEWS,
        from_above: Belief::NO_NEWS,
        earlier_siblings: Belief::NO_NEWS,
    };
}

impl LeafState {
    const UNINFORMED: Self = Self {
        against: 1.0,
        belief: Belief::NO_NEWS,
        earlier_siblings: Belief::NO_NEWS,
    };

    /// Moves the message towards odds of `against` to 1 that the sample is negative.
    fn tell(&mut self, against: f64, step: f64, odds: &mut f64) {
        let weakest = 1.0 / (STRONGEST_MESSAGE * STRONGEST_MESSAGE);
        let against = against.clamp(weakest, STRONGEST_MESSAGE);
        let old = self.against;
        self.against = step * against + (1.0 - step) * old;
        *odds = (*odds * old / self.against).clamp(ODDS.start, ODDS.end);
    }
}
