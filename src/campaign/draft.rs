//! A campaign that has not started.

use std::sync::{Arc, OnceLock};

use super::tubes::check_means_nothing_else;
use super::{Campaign, Entry, Event, OwnRates, Refusal, Source, Stamp, Start};
use crate::model::{CampaignCode, PoolBy, Population};
use crate::planning::{self, Conflict, Effort};
use crate::settings::Settings;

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
        // From the fresh seed, so that campaigns with one stated seed still differ in their codes.
        let code = CampaignCode::drawn(seed, stamp.at.timestamp());
        let seed = self.settings.seed.unwrap_or(seed);
        let settings = self.settings.with([("seed", seed)])?;
        self.check_its_map()?;
        let choice = planning::choose_with(effort, &self.population, &settings)?;
        let start = Start {
            name: self.name.clone(),
            code: Some(code),
            practice: self.practice,
            source: self.source.clone(),
            priors_from: self.priors_from.clone(),
            own_rates: Some(self.own_rates.clone()),
            charges_for_runs: true,
            settings: settings.stated().clone(),
            method: choice.planner.method(),
            forecast: choice.forecast,
            samples: self.population.clone(),
        };
        let mut campaign = Campaign::from_first(Entry {
            number: 1,
            stamp,
            amends: false,
            closing: None,
            event: Event::Started(Arc::new(start)),
        })?;
        // Choosing has already worked out much of the first round.
        campaign.planner = OnceLock::from(choice.planner);
        campaign.effort = effort;
        Ok(campaign)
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
        names.try_for_each(|name| check_means_nothing_else(name, &self.settings.layout))
    }
}
