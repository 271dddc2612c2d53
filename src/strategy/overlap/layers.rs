//! A first design: bands of similar priors, each covered by a few layers of equal pools.

use std::ops::Range;

use super::cost::{CostModel, Misses};
use super::risks::{Risks, TargetRisks};
use crate::model::{Probability, Target};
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

/// One target's running sums along the samples.
struct TargetLine<'a> {
    target: Target,
    line: Line<'a>,
    shares_before: Vec<f64>,
}

impl<'a> TargetLine<'a> {
    fn new(indices: &'a [usize], risks: &TargetRisks) -> Self {
        let mut shares_before = vec![0.0];
        let mut total = 0.0;
        for share in &risks.shares {
            total += share;
            shares_before.push(total);
        }
        Self {
            target: risks.target,
            line: Line::new(indices, &risks.chances),
            shares_before,
        }
    }

    fn average_in(&self, band: Range<usize>) -> Average {
        let n = band.len() as f64;
        let share = (self.shares_before[band.end] - self.shares_before[band.start]) / n;
        // Rounding in the line's running sum can leave a band of tiny priors with no mass at all.
        let mass = (self.line.mass(band) / n).max(Probability::ZERO.uncertain().get());
        Average {
            target: self.target,
            mass,
            share,
            prior: chance_of(mass / share.max(mass.min(1.0))),
        }
    }
}

/// A band's average sample, for one target.
#[derive(Clone, Copy)]
struct Average {
    target: Target,
    mass: f64,
    /// As in [`TargetRisks`].
    share: f64,
    /// Of those whose call is open.
    prior: f64,
}

/// The chance that one target masks a sample, as layer after layer is added.
#[derive(Clone, Copy)]
struct Masked {
    chance: f64,
    /// That one pool holds another positive.
    hit: f64,
    /// How much likelier that is for each earlier layer that does.
    correlation: f64,
    pools: f64,
}

impl Masked {
    fn in_no_layer(mass_each: f64, size: f64, pools: usize) -> Self {
        let pools = pools as f64;
        let hit = chance_of((size - 1.0) * mass_each);
        // In a small band two pools of a sample must share other members, and then often fail
        // together.
        let shared_members = (size / pools - 1.0).max(0.0);
        Self {
            chance: 1.0,
            hit,
            correlation: 1.0 + (1.0 - hit).powi(2) * shared_members * mass_each / (hit * hit),
            pools,
        }
    }

    fn add_layer(&mut self, number: usize) {
        let hit_too = self.hit * self.correlation.powi(number as i32 - 1);
        self.chance *= hit_too.min(self.hit.max(1.0 / self.pools));
    }
}

struct Bands<'a> {
    /// Of carrying any target.
    line: Line<'a>,
    targets: Vec<TargetLine<'a>>,
    model: CostModel,
    misses: Option<Misses<'a>>,
    pool_price: f64,
}

/// Pools of indices into `risks`. Whoever is in none is to be tested alone.
/// A `pool_price` below 1 pretends that pools are cheap, and so gives more of them.
pub(super) fn banded(
    risks: &Risks,
    model: CostModel,
    misses: Option<Misses>,
    pool_price: f64,
) -> Pools {
    let priors = &risks.any;
    let indices: Vec<usize> = (0..priors.len()).collect();
    let line = Line::new(&indices, priors);
    let edges = edges(&line, priors);
    let targets = risks.by_target.iter();
    let bands = Bands {
        line,
        targets: targets
            .map(|risks| TargetLine::new(&indices, risks))
            .collect(),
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
        let targets = self.targets.iter();
        let mass = targets
            .clone()
            .map(|each| each.line.mass(band.clone()))
            .fold(0.0, f64::max);
        let averages: Vec<Average> = targets.map(|each| each.average_in(band.clone())).collect();
        let mut masked = Vec::with_capacity(averages.len());
        let mut best = Shape {
            layers: 0,
            pools_per_layer: 0,
            cost: n,
        };
        let for_positives = n * self.least_later_cost(&averages);
        let could_beat =
            |best: Shape, pools: usize| self.pool_price * pools as f64 + for_positives < best.cost;
        let mut pools = samples
            .div_ceil(self.model.cap)
            .max((mass / HEAVIEST_POOL) as usize)
            .max(1);
        while 2 * pools <= samples && could_beat(best, pools) {
            let size = n / pools as f64;
            masked.clear();
            for average in &averages {
                masked.push(Masked::in_no_layer(average.mass, size, pools));
            }
            for layers in (1..=self.model.most_layers).take_while(|layers| layers * pools < samples)
            {
                if !could_beat(best, layers * pools) {
                    break;
                }
                let mut later = 0.0;
                for (&average, masked) in averages.iter().zip(&mut masked) {
                    masked.add_layer(layers);
                    later += average.share * self.later_cost(average, masked.chance, size, layers);
                }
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

    /// However many layers there are, a positive needs its own test, unless it may be missed.
    fn least_later_cost(&self, averages: &[Average]) -> f64 {
        if self.misses.is_some() {
            return 0.0;
        }
        averages
            .iter()
            .map(|average| average.share * average.prior)
            .sum()
    }

    fn later_cost(&self, average: Average, masked: f64, size: f64, layers: usize) -> f64 {
        let Some(misses) = self.misses else {
            return self.model.later_cost(average.prior, masked, layers).tests;
        };
        let hit = masked.powf(1.0 / layers as f64);
        misses.later_cost(
            average.target,
            average.prior,
            hit,
            size.ceil() as usize,
            layers,
        )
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
