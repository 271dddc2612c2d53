//! Who is not cleared by a negative pool, under a plan that expects the assay to miss.
//!
//! Only rounds up to the last finished round of pooling count. The individual tests after it would
//! otherwise shift the probabilities, and reopen samples that were already called.

use std::sync::{Arc, Mutex, PoisonError};

use super::{Case, Test};
use crate::model::Assay;

/// Everything that the answer depends on, given that pools and priors never change.
#[derive(Debug, Clone, PartialEq)]
struct Question {
    samples: usize,
    threshold: f64,
    assay: Assay,
    readings: Vec<(Option<bool>, Vec<usize>)>,
}

/// The last answer. Every result of the final round asks the same question, and it is slow to work out.
#[derive(Debug, Default)]
pub(super) struct Remembered(Mutex<Option<(Question, Arc<[bool]>)>>);

impl Clone for Remembered {
    /// A copy may go on to have other pools.
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl PartialEq for Remembered {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Case<'_> {
    pub(super) fn doubted(&self) -> Option<Arc<[bool]>> {
        let threshold = self.evidence.doubt_above?;
        let tests = self.up_to_the_last_pooling();
        let readings = tests
            .iter()
            .map(|test| (test.reading(), test.absent.clone()))
            .collect();
        let question = Question {
            samples: self.population.len(),
            threshold,
            assay: self.settings.assay.clone(),
            readings,
        };
        let mut remembered = self
            .evidence
            .doubt
            .0
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        remembered.take_if(|last| last.0 != question);
        let answer = || {
            let posterior = self.posterior_of(tests);
            let mut doubted = vec![true; self.population.len()];
            for member in tests
                .iter()
                .filter(|test| test.reading() == Some(false))
                .flat_map(Test::witnesses)
            {
                doubted[member] = posterior.probability[member] > threshold;
            }
            (question, doubted.into())
        };
        Some(remembered.get_or_insert_with(answer).1.clone())
    }

    fn up_to_the_last_pooling(&self) -> &[Test] {
        let tests = self.evidence.tests();
        let pooled = || tests.iter().filter(|test| !test.is_own_test());
        let unfinished = pooled()
            .find(|test| test.is_open())
            .map(|test| test.pool.round);
        let finished = |test: &&Test| unfinished.is_none_or(|round| test.pool.round < round);
        let last = pooled()
            .filter(finished)
            .rfind(|test| test.reading().is_some());
        &tests[..tests
            .partition_point(|test| last.is_some_and(|last| test.pool.round <= last.pool.round))]
    }
}
