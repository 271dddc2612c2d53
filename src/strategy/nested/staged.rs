//! A nested procedure within a round limit, with many pools in each round.
//!
//! Each positive set tests some parts and holds the rest back. If all parts are negative the rest
//! is known to be positive; otherwise it is freed, and pooled afresh with what other sets freed.
//! The cuts use the real priors and look one round ahead; [`Rates`] prices what follows. A round
//! takes O(n x cap). For example, at 1.6% with six rounds, a positive pool of 27 tests two nines
//! and holds one.

use std::ops::Range;
use std::sync::OnceLock;

use super::rates::{LARGEST_POOL, Rates, ladder};
use crate::strategy::kit::line::{Cuts, Line, riskiest_first};
use crate::strategy::kit::memo::Memo;
use crate::strategy::kit::{Context, Poolable, Pooler, Pools};

/// Freed samples seldom fill their last pool, which wastes about this much of a test in a round.
const ROUNDING_WASTE: f64 = 0.5;
/// A pool this heavy is hardly ever negative.
const HOPELESS_MASS: f64 = 2.0;
/// Every size of pool up to this is tried, and larger ones in steps of 3%: the cost is flat there.
const EVERY_SIZE_UP_TO: usize = 32;
/// A larger set is cut only at this many evenly spaced places.
const MOST_CUT_POINTS: usize = 64;
/// Holding samples back must save more than rounding: without it the set is finished sooner.
const ROUNDING: f64 = 1e-9;

#[derive(Default)]
pub(super) struct Staged {
    rates: OnceLock<Rates>,
    splits: Memo<PositiveSet, Pools>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct PositiveSet {
    samples: Vec<usize>,
    rounds_left: usize,
    /// About how many sets share the waste of pooling again.
    sharing: usize,
}

impl Pooler for Staged {
    fn pools(&self, poolable: &Poolable, context: &Context) -> Pools {
        let rates = self.rates.get_or_init(|| rates_for(context));
        let mut pools = Pools::new();
        for samples in &poolable.positive_sets {
            let set = PositiveSet {
                samples: samples.clone(),
                rounds_left: poolable.rounds_left,
                // Rounded, so that the same splits come up again.
                sharing: poolable.positive_sets.len().next_power_of_two(),
            };
            pools.extend(self.splits.get(set.clone(), || split(&set, rates, context)));
        }
        pools.extend(first_pools(
            &poolable.free,
            poolable.rounds_left,
            rates,
            context,
        ));
        pools
    }
}

fn rates_for(context: &Context) -> Rates {
    let protocol = context.protocol();
    let cap = context.cap().min(context.priors().len()).max(2);
    Rates::new(
        cap,
        protocol.limits.rounds_for_a_sample(),
        protocol.confirms_positives(),
    )
}

/// Expected tests after a run's own, with `rounds` still to come.
fn after_test(line: &Line, run: Range<usize>, rounds: usize, rates: &Rates) -> f64 {
    if run.len() == 1 {
        return 0.0;
    }
    as_a_positive_set(line, run, rounds, rates)
}

/// What a run costs if it is positive, times the chance of that.
fn as_a_positive_set(line: &Line, run: Range<usize>, rounds: usize, rates: &Rates) -> f64 {
    line.positive(run.clone()) * rates.positive_set(run.len(), line.mass(run), rounds)
}

fn first_pools(samples: &[usize], rounds: usize, rates: &Rates, context: &Context) -> Pools {
    let line = Line::new(samples, context.priors());
    let cap = context.cap().min(LARGEST_POOL);
    let mut cuts = Cuts::new(line.len());
    for start in 0..line.len() {
        let longest = (line.reach(start, HOPELESS_MASS) - start).clamp(1, cap);
        for size in ladder(longest, EVERY_SIZE_UP_TO) {
            let run = start..start + size;
            cuts.offer(run.clone(), 1.0 + after_test(&line, run, rounds - 1, rates));
        }
    }
    cuts.runs_up_to(line.len(), &line)
}

/// The parts to test now. The safest samples are the ones held back.
fn split(set: &PositiveSet, rates: &Rates, context: &Context) -> Pools {
    let ordered = riskiest_first(&set.samples, context.priors());
    let line = Line::new(&ordered, context.priors());
    let n = line.len();
    let later_rounds = set.rounds_left - 1;
    let cuts = cuts_into_parts(&line, later_rounds, rates);

    let mut best_cost = cuts.cost_up_to(n);
    let mut best_tested = n;
    let mut if_freed = if later_rounds > 1 {
        ROUNDING_WASTE / set.sharing as f64
    } else {
        0.0
    };
    for tested in (1..n).rev() {
        if_freed += rates.free_sample(line.mass(tested..tested + 1), later_rounds);
        let if_left_positive = as_a_positive_set(&line, tested..n, later_rounds, rates);
        let found = line.positive(0..tested);
        let cost = cuts.cost_up_to(tested) + (1.0 - found) * if_left_positive + found * if_freed;
        if cost < best_cost * (1.0 - ROUNDING) {
            best_cost = cost;
            best_tested = tested;
        }
    }
    cuts.runs_up_to(best_tested, &line)
}

/// The cheapest parts for each prefix of a positive set. The whole set is never a part.
fn cuts_into_parts(line: &Line, later_rounds: usize, rates: &Rates) -> Cuts {
    let n = line.len();
    let reached = line.positive(0..n);
    let mut points: Vec<usize> = (0..n).step_by(n.div_ceil(MOST_CUT_POINTS)).collect();
    points.push(n);
    let mut cuts = Cuts::new(n);
    for (index, &start) in points.iter().enumerate() {
        for &end in &points[index + 1..] {
            if end - start < n {
                cuts.offer(
                    start..end,
                    reached + after_test(line, start..end, later_rounds, rates),
                );
            }
        }
    }
    cuts
}
