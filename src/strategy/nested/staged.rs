//! A nested procedure within a round limit, with many pools in each round.
//!
//! Each positive set tests some parts and holds the rest back. If all parts are negative the rest is
//! known to be positive; otherwise it is freed, and pooled afresh with what other sets freed. The cuts
//! use the real priors and look one round ahead; [`Rates`] prices what follows. A round takes
//! O(n x cap). For example, at 1.6% with six rounds, a positive pool of 27 tests two nines and holds one.

use std::sync::OnceLock;

use super::rates::{LARGEST_POOL, MOST_ROUNDS, Rates, ladder};
use crate::strategy::line::{Cuts, Line, riskiest_first};
use crate::strategy::memo::Memo;
use crate::strategy::{Batch, Pools, Scene, Strategy};

/// Freed samples seldom fill their last pool, which wastes about this much of a test in a round.
const ROUNDING_WASTE: f64 = 0.5;
/// A pool this heavy is hardly ever negative.
const HOPELESS_MASS: f64 = 2.0;

#[derive(Default)]
pub(in crate::strategy) struct Staged {
    rates: OnceLock<Rates>,
    splits: Memo<(Vec<usize>, usize, usize), Pools>,
}

impl Strategy for Staged {
    fn pools(&self, batch: &Batch, scene: &Scene) -> Pools {
        let limits = scene.case.settings.limits();
        let rounds = limits.rounds.min(limits.aliquots).get().min(MOST_ROUNDS);
        let rates = self.rates.get_or_init(|| {
            Rates::new(
                scene.cap().min(scene.priors().len()).max(2),
                rounds,
                scene.confirms(),
            )
        });
        let sharing = batch.sets.len().next_power_of_two();
        let split = |set: &Vec<usize>| {
            self.splits.get((set.clone(), batch.rounds, sharing), || {
                split(set, batch.rounds, sharing, rates, scene)
            })
        };
        batch
            .sets
            .iter()
            .flat_map(split)
            .chain(first_pools(&batch.free, batch.rounds, rates, scene))
            .collect()
    }
}

/// Expected tests after a run's own, with `rounds` still to come.
fn after_test(line: &Line, run: std::ops::Range<usize>, rounds: usize, rates: &Rates) -> f64 {
    if run.len() == 1 {
        0.0
    } else {
        line.positive(run.clone()) * rates.set(run.len(), line.mass(run), rounds)
    }
}

fn first_pools(samples: &[usize], rounds: usize, rates: &Rates, scene: &Scene) -> Pools {
    let line = Line::new(samples, scene.priors());
    let mut cuts = Cuts::new(line.len());
    for start in 0..line.len() {
        let longest =
            (line.reach(start, HOPELESS_MASS) - start).clamp(1, scene.cap().min(LARGEST_POOL));
        for end in ladder(longest, 32).map(|len| start + len) {
            cuts.offer(
                start..end,
                1.0 + after_test(&line, start..end, rounds - 1, rates),
            );
        }
    }
    line.runs_up_to(line.len(), &cuts.from)
}

/// The parts to test now; `sharing` sets share the waste of pooling again.
fn split(set: &[usize], rounds: usize, sharing: usize, rates: &Rates, scene: &Scene) -> Pools {
    let ordered = riskiest_first(set, scene.priors());
    let line = Line::new(&ordered, scene.priors());
    let (n, reached) = (line.len(), line.positive(0..line.len()));
    let points: Vec<usize> = (0..n).step_by(n.div_ceil(64)).chain([n]).collect();
    let mut cuts = Cuts::new(n);
    for (index, &start) in points.iter().enumerate() {
        for &end in points[index + 1..].iter().filter(|&&end| end - start < n) {
            cuts.offer(
                start..end,
                reached + after_test(&line, start..end, rounds - 1, rates),
            );
        }
    }
    let mut best = (cuts.cost[n], n);
    let mut freed = if rounds > 2 {
        ROUNDING_WASTE / sharing as f64
    } else {
        0.0
    };
    for tested in (1..n).rev() {
        freed += rates.free(line.mass(tested..tested + 1), rounds - 1);
        let hit = line.positive(0..tested);
        let held =
            line.positive(tested..n) * rates.set(n - tested, line.mass(tested..n), rounds - 1);
        let cost = cuts.cost[tested] + (1.0 - hit) * held + hit * freed;
        // On a tie nobody is held, which finishes sooner.
        if cost < best.0 * (1.0 - 1e-9) {
            best = (cost, tested);
        }
    }
    line.runs_up_to(best.1, &cuts.from)
}
