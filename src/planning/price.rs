//! What a candidate costs in tests and runs together, and which of several is the best buy.

use std::sync::Arc;

use super::candidate::Candidate;
use crate::settings::Settings;
use crate::strategy::StrategyName;

/// Methods within this share of the lowest cost are tied, and the simplest of them wins. It is
/// about the error of a simulated forecast.
pub(super) const NEAR_TIE: f64 = 0.002;

/// A strategy that the lab names plans for all the rounds that it is allowed.
pub(super) fn run_cost(settings: &Settings) -> f64 {
    match settings.strategy {
        StrategyName::Auto => settings.protocol.run_cost,
        StrategyName::Named(_) => 0.0,
    }
}

/// Its tests and its runs, in tests.
pub(super) fn price(candidate: &Candidate, settings: &Settings) -> f64 {
    candidate.cost().expected_tests + run_cost(settings) * candidate.expected_runs()
}

/// Among those tied for the lowest cost: the fewest rounds, and then the fewest transfers.
pub(super) fn simplest_of_the_best<'a>(
    mut candidates: Vec<Arc<Candidate<'a>>>,
    settings: &Settings,
) -> Option<Arc<Candidate<'a>>> {
    // A lone candidate needs no forecast, which may be slow.
    if candidates.len() == 1 {
        return candidates.pop();
    }
    let mut priced = Vec::new();
    let mut lowest = f64::INFINITY;
    for candidate in candidates {
        let cost = price(&candidate, settings);
        lowest = lowest.min(cost);
        priced.push((cost, candidate.cost(), candidate));
    }
    priced.retain(|(cost, ..)| *cost <= lowest * (1.0 + NEAR_TIE));
    let simplest = priced
        .into_iter()
        .min_by_key(|(_, forecast, _)| (forecast.rounds, forecast.transfers.round() as u64));
    simplest.map(|(.., candidate)| candidate)
}
