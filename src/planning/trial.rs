//! How played campaigns went: each by itself, and all together.

use super::play::Played;
use crate::model::{Basis, Call, Probability};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Trial {
    pub(super) tests: usize,
    rounds: usize,
    transfers: usize,
    largest_pool: usize,
    samples: usize,
    pub(super) positives: usize,
    pub(super) found: usize,
    false_positives: usize,
    inconclusive: usize,
    /// Those of them that no decoder had an answer for.
    unresolved: usize,
    /// The positives that one of their tests would miss, were the assay 95% sensitive.
    missed_at_95: f64,
}

impl Trial {
    pub(crate) fn score(played: &Played) -> Self {
        let evidence = played.case().evidence;
        let mut trial = Self {
            tests: evidence.tests_used(),
            rounds: evidence.round() as usize,
            samples: evidence.tallies().len(),
            ..Self::default()
        };
        for test in evidence.tests() {
            trial.transfers += test.members().len();
            trial.largest_pool = trial.largest_pool.max(test.members().len());
        }
        for (sample, verdict) in played.findings.verdicts.iter().enumerate() {
            let is_called = played.is_found(sample);
            if verdict.call == Call::Inconclusive {
                trial.inconclusive += 1;
                trial.unresolved += usize::from(verdict.basis != Basis::Posterior);
            }
            if played.truth.is_positive(sample) {
                trial.positives += 1;
                trial.found += usize::from(is_called);
                trial.missed_at_95 += 1.0 - 0.95_f64.powi(evidence.tally(sample).aliquots_used);
            } else {
                trial.false_positives += usize::from(is_called);
            }
        }
        trial
    }

    fn is_exactly_right(&self) -> bool {
        self.found == self.positives && self.false_positives == 0 && self.unresolved == 0
    }

    fn add(&mut self, other: &Self) {
        self.tests += other.tests;
        self.rounds += other.rounds;
        self.transfers += other.transfers;
        self.largest_pool = self.largest_pool.max(other.largest_pool);
        self.samples += other.samples;
        self.positives += other.positives;
        self.found += other.found;
        self.false_positives += other.false_positives;
        self.inconclusive += other.inconclusive;
        self.missed_at_95 += other.missed_at_95;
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
    pub(crate) mean_inconclusive: f64,
    pub(crate) exact_recovery: f64,
    pub(crate) sensitivity: Probability,
    pub(crate) specificity: Probability,
    /// The share of positives that one of their tests would miss, were the assay 95% sensitive.
    pub(crate) missed_at_95: f64,
}

impl Summary {
    pub(crate) fn of(trials: &[Trial]) -> Self {
        let n = trials.len().max(1) as f64;
        let mut total = Trial::default();
        for trial in trials {
            total.add(trial);
        }
        let mean_tests = total.tests as f64 / n;
        let mut tests: Vec<usize> = trials.iter().map(|trial| trial.tests).collect();
        let squares: f64 = tests
            .iter()
            .map(|&tests| (tests as f64 - mean_tests).powi(2))
            .sum();
        tests.sort_unstable();
        let bad_day = (0.95 * n).ceil() as usize - 1;
        Self {
            trials: trials.len(),
            mean_tests,
            sd_tests: (squares / (n - 1.0).max(1.0)).sqrt(),
            fewest_tests: tests.first().copied().unwrap_or(0),
            bad_day_tests: tests.get(bad_day).copied().unwrap_or(0),
            most_tests: tests.last().copied().unwrap_or(0),
            mean_rounds: total.rounds as f64 / n,
            worst_rounds: trials.iter().map(|trial| trial.rounds).max().unwrap_or(0),
            mean_transfers: total.transfers as f64 / n,
            largest_pool: total.largest_pool,
            positives: total.positives,
            mean_inconclusive: total.inconclusive as f64 / n,
            exact_recovery: trials
                .iter()
                .filter(|trial| trial.is_exactly_right())
                .count() as f64
                / n,
            sensitivity: share_right((total.positives - total.found) as f64, total.positives),
            specificity: share_right(
                total.false_positives as f64,
                total.samples - total.positives,
            ),
            missed_at_95: share_right(total.missed_at_95, total.positives).complement(),
        }
    }

    /// Half the width of the 95% confidence interval of the mean.
    pub(crate) fn margin(&self) -> f64 {
        1.96 * self.sd_tests / (self.trials.max(1) as f64).sqrt()
    }
}

/// All, if there were none to get wrong.
fn share_right(wrong: f64, of: usize) -> Probability {
    Probability::calculated(1.0 - wrong / of as f64).unwrap_or(Probability::ONE)
}
