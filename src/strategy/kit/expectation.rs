use crate::model::{Assay, Probability};

/// What some samples will cost on average, calculated. Expectations add up over poolable sets.
#[derive(Debug, Clone, Default)]
pub(crate) struct Expectation {
    pub(crate) tests: f64,
    pub(crate) transfers: f64,
    /// At worst.
    pub(crate) rounds: usize,
    /// For each round after the first, the chance that it is not needed.
    pub(crate) spared: Vec<f64>,
    pub(crate) largest_pool: usize,
    /// True positives that are called so.
    pub(crate) found: f64,
    pub(crate) false_positives: f64,
}

impl Expectation {
    pub(crate) fn of_an_own_test(prior: Probability, assay: &Assay) -> Self {
        Self {
            tests: 1.0,
            transfers: 1.0,
            rounds: 1,
            spared: Vec::new(),
            largest_pool: 1,
            found: prior.get() * assay.reads_positive(1, 1.0),
            false_positives: prior.complement() * assay.reads_positive(1, 0.0),
        }
    }

    /// The rounds to expect, if their pools are run side by side.
    pub(crate) fn runs(&self) -> f64 {
        let later: f64 = self.spared.iter().map(|spared| 1.0 - spared).sum();
        1.0 + later
    }

    /// The other's rounds run beside these.
    pub(crate) fn add_alongside(&mut self, other: &Self) {
        self.tests += other.tests;
        self.transfers += other.transfers;
        self.rounds = self.rounds.max(other.rounds);
        if self.spared.len() < other.spared.len() {
            self.spared.resize(other.spared.len(), 1.0);
        }
        for (spared, also) in self.spared.iter_mut().zip(&other.spared) {
            *spared *= also;
        }
        self.largest_pool = self.largest_pool.max(other.largest_pool);
        self.found += other.found;
        self.false_positives += other.false_positives;
    }

    /// The other's rounds come after these.
    pub(crate) fn add_in_turn(&mut self, other: &Self) {
        let rounds = self.rounds + other.rounds;
        self.add_alongside(other);
        self.rounds = rounds;
    }
}
