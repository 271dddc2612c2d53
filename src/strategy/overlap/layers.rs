//! A first design: bands of similar priors, each covered by a few partitions.

use crate::model::Assay;
use crate::strategy::Pools;
use crate::strategy::line::{Cuts, Line, chance_of};

/// About how many places are tried as the edges of bands.
const EDGES: usize = 12;
/// Survivors cost less than equal priors would, since their probabilities differ; and each further layer
/// leaves this much of a false survivor's cost. Both are fitted on random populations, and the fit is flat.
const SURVIVOR_DISCOUNT: f64 = 0.85;
const LAYER_DISCOUNT: f64 = 0.92;

/// What limits this round, and how many come after it.
#[derive(Clone, Copy)]
pub(super) struct Outlook {
    pub(super) cap: usize,
    pub(super) layers: usize,
    pub(super) later_rounds: usize,
}

impl Outlook {
    /// The later tests that a sample in `layers` pools costs, if others hit them all with the chance
    /// `masked`; and the slope of that.
    ///
    /// With k rounds left, samples of probability x cost about k x^(1-1/k) each, as in Li's
    /// multi-stage procedure. More layers tell the true survivors from the false, which makes those cheaper.
    pub(super) fn later_cost(self, prior: f64, masked: f64, layers: usize) -> (f64, f64) {
        let falsely = (1.0 - prior) * masked;
        if self.later_rounds <= 1 {
            return (prior + falsely, 1.0);
        }
        let (k, posterior) = (self.later_rounds as f64, prior / (prior + falsely));
        let each = SURVIVOR_DISCOUNT
            * k
            * if self.later_rounds == 2 {
                posterior.sqrt()
            } else {
                posterior.powf(1.0 - 1.0 / k)
            };
        let weight = each.min(1.0) * LAYER_DISCOUNT.powi(layers.min(6) as i32 - 1);
        (
            prior + weight * falsely,
            if each < 1.0 {
                weight * (1.0 - (1.0 - 1.0 / k) * (1.0 - posterior))
            } else {
                weight
            },
        )
    }
}

/// An assay that can miss, and how many tests it is worth not to clear one positive wrongly.
pub(super) type Doubt<'a> = (&'a Assay, f64);

/// With an assay that misses: the own test that a sample costs, or else the price of clearing it
/// wrongly, summed over how many of its pools read negative.
fn doubtful_cost(
    prior: f64,
    hit: f64,
    size: usize,
    layers: usize,
    (assay, miss_price): Doubt,
) -> f64 {
    let (found, alarmed) = (
        assay.reads_positive(size, 1.0),
        assay.reads_positive(size, hit),
    );
    let mut ways = 1.0;
    let with_negatives = |negative: usize| {
        let chance = |positive: f64| {
            ways * positive.powi((layers - negative) as i32)
                * (1.0 - positive).powi(negative as i32)
        };
        let (truly, all) = (
            prior * chance(found),
            prior * chance(found) + (1.0 - prior) * chance(alarmed),
        );
        ways *= (layers - negative) as f64 / (negative + 1) as f64;
        if negative == 0 {
            all
        } else {
            all.min(miss_price * truly)
        }
    };
    (0..=layers).map(with_negatives).sum()
}

#[derive(Clone, Copy)]
struct Shape {
    layers: usize,
    pools_per_layer: usize,
}

/// Pools of indices into the ascending `priors`. Whoever is in none is to be tested alone.
/// A `price` below 1 pretends that pools are cheap, and so gives more of them.
pub(super) fn banded(priors: &[f64], outlook: Outlook, doubt: Option<Doubt>, price: f64) -> Pools {
    let indices: Vec<usize> = (0..priors.len()).collect();
    let line = Line::new(&indices, priors);
    let edges = edges(&line, priors);
    let best = |band: std::ops::Range<usize>| {
        best_shape(band.len(), line.mass(band), outlook, doubt, price)
    };
    let mut cuts = Cuts::new(line.len());
    for (index, &start) in edges.iter().enumerate() {
        edges[index + 1..]
            .iter()
            .for_each(|&end| cuts.offer(start..end, best(start..end).0));
    }
    let pools_of = |band: &Vec<usize>| {
        let shape = best(band[0]..band[0] + band.len()).1;
        sheared(band, shape.layers, shape.pools_per_layer)
    };
    line.runs_up_to(line.len(), &cuts.from)
        .iter()
        .flat_map(pools_of)
        .collect()
}

/// Even steps in count and in mass, and wherever the priors jump.
fn edges(line: &Line, priors: &[f64]) -> Vec<usize> {
    let n = line.len();
    let by_count = (0..=EDGES).map(|step| n * step / EDGES);
    let by_mass = (1..EDGES).map(|step| {
        line.reach(
            0,
            line.mass(0..n).min(0.3 * n as f64) * step as f64 / EDGES as f64,
        )
    });
    let jumps = (1..n)
        .rev()
        .filter(|&i| priors[i] > 1.5 * priors[i - 1])
        .take(EDGES);
    let unpoolable = priors.partition_point(|&prior| prior < 0.3);
    let mut edges: Vec<usize> = by_count
        .chain(by_mass)
        .chain(jumps)
        .chain([unpoolable])
        .collect();
    edges.sort_unstable();
    edges.dedup();
    edges
}

fn best_shape(
    samples: usize,
    mass: f64,
    outlook: Outlook,
    doubt: Option<Doubt>,
    price: f64,
) -> (f64, Shape) {
    let (n, each) = (samples as f64, (mass / samples as f64).max(1e-12));
    let prior = chance_of(each);
    let mut best = (
        n,
        Shape {
            layers: 0,
            pools_per_layer: 0,
        },
    );
    let mut pools = samples
        .div_ceil(outlook.cap)
        .max((mass / 1.5) as usize)
        .max(1);
    while 2 * pools <= samples && price * (pools as f64) < best.0 {
        let size = n / pools as f64;
        let hit = chance_of((size - 1.0) * each);
        // In a small band two pools of a sample must share other members, and then often fail together.
        let shared = (size / pools as f64 - 1.0).max(0.0);
        let together = 1.0 + (1.0 - hit).powi(2) * shared * each / (hit * hit);
        let mut masked: f64 = 1.0;
        for layers in (1..=outlook.layers).take_while(|layers| layers * pools < samples) {
            masked *= (hit * together.powi(layers as i32 - 1)).min(hit.max(1.0 / pools as f64));
            let later = match doubt {
                Some(doubt) => doubtful_cost(
                    prior,
                    masked.powf(1.0 / layers as f64),
                    size.ceil() as usize,
                    layers,
                    doubt,
                ),
                None => outlook.later_cost(prior, masked, layers).0,
            };
            let cost = price * (layers * pools) as f64 + n * later;
            if cost < best.0 {
                best = (
                    cost,
                    Shape {
                        layers,
                        pools_per_layer: pools,
                    },
                );
            }
        }
        pools += 1 + pools / 16;
    }
    best
}

/// Writes the samples in rows, and reads each layer along diagonals of another slope. A pool gets one
/// sample of each row, so masses are even; with a prime number of pools no pair meets twice.
pub(super) fn sheared(samples: &[usize], layers: usize, pools_per_layer: usize) -> Pools {
    let mut pools = vec![Vec::new(); layers * pools_per_layer];
    for (place, &sample) in samples.iter().enumerate() {
        for layer in 0..layers {
            let row = place / pools_per_layer;
            let shift = layer * row + layer * layer * (row / pools_per_layer);
            pools[layer * pools_per_layer + (place + shift) % pools_per_layer].push(sample);
        }
    }
    pools
}
