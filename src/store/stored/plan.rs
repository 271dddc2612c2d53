//! The method that was chosen, and what it was expected to cost.

use std::num::NonZeroUsize;

use serde::{Deserialize, Serialize};

use crate::model::{BadValue, Probability};
use crate::planning::Forecast;
use crate::strategy::{Method, StrategyName};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredMethod {
    strategy: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    rounds: Option<usize>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    riskiest_first: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    doubt_above: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    layers: Option<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    miss_price: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    masked_share: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pool_size: Option<NonZeroUsize>,
}

impl StoredMethod {
    pub(super) fn of(method: &Method) -> Self {
        Self {
            strategy: method.strategy.name.into(),
            rounds: method.rounds,
            riskiest_first: method.riskiest_first,
            doubt_above: method.doubt_above.map(Probability::get),
            layers: method.layers,
            miss_price: method.miss_price,
            masked_share: method.masked_share,
            pool_size: method.pool_size.and_then(NonZeroUsize::new),
        }
    }

    pub(super) fn upgrade(self) -> Result<Method, BadValue> {
        let StrategyName::Named(strategy) = self.strategy.parse()? else {
            return Err(BadValue::is_not(&self.strategy, "a method"));
        };
        Ok(Method {
            strategy,
            rounds: self.rounds,
            riskiest_first: self.riskiest_first,
            doubt_above: self.doubt_above.map(Probability::try_from).transpose()?,
            layers: self.layers,
            miss_price: self.miss_price,
            masked_share: self.masked_share,
            pool_size: self.pool_size.map(NonZeroUsize::get),
        })
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredForecast {
    expected_tests: f64,
    exact: bool,
    rounds: usize,
    largest_pool: usize,
    transfers: f64,
    sensitivity: Option<f64>,
    specificity: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    with_our_pools: Option<f64>,
}

impl StoredForecast {
    pub(super) fn of(forecast: &Forecast) -> Self {
        Self {
            expected_tests: forecast.expected_tests,
            exact: forecast.exact,
            rounds: forecast.rounds,
            largest_pool: forecast.largest_pool,
            transfers: forecast.transfers,
            sensitivity: forecast.sensitivity.map(Probability::get),
            specificity: forecast.specificity.get(),
            with_our_pools: forecast.with_our_pools,
        }
    }

    pub(super) fn upgrade(self) -> Result<Forecast, BadValue> {
        Ok(Forecast {
            expected_tests: self.expected_tests,
            exact: self.exact,
            rounds: self.rounds,
            largest_pool: self.largest_pool,
            transfers: self.transfers,
            sensitivity: self.sensitivity.map(Probability::try_from).transpose()?,
            specificity: self.specificity.try_into()?,
            with_our_pools: self.with_our_pools,
        })
    }
}
