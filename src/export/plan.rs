//! A comparison of strategies, as lines for the command line and the preview screen, and as JSON.

use serde_json::{Value, json};

use crate::campaign::Draft;
use crate::inference::bounds;
use crate::model::text::{count, percent, printable};
use crate::model::{Settings, StrategyName};
use crate::strategy::{Comparison, Forecast, Row};

pub(crate) const LEGEND: &str =
    "~ simulated. Bad day: 95th percentile. xH: tests per bit of entropy.";

pub(crate) fn population_line(draft: &Draft) -> String {
    let population = &draft.population;
    let (positives, entropy) = (population.expected_positives(), population.entropy_bits());
    format!(
        "{}, {positives:.1} positives expected, entropy {entropy:.1} bits",
        count(population.len(), "sample")
    )
}

pub(crate) fn limits_line(settings: &Settings) -> String {
    let limit = |(key, value, default): (&str, String, bool)| {
        format!(
            "{key} {}{}",
            printable(&value),
            if default { " (default)" } else { "" }
        )
    };
    settings
        .limits_in_force()
        .into_iter()
        .map(limit)
        .collect::<Vec<_>>()
        .join(", ")
}

pub(crate) fn heading(draft: &Draft) -> String {
    let accuracy = if draft.settings.assay.is_perfect() {
        "95% misses"
    } else {
        " sens.  spec."
    };
    format!(
        "{:<12} {:>9} {:>7} {:>5} {:>6} {:>5} {:>9} {accuracy}",
        "strategy", "tests", "bad day", "xH", "rounds", "pool", "transfers"
    )
}

pub(crate) fn row_line(draft: &Draft, row: &Row) -> String {
    let Row {
        strategy,
        forecast,
        bad_day,
        ..
    } = row;
    let tests = format!(
        "{}{:.1}",
        if forecast.exact { "" } else { "~" },
        forecast.expected_tests
    );
    let ratio = Some(forecast.expected_tests / draft.population.entropy_bits())
        .filter(|ratio| *ratio < 100.0);
    let ratio = ratio.map_or("-".into(), |ratio| format!("{ratio:.2}"));
    let accuracy = match draft.settings.assay.is_perfect() {
        true => format!("{:>10}", row.missed_at_95.map_or("-".into(), percent)),
        false => format!(
            "{:>6} {:>6}",
            percent(forecast.sensitivity),
            percent(forecast.specificity)
        ),
    };
    let Forecast {
        rounds,
        largest_pool,
        transfers,
        ..
    } = forecast;
    format!(
        "{strategy:<12} {tests:>9} {bad_day:>7} {ratio:>5} {rounds:>6} {largest_pool:>5} {transfers:>9.0} {accuracy}"
    )
}

/// Price and turnaround, where the settings give what they need.
pub(crate) fn cost(settings: &Settings, forecast: &Forecast) -> (Option<f64>, Option<f64>) {
    let times =
        |rate: Option<crate::model::Quantity>, units: f64| rate.map(|rate| rate.get() * units);
    (
        times(settings.price_per_test, forecast.expected_tests),
        times(settings.hours_per_run, forecast.rounds as f64),
    )
}

/// What a row means, in a sentence.
pub(crate) fn verdict(settings: &Settings, row: &Row) -> String {
    let runs_as = if row.strategy == row.runs_as {
        String::new()
    } else {
        format!(" (runs {})", row.runs_as)
    };
    let (price, hours) = cost(settings, &row.forecast);
    let extras = [
        price.map(|price| format!(", cost {price:.2}")),
        hours.map(|hours| format!(", {} hours", (hours * 10.0).round() / 10.0)),
        row.exact_recovery
            .map(|share| format!(", decoded exactly {} of the time", percent(share))),
    ];
    let (tests, rounds) = (
        row.forecast.expected_tests,
        count(row.forecast.rounds, "round"),
    );
    format!(
        "{}{runs_as}: {tests:.1} tests in up to {rounds}{}",
        row.strategy,
        extras.into_iter().flatten().collect::<String>()
    )
}

/// Warns of a plan that does no better than no plan.
pub(crate) fn warning(
    samples: usize,
    strategy: StrategyName,
    forecast: &Forecast,
) -> Option<String> {
    let tests = forecast.expected_tests;
    if tests > samples as f64 + 1e-6 {
        return Some(format!(
            "Testing everyone alone is cheaper: {samples} tests, against {tests:.0} for {strategy}."
        ));
    }
    let idle = forecast.largest_pool == 1 && strategy != StrategyName::Individual && samples > 1;
    idle.then(|| format!("Testing everyone alone is cheaper than any {strategy} pools that these settings allow, so that is done."))
}

/// For the strategy that the draft names: its warning, and what looser limits would save.
pub(crate) fn advice(draft: &Draft, comparison: &Comparison) -> Vec<String> {
    let Some(row) = comparison.row(draft.settings.strategy) else {
        return Vec::new();
    };
    let saving = |what_if: &crate::strategy::WhatIf| match row.forecast.expected_tests
        - what_if.expected_tests
    {
        saved if saved >= 0.05 => format!(
            "{} {} would save {saved:.1} tests.",
            what_if.key, what_if.value
        ),
        _ => format!("{} {} would save nothing.", what_if.key, what_if.value),
    };
    let savings = comparison
        .what_ifs
        .iter()
        .map(saving)
        .collect::<Vec<_>>()
        .join(" ");
    warning(draft.population.len(), row.runs_as, &row.forecast)
        .into_iter()
        .chain((!savings.is_empty()).then_some(savings))
        .collect()
}

pub(crate) fn bound_lines(bounds: &[bounds::Bound]) -> impl Iterator<Item = String> {
    bounds
        .iter()
        .map(|bound| format!("{} = {:.1}: {}", bound.name, bound.tests, bound.meaning))
}

pub(crate) fn text(draft: &Draft, comparison: &Comparison, chosen: &Row) -> Vec<String> {
    let mut lines = vec![
        format!("{}: {}", printable(&draft.name), population_line(draft)),
        format!("Limits: {}", limits_line(&draft.settings)),
        String::new(),
    ];
    let costs = cost_columns(&draft.settings, comparison);
    let table = [heading(draft)]
        .into_iter()
        .chain(comparison.rows.iter().map(|row| row_line(draft, row)));
    lines.extend(table.zip(costs).map(|(line, costs)| line + &costs));
    lines.push(String::new());
    lines.extend(notes(draft, comparison, chosen));
    lines
}

/// What the preview's table has no room for.
pub(crate) fn explained(draft: &Draft, comparison: &Comparison, chosen: &Row) -> Vec<String> {
    let names = ["strategy".to_owned()]
        .into_iter()
        .chain(comparison.rows.iter().map(|row| row.strategy.to_string()));
    let costs = names
        .zip(cost_columns(&draft.settings, comparison))
        .filter(|each| !each.1.is_empty());
    let costs = costs.map(|(name, costs)| format!("{name:<12}{costs}"));
    notes(draft, comparison, chosen)
        .into_iter()
        .chain([String::new()])
        .chain(costs)
        .collect()
}

/// A heading, then an entry for each row; all empty if the settings give no price and no hours.
fn cost_columns(settings: &Settings, comparison: &Comparison) -> Vec<String> {
    let join = |price: Option<String>, hours: Option<String>| {
        price
            .into_iter()
            .chain(hours)
            .map(|cell| format!(" {cell:>9}"))
            .collect()
    };
    let rows = comparison.rows.iter().map(|row| {
        let (price, hours) = cost(settings, &row.forecast);
        join(
            price.map(|price| format!("{price:.2}")),
            hours.map(|hours| format!("{hours:.1}")),
        )
    });
    [join(
        settings.price_per_test.map(|_| "cost".into()),
        settings.hours_per_run.map(|_| "hours".into()),
    )]
    .into_iter()
    .chain(rows)
    .collect()
}

fn notes(draft: &Draft, comparison: &Comparison, chosen: &Row) -> Vec<String> {
    let settings = &draft.settings;
    let mut lines = vec![
        LEGEND.into(),
        "Each row takes its own strategy's defaults for limits that are not stated.".into(),
    ];
    lines.extend(
        settings.assay.is_perfect().then(|| {
            "95% misses: the positives that an assay of 95% sensitivity would miss.".into()
        }),
    );
    lines.extend(
        comparison
            .ruled_out
            .iter()
            .map(|(_, why)| format!("Ruled out: {why}.")),
    );
    lines.extend([
        String::new(),
        format!("Chosen: {}.", verdict(settings, chosen)),
    ]);
    lines.extend(advice(draft, comparison));
    lines.push(String::new());
    lines.extend(bound_lines(&bounds::applicable(
        &draft.population,
        settings,
        chosen.runs_as,
    )));
    lines
}

pub(crate) fn json(draft: &Draft, comparison: &Comparison, chosen: &Row) -> Value {
    let entropy = draft.population.entropy_bits();
    let row = |row: &Row| {
        let (forecast, (price, hours)) = (&row.forecast, cost(&draft.settings, &row.forecast));
        json!({
            "strategy": row.strategy, "runs_as": row.runs_as, "expected_tests": forecast.expected_tests, "exact": forecast.exact,
            "bad_day_tests": row.bad_day, "entropy_ratio": forecast.expected_tests / entropy, "rounds": forecast.rounds,
            "largest_pool": forecast.largest_pool, "transfers": forecast.transfers, "cost": price, "hours": hours,
            "sensitivity": forecast.sensitivity, "specificity": forecast.specificity,
            "missed_at_95": row.missed_at_95, "exact_recovery": row.exact_recovery,
        })
    };
    json!({
        "samples": draft.population.len(),
        "expected_positives": draft.population.expected_positives(),
        "entropy_bits": entropy,
        "chosen": chosen.runs_as,
        "strategies": comparison.rows.iter().map(row).collect::<Vec<_>>(),
        "ruled_out": comparison.ruled_out.iter().map(|(name, why)| json!({ "strategy": name, "reason": why.0 })).collect::<Vec<_>>(),
        "what_if": comparison.what_ifs,
        "bounds": bounds::applicable(&draft.population, &draft.settings, chosen.runs_as),
        "advice": advice(draft, comparison),
    })
}
