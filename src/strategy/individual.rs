//! Everyone is tested alone: n tests in one round.

use super::kit::tree::Tree;
use super::kit::{Context, Pooling, Pools, Strategy, alone};

pub(super) static INDIVIDUAL: Strategy = Strategy {
    pooling: Pooling::Never,
    methods_for_auto: Strategy::one_untuned_method,
    ..Strategy::plain("individual", |_| Box::new(Individual))
};

struct Individual;

impl Tree for Individual {
    fn first_pools(&self, samples: &[usize], _rounds: usize, _context: &Context) -> Pools {
        alone(samples)
    }

    fn split(&self, set: &[usize], _rounds: usize, _context: &Context) -> Pools {
        alone(set)
    }
}
