//! The bounds of Li, Chan, Huang, Kaced and Jaggi, "Group Testing with Prior Statistics".

use std::f64::consts::E;

use serde::Serialize;

use crate::model::text::percent;
use crate::model::{Population, Probability, Protocol};

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Bound {
    pub(crate) name: &'static str,
    pub(crate) tests: f64,
    pub(crate) meaning: String,
}

/// A bound that the paper proves for one family of its algorithms.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Theorem {
    /// Corollary 1.
    Laminar,
    /// Theorem 3.
    CouponCollector,
    /// Theorem 4.
    Block,
}

/// The upper edge of the lowest band, Pe/2n: all its samples together are negative but for Pe/2.
pub(crate) fn lowest_band_edge(samples: usize, protocol: &Protocol) -> f64 {
    protocol.error_bound.get() / (2.0 * samples as f64)
}

/// With `skip_improbable`, the highest prior that goes untested.
pub(crate) fn negligible_prior(
    population: &Population,
    protocol: &Protocol,
) -> Option<Probability> {
    if !protocol.skip_improbable {
        None
    } else if population.expected_positives() < protocol.error_bound.get() {
        Some(Probability::ONE)
    } else {
        Probability::calculated(lowest_band_edge(population.len(), protocol))
    }
}

/// The paper's capital gamma: a band with at least this many samples is ample.
pub(crate) fn ample_size(samples: usize, protocol: &Protocol) -> f64 {
    let edge = lowest_band_edge(samples, protocol);
    (edge.ln() / protocol.gamma.get().ln()).log2().max(0.0)
}

/// Theorem 2, with one test more where so few positives are expected that it allows for no first
/// pool.
pub(crate) fn laminar_mean(population: &Population) -> f64 {
    let positives = population.expected_positives();
    2.0 * population.entropy_of_any_target() + 6.0 * positives + f64::from(4.0 * positives < 1.0)
}

/// The bounds that hold for every strategy, and `theorem` if its assumptions are met.
pub(crate) fn applicable(
    population: &Population,
    protocol: &Protocol,
    theorem: Option<Theorem>,
) -> Vec<Bound> {
    let caveat = if is_limited(population, protocol, theorem) {
        "; assumes no limits"
    } else {
        ""
    };
    let error_bound = protocol.error_bound;
    let mut bounds = vec![
        Bound {
            name: "(1-Pe)H",
            tests: theorem_1(population, protocol),
            meaning: format!(
                "the least for any plan that errs at most {} of the time",
                percent(error_bound.get())
            ),
        },
        Bound {
            name: "2H+6μ",
            tests: laminar_mean(population),
            meaning: format!("the most that the paper's adaptive plans average{caveat}"),
        },
    ];
    bounds.extend(theorem.and_then(|theorem| theorem.bound(population, protocol, caveat)));
    bounds
}

impl Theorem {
    fn bound(self, population: &Population, protocol: &Protocol, caveat: &str) -> Option<Bound> {
        let n = population.len() as f64;
        let delta = protocol.delta;
        Some(match self {
            Self::Laminar => {
                let chance = percent(1.0 - (-2.0 * delta * delta * n.powf(0.25)).exp());
                Bound {
                    name: "Corollary 1",
                    tests: corollary_1(population, protocol),
                    meaning: format!("not exceeded, with probability at least {chance}{caveat}"),
                }
            }
            Self::CouponCollector => Bound {
                name: "Theorem 3",
                tests: theorem_3(population, protocol)?,
                meaning: promise(2.0 * n.powf(-delta), caveat),
            },
            Self::Block => {
                let ample = ample_size(population.len(), protocol);
                let error = ample.powf(1.0 - delta) + protocol.error_bound.get() / 2.0;
                Bound {
                    name: "Theorem 4",
                    tests: theorem_4(population, protocol)?,
                    meaning: promise(error, caveat),
                }
            }
        })
    }
}

/// Whether the lab sets a limit that the paper does not allow for.
fn is_limited(population: &Population, protocol: &Protocol, theorem: Option<Theorem>) -> bool {
    let limits = protocol.limits;
    limits.pool_size.get() < population.len()
        || limits.aliquots.stated().is_some()
        || protocol.keep_apart_by.is_some()
        || (theorem == Some(Theorem::Laminar) && limits.rounds.stated().is_some())
}

pub(crate) fn theorem_1(population: &Population, protocol: &Protocol) -> f64 {
    protocol.error_bound.complement() * population.entropy_bound()
}

pub(crate) fn corollary_1(population: &Population, protocol: &Protocol) -> f64 {
    let mu = population.expected_positives();
    2.0 * (1.0 + protocol.delta) * (population.entropy_of_any_target() + 3.0 * mu)
}

/// It holds only if every prior is below a half.
pub(crate) fn theorem_3(population: &Population, protocol: &Protocol) -> Option<f64> {
    let mut priors = population.priors().iter();
    if priors.any(|&prior| prior >= Probability::HALF) {
        return None;
    }
    let n = population.len() as f64;
    Some(4.0 * E * (1.0 + protocol.delta) * population.expected_positives() * n.ln())
}

/// It holds only if the entropy is at least the square of an ample band's size.
pub(crate) fn theorem_4(population: &Population, protocol: &Protocol) -> Option<f64> {
    let ample = ample_size(population.len(), protocol);
    let entropy = population.entropy_of_any_target();
    if entropy < ample * ample {
        return None;
    }
    let n = population.len() as f64;
    let tests_per_bit = E * n.ln() / -protocol.gamma.get().log2() * (1.0 + protocol.delta);
    Some(tests_per_bit * entropy + ample * ample + 2.0 * population.expected_positives())
}

fn promise(error: f64, caveat: &str) -> String {
    if error < 1.0 {
        format!(
            "enough to err at most {} of the time{caveat}",
            percent(error)
        )
    } else {
        "its error bound is above 1 here, so it promises nothing".to_owned()
    }
}
