//! The best tree of pools for a round limit and a pool cap.
//!
//! Dynamic programming over runs of the sorted priors: a pool costs its chance of reading positive
//! times its number of parts, plus what the parts cost. That is O(n x cap^3) for each round beyond
//! the second. To bound it, runs longer than a window start and end on a grid that coarsens with
//! their length; pools within the window, 64 for a thousand samples, are exactly optimal.

use std::ops::Range;

use super::line::{Cuts, Line, mass_of};
use super::poolable::{Context, Pools};
use crate::model::{Assay, Probability};

/// More rounds than this save nothing in a tree that tests every part.
pub(in crate::strategy) const MOST_ROUNDS: usize = 12;
/// Steps that one round's table may take: a fraction of a second.
const TABLE_STEPS: usize = 600_000_000;
/// Two rounds need no table, but each step takes an exponential, which is some 20 times slower.
const TWO_ROUND_STEPS: usize = TABLE_STEPS / 20;
/// With fewer, starting the thread takes as long as the work.
const ROWS_WORTH_A_THREAD: usize = 4000;
/// A pool this heavy is negative under 2% of the time, and never pays.
const HOPELESS_MASS: f64 = 4.0;

/// Cuts samples into runs of at most `cap`, each tested with chance `reached` and settled in
/// `rounds`.
pub(in crate::strategy) fn cheapest_runs(
    samples: &[usize],
    reached: f64,
    rounds: usize,
    cap: usize,
    context: &Context,
) -> Pools {
    let priors = context.priors();
    let likeness = context.protocol().neighbour_likeness;
    if likeness == Probability::ZERO {
        return cut(&Line::new(samples, priors), reached, rounds, cap, context).pools;
    }
    let mut best: Option<Runs> = None;
    for order in orders_for_neighbours(samples, priors) {
        let runs = cut(
            &Line::of_neighbours(&order, priors, likeness),
            reached,
            rounds,
            cap,
            context,
        );
        if best.as_ref().is_none_or(|best| runs.tests < best.tests) {
            best = Some(runs);
        }
    }
    best.map(|runs| runs.pools).unwrap_or_default()
}

/// Sorting by risk parts neighbours, who tend to be positive together. So the samples are also lined
/// up as in the sheet, within bands of risk from the widest to the narrowest.
fn orders_for_neighbours(samples: &[usize], priors: &[Probability]) -> Vec<Vec<usize>> {
    const BAND_WIDTHS: [f64; 4] = [f64::INFINITY, 3.0, 1.5, 0.1];
    let masses = samples.iter().map(|&sample| mass_of(priors[sample]));
    let mean = masses.sum::<f64>() / samples.len() as f64;
    let mut orders: Vec<Vec<usize>> = Vec::new();
    for width in BAND_WIDTHS {
        let mut order = samples.to_vec();
        order.sort_by_cached_key(|&sample| {
            (
                ((mass_of(priors[sample]) / mean).ln() / width).round() as i64,
                sample,
            )
        });
        if !orders.contains(&order) {
            orders.push(order);
        }
    }
    orders
}

struct Runs {
    pools: Pools,
    tests: f64,
}

fn cut(line: &Line, reached: f64, rounds: usize, cap: usize, context: &Context) -> Runs {
    let cap = cap.min(line.len());
    let grid = Grid {
        line,
        assay: context.assay(),
        cap,
        window: affordable_window(line.len(), rounds).min(cap),
    };
    let table = grid.table_for(rounds.min(MOST_ROUNDS));
    let mut cuts = Cuts::new(line.len());
    for start in 0..line.len() {
        for tier in (0..grid.tiers()).take_while(|tier| start % (1 << tier) == 0) {
            for run in grid.new_runs(tier, start >> tier) {
                let afterwards = match &table {
                    Some(table) => table.cost(run),
                    None => grid.then_alone(run),
                };
                cuts.offer(grid.samples(run), reached + afterwards);
            }
        }
    }
    Runs {
        pools: cuts.runs_up_to(line.len(), line),
        tests: cuts.cost_up_to(line.len()),
    }
}

/// A power of two, and at least 16.
fn affordable_window(samples: usize, rounds: usize) -> usize {
    let mut window: usize = if rounds > 2 { 64 } else { 8192 };
    while window > 16 {
        let is_affordable = if rounds > 2 {
            samples * window.pow(3) / 6 <= TABLE_STEPS
        } else {
            samples * window <= TWO_ROUND_STEPS
        };
        if is_affordable {
            break;
        }
        window /= 2;
    }
    window
}

/// `blocks` neighbouring blocks of 2^tier samples, from block number `first`.
#[derive(Clone, Copy)]
struct Stretch {
    tier: usize,
    first: usize,
    blocks: usize,
}

/// The runs that are considered: in each tier, those of up to `window` blocks.
struct Grid<'a> {
    line: &'a Line<'a>,
    assay: &'a Assay,
    cap: usize,
    window: usize,
}

/// For each run, the expected tests after its own.
struct Table {
    /// In each tier, a row of `window` costs for each first block.
    tiers: Vec<Vec<f64>>,
    window: usize,
}

impl Table {
    fn row(&self, tier: usize, first: usize) -> &[f64] {
        &self.tiers[tier][first * self.window..][..self.window]
    }

    fn cost(&self, run: Stretch) -> f64 {
        self.row(run.tier, run.first)[run.blocks - 1]
    }
}

impl Grid<'_> {
    fn tiers(&self) -> usize {
        let mut tiers = 1;
        while self.window << (tiers - 1) < self.cap {
            tiers += 1;
        }
        tiers
    }

    fn blocks_in(&self, tier: usize) -> usize {
        self.line.len().div_ceil(1 << tier)
    }

    fn samples(&self, run: Stretch) -> Range<usize> {
        let end = (run.first + run.blocks) << run.tier;
        run.first << run.tier..end.min(self.line.len())
    }

    /// The runs from block `first` that are allowed, and that no finer tier covers.
    fn new_runs(&self, tier: usize, first: usize) -> impl Iterator<Item = Stretch> {
        let shortest = if tier == 0 { 1 } else { self.window / 2 + 1 };
        let longest = self.window.min(self.blocks_in(tier) - first);
        (shortest..=longest)
            .map(move |blocks| Stretch {
                tier,
                first,
                blocks,
            })
            .take_while(|&run| self.is_allowed(run))
    }

    fn is_allowed(&self, run: Stretch) -> bool {
        let samples = self.samples(run);
        samples.len() == 1 || (samples.len() <= self.cap && self.line.mass(samples) < HOPELESS_MASS)
    }

    fn needs_follow_up(&self, run: Stretch) -> f64 {
        self.assay
            .needs_follow_up(self.line.positive(self.samples(run)))
    }

    /// The expected tests after a run's own, if its members then go alone.
    fn then_alone(&self, run: Stretch) -> f64 {
        match self.samples(run).len() {
            1 => 0.0,
            size => size as f64 * self.needs_follow_up(run),
        }
    }

    /// `None` for two rounds, whose costs are each needed only once.
    fn table_for(&self, rounds: usize) -> Option<Table> {
        if rounds <= 2 {
            return None;
        }
        let mut table = self.tabulate(&|run, _| self.then_alone(run));
        for _ in 2..rounds {
            table = self.tabulate(&|run, scratch| self.with_one_more_round(run, &table, scratch));
        }
        Some(table)
    }

    /// The cheapest way to cut a run into parts whose own costs are in `parts`. `best` is room for
    /// the cost up to each cut, with 0 at the first.
    fn with_one_more_round(&self, run: Stretch, parts: &Table, best: &mut [f64]) -> f64 {
        let each_part = self.needs_follow_up(run);
        best[1..=run.blocks].fill(f64::INFINITY);
        for cut in 0..run.blocks {
            let so_far = best[cut] + each_part;
            let next_parts = parts.row(run.tier, run.first + cut);
            for (best, part) in best[cut + 1..=run.blocks].iter_mut().zip(next_parts) {
                // Not `min`, whose care for NaN would keep this loop from being vectorised.
                *best = if so_far + part < *best {
                    so_far + part
                } else {
                    *best
                };
            }
        }
        best[run.blocks].min(parts.cost(run))
    }

    fn tabulate(&self, cost: &(impl Fn(Stretch, &mut [f64]) -> f64 + Sync)) -> Table {
        let mut table = Table {
            tiers: Vec::new(),
            window: self.window,
        };
        for tier in 0..self.tiers() {
            let rows = self.blocks_in(tier);
            let rows_each = rows
                .div_ceil(rayon::current_num_threads())
                .max(ROWS_WORTH_A_THREAD);
            let mut costs = vec![f64::INFINITY; rows * self.window];
            let finer = &table;
            // Plain threads: the thread pool's own may all be waiting for this very result.
            std::thread::scope(|scope| {
                let mut shares = costs.chunks_mut(rows_each * self.window);
                let own_share = shares.next().unwrap_or_default();
                for (index, share) in shares.enumerate() {
                    let from = (index + 1) * rows_each;
                    scope.spawn(move || self.fill_rows(share, tier, from, finer, cost));
                }
                self.fill_rows(own_share, tier, 0, finer, cost);
            });
            table.tiers.push(costs);
        }
        table
    }

    /// Rows from number `from` on. The shorter half of each is copied from the tier below.
    fn fill_rows(
        &self,
        rows: &mut [f64],
        tier: usize,
        from: usize,
        finer: &Table,
        cost: &impl Fn(Stretch, &mut [f64]) -> f64,
    ) {
        let mut scratch = vec![0.0; self.window + 1];
        for (row, first) in rows.chunks_mut(self.window).zip(from..) {
            if tier > 0 {
                for blocks in 1..=(self.window / 2).min(self.blocks_in(tier) - first) {
                    row[blocks - 1] = finer.cost(Stretch {
                        tier: tier - 1,
                        first: 2 * first,
                        blocks: (2 * blocks).min(self.blocks_in(tier - 1) - 2 * first),
                    });
                }
            }
            for run in self.new_runs(tier, first) {
                row[run.blocks - 1] = cost(run, &mut scratch);
            }
        }
    }
}
