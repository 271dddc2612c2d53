//! A first design: bands of similar priors, each covered by a few layers of equal pools.

use std::ops::Range;

use super::cost::{CostModel, Misses};
use crate::model::Probability;
use crate::strategy::kit::Pools;
use crate::strategy::kit::line::{Cuts, Line, chance_of};

/// About how many places of each kind are tried as the edges of bands. The search blurs the bands
/// afterwards, so they need not be exact.
const EDGES: usize = 12;
/// A prior this many times its neighbour's marks a new risk group.
const JUMP: f64 = 1.5;
/// Pooling stops paying near 30%: Dorfman's limit is 1 - 3^(-1/3) = 30.7%.
const UNPOOLABLE: f64 = 0.3;
/// A heavier pool is negative less than a quarter of the time, and clears too few.
const HEAVIEST_POOL: f64 = 1.5;
/// Numbers of pools are tried in steps of one part in this many: the cost is flat near its best.
const POOL_COUNT_STEPS: usize = 16;

/// How one band is covered. With no layers, it is tested alone.
#[derive(Clone, Copy)]
struct Shape {
    layers: usize,
    pools_per_layer: usize,
    /// Expected tests, in this round and later.
    cost: f64,
}

struct Bands<'a> {
    line: Line<'a>,
    model: CostModel,
    misses: Option<Misses<'a>>,
    pool_price: f64,
}

/// Pools of indices into the ascending `priors`. Whoever is in none is to be tested alone.
/// A `pool_price` below 1 pretends that pools are cheap, and so gives more of them.
pub(super) fn banded(
    priors: &[Probability],
    model: CostModel,
    misses: Option<Misses>,
    pool_price: f64,
) -> Pools {
    let indices: Vec<usize> = (0..priors.len()).collect();
    let line = Line::new(&indices, priors);
    let edges = edges(&line, priors);
    let bands = Bands {
        line,
        model,
        misses,
        pool_price,
    };
    let mut cuts = Cuts::new(priors.len());
    for (index, &start) in edges.iter().enumerate() {
        for &end in &edges[index + 1..] {
            cuts.offer(start..end, bands.best_shape(start..end).cost);
        }
    }
    let mut pools = Pools::new();
    for band in cuts.runs_up_to(priors.len(), &bands.line) {
        let shape = bands.best_shape(band[0]..band[0] + band.len());
        pools.extend(sheared(&band, shape.layers, shape.pools_per_layer));
    }
    pools
}

/// Even steps in count and in mass, and wherever the priors jump.
fn edges(line: &Line, priors: &[Probability]) -> Vec<usize> {
    let n = line.len();
    let mut edges: Vec<usize> = (0..=EDGES).map(|step| n * step / EDGES).collect();
    let poolable_mass = line.mass(0..n).min(UNPOOLABLE * n as f64);
    for step in 1..EDGES {
        edges.push(line.reach(0, poolable_mass * step as f64 / EDGES as f64));
    }
    let jumps = (1..n)
        .rev()
        .filter(|&i| priors[i].get() > JUMP * priors[i - 1].get());
    edges.extend(jumps.take(EDGES));
    edges.push(priors.partition_point(|prior| prior.get() < UNPOOLABLE));
    edges.sort_unstable();
    edges.dedup();
    edges
}

impl Bands<'_> {
    /// Tries each number of pools with each number of layers, as if the band's priors were equal.
    fn best_shape(&self, band: Range<usize>) -> Shape {
        let samples = band.len();
        let n = samples as f64;
        let mass = self.line.mass(band);
        // Rounding in the line's running sum can leave a band of tiny priors with no mass at all.
        let mass_each = (mass / n).max(Probability::ZERO.uncertain().get());
        let prior = chance_of(mass_each);
        let mut best = Shape {
            layers: 0,
            pools_per_layer: 0,
            cost: n,
        };
        let mut pools = samples
            .div_ceil(self.model.cap)
            .max((mass / HEAVIEST_POOL) as usize)
            .max(1);
        while 2 * pools <= samples && self.pool_price * (pools as f64) < best.cost {
            let size = n / pools as f64;
            let hit = chance_of((size - 1.0) * mass_each);
            // In a small band two pools of a sample must share other members, and then often fail
            // together.
            let shared_members = (size / pools as f64 - 1.0).max(0.0);
            let together = 1.0 + (1.0 - hit).powi(2) * shared_members * mass_each / (hit * hit);
            let mut masked: f64 = 1.0;
            for layers in (1..=self.model.most_layers).take_while(|layers| layers * pools < samples)
            {
                let hit_too = hit * together.powi(layers as i32 - 1);
                masked *= hit_too.min(hit.max(1.0 / pools as f64));
                let later = self.later_cost(prior, masked, size, layers);
                let cost = self.pool_price * (layers * pools) as f64 + n * later;
                if cost < best.cost {
                    best = Shape {
                        layers,
                        pools_per_layer: pools,
                        cost,
                    };
                }
            }
            pools += 1 + pools / POOL_COUNT_STEPS;
        }
        best
    }

    fn later_cost(&self, prior: f64, masked: f64, size: f64, layers: usize) -> f64 {
        let Some(misses) = self.misses else {
            return self.model.later_cost(prior, masked, layers).tests;
        };
        let hit = masked.powf(1.0 / layers as f64);
        misses.later_cost(prior, hit, size.ceil() as usize, layers)
    }
}

/// Writes the samples in rows, and reads each layer along diagonals of another slope. A pool gets
/// one sample of each row, so masses are even; with a prime number of pools no pair meets twice.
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
