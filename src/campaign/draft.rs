//! A campaign that has not started.

use std::sync::{Arc, OnceLock};

use super::{Campaign, Entry, Event, OwnRates, Refusal, Source, Stamp, Start};
use crate::model::{CampaignCode, PoolBy, Population};
use crate::planning::{self, Conflict, Effort, Forecast};
use crate::settings::Settings;
use crate::strategy::Method;

#[derive(Debug, Clone)]
pub(crate) struct Draft {
    pub(crate) name: String,
    pub(crate) practice: bool,
    pub(crate) source: Option<Source>,
    /// These two are as in [`Start`].
    pub(crate) priors_from: Option<String>,
    pub(crate) own_rates: OwnRates,
    pub(crate) settings: Settings,
    pub(crate) population: Arc<Population>,
}

impl Draft {
    /// Chooses the method, or refuses settings that conflict. `seed` is used unless one is stated.
    pub(crate) fn begin(&self, seed: u64, stamp: Stamp) -> Result<Campaign, Refusal> {
        self.begin_with(Effort::Full, seed, stamp)
    }

    pub(crate) fn begin_with(
        &self,
        effort: Effort,
        seed: u64,
        stamp: Stamp,
    ) -> Result<Campaign, Refusal> {
        self.check_its_map()?;
        let settings = self.with_a_seed(seed)?;
        let choice = planning::choose_with(effort, &self.population, &settings)?;
        let mut campaign = self.begin_by(choice.planner.method(), choice.forecast, seed, stamp)?;
        // Choosing has already worked out much of the first round.
        campaign.planner = OnceLock::from(choice.planner);
        campaign.effort = effort;
        Ok(campaign)
    }

    fn with_a_seed(&self, seed: u64) -> Result<Settings, Refusal> {
        Ok(self
            .settings
            .with([("seed", self.settings.seed.unwrap_or(seed))])?)
    }

    /// With a method that has been chosen already.
    pub(crate) fn begin_by(
        &self,
        method: Method,
        forecast: Forecast,
        seed: u64,
        stamp: Stamp,
    ) -> Result<Campaign, Refusal> {
        let start = Start {
            name: self.name.clone(),
            // From the fresh seed, so that campaigns with one stated seed still differ in their codes.
            code: Some(CampaignCode::drawn(seed, stamp.at.timestamp())),
            practice: self.practice,
            source: self.source.clone(),
            priors_from: self.priors_from.clone(),
            own_rates: Some(self.own_rates.clone()),
            former_run_cost: None,
            settings: self.with_a_seed(seed)?.stated().clone(),
            method,
            forecast,
            samples: self.population.clone(),
        };
        Ok(Campaign::from_first(Entry {
            number: 1,
            stamp,
            amends: false,
            closing: None,
            event: Event::Started(Arc::new(start)),
        })?)
    }

    /// Later batches may come without pools, but the first one shows whether the column was found.
    fn check_its_map(&self) -> Result<(), Refusal> {
        let protocol = &self.settings.protocol;
        let map = planning::pool_map(&self.population, protocol);
        match protocol.pool_by {
            PoolBy::Sheet if map.is_empty() => return Err(Conflict::NoPoolColumn.into()),
            PoolBy::Scan if map.is_empty() => return Err(Conflict::NothingScanned.into()),
            _ => {}
        }
        let mut names = map.iter().map(|(name, _)| name);
        names.try_for_each(|name| Campaign::check_means_nothing_else(name, &self.settings.layout))
    }
}
