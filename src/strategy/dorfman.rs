//! Dorfman's two rounds: pools, then each member of a positive pool alone.
//!
//! The pools are the best runs of the sorted priors, found in O(n x cap). For example, 1,000 samples
//! at 1% go into pools of 10 or 11, and take about 196 tests.

use super::hierarchical::cheapest_runs;
use super::tree::Tree;
use super::{Pools, Scene, alone};

pub(super) struct Dorfman;

impl Tree for Dorfman {
    fn roots(&self, samples: &[usize], _rounds: usize, scene: &Scene) -> Pools {
        cheapest_runs(samples, 1.0, 2, scene.cap(), scene)
    }

    fn split(&self, set: &[usize], _rounds: usize, _scene: &Scene) -> Pools {
        alone(set)
    }
}
