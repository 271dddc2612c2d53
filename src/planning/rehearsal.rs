//! Trials on fixed seeds, for forecasts that cannot be calculated.

use rayon::prelude::*;

use super::play::{Played, Player};
use super::trial::{Summary, Trial};
use super::truth::Truth;

/// Rehearsals choose between methods, so they must not depend on a campaign's seed.
pub(super) const SEED: u64 = 0x9001_5eed_0000;
/// A slope that is fitted to fewer trials is mostly noise.
const TRIALS_FOR_A_SLOPE: usize = 10;
/// With less variance than rounding, every trial had the same truth.
const LEAST_VARIANCE: f64 = 1e-9;

/// The truth and the seed of the trial with this number.
pub(super) fn trial_of(player: Player, number: usize) -> (Truth, u64) {
    let seed = SEED + number as u64;
    (Truth::draw(player.population, seed), seed)
}

pub(super) struct Rehearsal {
    pub(super) summary: Summary,
    /// A steadier estimate of the mean than the trials' average.
    pub(super) expected_tests: f64,
    pub(super) trials: Vec<Trial>,
}

struct Observation {
    trial: Trial,
    /// How surprising its truth was.
    bits: f64,
    /// Tests after the first round: those that the truth has a say in.
    later_tests: usize,
}

impl Observation {
    fn of(played: &Played) -> Self {
        let case = played.case();
        Self {
            trial: Trial::score(played),
            bits: case
                .population
                .information_bits(|sample, target| played.truth.is_positive(sample, target)),
            later_tests: case.evidence.tests_used() - case.evidence.tests_in_round(1).len(),
        }
    }
}

impl Rehearsal {
    pub(super) fn of(player: Player, trials: usize) -> Self {
        // Designed first, or other threads would take trials only to wait for it.
        player.first_round();
        let observe = |number| {
            let (truth, seed) = trial_of(player, number);
            Observation::of(&player.play(truth, seed))
        };
        let observations: Vec<Observation> = (0..trials).into_par_iter().map(observe).collect();
        let trials: Vec<Trial> = observations.iter().map(|each| each.trial.clone()).collect();
        let summary = Summary::of(&trials);
        let correction = control_variate(
            &observations,
            summary.mean_tests,
            player.population.entropy_bits(),
        );
        Self {
            expected_tests: summary.mean_tests - correction,
            summary,
            trials,
        }
    }
}

/// The tests by which these trials' truths were harder than average.
///
/// Tests rise with the information in the truth, whose mean is known to be the entropy. Regressing
/// on it removes most of the luck of the draw.
fn control_variate(observations: &[Observation], mean_tests: f64, entropy: f64) -> f64 {
    let trials = observations.len() as f64;
    let mean_bits = observations.iter().map(|each| each.bits).sum::<f64>() / trials;
    let mut covariance = 0.0;
    let mut variance = 0.0;
    let mut later_tests = 0;
    for each in observations {
        let extra_bits = each.bits - mean_bits;
        covariance += extra_bits * (each.trial.tests as f64 - mean_tests);
        variance += extra_bits * extra_bits;
        later_tests += each.later_tests;
    }
    let tests_a_bit = if observations.len() >= TRIALS_FOR_A_SLOPE {
        covariance / variance
    } else {
        later_tests as f64 / trials / mean_bits
    };
    if variance > LEAST_VARIANCE {
        tests_a_bit * (mean_bits - entropy)
    } else {
        0.0
    }
}
