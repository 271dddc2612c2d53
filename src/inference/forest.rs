//! Belief propagation in which a whole family of nested pools is one factor.
//!
//! Plain propagation counts a pool and its sub-pool as independent news about their shared samples.
//! Inside a tree of nested pools the sums can be done exactly, so only links between trees are
//! approximated, and a single tree is exact. Each pass is linear in the pools' total size.

use std::ops::Range;

use super::components::Component;
use super::posterior::Likelihood;

const MOST_PASSES: usize = 60;
/// Messages have settled when none moves a probability by more than this.
const SETTLED: f64 = 1e-4;
/// The share of a new message that is taken; the rest stays, which stops oscillation.
const STEP: f64 = 0.7;
/// Keeps products of messages finite.
const STRONGEST: f64 = 1e15;

/// The chances that something holds no positive, and that it holds one. Both are kept, because one
/// minus the other would lose the small ones.
type Pair = [f64; 2];

fn either(a: Pair, b: Pair) -> Pair {
    [a[0] * b[0], a[1] + a[0] * b[1]]
}

fn normalised(pair: Pair) -> Pair {
    let total = pair[0] + pair[1];
    if total > 0.0 {
        [pair[0] / total, pair[1] / total]
    } else {
        [0.5, 0.5]
    }
}

#[derive(Clone, Copy)]
enum Child {
    Pool(usize),
    /// A sample, and the index of this tree's message to it.
    Sample(usize, usize),
}

struct Node {
    likelihood: Likelihood,
    children: Range<usize>,
}

pub(super) struct Forest {
    nodes: Vec<Node>,
    children: Vec<Child>,
    /// Each tree's nodes, parents before children.
    trees: Vec<Vec<usize>>,
    messages: usize,
}

impl Forest {
    pub(super) fn new(component: &Component, likelihood: impl Fn(usize) -> Likelihood) -> Self {
        let mut pools: Vec<&(usize, Vec<usize>)> = component.pools.iter().collect();
        pools.sort_by_key(|pool| std::cmp::Reverse(pool.1.len()));
        // For each sample, the smallest pool that holds it in each of its trees.
        let mut innermost: Vec<Vec<usize>> = vec![Vec::new(); component.samples.len()];
        let mut below: Vec<Vec<Child>> = vec![Vec::new(); pools.len()];
        let (mut trees, mut tree_of): (Vec<Vec<usize>>, Vec<usize>) = (Vec::new(), Vec::new());
        for (node, (_, members)) in pools.iter().enumerate() {
            let holds_all = |parent: &usize| {
                members
                    .iter()
                    .all(|&member| innermost[member].contains(parent))
            };
            let parent = innermost[members[0]].iter().copied().rfind(holds_all);
            for &member in members {
                innermost[member].retain(|&other| Some(other) != parent);
                innermost[member].push(node);
            }
            tree_of.push(parent.map_or(trees.len(), |parent| tree_of[parent]));
            match parent {
                Some(parent) => below[parent].push(Child::Pool(node)),
                None => trees.push(Vec::new()),
            }
            trees[tree_of[node]].push(node);
        }
        let leaves = innermost
            .iter()
            .enumerate()
            .flat_map(|(sample, nodes)| nodes.iter().map(move |&node| (sample, node)));
        let mut messages = 0;
        for (sample, node) in leaves {
            below[node].push(Child::Sample(sample, messages));
            messages += 1;
        }
        let mut children = Vec::new();
        let flatten = |(pool, below): (&&(usize, Vec<usize>), Vec<Child>)| {
            children.extend(&below);
            Node {
                likelihood: likelihood(pool.0),
                children: children.len() - below.len()..children.len(),
            }
        };
        let nodes = pools.iter().zip(below).map(flatten).collect();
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

    pub(super) fn marginals(&self, priors: &[f64]) -> Vec<f64> {
        let mut state = State {
            odds: priors.iter().map(|p| p / (1.0 - p)).collect(),
            messages: vec![1.0; self.messages],
            inside: vec![[0.0; 2]; self.nodes.len()],
            outside: vec![[1.0; 2]; self.nodes.len()],
            beliefs: vec![[0.0; 2]; self.children.len()],
            before: vec![[0.0; 2]; self.children.len()],
        };
        let probabilities = |state: &State| {
            state
                .odds
                .iter()
                .map(|odds| 1.0 / (1.0 + 1.0 / odds))
                .collect::<Vec<f64>>()
        };
        let mut last = priors.to_vec();
        for pass in 0..MOST_PASSES {
            for tree in &self.trees {
                self.gather(tree, &mut state);
                self.spread(tree, if pass == 0 { 1.0 } else { STEP }, &mut state);
            }
            let now = probabilities(&state);
            let settled = now
                .iter()
                .zip(&last)
                .all(|(now, last)| (now - last).abs() < SETTLED);
            last = now;
            if self.is_one_tree() || (settled && pass > 1) {
                break;
            }
        }
        last
    }

    /// Upwards: what each pool's own subtree says of it.
    fn gather(&self, tree: &[usize], state: &mut State) {
        for &index in tree.iter().rev() {
            let node = &self.nodes[index];
            let mut so_far = [1.0, 0.0];
            for slot in node.children.clone() {
                state.beliefs[slot] = match self.children[slot] {
                    Child::Pool(child) => state.inside[child],
                    Child::Sample(sample, message) => {
                        normalised([state.messages[message], state.odds[sample]])
                    }
                };
                state.before[slot] = so_far;
                so_far = either(so_far, state.beliefs[slot]);
            }
            state.inside[index] = normalised([
                so_far[0] * node.likelihood.clean,
                so_far[1] * node.likelihood.tainted,
            ]);
        }
    }

    /// Downwards: what the rest of the tree says of each pool and sample.
    fn spread(&self, tree: &[usize], step: f64, state: &mut State) {
        for &index in tree {
            let node = &self.nodes[index];
            let clean = state.outside[index][0] * node.likelihood.clean;
            let tainted = state.outside[index][1] * node.likelihood.tainted;
            let mut after = [1.0, 0.0];
            for slot in node.children.clone().rev() {
                let others = either(state.before[slot], after);
                after = either(after, state.beliefs[slot]);
                let news = [clean * others[0] + tainted * others[1], tainted];
                match self.children[slot] {
                    Child::Pool(child) => state.outside[child] = normalised(news),
                    Child::Sample(sample, message) => {
                        let old = state.messages[message];
                        let against =
                            (news[0] / news[1]).clamp(1.0 / (STRONGEST * STRONGEST), STRONGEST);
                        let new = 1.0 / (step * against + (1.0 - step) / old);
                        state.messages[message] = new;
                        state.odds[sample] = (state.odds[sample] * new / old).clamp(1e-280, 1e280);
                    }
                }
            }
        }
    }
}

struct State {
    odds: Vec<f64>,
    /// The factor by which a tree multiplies a sample's odds.
    messages: Vec<f64>,
    inside: Vec<Pair>,
    outside: Vec<Pair>,
    beliefs: Vec<Pair>,
    before: Vec<Pair>,
}
