//! A comparison of strategies, as lines for the command line and the preview screen, and as JSON.

mod advice;
mod json;
mod summary;
mod table;

pub(crate) use advice::{advice, warning};
pub(crate) use json::json;
pub(crate) use summary::{PlanSummary, WayToRetest, plain_limits};

use self::table::{LEGEND, heading, row_line};
use crate::campaign::Draft;
use crate::inference::bounds::Bound;
use crate::model::text::{count, percent, printable};
use crate::planning::{Comparison, Forecast, LEAST_SHOWN, Row};
use crate::settings::Settings;
use crate::strategy::{StrategyName, of_the_paper};

/// From here on the ratio says only that the entropy is next to nothing.
const RATIO_LIMIT: f64 = 100.0;

/// Price and turnaround, where the settings give what they need.
struct Cost {
    price: Option<f64>,
    hours: Option<f64>,
}

impl Cost {
    fn of(settings: &Settings, forecast: &Forecast) -> Self {
        let tests = forecast.expected_tests;
        let runs = forecast.rounds as f64;
        Self {
            price: settings.price_per_test.map(|price| price.get() * tests),
            hours: settings.hours_per_run.map(|hours| hours.get() * runs),
        }
    }
}

/// All that `poolwise plan` prints.
pub(crate) fn text(draft: &Draft, comparison: &Comparison, chosen: &Row) -> Vec<String> {
    let settings = &draft.settings;
    let mut lines = vec![
        format!("{}: {}", printable(&draft.name), population_line(draft)),
        format!("Limits: {}", limits_line(settings)),
        String::new(),
        heading(draft) + &table::cost_headings(settings),
    ];
    for row in &comparison.rows {
        lines.push(row_line(draft, row) + &table::cost_cells(settings, row));
    }
    lines.push(String::new());
    lines.extend(notes(draft, comparison, chosen));
    lines
}

/// The preview's details. Costs get a table of their own, since its page is narrow.
pub(crate) fn explained(draft: &Draft, comparison: &Comparison) -> Vec<String> {
    let settings = &draft.settings;
    let mut lines = vec![population_line(draft), heading(draft)];
    for row in &comparison.rows {
        lines.push(row_line(draft, row));
    }
    lines.push(String::new());
    match comparison.row(settings.strategy) {
        Some(chosen) => lines.extend(notes(draft, comparison, chosen)),
        None => lines.extend(ruled_out_lines(comparison)),
    }
    lines.push(String::new());
    lines.push(format!("Limits: {}", limits_line(settings)));
    lines.extend(table::costs_alone(settings, &comparison.rows));
    lines
}

fn ruled_out_lines(comparison: &Comparison) -> impl Iterator<Item = String> {
    let ruled_out = comparison.ruled_out.iter();
    ruled_out.map(|each| format!("Ruled out: {}.", each.why))
}

fn notes(draft: &Draft, comparison: &Comparison, chosen: &Row) -> Vec<String> {
    let settings = &draft.settings;
    let mut lines = Vec::from(LEGEND.map(String::from));
    lines.push(format!(
        "The paper's strategies: {}.",
        of_the_paper(None).join(", ")
    ));
    lines.push("Each row takes its own strategy's defaults for limits that are not stated.".into());
    if settings.protocol.forecasts_no_error() {
        lines.push("95% misses: the positives that an assay of 95% sensitivity would miss.".into());
    }
    lines.extend(ruled_out_lines(comparison));
    lines.push(String::new());
    lines.push(format!("Chosen: {}.", verdict(settings, chosen)));
    lines.extend(advice(draft, comparison));
    lines.push(String::new());
    lines.extend(table::ways(comparison));
    let bounds = chosen.runs_as.bounds(&draft.population, &settings.protocol);
    lines.extend(entropy_line(draft, chosen));
    lines.extend(bound_lines(&bounds).filter(|_| chosen.runs_as.theorem.is_some()));
    lines
}

/// A test gives up to one bit on each target, so the bound is the entropy of the most uncertain one.
fn entropy_line(draft: &Draft, chosen: &Row) -> Option<String> {
    let entropy = draft.population.entropy_bound();
    let ratio = chosen.forecast.expected_tests / entropy;
    let whose = if draft.settings.protocol.targets.are_several() {
        "the most uncertain target's entropy"
    } else {
        "the entropy"
    };
    (ratio < RATIO_LIMIT)
        .then(|| format!("H = {entropy:.1}: {whose}; the plan takes {ratio:.2} times that"))
}

pub(crate) fn population_line(draft: &Draft) -> String {
    let samples = count(draft.population.len(), "sample");
    let positives = draft.population.expected_positives();
    let entropy = draft.population.entropy_bits();
    let line = format!("{samples}, {positives:.1} positives expected, entropy {entropy:.1} bits");
    match draft.population.target_count() {
        1 => line,
        targets => format!("{line} over {targets} targets"),
    }
}

pub(crate) fn limits_line(settings: &Settings) -> String {
    let mut limits = Vec::new();
    for limit in settings.limits_in_force() {
        let mark = if limit.is_default { " (default)" } else { "" };
        limits.push(format!("{} {}{mark}", limit.key, printable(&limit.value)));
    }
    limits.join(", ")
}

/// What a row means, in a sentence.
pub(crate) fn verdict(settings: &Settings, row: &Row) -> String {
    let mut sentence = row.strategy.to_string();
    if row.strategy == StrategyName::Auto {
        sentence += &match row.runs_as.in_words(&settings.protocol) {
            words if settings.protocol.pool_by.is_the_labs() => format!(" ({words})"),
            _ => format!(" (runs {})", row.runs_as),
        };
    }
    let tests = row.forecast.expected_tests;
    let rounds = count(row.forecast.rounds, "round");
    sentence += &format!(": {tests:.1} tests in up to {rounds}");

    let cost = Cost::of(settings, &row.forecast);
    if let Some(price) = cost.price {
        sentence += &format!(", cost {price:.0}");
    }
    if let Some(hours) = cost.hours {
        sentence += &format!(", {} hours", (hours * 10.0).round() / 10.0);
    }
    if let Some(samples) = row.inconclusive.filter(|&samples| samples >= LEAST_SHOWN) {
        sentence += &format!(", {samples:.1} samples inconclusive");
    }
    if let Some(share) = row.exact_recovery {
        sentence += &format!(", decoded exactly {} of the time", percent(share));
    }
    sentence
}

pub(crate) fn bound_lines(bounds: &[Bound]) -> impl Iterator<Item = String> {
    bounds
        .iter()
        .map(|bound| format!("{} = {:.1}: {}", bound.name, bound.tests, bound.meaning))
}
