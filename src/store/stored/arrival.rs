//! The entries that bring samples: the start, and later additions.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::each;
use super::plan::{StoredForecast, StoredMethod};
use super::rates::StoredRates;
use super::results::StoredSource;
use super::sample::StoredSamples;
use crate::campaign::{Addition, Start};
use crate::model::{BadValue, Population};
use crate::settings::USUAL_RUN_COST;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredStart<'a> {
    name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    code: Option<String>,
    practice: bool,
    source: Option<StoredSource>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    priors_from: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    own_rates: Option<StoredRates>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    charges_for_runs: bool,
    /// From format 6 on, it does so only where the rounds have a limit.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    frees_unlimited_runs: bool,
    /// As the user stated them. The settings refuse a key that they do not know.
    settings: BTreeMap<String, String>,
    method: StoredMethod,
    forecast: StoredForecast,
    samples: StoredSamples<'a>,
}

impl<'a> StoredStart<'a> {
    pub(super) fn of(start: &'a Start) -> Self {
        Self {
            name: start.name.clone(),
            code: start.code.map(|code| code.to_string()),
            practice: start.practice,
            source: start.source.as_ref().map(StoredSource::of),
            priors_from: start.priors_from.clone(),
            own_rates: start.own_rates.as_ref().map(StoredRates::of),
            charges_for_runs: start.former_run_cost != Some(0.0),
            frees_unlimited_runs: start.former_run_cost.is_none(),
            settings: start.settings.clone(),
            method: StoredMethod::of(&start.method),
            forecast: StoredForecast::of(&start.forecast),
            samples: StoredSamples(Cow::Borrowed(start.samples.samples())),
        }
    }

    pub(super) fn upgrade(self) -> Result<Start, BadValue> {
        Ok(Start {
            name: self.name,
            code: self.code.map(|code| code.parse()).transpose()?,
            practice: self.practice,
            source: self.source.map(StoredSource::upgrade),
            priors_from: self.priors_from,
            own_rates: self.own_rates.map(StoredRates::upgrade).transpose()?,
            former_run_cost: match (self.charges_for_runs, self.frees_unlimited_runs) {
                (false, _) => Some(0.0),
                (true, false) => Some(USUAL_RUN_COST),
                (true, true) => None,
            },
            settings: self.settings,
            method: self.method.upgrade()?,
            forecast: self.forecast.upgrade()?,
            samples: Arc::new(Population::try_from(self.samples.upgrade())?),
        })
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredAddition<'a> {
    samples: StoredSamples<'a>,
    method: StoredMethod,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    batch: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    forecast: Option<StoredForecast>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    source: Option<StoredSource>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    held_back: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    follows_up: Vec<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    priors_from: Option<String>,
}

impl<'a> StoredAddition<'a> {
    pub(super) fn of(addition: &'a Addition) -> Self {
        Self {
            samples: StoredSamples(Cow::Borrowed(&addition.samples)),
            method: StoredMethod::of(&addition.method),
            batch: addition.batch.as_ref().map(|name| name.as_str().into()),
            forecast: addition.forecast.as_ref().map(StoredForecast::of),
            source: addition.source.as_ref().map(StoredSource::of),
            held_back: addition
                .held_back
                .iter()
                .map(|id| id.as_str().into())
                .collect(),
            priors_from: addition.priors_from.clone(),
            follows_up: addition.follows_up.clone(),
        }
    }

    pub(super) fn upgrade(self) -> Result<Addition, BadValue> {
        Ok(Addition {
            samples: self.samples.upgrade(),
            method: self.method.upgrade()?,
            batch: self.batch.map(|name| name.parse()).transpose()?,
            forecast: self.forecast.map(StoredForecast::upgrade).transpose()?,
            source: self.source.map(StoredSource::upgrade),
            follows_up: self.follows_up,
            held_back: each(self.held_back, |id| id.parse())?,
            priors_from: self.priors_from,
        })
    }
}
