//! A method under examination: its figures are calculated where that is possible, else rehearsed.

use std::sync::{Arc, OnceLock};

use super::forecast::Forecast;
use super::planner::Planner;
use super::play::Player;
use super::rehearsal::Rehearsal;
use crate::model::{OnDiscordant, Population, Protocol};
use crate::strategy::{Expectation, Method};

/// Samples, over all trials, that one rehearsal may play, which keeps `plan` under a second. Large
/// populations average themselves out.
const REHEARSED_SAMPLES: f64 = 160_000.0;
/// Small populations would otherwise get far more trials than their figures need.
const MOST_TRIALS: usize = 1000;
/// One test at a time, a trial counts once more for every so many rounds.
const ROUNDS_IN_A_USUAL_TRIAL: f64 = 16.0;
/// With fewer trials, the bad day comes from the normal approximation.
const TRIALS_FOR_A_PERCENTILE: usize = 40;
/// The 95th percentile of the normal distribution.
const BAD_DAY_Z: f64 = 1.645;
/// Beyond this, a plan's tests are mostly its first round, which does not swing with the truth.
const MOST_TESTS_A_BIT: f64 = 2.0;
/// A sample of positives that were all found does not show that none would be missed.
const LEAST_VARIANCE: f64 = 0.01;

/// Each figure is worked out when it is first wanted.
pub(super) struct Candidate<'a> {
    population: &'a Population,
    protocol: Protocol,
    planner: Arc<Planner>,
    calculated: OnceLock<Option<Expectation>>,
    rehearsed: OnceLock<Rehearsal>,
}

impl<'a> Candidate<'a> {
    pub(super) fn new(population: &'a Population, protocol: &Protocol, method: Method) -> Self {
        Self {
            population,
            protocol: protocol.clone(),
            planner: Arc::new(Planner::new(population, protocol, method)),
            calculated: OnceLock::new(),
            rehearsed: OnceLock::new(),
        }
    }

    pub(super) fn method(&self) -> Method {
        self.planner.method()
    }

    pub(super) fn planner(&self) -> &Arc<Planner> {
        &self.planner
    }

    pub(super) fn player(&self) -> Player<'_> {
        Player {
            population: self.population,
            protocol: &self.protocol,
            planner: &self.planner,
        }
    }

    /// Without retests of contradictions, and for some strategies as if the assay were perfect.
    pub(super) fn calculated(&self) -> Option<Expectation> {
        *self
            .calculated
            .get_or_init(|| self.planner.expectation(self.population, &self.protocol))
    }

    /// Whether [`Self::calculated`] leaves nothing out.
    fn is_calculable(&self) -> bool {
        let strategy = self.method().strategy;
        // Without pools nothing can contradict.
        let has_retests =
            strategy.ever_pools() && self.protocol.on_discordant == OnDiscordant::Retest;
        let allows_for_errors = !strategy.calculates_as_if_perfect && !has_retests;
        (allows_for_errors || self.protocol.assay.is_perfect()) && self.calculated().is_some()
    }

    fn affordable_trials(&self) -> usize {
        let mut effort = self.population.len() as f64;
        if self.planner.is_one_at_a_time()
            && let Some(expectation) = self.calculated()
        {
            effort *= (expectation.tests / ROUNDS_IN_A_USUAL_TRIAL).max(1.0);
        }
        ((REHEARSED_SAMPLES / effort) as usize).min(MOST_TRIALS)
    }

    /// One test at a time, a large population would take hours.
    fn is_too_slow_to_rehearse(&self) -> bool {
        self.planner.is_one_at_a_time() && self.affordable_trials() == 0
    }

    fn rehearsed(&self) -> &Rehearsal {
        if let Some(rehearsal) = self.rehearsed.get() {
            return rehearsal;
        }
        // Not inside `get_or_init`: a thread that waits in the pool may be handed this very task.
        let rehearsal = Rehearsal::of(self.player(), self.affordable_trials().max(2));
        self.rehearsed.get_or_init(|| rehearsal)
    }

    pub(super) fn forecast(&self) -> Forecast {
        let is_calculable = self.is_calculable();
        if (is_calculable || self.is_too_slow_to_rehearse())
            && let Some(expectation) = self.calculated()
        {
            let mut forecast = Forecast::calculated(&expectation, self.population);
            forecast.exact = is_calculable;
            if self.planner.is_one_at_a_time() {
                // The worst case, in which nearly all are positive, would tell the lab nothing.
                forecast.rounds = forecast.rounds.min(self.normal_bad_day(expectation.tests));
            }
            return forecast;
        }
        Forecast::rehearsed(self.rehearsed())
    }

    /// How far the sensitivity of the last forecast may be out by chance: one standard error.
    pub(super) fn sensitivity_error(&self) -> f64 {
        if self.is_calculable() {
            return 0.0;
        }
        let Some(Rehearsal { summary, .. }) = self.rehearsed.get() else {
            return 1.0;
        };
        let variance = summary.sensitivity.variance().max(LEAST_VARIANCE);
        (variance / summary.positives.max(1) as f64).sqrt()
    }

    /// The share of campaigns that end with exactly the true positives, where it is in doubt.
    pub(super) fn exact_recovery(&self) -> Option<f64> {
        if !self.protocol.is_one_round_design {
            return None;
        }
        Some(self.rehearsed().summary.exact_recovery)
    }

    pub(super) fn missed_at_95(&self) -> Option<f64> {
        if self.is_too_slow_to_rehearse() {
            return None;
        }
        Some(self.rehearsed().summary.missed_at_95)
    }

    /// The 95th percentile of the tests.
    pub(super) fn bad_day(&self) -> usize {
        let forecast = self.forecast();
        if forecast.largest_pool <= 1 || forecast.rounds <= 1 {
            forecast.expected_tests.round() as usize
        } else if self.affordable_trials() >= TRIALS_FOR_A_PERCENTILE {
            self.rehearsed().summary.bad_day_tests
        } else {
            self.normal_bad_day(forecast.expected_tests)
        }
    }

    /// Takes the tests to swing in proportion to the information in the truth.
    fn normal_bad_day(&self, expected: f64) -> usize {
        let tests_a_bit = (expected / self.population.entropy_bits()).min(MOST_TESTS_A_BIT);
        (expected + BAD_DAY_Z * tests_a_bit * self.population.information_spread()).ceil() as usize
    }
}
