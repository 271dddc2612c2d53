//! What a method will cost: calculated where that is possible, else rehearsed.

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::rehearsal::{Rehearsal, Summary};
use super::{Method, Planner, Scene};
use crate::inference::Evidence;
use crate::model::{OnDiscordant, Population, Settings, StrategyName};

/// Samples, over all trials, that one rehearsal may play. Large populations average themselves out.
const REHEARSED_SAMPLES: usize = 160_000;
const MOST_TRIALS: usize = 1000;
/// With fewer trials, the bad day comes from the normal approximation.
const TRIALS_FOR_PERCENTILE: usize = 40;

/// Expectations that add up over batches.
#[derive(Debug, Clone, Default)]
pub(super) struct Exact {
    pub(super) tests: f64,
    pub(super) transfers: f64,
    /// At worst.
    pub(super) rounds: usize,
    pub(super) largest_pool: usize,
    pub(super) found: f64,
    pub(super) false_positives: f64,
}

impl Exact {
    pub(super) fn alone(sample: usize, scene: &Scene) -> Self {
        let (prior, assay) = (scene.priors()[sample], &scene.case.settings.assay);
        let (found, false_positives) = (
            prior * assay.reads_positive(1, 1.0),
            (1.0 - prior) * assay.reads_positive(1, 0.0),
        );
        Self {
            tests: 1.0,
            transfers: 1.0,
            rounds: 1,
            largest_pool: 1,
            found,
            false_positives,
        }
    }

    /// `in_turn` if the other's rounds come after these, not beside them.
    pub(super) fn add(&mut self, other: &Self, in_turn: bool) {
        self.tests += other.tests;
        self.transfers += other.transfers;
        self.rounds = if in_turn {
            self.rounds + other.rounds
        } else {
            self.rounds.max(other.rounds)
        };
        self.largest_pool = self.largest_pool.max(other.largest_pool);
        self.found += other.found;
        self.false_positives += other.false_positives;
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Forecast {
    pub(crate) expected_tests: f64,
    /// Whether `expected_tests` is calculated, not simulated.
    pub(crate) exact: bool,
    pub(crate) rounds: usize,
    pub(crate) largest_pool: usize,
    pub(crate) transfers: f64,
    pub(crate) sensitivity: f64,
    pub(crate) specificity: f64,
}

/// A method under examination. Each figure is worked out when it is first wanted.
pub(super) struct Candidate<'a> {
    population: &'a Population,
    settings: Settings,
    pub(super) planner: Arc<Planner>,
    exact: OnceLock<Option<Exact>>,
    rehearsed: OnceLock<(Summary, f64)>,
}

impl<'a> Candidate<'a> {
    pub(super) fn new(population: &'a Population, settings: &Settings, method: Method) -> Self {
        let planner = Arc::new(Planner::new(population, settings, method));
        Self {
            population,
            settings: settings.clone(),
            planner,
            exact: OnceLock::new(),
            rehearsed: OnceLock::new(),
        }
    }

    pub(super) fn method(&self) -> Method {
        self.planner.method()
    }

    pub(super) fn rehearsal(&self) -> Rehearsal<'_> {
        Rehearsal {
            population: self.population,
            settings: &self.settings,
            planner: &self.planner,
        }
    }

    /// Without retests of contradictions, and for `nested` as if the assay were perfect.
    pub(super) fn calculated(&self) -> Option<&Exact> {
        let calculate = || {
            self.planner
                .expectation(self.rehearsal().case(&Evidence::new(self.population.len())))
        };
        self.exact.get_or_init(calculate).as_ref()
    }

    fn is_calculable(&self) -> bool {
        let retests = self.settings.on_discordant == OnDiscordant::Retest;
        let unaffected = match self.method().strategy {
            StrategyName::Individual => true,
            StrategyName::Nested => false,
            _ => !retests,
        };
        (unaffected || self.settings.assay.is_perfect()) && self.calculated().is_some()
    }

    fn trials(&self) -> usize {
        let rounds = self
            .calculated()
            .filter(|_| self.method().is_one_at_a_time())
            .map_or(0.0, |exact| exact.tests);
        let effort = self.population.len() as f64 * (rounds / 16.0).max(1.0);
        ((REHEARSED_SAMPLES as f64 / effort) as usize).min(MOST_TRIALS)
    }

    fn rehearsed(&self) -> &(Summary, f64) {
        // Not `get_or_init`: a thread that waits inside the pool may be handed this very task.
        self.rehearsed.get().unwrap_or_else(|| {
            let rehearsed = self.rehearsal().summarise(self.trials().max(2));
            self.rehearsed.get_or_init(|| rehearsed)
        })
    }

    pub(super) fn forecast(&self) -> Forecast {
        let exact = self.is_calculable();
        if let Some(figures) = (exact || self.is_too_slow_to_rehearse())
            .then(|| self.calculated())
            .flatten()
        {
            let positives = self.population.expected_positives();
            let share = |part: f64, of: f64| {
                if of > 0.0 {
                    (part / of).clamp(0.0, 1.0)
                } else {
                    1.0
                }
            };
            let in_turn = self.method().is_one_at_a_time();
            return Forecast {
                expected_tests: figures.tests,
                exact,
                rounds: if in_turn {
                    figures.rounds.min(self.normal_bad_day(figures.tests))
                } else {
                    figures.rounds
                },
                largest_pool: figures.largest_pool,
                transfers: figures.transfers,
                sensitivity: (share(figures.found, positives) * 1e12).round() / 1e12,
                specificity: share(
                    self.population.len() as f64 - positives - figures.false_positives,
                    self.population.len() as f64 - positives,
                ),
            };
        }
        let (summary, expected_tests) = self.rehearsed();
        Forecast {
            expected_tests: *expected_tests,
            exact: false,
            rounds: summary.worst_rounds,
            largest_pool: summary.largest_pool,
            transfers: summary.mean_transfers,
            sensitivity: summary.sensitivity,
            specificity: summary.specificity,
        }
    }

    /// How far a simulated sensitivity may be out by chance: one standard error.
    pub(super) fn sensitivity_error(&self) -> f64 {
        let error = |(summary, _): &(Summary, f64)| {
            ((summary.sensitivity * (1.0 - summary.sensitivity)).max(0.01)
                / summary.positives.max(1) as f64)
                .sqrt()
        };
        if self.is_calculable() {
            0.0
        } else {
            self.rehearsed.get().map_or(1.0, error)
        }
    }

    /// The share of campaigns that end with exactly the true positives, where it is in doubt.
    pub(super) fn exact_recovery(&self) -> Option<f64> {
        self.settings
            .is_one_round_design()
            .then(|| self.rehearsed().0.exact_recovery)
    }

    pub(super) fn missed_at_95(&self) -> Option<f64> {
        (!self.is_too_slow_to_rehearse()).then(|| self.rehearsed().0.missed_at_95)
    }

    /// One test at a time, a large population would take hours.
    fn is_too_slow_to_rehearse(&self) -> bool {
        self.method().is_one_at_a_time() && self.trials() == 0
    }

    /// The 95th percentile of the tests.
    pub(super) fn bad_day(&self) -> usize {
        let forecast = self.forecast();
        if forecast.largest_pool <= 1 || forecast.rounds <= 1 {
            forecast.expected_tests.round() as usize
        } else if self.trials() >= TRIALS_FOR_PERCENTILE {
            self.rehearsed().0.bad_day_tests
        } else {
            self.normal_bad_day(forecast.expected_tests)
        }
    }

    /// Takes the tests to swing in proportion to the information in the truth.
    fn normal_bad_day(&self, expected: f64) -> usize {
        let per_bit = (expected / self.population.entropy_bits().max(1e-9)).min(2.0);
        (expected + 1.645 * per_bit * self.population.information_spread()).ceil() as usize
    }
}
