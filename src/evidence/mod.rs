//! What physically happened: pools, readings, aliquots and withdrawals.
//!
//! [`Evidence`] holds a [`Test`] for each pool that was issued, and keeps a [`Tally`] for each
//! sample in step with them. It knows nothing of what any of that means, or of what comes next.
//!
//! With several targets, its tests say what each well was overall, and [`Evidence::of`] gives the
//! same pools as one target read them. With one target the two are the same thing.

mod excerpt;
mod rounds;
mod tally;
mod test;

pub(crate) use rounds::RoundsSpent;
pub(crate) use tally::Tally;
pub(crate) use test::{Test, TestState};

use self::rounds::Arrival;
use crate::model::{Ct, Outcomes, Pool, PoolId, Quantity, Target};
use std::collections::BTreeMap;

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Evidence {
    /// In the order of issue, so a pool's id is its place here.
    tests: Vec<Test>,
    tallies: Vec<Tally>,
    arrivals: Vec<Arrival>,
    open: usize,
    used: usize,
    /// Empty if there is only one target.
    by_target: Vec<Evidence>,
}

impl Evidence {
    pub(crate) fn new(samples: usize, targets: usize) -> Self {
        let mut evidence = Self::default();
        if targets > 1 {
            evidence.by_target = vec![Self::default(); targets];
        }
        evidence.admit(samples);
        evidence
    }

    pub(crate) fn of(&self, target: Target) -> &Self {
        self.by_target.get(target.index()).unwrap_or(self)
    }

    pub(crate) fn admit(&mut self, samples: usize) {
        for evidence in &mut self.by_target {
            evidence.admit(samples);
        }
        let first_sample = self.tallies.len();
        self.arrivals.push(Arrival {
            first_sample,
            after_round: self.round(),
        });
        self.tallies
            .resize(first_sample + samples, Tally::default());
    }

    /// For a sample that joined a pool of this round, which may have been issued before it arrived.
    pub(crate) fn count_the_latest_arrival_from(&mut self, round: u32) {
        for evidence in &mut self.by_target {
            evidence.count_the_latest_arrival_from(round);
        }
        if let Some(arrival) = self.arrivals.last_mut() {
            arrival.after_round = round - 1;
        }
    }

    /// Takes back the latest arrival, which was of one sample.
    pub(crate) fn pop_sample(&mut self) {
        self.by_target.iter_mut().for_each(Self::pop_sample);
        self.arrivals.pop();
        self.tallies.pop();
    }

    pub(crate) fn pop_test(&mut self) -> Option<Test> {
        for evidence in &mut self.by_target {
            evidence.pop_test();
        }
        self.count(self.tests.len().checked_sub(1)?, -1);
        self.tests.pop()
    }

    pub(crate) fn set_retracted(&mut self, sample: usize, retracted: bool) {
        for evidence in &mut self.by_target {
            evidence.set_retracted(sample, retracted);
        }
        self.tallies[sample].retracted = retracted;
    }

    pub(crate) fn issue(&mut self, pool: Pool) {
        for evidence in &mut self.by_target {
            evidence.issue(pool.clone());
        }
        let mut test = Test::open(pool);
        test.absent.extend(
            test.pool
                .members
                .iter()
                .filter(|&&member| self.tallies[member].withdrawn),
        );
        self.tests.push(test);
        self.count(self.tests.len() - 1, 1);
    }

    /// Takes a pool's result away, and leaves the pool as if it had awaited one all along. A tube
    /// that was withdrawn when the pool was run stays out of it, even if that was undone since.
    pub(crate) fn reopen(&mut self, id: PoolId) {
        let test = &self.tests[id.index()];
        let was_withdrawn =
            |member: &usize| test.absent.contains(member) && !test.left_out.contains(member);
        let mut withdrawn = test.members().to_vec();
        withdrawn.retain(|member| self.tallies[*member].withdrawn || was_withdrawn(member));
        self.update(id, |test| {
            *test = Test {
                state: test.state,
                absent: withdrawn.clone(),
                ..Test::open(test.pool.clone())
            };
        });
    }

    pub(crate) fn set_result(&mut self, id: PoolId, outcomes: Outcomes, cts: &[Ct]) {
        let targets = Target::all(self.by_target.len());
        for (target, evidence) in targets.zip(&mut self.by_target) {
            evidence.recount(id, |test| {
                test.outcome = Some(outcomes[target]);
                test.cts = Ct::cycles_of(cts, target);
            });
        }
        let has_one_target = self.by_target.is_empty();
        self.recount(id, |test| {
            test.outcome = Some(outcomes.overall());
            if has_one_target {
                test.cts = Ct::cycles_of(cts, Target::FIRST);
            }
        });
    }

    pub(crate) fn outcomes(&self, id: PoolId) -> Option<Outcomes> {
        let overall = self.test(id)?.outcome?;
        Some(Outcomes::from_fn(self.by_target.len(), |target| {
            let test = &self.of(target).tests[id.index()];
            test.outcome.unwrap_or(overall)
        }))
    }

    /// Changes what is known of a whole well, whatever the target.
    pub(crate) fn update(&mut self, id: PoolId, change: impl Fn(&mut Test)) {
        for evidence in &mut self.by_target {
            evidence.recount(id, &change);
        }
        self.recount(id, change);
    }

    /// Makes a change, and keeps the counts right.
    fn recount(&mut self, id: PoolId, change: impl FnOnce(&mut Test)) {
        self.count(id.index(), -1);
        let round = self.round();
        let test = &mut self.tests[id.index()];
        let was_open = test.is_open();
        change(test);
        if test.is_open() {
            test.closed_in_round = test.pool.round;
        } else if was_open {
            test.closed_in_round = round;
        }
        self.count(id.index(), 1);
    }

    /// A pool that was run meanwhile may lack the sample, even if the withdrawal is taken back.
    pub(crate) fn set_withdrawn(&mut self, sample: usize, withdrawn: bool) {
        for evidence in &mut self.by_target {
            evidence.set_withdrawn(sample, withdrawn);
        }
        self.tallies[sample].withdrawn = withdrawn;
        // A pool with no result has cleared nobody, so no count changes. One that is cancelled or
        // voided is kept in step too, since an undo may open it again.
        for test in &mut self.tests {
            if test.outcome.is_none() && test.has_member(sample) {
                test.absent.retain(|&other| other != sample);
                if withdrawn {
                    test.absent.push(sample);
                    test.absent.sort_unstable();
                }
            }
        }
    }

    fn count(&mut self, index: usize, step: i32) {
        let test = &self.tests[index];
        if test.state == TestState::Cancelled {
            return;
        }
        let total = if test.is_open() {
            &mut self.open
        } else {
            &mut self.used
        };
        *total = total.saturating_add_signed(step as isize);
        tally::count(&mut self.tallies, test, step);
    }

    pub(crate) fn tests(&self) -> &[Test] {
        &self.tests
    }

    pub(crate) fn test(&self, id: PoolId) -> Option<&Test> {
        self.tests.get(id.index())
    }

    pub(crate) fn next_pool_id(&self) -> PoolId {
        PoolId::at(self.tests.len())
    }

    pub(crate) fn tests_of(&self, sample: usize) -> impl Iterator<Item = &Test> {
        self.tests
            .iter()
            .filter(move |test| test.has_member(sample))
    }

    pub(crate) fn open_tests(&self) -> impl Iterator<Item = &Test> {
        self.tests.iter().filter(|test| test.is_open())
    }

    pub(crate) fn tests_in_round(&self, round: u32) -> &[Test] {
        let start = self.tests.partition_point(|test| test.pool.round < round);
        let end = self.tests.partition_point(|test| test.pool.round <= round);
        &self.tests[start..end]
    }

    pub(crate) fn tests_on_plate(&self, plate: u32) -> &[Test] {
        self.tests_on_plates(plate, plate)
    }

    /// The pools that are run with this one: those of its round, and all others on their plates.
    pub(crate) fn tests_run_with(&self, test: &Test) -> &[Test] {
        let round = self.tests_in_round(test.pool.round);
        let plate_of = |end: Option<&Test>| end.unwrap_or(test).pool.place.plate;
        self.tests_on_plates(plate_of(round.first()), plate_of(round.last()))
    }

    fn tests_on_plates(&self, first: u32, last: u32) -> &[Test] {
        let start = self
            .tests
            .partition_point(|test| test.pool.place.plate < first);
        let end = self
            .tests
            .partition_point(|test| test.pool.place.plate <= last);
        &self.tests[start..end]
    }

    /// The pools that are run with the one that was issued last.
    pub(crate) fn latest_run(&self) -> &[Test] {
        self.tests
            .last()
            .map_or(&[], |last| self.tests_run_with(last))
    }

    /// For each sample that has any, the mean Ct of its own positive tests.
    pub(crate) fn own_cts(&self) -> BTreeMap<usize, f64> {
        let mut replicates: BTreeMap<usize, Vec<Quantity>> = BTreeMap::new();
        for test in self.tests() {
            if let &[sample] = test.members()
                && test.positive_ct().is_some()
            {
                replicates.entry(sample).or_default().extend(&test.cts);
            }
        }
        let means = replicates
            .into_iter()
            .filter_map(|(sample, cts)| Some((sample, Quantity::mean(&cts)?.get())));
        means.collect()
    }

    pub(crate) fn tally(&self, sample: usize) -> &Tally {
        &self.tallies[sample]
    }

    pub(crate) fn tallies(&self) -> &[Tally] {
        &self.tallies
    }

    pub(crate) fn open_count(&self) -> usize {
        self.open
    }

    pub(crate) fn tests_used(&self) -> usize {
        self.used
    }

    /// The latest round's number; 0 before the first.
    pub(crate) fn round(&self) -> u32 {
        self.tests.last().map_or(0, |test| test.pool.round)
    }
}
