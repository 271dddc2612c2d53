//! One strategy's figures, as a comparison shows them.

use super::choice::Chooser;
use super::conflict::Conflict;
use super::detection::Estimate;
use super::forecast::Forecast;
use super::loss::Loss;
use crate::model::{Limits, Protocol};
use crate::settings::Settings;
use crate::strategy::{Strategy, StrategyName};

#[derive(Debug, Clone)]
pub(crate) struct Row {
    /// As it would be asked for: `auto` has a row of its own.
    pub(crate) strategy: StrategyName,
    pub(crate) runs_as: &'static Strategy,
    pub(crate) forecast: Forecast,
    /// With the strategy's own defaults for those that are not stated.
    pub(super) limits: Limits,
    /// The most that it plans for, before any retest of contradictions.
    pub(super) planned_rounds: usize,
    pub(crate) expected_runs: f64,
    pub(crate) expected_plates: f64,
    pub(crate) bad_day: usize,
    pub(crate) exact_recovery: Option<f64>,
    /// A one-round design that was sized by `error_bound`, and does not keep to it.
    pub(crate) misses_error_bound: bool,
    pub(crate) inconclusive: Option<f64>,
    /// Its pools were kept to this size, to find enough positives.
    pub(crate) shrunk_to: Option<usize>,
    /// The share of positives that a 95% assay would miss, if no sensitivity is stated.
    pub(crate) missed_at_95: Option<f64>,
    /// Only for the strategy that the settings name.
    pub(crate) loss: Option<Loss>,
}

impl Row {
    pub(super) fn new(
        chooser: &Chooser,
        settings: &Settings,
        strategy: StrategyName,
    ) -> Result<Self, Conflict> {
        let own_settings = settings.with([("strategy", strategy)])?;
        let candidate = chooser.best(&own_settings)?;
        let forecast = candidate.forecast();
        let calculated_rounds = candidate.calculated().map(|expected| expected.rounds);
        let loss = if strategy == settings.strategy {
            Loss::of(candidate.player(), &forecast)
        } else {
            None
        };
        let recovery = candidate.exact_recovery();
        Ok(Self {
            strategy,
            runs_as: candidate.method().strategy,
            limits: own_settings.protocol.limits,
            planned_rounds: calculated_rounds
                .or(candidate.method().rounds)
                .unwrap_or(forecast.rounds),
            forecast,
            expected_runs: candidate.expected_runs(),
            expected_plates: candidate.expected_plates(&settings.layout),
            bad_day: candidate.bad_day(),
            exact_recovery: recovery.map(|recovery| recovery.share),
            misses_error_bound: recovery
                .is_some_and(|recovery| misses_error_bound(recovery, &settings.protocol)),
            inconclusive: candidate.inconclusive(),
            shrunk_to: candidate.method().pool_size,
            missed_at_95: if settings.states_sensitivity() {
                None
            } else {
                candidate.missed_at_95()
            },
            loss,
        })
    }
}

/// Designs are sized for a perfect assay, which so gets the benefit of the doubt. Any other must show it.
fn misses_error_bound(recovery: Estimate, protocol: &Protocol) -> bool {
    const SURE: f64 = 2.0;
    let margin = if protocol.assay.is_perfect() {
        SURE
    } else {
        -SURE
    };
    protocol.tests.is_none()
        && recovery.share + margin * recovery.error < protocol.error_bound.complement()
}
