//! `plan --json`.

use serde_json::{Value, json};

use super::Cost;
use super::advice::{advice, reason};
use crate::campaign::Draft;
use crate::planning::{Comparison, Row, RuledOut};
use crate::settings::Settings;

pub(crate) fn json(draft: &Draft, comparison: &Comparison, chosen: &Row) -> Value {
    let entropy = draft.population.entropy_bits();
    let strategies: Vec<Value> = comparison
        .rows
        .iter()
        .map(|row| row_json(&draft.settings, draft.population.entropy_bound(), row))
        .collect();
    let mut ruled_out = Vec::new();
    for RuledOut { strategy, why } in &comparison.ruled_out {
        ruled_out.push(json!({
            "strategy": strategy,
            "reason": why.to_string(),
        }));
    }
    let mut passed_over = Vec::new();
    for &(strategy, why) in &comparison.passed_over {
        passed_over.push(json!({
            "strategy": strategy,
            "reason": reason(why, &draft.settings.protocol),
        }));
    }
    let mut plan = json!({
        "samples": draft.population.len(),
        "expected_positives": draft.population.expected_positives(),
        "entropy_bits": entropy,
        "chosen": chosen.runs_as,
        "lost_to_dilution": chosen.loss.map(|loss| loss.share),
        "strategies": strategies,
        "ruled_out": ruled_out,
        "passed_over": passed_over,
        "what_if": comparison.what_ifs,
        "pool_by": comparison.ways,
        "bounds": chosen.runs_as.bounds(&draft.population, &draft.settings.protocol),
        "advice": advice(draft, comparison),
    });
    if let Some(switched) = comparison.tests_with_use_ct_switched {
        let now = chosen.forecast.expected_tests;
        let (with, without) = if draft.settings.protocol.use_ct {
            (now, switched)
        } else {
            (switched, now)
        };
        plan["use_ct"] = json!({ "expected_tests": with, "saves": without - with });
    }
    if let Some(parted) = comparison.tests_if_parted {
        plan["keep_together_by"] = json!({ "costs": chosen.forecast.expected_tests - parted });
    }
    if draft.settings.protocol.targets.are_several() {
        plan["entropy_bound"] = json!(draft.population.entropy_bound());
    }
    plan
}

fn row_json(settings: &Settings, entropy: f64, row: &Row) -> Value {
    let forecast = &row.forecast;
    let cost = Cost::of(settings, forecast);
    json!({
        "strategy": row.strategy,
        "runs_as": row.runs_as,
        "expected_tests": forecast.expected_tests,
        "exact": forecast.exact,
        "bad_day_tests": row.bad_day,
        "entropy_ratio": forecast.expected_tests / entropy,
        "rounds": forecast.rounds,
        "expected_runs": row.expected_runs,
        "expected_plates": row.expected_plates,
        "largest_pool": forecast.largest_pool,
        "transfers": forecast.transfers,
        "cost": cost.price,
        "hours": cost.hours,
        "sensitivity": forecast.sensitivity,
        "specificity": forecast.specificity,
        "inconclusive": row.inconclusive,
        "missed_at_95": row.missed_at_95,
        "exact_recovery": row.exact_recovery,
    })
}
