//! Dorfman's two rounds: pools, then each member of a positive pool alone.
//!
//! The pools are the best runs of the sorted priors, found in O(n x cap). For example, 1,000
//! samples at 1% go into pools of 10 or 11, and take about 196 tests.

use super::kit::best_tree::cheapest_runs;
use super::kit::tree::Tree;
use super::kit::{Context, Pools, Strategy, alone};

pub(crate) static DORFMAN: Strategy = Strategy {
    methods_for_auto: Strategy::one_untuned_method,
    ..Strategy::plain("dorfman", |_| Box::new(Dorfman))
};

struct Dorfman;

impl Tree for Dorfman {
    fn first_pools(&self, samples: &[usize], _rounds: usize, context: &Context) -> Pools {
        cheapest_runs(samples, 1.0, 2, context.cap(), context)
    }

    fn split(&self, set: &[usize], _rounds: usize, _context: &Context) -> Pools {
        alone(set)
    }
}
