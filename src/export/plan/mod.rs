//! A comparison of strategies, as lines for the command line and the preview screen, and as JSON.

mod json;
mod summary;
mod table;

pub(crate) use json::json;
pub(crate) use summary::{Summary, WayToRetest, plain_limits};

use self::table::{LEGEND, heading, row_line};
use crate::campaign::Draft;
use crate::inference::bounds::Bound;
use crate::model::text::{count, percent, printable};
use crate::model::{Population, Protocol};
use crate::planning::{self, Comparison, Forecast, Row, WhatIf};
use crate::settings::Settings;
use crate::strategy::{Strategy, StrategyName};

/// Keeps rounding error from making a plan of one test a sample look dearer than that.
const ROUNDING_SLACK: f64 = 1e-6;
/// A smaller figure would be shown as 0.0.
const LEAST_SHOWN: f64 = 0.05;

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
    let mut lines = vec![
        LEGEND.into(),
        "Each row takes its own strategy's defaults for limits that are not stated.".into(),
    ];
    if settings.protocol.targets.are_several() {
        lines.push(format!(
        "A test gives up to one bit on each target, so H is the most uncertain target's: {:.1}.",
        draft.population.entropy_bound()
    ));
    }
    if settings.protocol.assay.is_perfect() {
        lines.push("95% misses: the positives that an assay of 95% sensitivity would miss.".into());
    }
    lines.extend(ruled_out_lines(comparison));
    lines.push(String::new());
    lines.push(format!("Chosen: {}.", verdict(settings, chosen)));
    lines.extend(advice(draft, comparison));
    lines.push(String::new());
    lines.extend(table::ways(comparison));
    let bounds = chosen.runs_as.bounds(&draft.population, &settings.protocol);
    lines.extend(bound_lines(&bounds));
    lines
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
        sentence += &format!(" (runs {})", row.runs_as);
    }
    let tests = row.forecast.expected_tests;
    let rounds = count(row.forecast.rounds, "round");
    sentence += &format!(": {tests:.1} tests in up to {rounds}");

    let cost = Cost::of(settings, &row.forecast);
    if let Some(price) = cost.price {
        sentence += &format!(", cost {price:.2}");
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

/// Warns of a plan that does no better than no plan, or that has no use for what the lab will enter.
pub(crate) fn warning(
    population: &Population,
    settings: &Settings,
    strategy: &Strategy,
    forecast: &Forecast,
) -> Option<String> {
    let samples = population.len();
    let tests = forecast.expected_tests;
    if tests > samples as f64 + ROUNDING_SLACK {
        return Some(format!(
            "Testing everyone alone is cheaper: {samples} tests, against {tests:.0} for {strategy}."
        ));
    }
    if let Some(wanted) = settings.protocol.least_sensitivity()
        && forecast.largest_pool == 1
        && planning::would_pool_if_nothing_were_missed(population, settings)
    {
        return Some(format!(
            "Only testing everyone alone meets min_sensitivity {}, so that is done.",
            percent(wanted)
        ));
    }
    if forecast.largest_pool == 1 && strategy.ever_pools() && samples > 1 {
        return Some(format!(
            "Testing everyone alone is cheaper than any {strategy} pools that these settings \
             allow, so that is done."
        ));
    }
    let protocol = &settings.protocol;
    if protocol.use_ct && !(protocol.has_room_for_cts() && strategy.reads_cts) {
        return Some("use_ct saves nothing here: it steers overlap, with 3 rounds and pools_per_sample 2 or more.".into());
    }
    None
}

/// For the strategy that the draft names: its warning, and what looser limits would save.
pub(crate) fn advice(draft: &Draft, comparison: &Comparison) -> Vec<String> {
    let Some(row) = comparison.row(draft.settings.strategy) else {
        return Vec::new();
    };
    let mut lines = Vec::new();
    let protocol = &draft.settings.protocol;
    lines.extend(warning(
        &draft.population,
        &draft.settings,
        row.runs_as,
        &row.forecast,
    ));
    lines.extend(smaller_pools_note(row.shrunk_to, protocol));
    lines.extend(error_bound_warning(row, protocol));
    let savings: Vec<String> = comparison
        .what_ifs
        .iter()
        .map(|what_if| saving(&row.forecast, what_if))
        .collect();
    if !savings.is_empty() {
        lines.push(savings.join(" "));
    }
    lines.extend(ct_saving(protocol, row, comparison));
    lines
}

/// Labs whose plans Cts could not help hear of them only if they ask for them.
fn ct_saving(protocol: &Protocol, row: &Row, comparison: &Comparison) -> Option<String> {
    if protocol.use_ct && !row.runs_as.reads_cts {
        return None;
    }
    let extra = comparison.tests_with_use_ct_switched? - row.forecast.expected_tests;
    let (verb, saved) = if protocol.use_ct {
        ("saves", extra)
    } else {
        ("would save", -extra)
    };
    // It is from few trials, so tenths would be noise.
    if saved < 1.0 {
        return Some(format!("use_ct {verb} next to nothing."));
    }
    Some(format!(
        "use_ct {verb} about {saved:.0} tests, if each positive pool's Ct is recorded."
    ))
}

fn smaller_pools_note(shrunk_to: Option<usize>, protocol: &Protocol) -> Option<String> {
    let size = shrunk_to.filter(|&size| size > 1)?;
    let wanted = percent(protocol.least_sensitivity()?);
    Some(format!(
        "Pools hold at most {size}, to meet min_sensitivity {wanted}."
    ))
}

fn error_bound_warning(row: &Row, protocol: &Protocol) -> Option<String> {
    let share = row.exact_recovery.filter(|_| row.misses_error_bound)?;
    let bound = protocol.error_bound.get();
    let is = if 1.0 - share > bound { "is" } else { "may be" };
    Some(format!(
        "error_bound {} {is} missed: about {} of campaigns are decoded wrongly. Allow a second round.",
        percent(bound),
        percent(1.0 - share)
    ))
}

fn saving(forecast: &Forecast, what_if: &WhatIf) -> String {
    let WhatIf { key, value, .. } = what_if;
    let saved = forecast.expected_tests - what_if.expected_tests;
    if saved >= LEAST_SHOWN {
        format!("{key} {value} would save {saved:.1} tests.")
    } else {
        format!("{key} {value} would save nothing.")
    }
}

pub(crate) fn bound_lines(bounds: &[Bound]) -> impl Iterator<Item = String> {
    bounds
        .iter()
        .map(|bound| format!("{} = {:.1}: {}", bound.name, bound.tests, bound.meaning))
}
