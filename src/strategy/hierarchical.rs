//! Pools, then smaller pools, then own tests: the [best tree](super::kit::best_tree) for the limits.
//!
//! For example, 16 samples at 1.93% are tested as 16, then 4 x 4, then alone: 3.27 tests.

use super::kit::best_tree::{MOST_ROUNDS, cheapest_runs};
use super::kit::line::Line;
use super::kit::memo::Memo;
use super::kit::tree::Tree;
use super::kit::{Context, Method, PlanRequest, Pools, Strategy};
use crate::model::Limit;

pub(super) static HIERARCHICAL: Strategy = Strategy {
    usual_rounds: Limit::of(3),
    methods,
    methods_for_auto,
    ..Strategy::plain("hierarchical", |_| Box::new(Hierarchical::default()))
};

fn deepest(strategy: &'static Strategy, request: &PlanRequest) -> Method {
    Method::in_rounds(strategy, request.rounds.min(MOST_ROUNDS))
}

/// Each level is one more chance to miss a positive, so a shallower tree may be the one that finds enough.
fn methods(strategy: &'static Strategy, request: &PlanRequest) -> Vec<Method> {
    let protocol = request.protocol;
    let deepest = deepest(strategy, request);
    let mut methods = vec![deepest];
    if protocol.may_miss_positives() && protocol.least_sensitivity().is_some() {
        let rounds_used = (request.calculate)(deepest).map_or(0, |expectation| expectation.rounds);
        methods.extend((2..rounds_used).map(|rounds| Method::in_rounds(strategy, rounds)));
    }
    methods
}

/// The deepest tree, and shallower ones for as long as they cost no more or may miss fewer
/// positives.
fn methods_for_auto(strategy: &'static Strategy, request: &PlanRequest) -> Vec<Method> {
    // In two rounds it is Dorfman's plan, and from five on holding samples back beats it.
    if request.rounds <= 2 || (request.is_clear_cut && request.rounds > 4) {
        return Vec::new();
    }
    let deepest = deepest(strategy, request);
    let tied = request.cost(deepest) * (1.0 + request.near_tie);
    let rounds_used = (request.calculate)(deepest).map_or(0, |expectation| expectation.rounds);
    let mut methods = Vec::new();
    for rounds in (3..rounds_used).rev() {
        let shallower = Method::in_rounds(strategy, rounds);
        if !request.protocol.may_miss_positives() && request.cost(shallower) > tied {
            break;
        }
        methods.push(shallower);
    }
    methods.push(deepest);
    methods
}

#[derive(Default)]
struct Hierarchical {
    /// By the set and its rounds.
    splits: Memo<(Vec<usize>, usize), Pools>,
}

impl Tree for Hierarchical {
    fn first_pools(&self, samples: &[usize], rounds: usize, context: &Context) -> Pools {
        cheapest_runs(samples, 1.0, rounds, context.cap(), context)
    }

    fn split(&self, set: &[usize], rounds: usize, context: &Context) -> Pools {
        self.splits.get((set.to_vec(), rounds), || {
            let positive = Line::new(set, context.priors()).positive(0..set.len());
            let reached = context.assay().needs_follow_up(positive);
            cheapest_runs(set, reached, rounds, set.len() - 1, context)
        })
    }
}
