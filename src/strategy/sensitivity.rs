//! Keeping overlapping pools from missing positives when the assay can.
//!
//! A sample in four pools has four chances of a false negative. So a negative pool clears it only if
//! its probability is also low, and the threshold is set to meet `min_sensitivity`.

use super::Method;
use super::forecast::Candidate;
use crate::model::{Population, Settings, StrategyName};

/// True positives to rehearse with, and the samples that this may take.
const WANTED_POSITIVES: f64 = 5000.0;
const MOST_SAMPLES: usize = 400_000;

/// The share of positives to find before any retest of contradictions.
fn target(population: &Population, settings: &Settings) -> f64 {
    settings.min_sensitivity.map(f64::from).unwrap_or_else(|| {
        let dorfman = Candidate::new(population, settings, Method::new(StrategyName::Dorfman, None));
        dorfman.calculated().map_or(1.0, |exact| exact.found / population.expected_positives().max(1e-300))
    })
}

/// The highest threshold that keeps enough true positives for their own test, in rehearsals of round one.
pub(super) fn doubt_threshold(candidate: &Candidate) -> f64 {
    let rehearsal = candidate.rehearsal();
    let (population, settings) = (rehearsal.population, rehearsal.settings);
    let trials =
        ((WANTED_POSITIVES / population.expected_positives()) as usize).min(MOST_SAMPLES / population.len());
    let trials = rehearsal.play(trials.clamp(1, 20_000), 1, |case, _, truth| {
        let posterior = case.posterior();
        let positives = (0..population.len()).filter(|&sample| truth.is_positive(sample));
        // Only a negative pool can clear a sample.
        let kept_above =
            |i: usize| if case.evidence.tally(i).negative_pools > 0 { posterior.probability[i] } else { 1.0 };
        positives.map(kept_above).collect::<Vec<f64>>()
    });
    let mut posteriors = trials.concat();
    posteriors.sort_by(f64::total_cmp);
    let own_test = if settings.is_one_round_design() { 1.0 } else { settings.assay.sensitivity_at(1) };
    let may_lose = (1.0 - target(population, settings) / own_test).max(0.0) * posteriors.len() as f64;
    // Less a margin for the luck of the rehearsal.
    let lost = (may_lose - 1.5 * may_lose.sqrt()).floor();
    posteriors.get(lost as usize).filter(|_| lost >= 1.0).map_or(0.0, |first_kept| first_kept * (1.0 - 1e-6))
}
