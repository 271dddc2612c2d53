//! How played campaigns went: each by itself, and all together.

use super::play::Played;
use crate::model::{Basis, Call, Probability, Target};

/// Positives, and how many of them were called so.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Finds {
    pub(super) positives: usize,
    pub(super) found: usize,
}

impl Finds {
    fn add(&mut self, other: Self) {
        self.positives += other.positives;
        self.found += other.found;
    }

    fn sensitivity(self) -> Probability {
        share_right((self.positives - self.found) as f64, self.positives)
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Trial {
    pub(super) tests: usize,
    rounds: usize,
    pub(super) tests_by_round: Vec<usize>,
    transfers: usize,
    largest_pool: usize,
    /// One for each sample and target.
    calls: usize,
    /// For each target.
    pub(super) finds: Vec<Finds>,
    false_positives: usize,
    inconclusive: usize,
    /// Inconclusive calls that no decoder had an answer for.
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
            ..Self::default()
        };
        for round in evidence
            .tests()
            .chunk_by(|a, b| a.pool.round == b.pool.round)
        {
            trial.tests_by_round.push(round.len());
        }
        for test in evidence.tests() {
            trial.transfers += test.members().len();
            trial.largest_pool = trial.largest_pool.max(test.members().len());
        }
        for verdict in &played.ending.findings.verdicts {
            trial.inconclusive += usize::from(verdict.call == Call::Inconclusive);
        }
        for target in played.case().population.targets() {
            trial.score_calls(played, target);
        }
        trial
    }

    fn score_calls(&mut self, played: &Played, target: Target) {
        let evidence = played.case().evidence;
        let mut finds = Finds::default();
        for (sample, verdict) in played
            .ending
            .findings
            .of(target)
            .verdicts
            .iter()
            .enumerate()
        {
            let is_called = played.is_found(sample, target);
            self.calls += 1;
            if verdict.call == Call::Inconclusive {
                self.unresolved += usize::from(verdict.basis != Basis::Posterior);
            }
            if played.truth.is_positive(sample, target) {
                finds.positives += 1;
                finds.found += usize::from(is_called);
                self.missed_at_95 += 1.0 - 0.95_f64.powi(evidence.tally(sample).aliquots_used);
            } else {
                self.false_positives += usize::from(is_called);
            }
        }
        self.finds.push(finds);
    }

    fn all_finds(&self) -> Finds {
        let mut all = Finds::default();
        for &finds in &self.finds {
            all.add(finds);
        }
        all
    }

    fn is_exactly_right(&self) -> bool {
        let Finds { positives, found } = self.all_finds();
        found == positives && self.false_positives == 0 && self.unresolved == 0
    }

    fn add(&mut self, other: &Self) {
        self.tests += other.tests;
        self.rounds += other.rounds;
        self.transfers += other.transfers;
        self.largest_pool = self.largest_pool.max(other.largest_pool);
        self.calls += other.calls;
        self.finds.resize(other.finds.len(), Finds::default());
        for (finds, &more) in self.finds.iter_mut().zip(&other.finds) {
            finds.add(more);
        }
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
    pub(crate) sensitivity_by_target: Vec<Probability>,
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
        let finds = total.all_finds();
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
            positives: finds.positives,
            mean_inconclusive: total.inconclusive as f64 / n,
            exact_recovery: trials
                .iter()
                .filter(|trial| trial.is_exactly_right())
                .count() as f64
                / n,
            sensitivity: finds.sensitivity(),
            sensitivity_by_target: total
                .finds
                .iter()
                .map(|finds| finds.sensitivity())
                .collect(),
            specificity: share_right(total.false_positives as f64, total.calls - finds.positives),
            missed_at_95: share_right(total.missed_at_95, finds.positives).complement(),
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
