//! What a method is expected to cost and to find.

use super::rehearsal::Rehearsal;
use crate::model::{Population, Probability};
use crate::strategy::Expectation;

/// Simulated forecasts are out by up to about this share.
pub(super) const SIMULATION_ERROR: f64 = 0.02;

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
    /// The share of positives that it finds. `None` if that could not be worked out to a point.
    pub(crate) sensitivity: Option<Probability>,
    /// The share of negatives that it does not call positive.
    pub(crate) specificity: Probability,
    /// Where the lab makes the pools: the tests that ours would be expected to take.
    pub(crate) with_our_pools: Option<f64>,
}

impl Forecast {
    /// What it says of the plan's accuracy, for a batch whose samples are yet to come.
    pub(crate) fn of_no_samples(&self) -> Self {
        Self {
            expected_tests: 0.0,
            transfers: 0.0,
            with_our_pools: None,
            ..self.clone()
        }
    }

    pub(super) fn calculated(expectation: &Expectation, population: &Population) -> Self {
        let positives = population.expected_positives();
        let negatives = population.len() as f64 - positives;

        Self {
            expected_tests: expectation.tests,
            exact: true,
            rounds: expectation.rounds,
            largest_pool: expectation.largest_pool,
            transfers: expectation.transfers,
            sensitivity: Some(calculated_sensitivity(expectation, population)),
            specificity: share(negatives - expectation.false_positives, negatives),
            with_our_pools: None,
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
            sensitivity: Some(summary.sensitivity),
            specificity: summary.specificity,
            with_our_pools: None,
        }
    }
}

pub(super) fn calculated_sensitivity(
    expectation: &Expectation,
    population: &Population,
) -> Probability {
    let found = share(expectation.found, population.expected_positives());
    share((found.get() * PARTS).round(), PARTS)
}

/// All, if there are none to have a share of.
fn share(part: f64, whole: f64) -> Probability {
    if whole <= 0.0 {
        return Probability::ONE;
    }
    Probability::calculated(part / whole).unwrap_or(Probability::ONE)
}
