//! A method under examination: its figures are calculated where that is possible, else rehearsed.

use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use super::detection::{DetectionSurvey, Estimate, ROUGH};
use super::effort::Effort;
use super::forecast::{Forecast, calculated_sensitivity};
use super::planner::Planner;
use super::play::Player;
use super::rehearsal::Rehearsal;
use crate::model::{Layout, OnDiscordant, Population, Protocol};
use crate::strategy::{Expectation, Method};

/// A population that expects fewer positives than this cannot spare any trials.
const MANY_POSITIVES: f64 = 4.0;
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
/// One test at a time is slow to play, so errors are studied on a part of the population: this many
/// of its largest pools, within these bounds.
const POOLS_IN_A_PART: usize = 4;
const SAMPLES_IN_A_PART: RangeInclusive<usize> = 64..=512;

/// Each figure is worked out when it is first wanted.
pub(super) struct Candidate<'a> {
    population: &'a Population,
    protocol: Protocol,
    planner: Arc<Planner>,
    effort: Effort,
    calculated: OnceLock<Option<Expectation>>,
    rehearsed: OnceLock<Rehearsal>,
    sensitivity: OnceLock<Estimate>,
    rough_sensitivity: OnceLock<Estimate>,
}

impl<'a> Candidate<'a> {
    pub(super) fn new(population: &'a Population, protocol: &Protocol, method: Method) -> Self {
        Self::with_planner(
            population,
            protocol,
            Arc::new(Planner::new(population, protocol, method)),
        )
    }

    pub(super) fn with_planner(
        population: &'a Population,
        protocol: &Protocol,
        planner: Arc<Planner>,
    ) -> Self {
        Self {
            population,
            protocol: protocol.clone(),
            planner,
            effort: Effort::Full,
            calculated: OnceLock::new(),
            rehearsed: OnceLock::new(),
            sensitivity: OnceLock::new(),
            rough_sensitivity: OnceLock::new(),
        }
    }

    pub(super) fn with_effort(self, effort: Effort) -> Self {
        Self { effort, ..self }
    }

    pub(super) fn effort(&self) -> Effort {
        self.effort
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
    pub(super) fn calculated(&self) -> Option<&Expectation> {
        self.calculated
            .get_or_init(|| self.planner.expectation(self.population, &self.protocol))
            .as_ref()
    }

    /// Whether [`Self::calculated`] leaves nothing out.
    fn is_calculable(&self) -> bool {
        let Some(expectation) = self.calculated() else {
            return false;
        };
        if self.loses_weak_positives() {
            return false;
        }
        // Calculations go by "any target". That is all that a tree's cost depends on, if no test errs.
        if self.protocol.targets.are_several() {
            return self.protocol.assay.is_perfect()
                && !self.method().strategy.calculates_as_if_perfect;
        }
        // Without pools, only a sample that is still likely after a negative is tested again.
        let could_retest =
            expectation.largest_pool > 1 || self.has_a_prior_that_outlasts_a_negative();
        let has_retests = could_retest && self.protocol.on_discordant == OnDiscordant::Retest;
        let allows_for_errors = !self.method().strategy.calculates_as_if_perfect && !has_retests;
        allows_for_errors || self.protocol.assay.is_perfect()
    }

    /// No calculation allows for that, since a weak positive is weak in all its pools.
    fn loses_weak_positives(&self) -> bool {
        self.protocol.loses_weak_positives() && self.largest_pool() > 1
    }

    fn has_a_prior_that_outlasts_a_negative(&self) -> bool {
        let assay = &self.protocol.assay;
        let mut priors = self
            .population
            .priors()
            .iter()
            .map(|prior| prior.uncertain());
        priors.any(|prior| {
            prior.get() * assay.sensitivity.complement()
                > prior.complement() * assay.specificity.get()
        })
    }

    /// What a trial costs, in samples played.
    fn trial_cost(&self) -> f64 {
        let mut cost = (self.population.len() * self.population.target_count()) as f64;
        if self.planner.is_one_at_a_time()
            && let Some(expectation) = self.calculated()
        {
            cost *= (expectation.tests / ROUNDS_IN_A_USUAL_TRIAL).max(1.0);
        }
        cost
    }

    fn affordable_trials(&self) -> usize {
        let mut trials = self.effort.rehearsed_samples() / self.trial_cost();
        if self.protocol.assay.can_miss() && self.population.expected_positives() >= MANY_POSITIVES
        {
            trials *= self.effort.share_with_probabilities();
        }
        (trials as usize).min(MOST_TRIALS)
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
        let mut forecast = self.cost();
        if self.protocol.may_miss_positives() {
            forecast.sensitivity = self.sensitivity().figure();
        }
        forecast
    }

    /// The forecast, but for its sensitivity, which may be rough.
    pub(super) fn cost(&self) -> Forecast {
        let Some(expectation) = self.basis_of_its_cost() else {
            return Forecast::rehearsed(self.rehearsed());
        };
        let mut forecast = Forecast::calculated(expectation, self.population);
        if !self.is_calculable() {
            self.allow_for_errors(&mut forecast);
        }
        if self.planner.is_one_at_a_time() {
            // The worst case, in which nearly all are positive, would tell the lab nothing.
            forecast.rounds = forecast
                .rounds
                .min(self.normal_bad_day(forecast.expected_tests));
        }
        forecast
    }

    /// The calculation that its cost rests on, or `None` if that is rehearsed.
    fn basis_of_its_cost(&self) -> Option<&Expectation> {
        self.calculated()
            .filter(|_| self.is_calculable() || self.is_too_slow_to_rehearse())
    }

    /// The rounds that a campaign takes on average.
    pub(super) fn expected_runs(&self) -> f64 {
        if self.planner.is_one_at_a_time() {
            return self.cost().expected_tests;
        }
        match self.basis_of_its_cost() {
            Some(expectation) => expectation.runs(),
            None => self.rehearsed().summary.mean_rounds,
        }
    }

    /// One for each run, and more for each run that overflows.
    pub(super) fn expected_plates(&self, layout: &Layout) -> f64 {
        if self.planner.is_one_at_a_time() {
            return self.expected_runs();
        }
        let trials = &self.rehearsed().trials;
        let capacity = layout.capacity();
        let mut further_plates = 0;
        for &tests in trials.iter().flat_map(|trial| &trial.tests_by_round) {
            further_plates += tests.div_ceil(capacity) - 1;
        }
        self.expected_runs() + further_plates as f64 / trials.len() as f64
    }

    /// Corrects the figures for one target and a perfect assay by playing a part of the population.
    fn allow_for_errors(&self, forecast: &mut Forecast) {
        forecast.exact = false;
        self.on_a_part(|part| {
            let with_errors = Forecast::rehearsed(part.rehearsed());
            let perfect = part.calculated().cloned().unwrap_or_default();
            forecast.expected_tests *= with_errors.expected_tests / perfect.tests.max(1.0);
            forecast.transfers *= with_errors.transfers / perfect.transfers.max(1.0);
            forecast.specificity = with_errors.specificity;
        });
    }

    /// The same method on evenly spaced samples. Too few of each owner would be left to keep them apart.
    fn on_a_part<T>(&self, look: impl FnOnce(&Candidate) -> T) -> Option<T> {
        let mut samples = self.population.samples().to_vec();
        samples.sort_by(|a, b| a.prior.total_cmp(&b.prior));
        let step = samples.len().div_ceil(self.part_size());
        let part: Vec<_> = samples.into_iter().skip(step / 2).step_by(step).collect();
        let population = Population::try_from(part).ok()?;
        let protocol = Protocol {
            keep_apart_by: None,
            ..self.protocol.clone()
        };
        let part = Candidate::new(&population, &protocol, self.method());
        Some(look(&part.with_effort(self.effort)))
    }

    /// What it finds with no retests, if that can be calculated. Retests only add to it.
    pub(super) fn least_sensitivity(&self) -> Option<f64> {
        if self.method().strategy.calculates_as_if_perfect || self.loses_weak_positives() {
            return None;
        }
        Some(calculated_sensitivity(self.calculated()?, self.population).get())
    }

    /// The share of positives that it finds.
    pub(super) fn sensitivity(&self) -> Estimate {
        self.sensitivity_within(self.effort.sensitivity_error(), &self.sensitivity)
    }

    /// Mostly from the trials that its cost needs anyway.
    pub(super) fn rough_sensitivity(&self) -> Estimate {
        self.sensitivity_within(ROUGH, &self.rough_sensitivity)
    }

    fn sensitivity_within(&self, error: f64, known: &OnceLock<Estimate>) -> Estimate {
        if let Some(&estimate) = known.get() {
            return estimate;
        }
        // Not inside `get_or_init`, for the same reason as a rehearsal.
        let estimate = self.estimate_sensitivity(error);
        *known.get_or_init(|| estimate)
    }

    fn part_size(&self) -> usize {
        let enough = POOLS_IN_A_PART * self.largest_pool();
        enough.clamp(*SAMPLES_IN_A_PART.start(), *SAMPLES_IN_A_PART.end())
    }

    fn is_surveyed_in_part(&self) -> bool {
        self.planner.is_one_at_a_time() && self.population.len() > self.part_size()
    }

    fn estimate_sensitivity(&self, error: f64) -> Estimate {
        if self.is_calculable()
            && let Some(share) = self.least_sensitivity()
        {
            return Estimate::exact(share);
        }
        if self.is_surveyed_in_part()
            && let Some(estimate) = self.on_a_part(|part| part.estimate_sensitivity(error))
        {
            return estimate;
        }
        let rehearsal = self.rehearsed();
        let survey = DetectionSurvey {
            player: self.player(),
            played: &rehearsal.trials,
            largest_pool: rehearsal.summary.largest_pool,
            trial_cost: self.trial_cost(),
        };
        survey.estimate(error)
    }

    /// Or the largest that it may make, where that cannot be calculated.
    pub(super) fn largest_pool(&self) -> usize {
        match self.calculated() {
            Some(expectation) => expectation.largest_pool,
            None => self.method().cap(&self.protocol).min(self.population.len()),
        }
    }

    /// The share of campaigns that end with exactly the true positives, where it is in doubt.
    pub(super) fn exact_recovery(&self) -> Option<Estimate> {
        if !self.protocol.is_one_round_design {
            return None;
        }
        let summary = &self.rehearsed().summary;
        let share = summary.exact_recovery;
        // Half a failure, so that a few trials that all went well do not pass for certainty.
        let variance = (share * (1.0 - share)).max(0.5 / summary.trials as f64);
        let error = (variance / summary.trials as f64).sqrt();
        Some(Estimate { share, error })
    }

    /// Samples that a campaign leaves without an answer, on average.
    pub(super) fn inconclusive(&self) -> Option<f64> {
        if self.protocol.forecasts_no_error() && !self.protocol.is_one_round_design {
            return Some(0.0);
        }
        if self.is_too_slow_to_rehearse() {
            return self.on_a_part(|part| {
                part.rehearsed().summary.mean_inconclusive * self.population.len() as f64
                    / part.population.len() as f64
            });
        }
        Some(self.rehearsed().summary.mean_inconclusive)
    }

    pub(super) fn missed_at_95(&self) -> Option<f64> {
        if self.is_too_slow_to_rehearse() {
            return None;
        }
        Some(self.rehearsed().summary.missed_at_95)
    }

    /// The 95th percentile of the tests.
    pub(super) fn bad_day(&self) -> usize {
        let forecast = self.cost();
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
