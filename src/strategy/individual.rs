//! Everyone is tested alone: n tests in one round.

use super::tree::Tree;
use super::{Pools, Scene, alone};

pub(super) struct Individual;

impl Tree for Individual {
    fn roots(&self, samples: &[usize], _rounds: usize, _scene: &Scene) -> Pools {
        alone(samples)
    }

    fn split(&self, set: &[usize], _rounds: usize, _scene: &Scene) -> Pools {
        alone(set)
    }
}
