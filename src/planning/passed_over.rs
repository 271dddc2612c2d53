//! Why `auto` does not choose a row of the comparison that takes fewer tests.

use super::choice::Chooser;
use super::forecast::SIMULATION_ERROR;
use super::row::Row;
use crate::model::Limit;
use crate::settings::Settings;

/// A smaller figure would be shown as 0.0.
pub(crate) const LEAST_SHOWN: f64 = 0.05;
/// A sensitivity that is nearer than this to the bar cannot be told from it.
const SENSITIVITY_ERROR: f64 = 0.01;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum PassedOver {
    /// It puts a sample in more pools at once than `auto` may.
    PoolsPerSample(Limit),
    /// It plans for more rounds than `auto` may.
    MaxRounds(Limit),
    /// It is not sure to find this share of the positives.
    FindsTooFew(f64),
    /// Its saving does not pay for its further runs at this price.
    RunCost(f64),
    TooClose,
    NotConsidered,
}

impl PassedOver {
    /// `None` if the row does not look better. One that has more rounds than both `auto` and the
    /// limit shows its own drawback.
    pub(super) fn why(
        row: &Row,
        auto: &Row,
        chooser: &Chooser,
        settings: &Settings,
    ) -> Option<Self> {
        let protocol = &settings.protocol;
        let limits = protocol.limits;
        let saved = auto.forecast.expected_tests - row.forecast.expected_tests;
        let most_rounds = auto.forecast.rounds.max(limits.rounds.get());
        if saved < LEAST_SHOWN || row.forecast.rounds > most_rounds {
            return None;
        }
        if row.runs_as.overlaps() && row.limits.pools_per_sample > limits.pools_per_sample {
            return Some(Self::PoolsPerSample(limits.pools_per_sample));
        }
        if row.planned_rounds > limits.rounds.get() {
            return Some(Self::MaxRounds(limits.rounds));
        }
        if saved <= protocol.run_cost * (row.expected_runs - auto.expected_runs) {
            return Some(Self::RunCost(protocol.run_cost));
        }
        if protocol.may_miss_positives() {
            let wanted = chooser.least_to_find(protocol);
            let found = row.forecast.sensitivity;
            if found.is_none_or(|found| found.get() < wanted + SENSITIVITY_ERROR) {
                return Some(Self::FindsTooFew(wanted));
            }
        }
        if saved <= SIMULATION_ERROR * auto.forecast.expected_tests {
            return Some(Self::TooClose);
        }
        Some(Self::NotConsidered)
    }
}
