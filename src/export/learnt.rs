//! What `learn` says, and the model's file.

use anyhow::Result;
use serde_json::{Map, Value, json};

use super::{Out, survey};
use crate::learning::{Analysis, Model, ValueRate};
use crate::model::text::{count, percent, printable};

const INTRODUCTION: &str = "# Learnt by poolwise; name this file in priors_from. It holds no sample ids.
# A sample's log-odds are the intercept plus, for each column, the figure of its value, or the column's
# one figure times its number. A blank or an unknown value counts as the typical figure.

";
/// The file and the JSON have them all.
const MOST_TERMS_SHOWN: usize = 12;

pub(crate) fn write_model(model: &Model, out: Out) -> Result<()> {
    Ok(write!(out, "{INTRODUCTION}{}", toml::to_string(model)?)?)
}

pub(crate) fn text(analysis: &Analysis) -> Vec<String> {
    let model = &analysis.model;
    let mut lines = vec![format!("Learnt from {}.", model.learnt_from)];
    for ((target, rate), by_value) in model
        .targets
        .iter()
        .zip(&analysis.rates)
        .zip(&analysis.rates_by_value)
    {
        let name = target
            .name
            .as_ref()
            .map(|name| format!(" for {name}"))
            .unwrap_or_default();
        lines.push(format!("Positive{name}: {rate}."));
        for ValueRate {
            column,
            value,
            rate,
        } in by_value
        {
            lines.push(format!(
                "  {} {}: {rate}",
                printable(column),
                printable(value)
            ));
        }
        let mut terms = target.coefficients().split_off(1);
        terms.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        for (term, coefficient) in terms.iter().take(MOST_TERMS_SHOWN) {
            lines.push(format!(
                "  {:<32} odds x {:.2}",
                printable(term),
                coefficient.exp()
            ));
        }
        if terms.len() > MOST_TERMS_SHOWN {
            lines.push(format!("  and {} more", terms.len() - MOST_TERMS_SHOWN));
        }
    }
    if let Some(column) = &analysis.survey.cluster {
        lines.push(format!("The overall rate is the mean over each {}, and its interval allows for their differences.", printable(column)));
    }
    lines.extend(survey::text(analysis));
    lines.push("A rate from pools reads low if positives cluster.".into());
    if model.neighbour_likeness.is_some() {
        lines.push(
            "Neighbours are often positive together, so pools will keep them together.".into(),
        );
    }
    lines.extend(verdict(analysis));
    lines
}

fn verdict(analysis: &Analysis) -> Vec<String> {
    let targets = &analysis.model.targets;
    let Some(score) = &analysis.score else {
        let has_columns = targets.iter().any(|target| !target.columns.is_empty());
        return Vec::from_iter(has_columns.then(|| {
            "There are too few samples to try the model on any that it has not seen.".into()
        }));
    };
    let trial = format!(
        "On the latest {}, held out, it takes {:.0} tests against {:.0} with one rate for all.",
        count(score.samples, "sample"),
        score.tests,
        score.tests_with_one_rate
    );
    if !analysis.recommends_one_rate() {
        return vec![
            trial,
            format!(
                "Use the model: it would have saved {:.1} tests.",
                score.tests_saved()
            ),
        ];
    }
    let rates: Vec<String> = targets
        .iter()
        .map(|target| percent(target.overall_rate().get()))
        .collect();
    vec![
        trial,
        format!(
            "It does no better, so use one rate: a default prior of {}.",
            rates.join(", ")
        ),
    ]
}

pub(crate) fn json(analysis: &Analysis, notes: &[String]) -> Value {
    let model = &analysis.model;
    let mut object = json!({
        "samples": analysis.samples,
        "campaigns": analysis.campaigns,
        "neighbour_likeness": model.neighbour_likeness,
        "held_out": analysis.score,
        "recommended": if analysis.recommends_one_rate() { "one-rate" } else { "model" },
        "notes": notes,
    });
    if !analysis.table.is_empty() {
        object["table"] = survey::json(analysis);
    }
    if let Some(score) = &analysis.score {
        object["held_out"]["tests_saved"] = json!(score.tests_saved());
    }
    for ((target, rate), by_value) in model
        .targets
        .iter()
        .zip(&analysis.rates)
        .zip(&analysis.rates_by_value)
    {
        let mut rates_by = json!({});
        for ValueRate {
            column,
            value,
            rate,
        } in by_value
        {
            rates_by[column][value] = json!(rate);
        }
        let terms = target
            .coefficients()
            .into_iter()
            .map(|(term, coefficient)| (term, json!(coefficient)));
        let own = json!({ "rate": rate, "rates_by": rates_by, "recent_rate": target.rate, "coefficients": terms.collect::<Map<_, _>>() });
        if target.name.is_none() || model.targets.len() == 1 {
            for field in ["rate", "rates_by", "recent_rate", "coefficients"] {
                object[field] = own[field].clone();
            }
        }
        if let Some(name) = &target.name {
            object["targets"][name] = own;
        }
    }
    object
}
