//! The bounds of Li, Chan, Huang, Kaced and Jaggi, "Group Testing with Prior Statistics".

use std::f64::consts::E;

use serde::Serialize;

use crate::model::text::percent;
use crate::model::{Population, Settings, StrategyName};

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Bound {
    pub(crate) name: &'static str,
    pub(crate) tests: f64,
    pub(crate) meaning: String,
}

/// The upper edge of the lowest band, Pe/2n: all its samples together are negative but for Pe/2.
pub(crate) fn lowest_band_edge(samples: usize, error_bound: f64) -> f64 {
    error_bound / (2.0 * samples as f64)
}

/// With `skip_improbable`, the highest prior that goes untested.
pub(crate) fn negligible_prior(population: &Population, settings: &Settings) -> Option<f64> {
    let all_negligible = || population.expected_positives() < settings.error_bound;
    let edge = || lowest_band_edge(population.len(), settings.error_bound);
    settings
        .skip_improbable
        .then(|| if all_negligible() { 1.0 } else { edge() })
}

/// The paper's capital gamma: a band with at least this many samples is ample.
pub(crate) fn ample_size(samples: usize, settings: &Settings) -> f64 {
    (lowest_band_edge(samples, settings.error_bound).ln() / settings.gamma.ln())
        .log2()
        .max(0.0)
}

/// Theorem 2, with one test more where so few positives are expected that it allows for no first pool.
pub(crate) fn laminar_mean(population: &Population) -> f64 {
    let positives = population.expected_positives();
    2.0 * population.entropy_bits() + 6.0 * positives + f64::from(4.0 * positives < 1.0)
}

/// The bounds that apply to a campaign run with `strategy`.
pub(crate) fn applicable(
    population: &Population,
    settings: &Settings,
    strategy: StrategyName,
) -> Vec<Bound> {
    let (n, entropy, mu) = (
        population.len() as f64,
        population.entropy_bits(),
        population.expected_positives(),
    );
    let (error, delta) = (settings.error_bound, settings.delta);
    let limits = settings.limits();
    let limited = limits.pool_size.get() < population.len()
        || limits.aliquots.stated().is_some()
        || settings.keep_apart_by.is_some()
        || (strategy.is_laminar() && limits.rounds.stated().is_some());
    let caveat = if limited { "; assumes no limits" } else { "" };
    let bound = |name, tests, meaning: String| Bound {
        name,
        tests,
        meaning,
    };
    let floor = format!(
        "the least for any plan that errs at most {} of the time",
        percent(error)
    );
    let mean = format!("the most that the paper's adaptive plans average{caveat}");
    let mut bounds = vec![
        bound("(1-Pe)H", (1.0 - error) * entropy, floor),
        bound("2H+6μ", laminar_mean(population), mean),
    ];
    let failing = |chance: f64| match chance < 1.0 {
        true => format!(
            "enough to err at most {} of the time{caveat}",
            percent(chance)
        ),
        false => "its error bound is above 1 here, so it promises nothing".to_owned(),
    };
    let ample = ample_size(population.len(), settings);
    if strategy.is_laminar() {
        let chance = percent(1.0 - (-2.0 * delta * delta * n.powf(0.25)).exp());
        let meaning = format!("not exceeded, with probability at least {chance}{caveat}");
        bounds.push(bound(
            "Corollary 1",
            2.0 * (1.0 + delta) * (entropy + 3.0 * mu),
            meaning,
        ));
    } else if strategy == StrategyName::Coupon
        && population.priors().iter().all(|&prior| prior < 0.5)
    {
        bounds.push(bound(
            "Theorem 3",
            4.0 * E * (1.0 + delta) * mu * n.ln(),
            failing(2.0 * n.powf(-delta)),
        ));
    } else if strategy == StrategyName::Block && entropy >= ample * ample {
        let tests = E * n.ln() / -settings.gamma.log2() * (1.0 + delta) * entropy
            + ample * ample
            + 2.0 * mu;
        bounds.push(bound(
            "Theorem 4",
            tests,
            failing(ample.powf(1.0 - delta) + error / 2.0),
        ));
    }
    bounds
}
