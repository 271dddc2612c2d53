//! How the plan that issued the pools means them to be read.

use std::sync::{Arc, Mutex, PoisonError};

use super::probability::posterior;
use crate::evidence::{Evidence, Test};
use crate::model::{Assay, Probability};

#[derive(Debug, Default)]
pub(crate) struct Interpretation {
    /// A negative pool does not clear a sample whose probability stays above this.
    doubt_above: Option<Probability>,
    /// Samples below this index were there when the latest round was issued, so a one-round
    /// design speaks for them.
    decoded_below: usize,
    /// Every result of the final round asks the same question, and it is slow to work out.
    last_answer: Mutex<Option<Answer>>,
}

#[derive(Debug)]
struct Answer {
    question: Question,
    doubted: Arc<[bool]>,
}

/// Everything that the answer depends on, given that pools and priors never change.
#[derive(Debug, PartialEq)]
struct Question {
    samples: usize,
    threshold: Probability,
    assay: Assay,
    results: Vec<TestResult>,
}

#[derive(Debug, PartialEq)]
struct TestResult {
    reading: Option<bool>,
    absent: Vec<usize>,
}

impl Clone for Interpretation {
    /// Without the last answer: a copy may go on to have other pools.
    fn clone(&self) -> Self {
        Self {
            last_answer: Mutex::default(),
            ..*self
        }
    }
}

impl Interpretation {
    /// Pools laid out for retesting by probability stay so, whatever strategy follows.
    pub(crate) fn begin_round(&mut self, evidence: &Evidence, doubt_above: Option<Probability>) {
        self.doubt_above = doubt_above.or(self.doubt_above);
        self.decoded_below = evidence.tallies().len();
    }

    pub(super) fn doubt_above(&self) -> Option<Probability> {
        self.doubt_above
    }

    pub(super) fn decoded_below(&self) -> usize {
        self.decoded_below
    }

    /// For each sample, whether it is too likely for a negative pool to clear it. `None` under a
    /// plan that takes every negative pool at its word.
    pub(super) fn doubted(
        &self,
        priors: &[Probability],
        assay: &Assay,
        evidence: &Evidence,
    ) -> Option<Arc<[bool]>> {
        let threshold = self.doubt_above?;
        let tests = up_to_the_last_pooling(evidence);
        let question = Question {
            samples: priors.len(),
            threshold,
            assay: assay.clone(),
            results: tests.iter().map(TestResult::of).collect(),
        };
        let mut last_answer = self
            .last_answer
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        if let Some(answer) = &*last_answer
            && answer.question == question
        {
            return Some(answer.doubted.clone());
        }
        let posterior = posterior(priors, assay, tests);
        let mut doubted = vec![true; priors.len()];
        for test in tests.iter().filter(|test| test.is_negative()) {
            for member in test.contents() {
                doubted[member] = posterior.probability[member] > threshold;
            }
        }
        let doubted: Arc<[bool]> = doubted.into();
        *last_answer = Some(Answer {
            question,
            doubted: doubted.clone(),
        });
        Some(doubted)
    }
}

impl TestResult {
    fn of(test: &Test) -> Self {
        Self {
            reading: test.reading(),
            absent: test.absent.clone(),
        }
    }
}

/// The tests up to the last finished round of pooling. The own tests after it would otherwise
/// shift the probabilities, and reopen samples that were already called.
fn up_to_the_last_pooling(evidence: &Evidence) -> &[Test] {
    let tests = evidence.tests();
    let first_open_pool = evidence.open_tests().find(|test| !test.is_own_test());
    let unfinished = first_open_pool.map_or(u32::MAX, |test| test.pool.round);
    let last_answered_pool = tests.iter().rfind(|test| {
        !test.is_own_test() && test.pool.round < unfinished && test.reading().is_some()
    });
    let last_round = last_answered_pool.map_or(0, |test| test.pool.round);
    &tests[..tests.partition_point(|test| test.pool.round <= last_round)]
}
