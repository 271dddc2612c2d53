//! The optimal ordered nested procedure, one test at a time.
//!
//! The samples stand in a line. A run at its head is tested; if it is positive, a search tree finds
//! the run's first positive, and all behind it rejoin the line. The search is an optimal alphabetic
//! tree, so Knuth's bound on its root gives O(n x cap) in all. For example, 25 samples at 2% take
//! 3.73 tests if positives need no confirming.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use crate::strategy::forecast::Exact;
use crate::strategy::line::{inside, riskiest_first};
use crate::strategy::{Batch, Pools, Scene, Strategy};

/// Runs that the table may hold; for huge populations this shortens the longest pool.
const MOST_RUNS: usize = 16_000_000;
/// Up to this length every root is tried. Confirming tests bend Knuth's bound a little.
const FULL_SEARCH: usize = 64;
const SLACK: usize = 2;
/// The best first test is negative about half the time, so runs stop growing well beyond that.
const LEAST_CLEAN: f64 = 0.1;

pub(in crate::strategy) struct Sequential {
    riskiest_first: bool,
    /// By a line's last sample. A table serves every tail of its line, with the same figures.
    tables: Mutex<HashMap<usize, Arc<Table>>>,
}

impl Strategy for Sequential {
    fn pools(&self, batch: &Batch, scene: &Scene) -> Pools {
        let set = batch.sets.first().map_or(&[][..], Vec::as_slice);
        let line = [self.ordered(set, scene), self.ordered(&batch.free, scene)].concat();
        let table = self.table(&line, scene);
        let head = table.line.len() - line.len();
        let size = match set.len() {
            0 => table.first_test[head],
            len => table.roots[head]
                .get(len - 1)
                .map_or(len / 2, |&root| root as usize),
        };
        vec![line[..size].to_vec()]
    }

    fn expectation(&self, batch: &Batch, scene: &Scene) -> Option<Exact> {
        let line = self.ordered(&batch.free, scene);
        let table = self.table(&line, scene);
        Some(table.expectation(table.line.len() - line.len(), scene))
    }
}

impl Sequential {
    pub(in crate::strategy) fn new(riskiest_first: bool) -> Self {
        Self {
            riskiest_first,
            tables: Mutex::default(),
        }
    }

    fn ordered(&self, samples: &[usize], scene: &Scene) -> Vec<usize> {
        if self.riskiest_first {
            riskiest_first(samples, scene.priors())
        } else {
            samples.to_vec()
        }
    }

    fn table(&self, line: &[usize], scene: &Scene) -> Arc<Table> {
        let tables = || self.tables.lock().unwrap_or_else(PoisonError::into_inner);
        let last = line.last().copied().unwrap_or_default();
        let known = tables().get(&last).cloned();
        if let Some(table) = known.as_ref().filter(|table| table.line.ends_with(line)) {
            return table.clone();
        }
        let table = Arc::new(Table::new(line, scene));
        if known.is_none_or(|known| known.line.len() < line.len()) {
            tables().insert(last, table.clone());
        }
        table
    }
}

struct Table {
    line: Vec<usize>,
    /// With nothing known from sample i on: how many to test.
    first_test: Vec<usize>,
    /// `roots[i][len - 1]`: how many to test of a positive run of `len` from sample i.
    roots: Vec<Vec<u16>>,
}

impl Table {
    fn new(line: &[usize], scene: &Scene) -> Self {
        let n = line.len();
        let cap = scene
            .cap()
            .min((MOST_RUNS / scene.priors().len()).max(16))
            .min(n);
        let confirm = f64::from(scene.confirms());
        let mut table = Self {
            line: line.to_vec(),
            first_test: vec![1; n],
            roots: vec![Vec::new(); n],
        };
        // `search[i][len - 1]`: tests to find the run's first positive, times the chance that it has one.
        let mut search: Vec<Vec<f64>> = vec![Vec::new(); n];
        let mut to_finish = vec![0.0; n + 1];
        for start in (0..n).rev() {
            let (mut costs, mut roots, mut clean) = (Vec::new(), Vec::<u16>::new(), vec![1.0]);
            let (mut positive, mut afterwards) = (0.0, 0.0);
            to_finish[start] = f64::INFINITY;
            for len in (1..=cap.min(n - start))
                .take_while(|&len| len == 1 || len - 1 <= search[start + 1].len())
            {
                let prior = inside(scene.priors()[line[start + len - 1]]);
                let first_here = clean[len - 1] * prior;
                clean.push(clean[len - 1] - first_here);
                if len > 1 && clean[len] < LEAST_CLEAN {
                    break;
                }
                (positive, afterwards) = (
                    positive + first_here,
                    afterwards + first_here * to_finish[start + len],
                );
                let (low, high) = match len {
                    ..=FULL_SEARCH => (1, len - 1),
                    _ => knuth_window(
                        roots[len - 2].into(),
                        usize::from(table.roots[start + 1][len - 2]) + 1,
                        len,
                    ),
                };
                let (mut cost, mut root) = (if len == 1 { 0.0 } else { f64::INFINITY }, 1);
                for tested in low..=high {
                    let rest = if tested == len - 1 {
                        confirm * prior
                    } else {
                        search[start + tested][len - tested - 1]
                    };
                    let total = positive + costs[tested - 1] + clean[tested] * rest;
                    if total < cost {
                        (cost, root) = (total, tested);
                    }
                }
                costs.push(cost);
                roots.push(root as u16);
                let total = 1.0 + cost + afterwards + clean[len] * to_finish[start + len];
                if total < to_finish[start] {
                    (to_finish[start], table.first_test[start]) = (total, len);
                }
            }
            (search[start], table.roots[start]) = (costs, roots);
            if let Some(out_of_reach) = search.get_mut(start + cap) {
                *out_of_reach = Vec::new();
            }
        }
        table
    }

    fn expectation(&self, head: usize, scene: &Scene) -> Exact {
        let n = self.line.len();
        let mut from = vec![Exact::default(); n + 1];
        for start in (head..n).rev() {
            let size = self.first_test[start];
            let mut ways = Vec::with_capacity(size + 1);
            self.search(start, size, (1, size), scene.confirms(), &mut ways);
            ways.push((1, size));
            let (mut total, mut clean) = (Exact::default(), 1.0);
            for (offset, (tests, transfers)) in ways.into_iter().enumerate() {
                let prior = if offset < size {
                    scene.priors()[self.line[start + offset]]
                } else {
                    1.0
                };
                let (chance, next) = (clean * prior, &from[start + size.min(offset + 1)]);
                clean -= chance;
                total.tests += chance * (tests as f64 + next.tests);
                total.transfers += chance * (transfers as f64 + next.transfers);
                total.rounds = total.rounds.max(tests + next.rounds);
                total.largest_pool = total.largest_pool.max(next.largest_pool).max(size);
            }
            total.found = from[start + 1].found + scene.priors()[self.line[start]];
            from[start] = total;
        }
        from[head].clone()
    }

    /// The tests and transfers spent by the time each sample of a positive run is found to be its first positive.
    fn search(
        &self,
        start: usize,
        len: usize,
        spent: (usize, usize),
        confirms: bool,
        ways: &mut Vec<(usize, usize)>,
    ) {
        if len == 1 {
            return ways.push(spent);
        }
        let tested = usize::from(self.roots[start][len - 1]);
        let spent = (spent.0 + 1, spent.1 + tested);
        self.search(start, tested, spent, confirms, ways);
        let own_test = usize::from(confirms && len - tested == 1);
        self.search(
            start + tested,
            len - tested,
            (spent.0 + own_test, spent.1 + own_test),
            confirms,
            ways,
        );
    }
}

/// The best root lies between those of the run without its last sample and without its first.
fn knuth_window(a: usize, b: usize, len: usize) -> (usize, usize) {
    (
        a.min(b).saturating_sub(SLACK).max(1),
        (a.max(b) + SLACK).min(len - 1),
    )
}
