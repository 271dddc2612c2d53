//! Keeping overlapping pools from missing positives when the assay can.
//!
//! A sample in four pools has four chances of a false negative. So a negative pool clears it only if
//! its probability is also low. A few designs are tried, from bold to wary, each with the threshold
//! that meets `min_sensitivity` in rehearsals of the first round, and the cheapest is kept.

use rayon::prelude::*;

use super::Method;
use super::forecast::Candidate;
use crate::model::{Population, Settings, StrategyName};

/// What a design may spend, in tests, to avoid clearing one positive.
const MISS_PRICES: [f64; 4] = [50.0, 120.0, 300.0, 1000.0];
/// True positives to rehearse with: to compare designs, and then to set the threshold.
const ROUGH: f64 = 1200.0;
const FINE: f64 = 6000.0;
/// Bounds the rehearsal where positives are rare.
const SAMPLES_PER_POSITIVE: f64 = 100.0;
/// The threshold errs on the safe side: it uses this share of the allowed misses, less some standard
/// errors. A missed positive is worse than a spare test, and no assay's sensitivity is known exactly.
const CAUTION: f64 = 0.9;
const MARGIN: f64 = 2.5;

pub(super) fn tuned(population: &Population, settings: &Settings, plain: Method) -> Method {
    let own_test = if settings.is_one_round_design() {
        1.0
    } else {
        settings.assay.sensitivity_at(1)
    };
    let may_lose = CAUTION * (1.0 - target(population, settings) / own_test).max(0.0);
    let prices = if settings.is_one_round_design() {
        &MISS_PRICES[..1]
    } else {
        &MISS_PRICES
    };
    let rated = prices.par_iter().map(|&price| {
        let candidate = Candidate::new(
            population,
            settings,
            Method {
                miss_price: Some(price),
                ..plain
            },
        );
        (calibrate(&candidate, may_lose, ROUGH, 0.0).1, candidate)
    });
    let best = rated
        .collect::<Vec<_>>()
        .into_iter()
        .min_by(|a, b| a.0.total_cmp(&b.0));
    best.map_or(plain, |(_, best)| Method {
        doubt_above: Some(calibrate(&best, may_lose, FINE, MARGIN).0),
        ..best.method()
    })
}

/// The share of positives to find before any retest of contradictions.
fn target(population: &Population, settings: &Settings) -> f64 {
    settings.min_sensitivity.map(f64::from).unwrap_or_else(|| {
        let dorfman = Candidate::new(
            population,
            settings,
            Method::new(StrategyName::Dorfman, None),
        );
        dorfman.calculated().map_or(1.0, |exact| {
            exact.found / population.expected_positives().max(1e-300)
        })
    })
}

/// The highest threshold that clears at most the share `may_lose` of true positives, and the tests that it takes.
fn calibrate(candidate: &Candidate, may_lose: f64, positives: f64, margin: f64) -> (f64, f64) {
    let population = candidate.rehearsal().population;
    let trials = positives
        / population
            .expected_positives()
            .max(population.len() as f64 / SAMPLES_PER_POSITIVE);
    let trials =
        candidate
            .rehearsal()
            .play((trials as usize).clamp(1, 20_000), 1, |case, _, truth| {
                let posterior = case.posterior();
                // Only a negative pool can clear a sample.
                let kept_below = |i: usize| {
                    if case.evidence.tally(i).negative_pools > 0 {
                        posterior.probability[i]
                    } else {
                        1.0
                    }
                };
                let all = || 0..population.len();
                let pooled = all().filter(|&i| {
                    case.evidence.tally(i).own_negative + case.evidence.tally(i).own_positive == 0
                });
                let positives: Vec<f64> = all()
                    .filter(|&i| truth.is_positive(i))
                    .map(kept_below)
                    .collect();
                (
                    positives,
                    pooled.map(kept_below).collect::<Vec<f64>>(),
                    case.evidence.tests_used(),
                )
            });
    let mut posteriors: Vec<f64> = trials.iter().flat_map(|trial| &trial.0).copied().collect();
    posteriors.sort_by(f64::total_cmp);
    let allowed = may_lose * posteriors.len() as f64;
    let lost = (allowed - margin * allowed.sqrt()).floor();
    let threshold = posteriors
        .get(lost as usize)
        .filter(|_| lost >= 1.0)
        .map_or(0.0, |first_kept| first_kept * (1.0 - 1e-6));
    let tests: usize = trials
        .iter()
        .map(|trial| trial.2 + trial.1.iter().filter(|&&p| p > threshold).count())
        .sum();
    (threshold, tests as f64 / trials.len() as f64)
}
