//! Strategies that split a positive pool and test all its parts in the next round.

use super::forecast::Exact;
use super::line::{chance_of, mass_of};
use super::{Batch, Pools, Scene, Strategy, alone};

/// Both methods get and return samples from the lowest prior to the highest, and at least 2 rounds.
pub(super) trait Tree: Send + Sync {
    fn roots(&self, samples: &[usize], rounds: usize, scene: &Scene) -> Pools;

    /// Cuts a positive set into two or more parts.
    fn split(&self, set: &[usize], rounds: usize, scene: &Scene) -> Pools;
}

pub(super) struct Branching<T>(pub(super) T);

impl<T: Tree> Strategy for Branching<T> {
    fn pools(&self, batch: &Batch, scene: &Scene) -> Pools {
        let mut pools: Pools = batch
            .sets
            .iter()
            .flat_map(|set| self.0.split(set, batch.rounds, scene))
            .collect();
        if !batch.free.is_empty() {
            pools.extend(self.0.roots(&batch.free, batch.rounds, scene));
        }
        pools
    }

    fn expectation(&self, batch: &Batch, scene: &Scene) -> Option<Exact> {
        let mut total = Exact::default();
        for root in self.0.roots(&batch.free, batch.rounds, scene) {
            total.add(&self.below(&root, batch.rounds, Path::TOP, scene), false);
        }
        Some(total)
    }
}

/// The chain of pools above a node, all of which must read positive for it to be tested.
#[derive(Clone, Copy)]
struct Path {
    /// The chance that the innermost holds a positive.
    tainted: f64,
    /// The chance that all read positive if it does.
    seen: f64,
    /// The chance that it holds none, and yet all read positive.
    false_alarm: f64,
}

impl Path {
    const TOP: Self = Self {
        tainted: 1.0,
        seen: 1.0,
        false_alarm: 0.0,
    };

    fn reached(self) -> f64 {
        self.tainted * self.seen + self.false_alarm
    }
}

impl<T: Tree> Branching<T> {
    /// The cost of testing `set` and all that follows from it, without retests of contradictions.
    fn below(&self, set: &[usize], rounds: usize, above: Path, scene: &Scene) -> Exact {
        let assay = &scene.case.settings.assay;
        let tainted = match set {
            &[sample] => scene.priors()[sample],
            _ => chance_of(
                set.iter()
                    .map(|&sample| mass_of(scene.priors()[sample]))
                    .sum(),
            ),
        };
        let clean_and_reached = above.false_alarm + (above.tainted - tainted).max(0.0) * above.seen;
        let path = Path {
            tainted,
            seen: above.seen * assay.sensitivity_at(set.len()),
            false_alarm: clean_and_reached * assay.reads_positive(set.len(), 0.0),
        };
        let mut total = Exact::default();
        if set.len() == 1 {
            (total.found, total.false_positives) = (tainted * path.seen, path.false_alarm);
        } else {
            let parts = if rounds <= 2 {
                alone(set)
            } else {
                self.0.split(set, rounds - 1, scene)
            };
            parts
                .iter()
                .for_each(|part| total.add(&self.below(part, rounds - 1, path, scene), false));
        }
        total.tests += above.reached();
        total.transfers += above.reached() * set.len() as f64;
        total.rounds += 1;
        total.largest_pool = set.len();
        total
    }
}
