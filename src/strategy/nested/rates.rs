//! What a nested procedure with few rounds costs when all priors are equal.
//!
//! Two tables feed each other: the cost of a positive set of m with r rounds left, and the cost for
//! each sample of which nothing is known. They are computed for a ladder of priors as needed, and
//! read between its rungs.

use std::sync::OnceLock;

use crate::strategy::kit::line::chance_of;

/// By a dozen rounds nearly all the gain of one test at a time is had; this leaves ample room.
pub(super) const MOST_ROUNDS: usize = 24;
/// Bounds the tables. Larger sets are priced in proportion.
pub(super) const LARGEST_POOL: usize = 1024;
/// No plan makes a heavier pool, so beyond the size that is always tabled, the tables stop there.
const HEAVIEST_SET: f64 = 3.0;
const ALWAYS_TABLED: usize = 64;

/// The rungs span priors from 1 in 9 million to 93%, each with 22% more mass than the last. Costs
/// are smooth enough in log mass to be read off a straight line between two.
const LOWEST_LOG_MASS: f64 = -16.0;
const RUNG_STEP: f64 = 0.2;
const RUNGS: usize = 86;

/// Costs are flat near their best, so only so many of a large set's options are tried.
const SIZES_IN_A_DOUBLING: usize = 32;
const LARGE_SIZES_IN_A_DOUBLING: usize = 4;
const HOLDS_TRIED: usize = 32;
const PART_COUNTS_IN_A_DOUBLING: usize = 8;
const MOST_PARTS: usize = 64;

pub(super) struct Rates {
    cap: usize,
    rounds: usize,
    confirms: bool,
    rungs: Vec<OnceLock<Rung>>,
}

/// The tables for one prior. Both are indexed by the rounds left.
struct Rung {
    /// Then by size. A set of one is positive by inference.
    positive_set: Vec<Vec<f64>>,
    free_sample: Vec<f64>,
}

impl Rates {
    pub(super) fn new(cap: usize, rounds: usize, confirms: bool) -> Self {
        Self {
            cap: cap.min(LARGEST_POOL),
            rounds: rounds.min(MOST_ROUNDS),
            confirms,
            rungs: (0..RUNGS).map(|_| OnceLock::new()).collect(),
        }
    }

    /// Tests to settle a set that holds a positive. `rounds` is at least 1.
    pub(super) fn positive_set(&self, size: usize, mass: f64, rounds: usize) -> f64 {
        self.between_rungs(mass / size as f64, |rung| {
            let by_size = &rung.positive_set[rounds.min(self.rounds)];
            let tabled_size = size.min(by_size.len() - 1);
            by_size[tabled_size] * (size as f64 / tabled_size as f64)
        })
    }

    /// Tests for each sample that is pooled afresh with others like it.
    pub(super) fn free_sample(&self, mass: f64, rounds: usize) -> f64 {
        self.between_rungs(mass, |rung| rung.free_sample[rounds.min(self.rounds)])
    }

    fn between_rungs(&self, mass: f64, read: impl Fn(&Rung) -> f64) -> f64 {
        let height = (mass.max(f64::MIN_POSITIVE).ln() - LOWEST_LOG_MASS) / RUNG_STEP;
        // Just under the top, so that there is a rung above.
        let height = height.clamp(0.0, RUNGS as f64 - 1.001);
        let below = read(self.rung(height as usize));
        let above = read(self.rung(height as usize + 1));
        below + height.fract() * (above - below)
    }

    fn rung(&self, index: usize) -> &Rung {
        self.rungs[index]
            .get_or_init(|| self.tabulate((LOWEST_LOG_MASS + RUNG_STEP * index as f64).exp()))
    }

    fn tabulate(&self, mass: f64) -> Rung {
        let cap = self
            .cap
            .min(((HEAVIEST_SET / mass) as usize).max(ALWAYS_TABLED));
        let positive: Vec<f64> = (0..=cap)
            .map(|size| chance_of(mass * size as f64))
            .collect();
        let mut last_round: Vec<f64> = (0..=cap).map(|size| size as f64).collect();
        last_round[1] = f64::from(self.confirms);
        let mut rung = Rung {
            positive_set: vec![Vec::new(), last_round],
            free_sample: vec![f64::INFINITY, 1.0],
        };
        for rounds in 2..=self.rounds {
            let round = Round {
                positive: &positive,
                later_set: &rung.positive_set[rounds - 1],
                later_free: rung.free_sample[rounds - 1],
            };
            let positive_sets = round.positive_sets(cap);
            let free_sample = round.free_sample(cap);
            rung.positive_set.push(positive_sets);
            rung.free_sample.push(free_sample);
        }
        rung
    }
}

/// One round's choices, given what each outcome costs in the rounds after it.
struct Round<'a> {
    /// By size, the chance that a pool is positive.
    positive: &'a [f64],
    later_set: &'a [f64],
    later_free: f64,
}

impl Round<'_> {
    /// Expected tests after a pool's own.
    fn after_test(&self, size: usize) -> f64 {
        if size == 1 {
            0.0
        } else {
            self.positive[size] * self.later_set[size]
        }
    }

    fn free_sample(&self, cap: usize) -> f64 {
        let for_each_size = (1..=cap).map(|size| (1.0 + self.after_test(size)) / size as f64);
        for_each_size.fold(1.0, f64::min)
    }

    /// By size. Sizes between those of the ladder are read off a straight line.
    fn positive_sets(&self, cap: usize) -> Vec<f64> {
        let mut costs = vec![0.0, self.later_set[1]];
        let small = ladder(cap.min(ALWAYS_TABLED), SIZES_IN_A_DOUBLING).skip(1);
        let large = ladder(cap, LARGE_SIZES_IN_A_DOUBLING).filter(|&size| size > ALWAYS_TABLED);
        for size in small.chain(large) {
            let from = costs.len() - 1;
            let below = costs[from];
            let rise = self.best_split(size) - below;
            for between in from + 1..=size {
                costs.push(below + rise * (between - from) as f64 / (size - from) as f64);
            }
        }
        costs
    }

    fn best_split(&self, size: usize) -> f64 {
        let mut best = self.later_set[size];
        for held in (0..size).step_by(size.div_ceil(HOLDS_TRIED)) {
            for parts in ladder((size - held).min(MOST_PARTS), PART_COUNTS_IN_A_DOUBLING) {
                best = best.min(self.split(size, parts, held));
            }
        }
        best
    }

    /// A positive set holds some samples back, and tests the others in nearly equal parts.
    fn split(&self, size: usize, parts: usize, held: usize) -> f64 {
        let tested = size - held;
        let each = tested / parts;
        let longer_parts = tested % parts;
        let in_parts = (parts - longer_parts) as f64 * self.after_test(each)
            + longer_parts as f64 * self.after_test((each + 1).min(size));
        let found = self.positive[tested];
        let in_hold = (1.0 - found) * self.positive[held] * self.later_set[held]
            + found * held as f64 * self.later_free;
        parts as f64 + (in_parts + in_hold) / self.positive[size]
    }
}

/// 1 to `top`: every number up to `dense`, then steps of about one part in `dense`.
pub(super) fn ladder(top: usize, dense: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(1), move |&n: &usize| {
        if n < top {
            Some((n + n.div_ceil(dense)).min(top))
        } else {
            None
        }
    })
}
