//! What a lab should know of the chosen plan: warnings, losses, and what other settings would save.

use super::LEAST_SHOWN;
use crate::campaign::Draft;
use crate::model::text::{count, percent};
use crate::model::{Assay, OnLateSignal, Population, Protocol};
use crate::planning::{self, Comparison, Forecast, Loss, PassedOver, Row, WhatIf};
use crate::settings::Settings;
use crate::strategy::{Strategy, StrategyName};

/// Keeps rounding error from making a plan of one test a sample look dearer than that.
const ROUNDING_SLACK: f64 = 1e-6;

/// Warns of a plan that does no better than no plan, or that has no use for what the lab will enter.
pub(crate) fn warning(
    population: &Population,
    settings: &Settings,
    strategy: &Strategy,
    forecast: &Forecast,
) -> Option<String> {
    let protocol = &settings.protocol;
    if protocol.size_column.is_some() {
        let asks_for_pools = settings.strategy != StrategyName::Auto
            || settings.stated().contains_key("max_pool_size");
        let said = "size_column makes each row a test of its own, so nothing is pooled further.";
        return asks_for_pools.then(|| said.into());
    }
    let samples = population.len();
    let tests = forecast.expected_tests;
    if tests > samples as f64 + ROUNDING_SLACK {
        return Some(format!(
            "Testing everyone alone is cheaper: {samples} tests, against {tests:.0} for {strategy}."
        ));
    }
    if let Some(wanted) = protocol.least_sensitivity()
        && let Some(found) = forecast.sensitivity
        && found.get() < wanted - ROUNDING_SLACK
    {
        return Some(format!(
            "min_sensitivity {} cannot be met with these pools: they find {}.",
            percent(wanted),
            percent(found.get())
        ));
    }
    if let Some(wanted) = protocol.least_sensitivity()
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
    let mut assays = protocol
        .targets
        .all()
        .map(|target| protocol.assay_of(target));
    if !protocol.use_ct && assays.any(Assay::has_cts_but_no_cutoff) {
        return Some("The forecast loses no weak positive: your Cts need a ct_cutoff too.".into());
    }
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
    if let Some(loss) = row.loss {
        lines.push(loss_remark(loss, protocol));
        lines.extend(loss_advice(loss, protocol));
    }
    lines.extend(passed_over(comparison, protocol));
    let savings: Vec<String> = comparison
        .what_ifs
        .iter()
        .map(|what_if| saving(&row.forecast, what_if))
        .collect();
    if !savings.is_empty() {
        lines.push(savings.join(" "));
    }
    lines.extend(ct_saving(protocol, row, comparison));
    lines.extend(cost_of_keeping_together(row, comparison));
    lines
}

/// What the pools may lose past the cut-off, and the Cts on which that rests.
pub(super) fn loss_remark(loss: Loss, protocol: &Protocol) -> String {
    let basis = match loss.guess {
        Some(cts) => format!("if Cts are {} ± {} (a guess)", cts.mean, cts.sd),
        None => "by your own Cts".into(),
    };
    let (target, share) = (protocol.targets.prefix(loss.target), percent(loss.share));
    match loss.cutoff.late_signal {
        OnLateSignal::Flag => format!(
            "{target}Dilution may push {share} of positives past Ct {}, {basis}.",
            loss.cutoff.cycle
        ),
        OnLateSignal::Retest => {
            format!("{target}Dilution may lose {share} of positives in spite of retests, {basis}.")
        }
    }
}

fn loss_advice(loss: Loss, protocol: &Protocol) -> Option<String> {
    let advice = if loss.share == 0.0 {
        return None;
    } else if protocol.assay_of(loss.target).leaves_out_dilution() {
        "The table leaves that loss out. poolwise dilution gives your own Cts to state."
    } else if loss.cutoff.late_signal == OnLateSignal::Retest {
        "Pools that amplify late are retested, since late_signal is retest."
    } else {
        "late_signal retest would win back those that still amplify, for more tests."
    };
    Some(advice.into())
}

/// One line for each reason, with the strategies that it holds for.
fn passed_over(comparison: &Comparison, protocol: &Protocol) -> Vec<String> {
    let mut reasons: Vec<(PassedOver, Vec<&str>)> = Vec::new();
    for &(strategy, why) in &comparison.passed_over {
        match reasons.iter_mut().find(|(known, _)| *known == why) {
            Some((_, strategies)) => strategies.push(strategy.word()),
            None => reasons.push((why, vec![strategy.word()])),
        }
    }
    let mut lines = Vec::new();
    for (why, strategies) in reasons {
        lines.push(format!(
            "auto passes over the {} for {}: {}.",
            if strategies.len() == 1 { "row" } else { "rows" },
            strategies.join(", "),
            reason(why, protocol)
        ));
    }
    lines
}

pub(super) fn reason(why: PassedOver, protocol: &Protocol) -> String {
    match why {
        PassedOver::PoolsPerSample(limit) => format!("that needs pools_per_sample above {limit}"),
        PassedOver::MaxRounds(limit) => format!("that needs max_rounds above {limit}"),
        PassedOver::FindsTooFew(wanted) if protocol.least_sensitivity().is_some() => {
            format!("that may miss min_sensitivity {}", percent(wanted))
        }
        PassedOver::FindsTooFew(_) => {
            "that may find fewer positives than dorfman. min_sensitivity sets another bar".into()
        }
        PassedOver::RunCost(cost) => format!("the saving is less than run_cost {cost} a run"),
        PassedOver::TooClose => "the saving is too small to rely on".into(),
        PassedOver::NotConsidered => "with these settings that runs only if it is named".into(),
    }
}

fn cost_of_keeping_together(row: &Row, comparison: &Comparison) -> Option<String> {
    let extra = row.forecast.expected_tests - comparison.tests_if_parted?;
    if extra < LEAST_SHOWN {
        return Some("keep_together_by costs no tests.".into());
    }
    Some(format!(
        "keep_together_by costs {extra:.1} tests, or fewer if positives cluster by it."
    ))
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
        "use_ct {verb} about {}, if each positive pool's Ct is recorded.",
        count(saved.round() as usize, "test")
    ))
}

pub(super) fn smaller_pools_note(shrunk_to: Option<usize>, protocol: &Protocol) -> Option<String> {
    let size = shrunk_to.filter(|&size| size > 1)?;
    let wanted = percent(protocol.least_sensitivity()?);
    Some(format!(
        "Pools hold at most {size}, to meet min_sensitivity {wanted}."
    ))
}

pub(super) fn error_bound_warning(row: &Row, protocol: &Protocol) -> Option<String> {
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
