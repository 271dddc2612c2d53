//! The pools and their results, with running counts for each sample.

use crate::model::{Outcome, Pool, PoolId, Purpose, Quantity};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum TestState {
    Valid,
    /// Run, but its control failed: it used a test and an aliquot, and is no evidence.
    Voided,
    /// Never run: it used nothing.
    Cancelled,
}

/// A pool and what became of it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Test {
    pub(crate) pool: Pool,
    pub(crate) outcome: Option<Outcome>,
    pub(crate) cts: Vec<Quantity>,
    pub(crate) state: TestState,
    /// Members withdrawn while the pool was open. They may never have reached it, so it cannot clear them.
    pub(crate) absent: Vec<usize>,
}

impl Test {
    pub(crate) fn is_open(&self) -> bool {
        self.state == TestState::Valid && self.outcome.is_none()
    }

    pub(crate) fn is_used(&self) -> bool {
        self.state != TestState::Cancelled && !self.is_open()
    }

    /// Run, but with no answer.
    pub(crate) fn has_failed(&self) -> bool {
        self.is_used() && self.reading().is_none()
    }

    /// Whether it read positive, if it is evidence at all.
    pub(crate) fn reading(&self) -> Option<bool> {
        self.outcome
            .filter(|_| self.state == TestState::Valid)?
            .reading()
    }

    pub(crate) fn members(&self) -> &[usize] {
        &self.pool.members
    }

    pub(crate) fn is_own_test(&self) -> bool {
        self.members().len() == 1
    }

    /// The members that the reading speaks of.
    pub(crate) fn witnesses(&self) -> impl Iterator<Item = usize> {
        let positive = self.reading() == Some(true);
        self.members()
            .iter()
            .copied()
            .filter(move |member| positive || !self.absent.contains(member))
    }

    /// One word for the screen and the report.
    pub(crate) fn status(&self) -> &'static str {
        match (self.state, self.outcome) {
            (TestState::Voided, _) => "voided",
            (TestState::Cancelled, _) => "cancelled",
            (TestState::Valid, Some(outcome)) => crate::model::text::Word::word(outcome),
            (TestState::Valid, None) => "open",
        }
    }
}

/// How many tests of each kind a sample has joined.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Tally {
    pub(crate) uses: i32,
    pub(crate) open: i32,
    pub(crate) answered: i32,
    pub(crate) negative_pools: i32,
    pub(crate) own_positive: i32,
    pub(crate) own_negative: i32,
    pub(crate) own_failed: i32,
    pub(crate) own_inconclusive: i32,
    pub(crate) retested: i32,
    pub(crate) withdrawn: bool,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Evidence {
    tests: Vec<Test>,
    tallies: Vec<Tally>,
    /// For each batch of samples: its first index, and the round that it arrived after.
    arrivals: Vec<(usize, u32)>,
    open: usize,
    used: usize,
    /// A negative pool does not clear a sample whose probability stays above this.
    pub(crate) doubt_above: Option<f64>,
    pub(super) doubt: super::doubt::Remembered,
    /// Samples below this index were there when a one-round design was drawn.
    pub(crate) decoded_below: usize,
}

impl Evidence {
    pub(crate) fn new(samples: usize) -> Self {
        let mut evidence = Self::default();
        evidence.admit(samples);
        evidence
    }

    pub(crate) fn admit(&mut self, samples: usize) {
        self.arrivals.push((self.tallies.len(), self.round()));
        self.tallies
            .resize(self.tallies.len() + samples, Tally::default());
    }

    pub(crate) fn issue(&mut self, pool: Pool) {
        self.tests.push(Test {
            pool,
            outcome: None,
            cts: Vec::new(),
            state: TestState::Valid,
            absent: Vec::new(),
        });
        self.count(self.tests.len() - 1, 1);
    }

    /// Changes what is known of an issued pool, and keeps the counts right.
    pub(crate) fn update(&mut self, id: PoolId, change: impl FnOnce(&mut Test)) {
        self.count(id.index(), -1);
        change(&mut self.tests[id.index()]);
        self.count(id.index(), 1);
    }

    /// A pool that was run meanwhile may lack the sample, even if the withdrawal is taken back.
    pub(crate) fn set_withdrawn(&mut self, sample: usize, withdrawn: bool) {
        self.tallies[sample].withdrawn = withdrawn;
        let holding: Vec<PoolId> = self
            .tests_of(sample)
            .filter(|test| test.is_open())
            .map(|test| test.pool.id)
            .collect();
        for id in holding {
            self.update(id, |test| {
                test.absent.retain(|&other| other != sample);
                test.absent.extend(withdrawn.then_some(sample));
            });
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
        let when = |holds: bool| step * i32::from(holds);
        let reading = test.reading();
        let (open, answered) = (when(test.is_open()), when(reading.is_some()));
        let cleared = when(reading == Some(false) && !test.is_own_test());
        for &member in test.members() {
            let tally = &mut self.tallies[member];
            tally.uses += step;
            tally.open += open;
            tally.answered += answered;
            tally.negative_pools += cleared;
        }
        for &member in &test.absent {
            self.tallies[member].negative_pools -= cleared;
        }
        if let &[sample] = test.members() {
            let (tally, valid) = (&mut self.tallies[sample], test.state == TestState::Valid);
            tally.own_positive += when(reading == Some(true));
            tally.own_negative += when(reading == Some(false) && test.absent.is_empty());
            tally.own_failed += when(valid && test.has_failed());
            tally.own_inconclusive += when(valid && test.outcome == Some(Outcome::Inconclusive));
            tally.retested += when(reading.is_some() && test.pool.purpose == Purpose::Retest);
        }
    }

    pub(crate) fn tests(&self) -> &[Test] {
        &self.tests
    }

    pub(crate) fn test(&self, id: PoolId) -> Option<&Test> {
        self.tests.get(id.index())
    }

    pub(crate) fn tests_of(&self, sample: usize) -> impl Iterator<Item = &Test> {
        self.tests
            .iter()
            .filter(move |test| test.members().binary_search(&sample).is_ok())
    }

    pub(crate) fn open_tests(&self) -> impl Iterator<Item = &Test> {
        self.tests.iter().filter(|test| test.is_open())
    }

    pub(crate) fn tests_in_round(&self, round: u32) -> &[Test] {
        let from = |round| self.tests.partition_point(|test| test.pool.round < round);
        &self.tests[from(round)..from(round.saturating_add(1))]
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

    /// For each batch of samples: its first index, and the rounds of its allowance that are spent.
    /// A round in which no planned pool gave an answer moved nobody forward, and is not counted.
    pub(crate) fn rounds_spent(&self) -> Vec<(usize, usize)> {
        let advances =
            |test: &Test| test.reading().is_some() && test.pool.purpose != Purpose::Added;
        let mut rounds: Vec<u32> = self
            .tests
            .iter()
            .filter(|test| advances(test))
            .map(|test| test.pool.round)
            .collect();
        rounds.dedup();
        let spent_since =
            |arrival: u32| rounds.len() - rounds.partition_point(|&round| round <= arrival);
        self.arrivals
            .iter()
            .map(|&(first, arrival)| (first, spent_since(arrival)))
            .collect()
    }
}
