//! What is learnt, as its file holds it, and the priors that it gives.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::column::number_in;
use crate::model::{Probability, Target, Targets};

/// Priors go in bands, each with twice the odds of the one before, so that most neighbours share one.
const BAND_WIDTH: f64 = std::f64::consts::LN_2;
/// How far below and above the overall rate the bands go.
const LOWEST_BAND: f64 = -4.0;
const HIGHEST_BAND: f64 = 10.0;
/// Every learnt prior lies within these.
const PRIORS: std::ops::RangeInclusive<Probability> =
    Probability::constant(1e-5)..=Probability::constant(0.95);
/// Log-odds beyond this would round a chance to 0 or 1.
const FARTHEST: f64 = 27.0;

pub(super) fn chance_of(log_odds: f64) -> f64 {
    1.0 / (1.0 + (-log_odds.clamp(-FARTHEST, FARTHEST)).exp())
}

pub(super) fn log_odds(chance: f64) -> f64 {
    (chance / (1.0 - chance)).ln().clamp(-FARTHEST, FARTHEST)
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Model {
    pub(crate) model_format: u32,
    /// Such as "12 campaigns, 4210 samples".
    pub(crate) learnt_from: String,
    /// As the setting of this name.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) neighbour_likeness: Option<f64>,
    pub(crate) targets: Vec<TargetModel>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TargetModel {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) name: Option<String>,
    /// Over all samples, the recent ones counting for more.
    pub(crate) rate: f64,
    pub(crate) intercept: f64,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) columns: BTreeMap<String, Effect>,
    /// What each column adds on average, which stands in for a value that is not known.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) typical: BTreeMap<String, f64>,
}

/// What a column adds to the log-odds.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(
    untagged,
    expecting = "a number, or a table with a number for each value"
)]
pub(crate) enum Effect {
    /// For each unit of a number.
    Slope(f64),
    ByValue(BTreeMap<String, f64>),
}

impl Effect {
    /// `None` for a value that was never seen.
    pub(super) fn of(&self, text: &str) -> Option<f64> {
        match self {
            Self::Slope(slope) => Some(slope * number_in(text)?),
            Self::ByValue(effects) => {
                let in_any_case = || {
                    effects
                        .iter()
                        .find(|(value, _)| value.eq_ignore_ascii_case(text))
                };
                effects
                    .get(text)
                    .or_else(|| Some(in_any_case()?.1))
                    .copied()
            }
        }
    }
}

impl Model {
    pub(crate) const FORMAT: u32 = 1;

    /// A campaign's only target takes a model's only one, unless both have names and those differ.
    pub(crate) fn of(&self, target: Target, targets: &Targets) -> Option<&TargetModel> {
        let wanted = targets.name_of(target);
        let by_name = self
            .targets
            .iter()
            .find(|model| match (wanted, &model.name) {
                (Some(wanted), Some(name)) => wanted.is(name),
                (wanted, name) => wanted.is_none() && name.is_none(),
            });
        match &self.targets[..] {
            [only] if !targets.are_several() && (wanted.is_none() || only.name.is_none()) => {
                Some(only)
            }
            _ => by_name,
        }
    }

    /// The same, with one rate for all samples.
    pub(crate) fn without_columns(mut self) -> Self {
        self.neighbour_likeness = None;
        for target in &mut self.targets {
            target.columns.clear();
            target.typical.clear();
            target.intercept = log_odds(target.rate);
        }
        self
    }
}

impl TargetModel {
    pub(crate) fn overall_rate(&self) -> Probability {
        rounded(self.rate)
    }

    /// With the first column whose value is blank, or was never seen. A sample of which nothing is known
    /// gets the overall rate, and so does one for which an older model has no typical figure.
    pub(crate) fn prior<S: AsRef<str>>(
        &self,
        value_of: impl Fn(&str) -> S,
    ) -> (Probability, Option<&str>) {
        let mut sum = self.intercept;
        let mut unknown = Vec::new();
        for (name, effect) in &self.columns {
            let own = effect.of(value_of(name).as_ref());
            unknown.extend(own.is_none().then_some(name.as_str()));
            match own.or(self.typical.get(name).copied()) {
                Some(term) if unknown.len() < self.columns.len() => sum += term,
                _ => return (self.overall_rate(), unknown.first().copied()),
            }
        }
        let centre = log_odds(self.rate);
        let band = ((sum - centre) / BAND_WIDTH)
            .round()
            .clamp(LOWEST_BAND, HIGHEST_BAND);
        (
            rounded(chance_of(centre + band * BAND_WIDTH)),
            unknown.first().copied(),
        )
    }

    /// By names such as `intercept`, `age` and `site=north`. A baseline has none.
    pub(crate) fn coefficients(&self) -> Vec<(String, f64)> {
        let mut all = vec![("intercept".to_owned(), self.intercept)];
        for (name, effect) in &self.columns {
            match effect {
                Effect::Slope(slope) => all.push((name.clone(), *slope)),
                Effect::ByValue(effects) => {
                    let terms = effects.iter().filter(|(_, effect)| **effect != 0.0);
                    all.extend(terms.map(|(value, &effect)| (format!("{name}={value}"), effect)));
                }
            }
        }
        all
    }
}

/// To three digits, which is more than is known.
fn rounded(chance: f64) -> Probability {
    let chance = format!("{chance:.2e}")
        .parse()
        .ok()
        .and_then(Probability::calculated);
    chance.unwrap_or(Probability::HALF).within(PRIORS)
}
