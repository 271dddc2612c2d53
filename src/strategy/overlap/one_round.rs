//! A design with no round after it, in which every pooled sample joins equally many pools.

use super::layers::{Outlook, sheared};
use super::seating::Seating;
use super::{MOST_POOLS, copied};
use crate::strategy::sizing::{Budget, Positives, fewest};
use crate::strategy::{Pools, Scene, alone};

const MOST_LAYERS: usize = 24;
/// Priors above one of these are tried alone: each would spoil all its pools too often.
const ALONE_ABOVE: [f64; 4] = [0.5, 0.2, 0.08, 0.03];

struct Shape {
    risk: f64,
    pooled: usize,
    layers: usize,
}

/// `samples` are sorted by prior. Where the budget allows for it or demands it, all are tested alone.
pub(in crate::strategy) fn design(
    samples: &[usize],
    joins: usize,
    budget: Budget,
    scene: &Scene,
) -> Pools {
    let n = samples.len();
    let mut cuts: Vec<usize> = ALONE_ABOVE
        .map(|most| samples.partition_point(|&i| scene.priors()[i] <= most))
        .into();
    cuts.insert(0, n);
    cuts.dedup();
    let options: Vec<(usize, Positives)> = cuts
        .into_iter()
        .map(|cut| (cut, Positives::among(&samples[..cut], scene.priors())))
        .collect();
    let best = |tests: usize| {
        let shapes = options
            .iter()
            .flat_map(|option| (1..=joins.min(MOST_LAYERS)).map(move |layers| (option, layers)));
        let rated = shapes.filter_map(|(&(pooled, ref positives), layers)| {
            let pools = tests.checked_sub(n - pooled)?;
            let fits = pools / layers >= pooled.div_ceil(scene.cap()).max(1)
                && 2 * pools.div_ceil(layers) <= pooled;
            let missed = 1.0 - layers as f64 / pools as f64;
            let masked = |others: f64| (1.0 - missed.powf(others)).powi(layers as i32);
            fits.then(|| Shape {
                risk: positives.risk(scene.case.settings.decoder, masked),
                pooled,
                layers,
            })
        });
        rated.min_by(|a, b| a.risk.total_cmp(&b.risk))
    };
    let tests = match budget {
        Budget::Tests(tests) => tests,
        Budget::Error(error) => fewest(n, |tests| {
            best(tests).is_some_and(|shape| shape.risk <= error)
        }),
    };
    match best(tests).filter(|_| tests < n) {
        Some(shape) => {
            let (pooled, singles) = samples.split_at(shape.pooled);
            [
                lay_out(pooled, shape.layers, tests - singles.len(), scene),
                alone(singles),
            ]
            .concat()
        }
        // Too few tests to reach everyone twice over: full pools at least give each sample one.
        None if 2 * tests < n => samples
            .chunks(n.div_ceil(tests.max(1)).min(scene.cap()))
            .map(<[usize]>::to_vec)
            .collect(),
        None => alone(samples),
    }
}

fn lay_out(samples: &[usize], layers: usize, pools: usize, scene: &Scene) -> Pools {
    let indices: Vec<usize> = (0..samples.len()).collect();
    // The first layers take the pools that do not divide evenly.
    let (each, longer) = (pools / layers, pools % layers);
    let mut start = sheared(&indices, longer, each + 1);
    start.extend(
        sheared(&indices, layers, each)
            .into_iter()
            .skip(longer * each),
    );
    if pools <= 4 * MOST_POOLS {
        let priors: Vec<f64> = samples
            .iter()
            .map(|&sample| scene.priors()[sample])
            .collect();
        let mut seating = Seating::new(
            &priors,
            &start,
            Outlook {
                cap: scene.cap(),
                layers,
                later_rounds: 0,
            },
        );
        seating.improve((60 * samples.len()).min(100_000), false);
        start = seating.into_pools();
    }
    copied(&start, samples, 1)
}
