//! Overlapping pools fitted to the priors, then adaptive rounds on the survivors.
//!
//! [`layers`] cuts the sorted priors into bands and gives each its number of layers and pool size.
//! [`seating`] then moves samples between pools while that lowers the expected cost, which blurs the
//! bands and removes repeated pairs. Survivors are planned again from their posteriors. The work is
//! bounded, whatever the population's size. For example, 1,000 samples at 1.6% join 4 pools of 32.

mod layers;
mod one_round;
mod seating;
mod survivors;

use std::sync::Arc;

pub(super) use one_round::design as one_round_design;

use self::layers::Outlook;
use self::seating::Seating;
use super::forecast::Exact;
use super::memo::Memo;
use super::{Batch, Pools, Scene, Strategy};

pub(super) const MOST_ROUNDS: usize = 4;
/// More layers than this never pay when a round of own tests follows.
const MOST_LAYERS: usize = 10;
/// The search keeps a table of all pairs of pools, so larger designs are made as copies of a smaller one.
const MOST_POOLS: usize = 600;
const MOST_MOVES: usize = 200_000;

pub(super) struct Overlap {
    miss_price: Option<f64>,
    first_rounds: Memo<(Vec<usize>, usize, usize, u64), Arc<Pools>>,
}

impl Strategy for Overlap {
    fn pools(&self, batch: &Batch, scene: &Scene) -> Pools {
        if !batch.fresh {
            let posterior = scene.posterior();
            let mut survivors = batch.free.clone();
            survivors.sort_by(|&a, &b| posterior[a].total_cmp(&posterior[b]));
            return self.design(&survivors, posterior, batch, scene);
        }
        let budget = batch.budget(scene);
        let first = self.first_rounds.get(
            (batch.free.clone(), batch.rounds, batch.joins, budget.bits()),
            || {
                Arc::new(match batch.rounds {
                    1 => one_round_design(&batch.free, batch.joins, budget, scene),
                    _ => self.design(&batch.free, scene.priors(), batch, scene),
                })
            },
        );
        first.to_vec()
    }

    fn expectation(&self, batch: &Batch, scene: &Scene) -> Option<Exact> {
        let calculable =
            batch.rounds == 2 && scene.confirms() && scene.case.settings.assay.is_perfect();
        calculable.then(|| survivors::two_rounds(&self.pools(batch, scene), scene.priors()))?
    }
}

impl Overlap {
    pub(super) fn new(miss_price: Option<f64>) -> Self {
        Self {
            miss_price,
            first_rounds: Memo::default(),
        }
    }

    /// The first round is designed once and with care; later ones quickly, for every simulated trial.
    fn design(&self, samples: &[usize], chances: &[f64], batch: &Batch, scene: &Scene) -> Pools {
        let outlook = Outlook {
            cap: scene.cap(),
            layers: batch.joins.min(MOST_LAYERS),
            later_rounds: batch.rounds - 1,
        };
        let doubt = self
            .miss_price
            .map(|price| (&scene.case.settings.assay, price));
        let every = |step: usize| {
            samples
                .iter()
                .step_by(step)
                .map(|&sample| chances[sample])
                .collect::<Vec<f64>>()
        };
        let whole = layers::banded(&every(1), outlook, doubt, 1.0);
        let copies = whole.len().div_ceil(MOST_POOLS).max(1);
        let model = every(copies);
        // The search prices a perfect assay, so under another it keeps the layers that the bands chose.
        let is_free = doubt.is_none();
        let prices: &[f64] = if batch.fresh && is_free {
            &[1.0, 0.85, 1.2]
        } else {
            &[1.0]
        };
        let moves = |each: usize| (each * model.len()).min(MOST_MOVES);
        let attempt = |&price: &f64| {
            let start = if price == 1.0 && copies == 1 {
                whole.clone()
            } else {
                layers::banded(&model, outlook, doubt, price)
            };
            let mut seating = Seating::new(&model, &start, outlook);
            seating.improve(moves(12), is_free);
            (seating.cost(), seating)
        };
        let Some((_, mut best)) = prices
            .iter()
            .map(attempt)
            .min_by(|a, b| a.0.total_cmp(&b.0))
        else {
            return Pools::new();
        };
        if batch.fresh {
            best.improve(moves(100), is_free);
        }
        copied(&best.into_pools(), samples, copies)
    }
}

/// Lays a design for every `copies`-th sample over each of the interleaved parts.
fn copied(design: &Pools, samples: &[usize], copies: usize) -> Pools {
    let copy = |offset: usize| {
        design.iter().map(move |pool| {
            pool.iter()
                .filter_map(|i| samples.get(i * copies + offset))
                .copied()
                .collect::<Vec<_>>()
        })
    };
    (0..copies)
        .flat_map(copy)
        .filter(|pool| !pool.is_empty())
        .collect()
}
