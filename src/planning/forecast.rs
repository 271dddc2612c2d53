//! What a method is expected to cost and to find.

use super::rehearsal::Rehearsal;
use crate::model::{Population, Probability};
use crate::strategy::Expectation;

/// A calculated sensitivity is rounded to this many parts, so that 1 is not shown as ">99.9%".
const PARTS: f64 = 1e12;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Forecast {
    pub(crate) expected_tests: f64,
    /// Whether `expected_tests` is calculated, not simulated.
    pub(crate) exact: bool,
    pub(crate) rounds: usize,
    pub(crate) largest_pool: usize,
    pub(crate) transfers: f64,
    pub(crate) sensitivity: Probability,
    pub(crate) specificity: Probability,
}

impl Forecast {
    pub(super) fn calculated(expectation: &Expectation, population: &Population) -> Self {
        let positives = population.expected_positives();
        let negatives = population.len() as f64 - positives;
        let sensitivity = share(expectation.found, positives).get();
        Self {
            expected_tests: expectation.tests,
            exact: true,
            rounds: expectation.rounds,
            largest_pool: expectation.largest_pool,
            transfers: expectation.transfers,
            sensitivity: share((sensitivity * PARTS).round(), PARTS),
            specificity: share(negatives - expectation.false_positives, negatives),
        }
    }

    pub(super) fn rehearsed(rehearsal: &Rehearsal) -> Self {
        let summary = &rehearsal.summary;
        Self {
            expected_tests: rehearsal.expected_tests,
            exact: false,
            rounds: summary.worst_rounds,
            largest_pool: summary.largest_pool,
            transfers: summary.mean_transfers,
            sensitivity: summary.sensitivity,
            specificity: summary.specificity,
        }
    }
}

/// All, if there are none to have a share of.
fn share(part: f64, whole: f64) -> Probability {
    if whole <= 0.0 {
        return Probability::ONE;
    }
    Probability::calculated(part / whole).unwrap_or(Probability::ONE)
}
