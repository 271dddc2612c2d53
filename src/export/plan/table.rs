//! The table of strategies. A heading and its rows must keep the same column widths.

use super::Cost;
use crate::campaign::Draft;
use crate::model::text::percent;
use crate::planning::{Comparison, Forecast, Row};
use crate::settings::Settings;

pub(crate) const LEGEND: [&str; 2] = [
    "~ simulated. Bad day: the 95th percentile of the tests.",
    "Rounds is the most that a plan can take; runs and plates are averages.",
];

pub(crate) fn heading(draft: &Draft) -> String {
    let accuracy = if draft.settings.protocol.forecasts_no_error() {
        "95% misses"
    } else {
        " sens.  spec."
    };
    format!(
        "{:<12} {:>7} {:>7} {:>6} {:>4} {:>6} {:>4} {:>9} {accuracy}",
        "strategy", "tests", "bad day", "rounds", "runs", "plates", "pool", "transfers"
    )
}

pub(crate) fn row_line(draft: &Draft, row: &Row) -> String {
    format!(
        "{:<12} {:>7} {:>7} {:>6} {:>4} {:>6} {:>4} {:>9.0} {}",
        row.strategy,
        tests_cell(&row.forecast),
        row.bad_day,
        row.forecast.rounds,
        average(row.expected_runs, 100.0),
        average(row.expected_plates, 100.0),
        row.forecast.largest_pool,
        row.forecast.transfers,
        accuracy_cells(&draft.settings, row)
    )
}

/// From `whole_from` on, a decimal would overflow the column.
fn average(figure: f64, whole_from: f64) -> String {
    let decimals = usize::from(figure < whole_from);
    format!("{figure:.decimals$}")
}

fn tests_cell(forecast: &Forecast) -> String {
    let mark = if forecast.exact { "" } else { "~" };
    format!("{mark}{}", average(forecast.expected_tests, 10_000.0))
}

fn accuracy_cells(settings: &Settings, row: &Row) -> String {
    if settings.protocol.forecasts_no_error() {
        let missed = row.missed_at_95.map_or("-".into(), percent);
        format!("{missed:>10}")
    } else {
        let sensitivity = row
            .forecast
            .sensitivity
            .map_or("-".into(), |share| percent(share.get()));
        let specificity = percent(row.forecast.specificity.get());
        format!("{sensitivity:>6} {specificity:>6}")
    }
}

/// Empty if the settings give no price and no hours.
pub(super) fn cost_headings(settings: &Settings) -> String {
    let mut headings = String::new();
    if settings.price_per_test.is_some() {
        headings += &format!(" {:>9}", "cost");
    }
    if settings.hours_per_run.is_some() {
        headings += &format!(" {:>9}", "hours");
    }
    headings
}

pub(super) fn cost_cells(settings: &Settings, row: &Row) -> String {
    let cost = Cost::of(settings, &row.forecast);
    let mut cells = String::new();
    if let Some(price) = cost.price {
        cells += &format!(" {price:>9.0}");
    }
    if let Some(hours) = cost.hours {
        cells += &format!(" {hours:>9.1}");
    }
    cells
}

/// The cost columns as a table of their own; no lines if there are no such columns.
pub(super) fn costs_alone(settings: &Settings, rows: &[Row]) -> Vec<String> {
    let headings = cost_headings(settings);
    if headings.is_empty() {
        return Vec::new();
    }
    let mut lines = vec![format!("{:<12}{headings}", "strategy")];
    for row in rows {
        lines.push(format!("{:<12}{}", row.strategy, cost_cells(settings, row)));
    }
    lines
}

/// No lines if the tubes have no positions.
pub(super) fn ways(comparison: &Comparison) -> Vec<String> {
    if comparison.ways.is_empty() {
        return Vec::new();
    }
    let mut lines = vec![format!(
        "{:<12} {:>9} {:>16} {:>12}",
        "pool_by", "tests", "moves in round 1", "moves in all"
    )];
    for way in &comparison.ways {
        let tests = format!(
            "{}{:.1}",
            if way.exact { "" } else { "~" },
            way.expected_tests
        );
        lines.push(format!(
            "{:<12} {tests:>9} {:>16} {:>12.0}",
            way.pool_by, way.first_moves, way.moves
        ));
    }
    lines.push("A move is one tube, or one line of a rack with a multichannel pipette.".into());
    lines.push(String::new());
    lines
}
