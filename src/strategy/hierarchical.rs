//! The best tree of pools for a round limit and a pool cap.
//!
//! Dynamic programming over runs of the sorted priors: a pool costs its chance of reading positive
//! times its number of parts, plus what the parts cost. That is O(n x cap^3) for each round beyond the
//! second. To bound it, runs longer than a window start and end on a grid that coarsens with their
//! length; pools within the window, 64 for a thousand samples, are exactly optimal.
//! For example, 16 samples at 1.93% are tested as 16, then 4 x 4, then alone: 3.27 tests.

use super::line::{Cuts, Line};
use super::memo::Memo;
use super::tree::Tree;
use super::{Pools, Scene};
use crate::model::Assay;

/// More rounds than this save nothing in a tree that tests every part.
pub(super) const MOST_ROUNDS: usize = 12;
/// Steps that one round's table may take.
const WORK: usize = 600_000_000;
const ROWS_WORTH_A_THREAD: usize = 4000;
/// A pool this heavy is clean under 2% of the time, and never pays.
const HOPELESS_MASS: f64 = 4.0;

#[derive(Default)]
pub(super) struct Hierarchical {
    splits: Memo<(Vec<usize>, usize), Pools>,
}

impl Tree for Hierarchical {
    fn roots(&self, samples: &[usize], rounds: usize, scene: &Scene) -> Pools {
        cheapest_runs(samples, 1.0, rounds, scene.cap(), scene)
    }

    fn split(&self, set: &[usize], rounds: usize, scene: &Scene) -> Pools {
        self.splits.get((set.to_vec(), rounds), || {
            let positive = Line::new(set, scene.priors()).positive(0..set.len());
            let reached = scene
                .case
                .settings
                .assay
                .reads_positive(set.len(), positive);
            cheapest_runs(set, reached, rounds, set.len() - 1, scene)
        })
    }
}

/// Cuts samples into runs of at most `cap`, each tested with chance `reached` and settled in `rounds`.
pub(super) fn cheapest_runs(
    samples: &[usize],
    reached: f64,
    rounds: usize,
    cap: usize,
    scene: &Scene,
) -> Pools {
    let line = Line::new(samples, scene.priors());
    let (n, cap) = (line.len(), cap.min(line.len()));
    let affordable = |window: &usize| {
        if rounds > 2 {
            n * window.pow(3) / 6 <= WORK
        } else {
            n * window <= WORK / 20
        }
    };
    let widest = if rounds > 2 { 64 } else { 8192 };
    let window = (4..14)
        .rev()
        .map(|bits| 1 << bits)
        .filter(|&w| w <= widest)
        .find(affordable)
        .unwrap_or(16);
    let runs = Runs {
        line: &line,
        assay: &scene.case.settings.assay,
        cap,
        window: window.min(cap),
    };
    let mut table: Option<Table> = None;
    for _ in 2..rounds.min(MOST_ROUNDS) {
        table = Some(runs.with_one_more_round(&table.unwrap_or_else(|| runs.tabulate())));
    }
    let mut cuts = Cuts::new(n);
    for start in 0..n {
        for tier in (0..runs.tiers()).take_while(|tier| start % (1 << tier) == 0) {
            let first = start >> tier;
            for span in runs.new_spans(tier, first) {
                let below = table.as_ref().map_or_else(
                    || runs.then_alone(tier, first, span),
                    |t| t.row(tier, first)[span - 1],
                );
                cuts.offer(runs.samples(tier, first, span), reached + below);
            }
        }
    }
    line.runs_up_to(n, &cuts.from)
}

/// The runs that are considered. In tier t, a run is up to `window` blocks of 2^t samples.
struct Runs<'a> {
    line: &'a Line<'a>,
    assay: &'a Assay,
    cap: usize,
    window: usize,
}

/// For each run, the expected tests after its own.
struct Table {
    tiers: Vec<Vec<f64>>,
    window: usize,
}

impl Table {
    fn row(&self, tier: usize, first: usize) -> &[f64] {
        &self.tiers[tier][first * self.window..][..self.window]
    }
}

impl Runs<'_> {
    fn tiers(&self) -> usize {
        (1..)
            .find(|tiers| self.window << (tiers - 1) >= self.cap)
            .unwrap_or(1)
    }

    fn blocks(&self, tier: usize) -> usize {
        self.line.len().div_ceil(1 << tier)
    }

    fn samples(&self, tier: usize, first: usize, span: usize) -> std::ops::Range<usize> {
        first << tier..((first + span) << tier).min(self.line.len())
    }

    /// The spans from block `first` that are allowed, and that no finer tier covers.
    fn new_spans(&self, tier: usize, first: usize) -> impl Iterator<Item = usize> {
        let shortest = if tier == 0 { 1 } else { self.window / 2 + 1 };
        (shortest..=self.window.min(self.blocks(tier) - first)).take_while(move |&span| {
            let run = self.samples(tier, first, span);
            run.len() == 1 || (run.len() <= self.cap && self.line.mass(run) < HOPELESS_MASS)
        })
    }

    fn reads_positive(&self, run: std::ops::Range<usize>) -> f64 {
        self.assay
            .reads_positive(run.len(), self.line.positive(run))
    }

    fn then_alone(&self, tier: usize, first: usize, span: usize) -> f64 {
        let run = self.samples(tier, first, span);
        if run.len() == 1 {
            0.0
        } else {
            run.len() as f64 * self.reads_positive(run)
        }
    }

    fn tabulate(&self) -> Table {
        self.fill(|tier, first, span, _| self.then_alone(tier, first, span))
    }

    fn with_one_more_round(&self, parts: &Table) -> Table {
        self.fill(|tier, first, span, best| {
            let each_part = self.reads_positive(self.samples(tier, first, span));
            best[1..=span].fill(f64::INFINITY);
            for cut in 0..span {
                let so_far = best[cut] + each_part;
                for (best, part) in best[cut + 1..=span]
                    .iter_mut()
                    .zip(parts.row(tier, first + cut))
                {
                    *best = if so_far + part < *best {
                        so_far + part
                    } else {
                        *best
                    };
                }
            }
            best[span].min(parts.row(tier, first)[span - 1])
        })
    }

    /// `cost` also gets room for one number at each cut of the run, with 0 at the first.
    fn fill(&self, cost: impl Fn(usize, usize, usize, &mut [f64]) -> f64 + Sync) -> Table {
        let mut table = Table {
            tiers: Vec::new(),
            window: self.window,
        };
        for tier in 0..self.tiers() {
            let fill_rows = |rows: &mut [f64], from: usize| {
                let mut scratch = vec![0.0; self.window + 1];
                for (row, first) in rows.chunks_mut(self.window).zip(from..) {
                    for span in (1..=self.window / 2)
                        .take_while(|span| tier > 0 && first + span <= self.blocks(tier))
                    {
                        let finer_span = (2 * span).min(self.blocks(tier - 1) - 2 * first);
                        row[span - 1] = table.row(tier - 1, 2 * first)[finer_span - 1];
                    }
                    self.new_spans(tier, first)
                        .for_each(|span| row[span - 1] = cost(tier, first, span, &mut scratch));
                }
            };
            let mut costs = vec![f64::INFINITY; self.blocks(tier) * self.window];
            let rows_each = self
                .blocks(tier)
                .div_ceil(rayon::current_num_threads())
                .max(ROWS_WORTH_A_THREAD);
            // Plain threads: the pool's own may all be waiting for this very result.
            std::thread::scope(|scope| {
                let mut shares = costs
                    .chunks_mut(rows_each * self.window)
                    .zip((0..).step_by(rows_each));
                let own = shares.next();
                shares.for_each(|(rows, from)| drop(scope.spawn(move || fill_rows(rows, from))));
                own.into_iter()
                    .for_each(|(rows, from)| fill_rows(rows, from));
            });
            table.tiers.push(costs);
        }
        table
    }
}
