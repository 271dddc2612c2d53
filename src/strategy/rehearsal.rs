//! Trials against a hidden truth, and their statistics.

use rayon::prelude::*;

use super::Planner;
use crate::inference::{Case, Evidence, Findings, Truth};
use crate::model::{Call, Place, Pool, PoolId, Population, Settings, Slot};

/// Rehearsals choose between methods, so they must not depend on a campaign's seed.
const SEED: u64 = 0x9001_5eed_0000;

/// How one campaign went.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Trial {
    pub(crate) tests: usize,
    rounds: usize,
    transfers: usize,
    largest_pool: usize,
    samples: usize,
    positives: usize,
    found: usize,
    false_positives: usize,
    information: f64,
    /// Tests after the first round: those that the truth has a say in.
    later_tests: usize,
    missed_at_95: f64,
}

impl Trial {
    /// Suspected samples count as found.
    pub(crate) fn score(case: Case, findings: &Findings, truth: &Truth) -> Self {
        let sizes = || {
            case.evidence
                .tests()
                .iter()
                .map(|test| test.members().len())
        };
        let mut trial = Self {
            tests: case.evidence.tests_used(),
            rounds: case.evidence.round() as usize,
            transfers: sizes().sum(),
            largest_pool: sizes().max().unwrap_or(0),
            samples: case.population.len(),
            ..Self::default()
        };
        for (sample, verdict) in findings.verdicts.iter().enumerate() {
            let (is, called) = (
                truth.is_positive(sample),
                matches!(verdict.call, Call::Positive | Call::Suspected),
            );
            trial.positives += usize::from(is);
            trial.found += usize::from(is && called);
            trial.false_positives += usize::from(!is && called);
            if is {
                trial.missed_at_95 += 1.0 - 0.95_f64.powi(case.evidence.tally(sample).uses);
            }
        }
        trial
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Summary {
    pub(crate) trials: usize,
    pub(crate) mean_tests: f64,
    pub(crate) sd_tests: f64,
    pub(crate) fewest_tests: usize,
    /// The 95th percentile.
    pub(crate) bad_day_tests: usize,
    pub(crate) most_tests: usize,
    pub(crate) mean_rounds: f64,
    pub(crate) worst_rounds: usize,
    pub(crate) mean_transfers: f64,
    pub(crate) largest_pool: usize,
    pub(crate) positives: usize,
    pub(crate) exact_recovery: f64,
    pub(crate) sensitivity: f64,
    pub(crate) specificity: f64,
    /// The share of positives that one of their tests would miss, were the assay 95% sensitive.
    pub(crate) missed_at_95: f64,
}

impl Summary {
    pub(crate) fn of(trials: &[Trial]) -> Self {
        let n = trials.len().max(1) as f64;
        let sum = |field: fn(&Trial) -> usize| trials.iter().map(field).sum::<usize>() as f64;
        let most = |field: fn(&Trial) -> usize| trials.iter().map(field).max().unwrap_or(0);
        let share = |missed: f64, of: f64| if of > 0.0 { 1.0 - missed / of } else { 1.0 };
        let mean_tests = sum(|trial| trial.tests) / n;
        let squares: f64 = trials
            .iter()
            .map(|trial| (trial.tests as f64 - mean_tests).powi(2))
            .sum();
        let mut tests: Vec<usize> = trials.iter().map(|trial| trial.tests).collect();
        tests.sort_unstable();
        Self {
            trials: trials.len(),
            mean_tests,
            sd_tests: (squares / (n - 1.0).max(1.0)).sqrt(),
            fewest_tests: tests.first().copied().unwrap_or(0),
            bad_day_tests: tests
                .get((0.95 * n).ceil() as usize - 1)
                .copied()
                .unwrap_or(0),
            most_tests: most(|trial| trial.tests),
            mean_rounds: sum(|trial| trial.rounds) / n,
            worst_rounds: most(|trial| trial.rounds),
            mean_transfers: sum(|trial| trial.transfers) / n,
            largest_pool: most(|trial| trial.largest_pool),
            positives: trials.iter().map(|trial| trial.positives).sum(),
            exact_recovery: sum(|trial| {
                usize::from(trial.found == trial.positives && trial.false_positives == 0)
            }) / n,
            sensitivity: share(
                sum(|trial| trial.positives - trial.found),
                sum(|trial| trial.positives),
            ),
            specificity: share(
                sum(|trial| trial.false_positives),
                sum(|trial| trial.samples - trial.positives),
            ),
            missed_at_95: 1.0
                - share(
                    trials.iter().map(|trial| trial.missed_at_95).sum(),
                    sum(|trial| trial.positives),
                ),
        }
    }

    /// Half the width of the 95% confidence interval of the mean.
    pub(crate) fn margin(&self) -> f64 {
        1.96 * self.sd_tests / (self.trials.max(1) as f64).sqrt()
    }
}

/// A planner at work on bare evidence, with no log.
#[derive(Clone, Copy)]
pub(super) struct Rehearsal<'a> {
    pub(super) population: &'a Population,
    pub(super) settings: &'a Settings,
    pub(super) planner: &'a Planner,
}

impl Rehearsal<'_> {
    pub(super) fn case<'e>(&'e self, evidence: &'e Evidence) -> Case<'e> {
        Case {
            population: self.population,
            settings: self.settings,
            evidence,
        }
    }

    /// Plays up to `rounds` of each trial, on all cores, and lets `judge` look at the outcome.
    pub(super) fn play<T: Send>(
        &self,
        trials: usize,
        rounds: u32,
        judge: impl Fn(Case, &Findings, &Truth) -> T + Sync,
    ) -> Vec<T> {
        let one = |trial: usize| {
            let seed = SEED + trial as u64;
            let truth = Truth::draw(self.population, seed);
            let mut evidence = Evidence::new(self.population.len());
            let mut findings = self.case(&evidence).findings();
            for round in 1..=rounds {
                let pools = self
                    .planner
                    .next_round(self.case(&evidence), &findings, seed);
                if pools.is_empty() {
                    break;
                }
                self.planner.method().begin_round(&mut evidence);
                for (members, purpose) in pools {
                    let place = Place {
                        plate: round,
                        slot: Slot::Tube(std::num::NonZeroU32::MIN),
                    };
                    let pool = Pool {
                        id: PoolId::at(evidence.tests().len()),
                        round,
                        members: members.into(),
                        place,
                        purpose,
                    };
                    let (id, outcome) = (pool.id, truth.read(&pool, &self.settings.assay));
                    evidence.issue(pool);
                    evidence.update(id, |test| test.outcome = Some(outcome));
                }
                findings = self.case(&evidence).findings();
            }
            judge(self.case(&evidence), &findings, &truth)
        };
        (0..trials).into_par_iter().map(one).collect()
    }

    /// The trials' statistics, and a steadier estimate of the mean than their average.
    ///
    /// Tests rise with the information in the truth, whose mean is known to be the entropy. Regressing
    /// on it removes most of the luck of the draw.
    pub(super) fn summarise(&self, trials: usize) -> (Summary, f64) {
        let trials = self.play(trials, u32::MAX, |case, findings, truth| Trial {
            information: case
                .population
                .information_bits(|sample| truth.is_positive(sample)),
            later_tests: case.evidence.tests_used() - case.evidence.tests_in_round(1).len(),
            ..Trial::score(case, findings, truth)
        });
        let summary = Summary::of(&trials);
        let mean = trials.iter().map(|trial| trial.information).sum::<f64>() / trials.len() as f64;
        let moment = |of: &dyn Fn(&Trial) -> f64| {
            trials
                .iter()
                .map(|trial| (trial.information - mean) * of(trial))
                .sum::<f64>()
        };
        let (together, spread) = (
            moment(&|trial| trial.tests as f64 - summary.mean_tests),
            moment(&|trial| trial.information - mean),
        );
        let later_tests = trials.iter().map(|trial| trial.later_tests).sum::<usize>() as f64
            / trials.len() as f64;
        // Too few trials to fit a slope: later tests are then taken to be in proportion.
        let slope = if trials.len() >= 10 {
            together / spread
        } else {
            later_tests / mean
        };
        let luck = if spread > 1e-9 {
            slope * (mean - self.population.entropy_bits())
        } else {
            0.0
        };
        let steady = summary.mean_tests - luck;
        (summary, steady)
    }
}
