//! For a line of samples: the best run to test at each place, and the best search of each run.
//!
//! Finding a run's first positive is an optimal alphabetic tree, so Knuth's bound on its root gives
//! O(n x cap) in all. The table is filled from the end of the line towards its head.

use std::ops::RangeInclusive;

use crate::strategy::kit::{Context, Expectation};

/// Runs that the table may hold; for huge populations this shortens the longest pool.
const MOST_RUNS: usize = 16_000_000;
/// It is never shortened below the default pool cap.
const SHORTEST_CAP: usize = 16;
/// Up to this length every root is tried.
const FULL_SEARCH: usize = 64;
/// Confirming tests bend Knuth's bound a little, so this many roots more are tried on each side.
const SLACK: usize = 2;
/// The best first test is negative about half the time, so runs stop growing well beyond that.
const LEAST_NEGATIVE: f64 = 0.1;

pub(super) struct SearchTable {
    line: Vec<usize>,
    /// With nothing known from place i on: how many to test.
    first_test: Vec<usize>,
    /// `roots[i][len - 1]`: how many to test of a positive run of `len` from place i.
    roots: Vec<Vec<u16>>,
}

/// The figures that filling the table needs, for the places behind the one in hand.
struct Costs {
    /// `search[i][len - 1]`: tests to find a run's first positive, times the chance that it has one.
    search: Vec<Vec<f64>>,
    /// Tests to finish the line from each place.
    to_finish: Vec<f64>,
    /// 1 if a sample that is positive by inference needs its own test, else 0.
    confirmation: f64,
    cap: usize,
}

/// What it took to learn something.
#[derive(Clone, Copy)]
struct Spent {
    tests: usize,
    transfers: usize,
}

impl Spent {
    fn with_a_test_of(self, size: usize) -> Self {
        Self {
            tests: self.tests + 1,
            transfers: self.transfers + size,
        }
    }
}

impl SearchTable {
    pub(super) fn new(line: &[usize], context: &Context) -> Self {
        let n = line.len();
        let affordable = (MOST_RUNS / context.priors().len()).max(SHORTEST_CAP);
        let mut costs = Costs {
            search: vec![Vec::new(); n],
            to_finish: vec![0.0; n + 1],
            confirmation: f64::from(context.protocol().confirms_positives()),
            cap: context.cap().min(affordable).min(n),
        };
        let mut table = Self {
            line: line.to_vec(),
            first_test: vec![1; n],
            roots: vec![Vec::new(); n],
        };
        for start in (0..n).rev() {
            table.fill_place(start, &mut costs, context);
            if let Some(out_of_reach) = costs.search.get_mut(start + costs.cap) {
                *out_of_reach = Vec::new();
            }
        }
        table
    }

    /// Works out each run from `start`, shortest first.
    fn fill_place(&mut self, start: usize, costs: &mut Costs, context: &Context) {
        let behind = costs.search.get(start + 1).map_or(0, Vec::len);
        let longest = costs.cap.min(behind + 1);
        let mut search: Vec<f64> = Vec::new();
        // By length, the chance that the run is negative.
        let mut negative = vec![1.0];
        let mut positive = 0.0;
        // Tests for those behind the run's first positive, times the chance that it has one.
        let mut afterwards = 0.0;
        costs.to_finish[start] = f64::INFINITY;
        for len in 1..=longest {
            let prior = context.priors()[self.line[start + len - 1]]
                .uncertain()
                .get();
            let last_is_first_positive = negative[len - 1] * prior;
            negative.push(negative[len - 1] - last_is_first_positive);
            if len > 1 && negative[len] < LEAST_NEGATIVE {
                break;
            }
            positive += last_is_first_positive;
            afterwards += last_is_first_positive * costs.to_finish[start + len];

            let mut best = if len == 1 { 0.0 } else { f64::INFINITY };
            let mut root = 1;
            for tested in self.roots_to_try(start, len) {
                let if_negative = if tested == len - 1 {
                    costs.confirmation * prior
                } else {
                    costs.search[start + tested][len - tested - 1]
                };
                let cost = positive + search[tested - 1] + negative[tested] * if_negative;
                if cost < best {
                    best = cost;
                    root = tested;
                }
            }
            search.push(best);
            self.roots[start].push(root as u16);

            let total = 1.0 + best + afterwards + negative[len] * costs.to_finish[start + len];
            if total < costs.to_finish[start] {
                costs.to_finish[start] = total;
                self.first_test[start] = len;
            }
        }
        costs.search[start] = search;
    }

    /// The best root lies between those of the run without its last sample and without its first.
    fn roots_to_try(&self, start: usize, len: usize) -> RangeInclusive<usize> {
        if len <= FULL_SEARCH {
            return 1..=len - 1;
        }
        let without_last = usize::from(self.roots[start][len - 2]);
        let without_first = usize::from(self.roots[start + 1][len - 2]) + 1;
        let lowest = without_last.min(without_first).saturating_sub(SLACK).max(1);
        let highest = (without_last.max(without_first) + SLACK).min(len - 1);
        lowest..=highest
    }

    pub(super) fn line(&self) -> &[usize] {
        &self.line
    }

    /// How many to test of the line's last `left` samples, if the first `suspects` of those are
    /// known to hold a positive.
    pub(super) fn next_test(&self, left: usize, suspects: usize) -> usize {
        let head = self.line.len() - left;
        if suspects == 0 {
            return self.first_test[head];
        }
        // A pool of the user's own may be longer than any run in the table.
        let root = self.roots[head].get(suspects - 1);
        root.map_or(suspects / 2, |&root| usize::from(root))
    }

    /// For the line's last `left` samples.
    pub(super) fn expectation(&self, left: usize, context: &Context) -> Expectation {
        let n = self.line.len();
        let mut from_place = vec![Expectation::default(); n + 1];
        for start in (n - left..n).rev() {
            from_place[start] = self.expectation_from(start, &from_place, context);
        }
        from_place.swap_remove(n - left)
    }

    /// Sums over where the first run's first positive is, if it has one.
    fn expectation_from(
        &self,
        start: usize,
        from_place: &[Expectation],
        context: &Context,
    ) -> Expectation {
        let priors = context.priors();
        let size = self.first_test[start];
        let first_test = Spent {
            tests: 1,
            transfers: size,
        };
        let mut outcomes = Vec::with_capacity(size + 1);
        let confirms = context.protocol().confirms_positives();
        self.search(start, size, first_test, confirms, &mut outcomes);
        // The last outcome is that the run is negative.
        outcomes.push(first_test);

        let mut total = Expectation::default();
        let mut none_so_far = 1.0;
        for (offset, spent) in outcomes.into_iter().enumerate() {
            let prior = if offset < size {
                priors[self.line[start + offset]].get()
            } else {
                1.0
            };
            let chance = none_so_far * prior;
            none_so_far -= chance;
            let rest = &from_place[start + size.min(offset + 1)];
            total.tests += chance * (spent.tests as f64 + rest.tests);
            total.transfers += chance * (spent.transfers as f64 + rest.transfers);
            total.rounds = total.rounds.max(spent.tests + rest.rounds);
            total.largest_pool = total.largest_pool.max(rest.largest_pool).max(size);
        }
        total.found = from_place[start + 1].found + priors[self.line[start]].get();
        total
    }

    /// Adds, for each sample of a positive run, what is spent by the time that it is found to be
    /// the first positive.
    fn search(
        &self,
        start: usize,
        len: usize,
        spent: Spent,
        confirms: bool,
        outcomes: &mut Vec<Spent>,
    ) {
        if len == 1 {
            outcomes.push(spent);
            return;
        }
        let tested = usize::from(self.roots[start][len - 1]);
        let mut spent = spent.with_a_test_of(tested);
        self.search(start, tested, spent, confirms, outcomes);
        if confirms && len - tested == 1 {
            spent = spent.with_a_test_of(1);
        }
        self.search(start + tested, len - tested, spent, confirms, outcomes);
    }
}
