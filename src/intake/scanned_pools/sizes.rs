//! What is known of each specimen, and how large a pool it belongs in, with nothing known of those that come after it.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result};

use crate::campaign::{Campaign, Draft, Level, ScannedSpecimen, Source};
use crate::files::stem_of;
use crate::import::{self, Lab, Rates};
use crate::intake::request::Request;
use crate::model::{PerTarget, Population, Probability, Sample, StatedPrior};
use crate::planning::{self, Choice};
use crate::settings::Settings;
use crate::strategy::best_pool_size;

/// Samples at this prior would fill the largest pools that a plan allows.
const LOW_PRIOR: Probability = Probability::constant(0.002);
const ENOUGH_TO_FILL_POOLS: usize = 192;
/// No hand pools more than this, where the lab states no limit.
const LARGEST_POOL: usize = 64;

/// The sheet in which specimens are looked up.
#[derive(Debug)]
pub(super) struct List {
    pub(super) samples: Population,
    source: Option<Source>,
}

#[derive(Debug, Clone)]
pub(super) struct Sizes {
    pub(super) settings: Settings,
    pub(super) list: Option<Arc<List>>,
    pub(super) rates: Rates,
    cap: usize,
}

impl Sizes {
    pub(super) fn for_a_new_campaign(request: &Request, database: &Path) -> Result<Self> {
        let lab = Lab::beside(database)?;
        let mut settings = Settings::new(lab.stated.clone())?.before_the_start(&request.flags)?;
        let mut list = None;
        if request.file.is_some() {
            let draft = request.draft()?.value;
            let samples = Arc::unwrap_or_clone(draft.population);
            list = Some(List {
                samples,
                source: draft.source,
            });
            settings = draft.settings;
        }
        Self::new(settings, list, Rates::of_the_lab(lab, &request.given())?)
    }

    pub(super) fn for_the_campaign(
        campaign: &Campaign,
        request: &Request,
        database: &Path,
    ) -> Result<Self> {
        let read = |sheet: &Path| -> Result<List> {
            let default = StatedPrior::default();
            let sheet =
                import::read_delivery(sheet, campaign, Some(database), &default, &request.given())?
                    .value;
            Ok(List {
                samples: sheet.samples.try_into()?,
                source: sheet.source,
            })
        };
        let earlier = campaign
            .latest_batch()
            .sources
            .last()
            .filter(|_| campaign.is_scanning_a_batch());
        let list = match &request.file {
            Some(sheet) => Some(read(sheet)?),
            None => earlier.and_then(|source| read(&database.with_file_name(&source.name)).ok()),
        };
        let rates = Rates::of_the_campaign(campaign, &Lab::beside(database)?, &request.given())?;
        Self::new(campaign.settings().clone(), list, rates)
    }

    fn new(settings: Settings, list: Option<List>, rates: Rates) -> Result<Self> {
        Ok(Self {
            cap: largest_pool(&settings)?,
            list: list.map(Arc::new),
            settings,
            rates,
        })
    }

    pub(super) fn follow(&mut self, settings: &Settings) -> Result<()> {
        if settings.protocol != self.settings.protocol {
            self.cap = largest_pool(settings)?;
        }
        self.settings.clone_from(settings);
        Ok(())
    }

    pub(super) fn listed(&self, id: &str) -> Option<&Sample> {
        let samples = &self.list.as_ref()?.samples;
        Some(&samples[samples.find(id)?])
    }

    /// One whose risk is not known gets the lab's usual rate, since a scan cannot wait for a question.
    pub(super) fn specimen(
        &self,
        id: &str,
        group: Option<&str>,
        campaign: Option<&Campaign>,
    ) -> Result<ScannedSpecimen> {
        let sample = match self.listed(id) {
            Some(listed) => listed.clone(),
            None => {
                let of_the_list = || PerTarget::from_slice(self.list.as_ref()?.samples[0].priors());
                let priors = self.rates.priors_of(group).or(self.rates.priors_of(None));
                let priors = priors
                    .or_else(|| campaign.map(Campaign::usual_priors))
                    .or_else(of_the_list);
                let mut sample = Sample::new(
                    id.parse()?,
                    priors.context("the lab file has no default_prior")?,
                );
                sample.group = group.map(str::to_owned);
                sample
            }
        };
        Ok(ScannedSpecimen {
            level: self.level_of(&sample),
            list: self.list.as_ref().and_then(|list| list.source.clone()),
            sample,
        })
    }

    fn level_of(&self, sample: &Sample) -> Level {
        let owner = self
            .settings
            .protocol
            .keep_apart_by
            .as_deref()
            .map(|tag| sample.tag(tag));
        if owner == Some(None) || sample.test_alone {
            return Level::ALONE;
        }
        Level {
            size: self.size_at(sample.prior),
            owner: owner.flatten().map(str::to_owned),
        }
    }

    fn size_at(&self, prior: Probability) -> usize {
        match self.settings.protocol.limits.rounds_for_a_sample() {
            1 => 1,
            rounds => best_pool_size(prior, self.cap, rounds),
        }
    }

    /// The campaign that the first specimen starts. Its way to retest is chosen for a usual day's pools.
    pub(super) fn draft(&self, first: &Sample, database: &Path) -> Result<(Draft, Choice)> {
        let usual = self
            .rates
            .priors_of(None)
            .or(PerTarget::from_slice(first.priors()));
        let usual = usual.context("the specimen has no prior")?;
        let size = self.size_at(Probability::of_any(usual.iter().copied()));
        let settings = self.settings.with([("keep_apart_by", "default")])?;
        let choice = planning::choose(&stand_ins(usual, size)?, &settings)?;
        let draft = Draft {
            name: stem_of(database),
            practice: false,
            source: None,
            priors_from: None,
            own_rates: self.rates.own.clone(),
            settings: self.settings.clone(),
            population: Arc::new(vec![first.clone()].try_into()?),
        };
        Ok((draft, choice))
    }
}

/// A day's samples, in pools of the lab's unless the size is 1.
fn stand_ins(priors: PerTarget<Probability>, size: usize) -> Result<Population> {
    let mut samples = Vec::new();
    for number in 0..ENOUGH_TO_FILL_POOLS {
        let tube = (size > 1).then(|| ("pool".to_owned(), format!("T{}", number / size)));
        samples.push(
            Sample::new(number.to_string().parse()?, priors).with_tags(BTreeMap::from_iter(tube)),
        );
    }
    Ok(samples.try_into()?)
}

/// An assay that can miss may need smaller pools than the lab's limit, to find enough positives.
fn largest_pool(settings: &Settings) -> Result<usize> {
    let protocol = &settings.protocol;
    let mut cap = protocol.limits.pool_size.get();
    if protocol.may_miss_positives() {
        let samples = stand_ins(PerTarget::filled(protocol.targets.count(), LOW_PRIOR), 1)?;
        let plain = [
            ("pool_by", "risk"),
            ("strategy", "dorfman"),
            ("keep_apart_by", "default"),
            ("pooled_at_collection", "false"),
        ];
        cap = planning::choose(&samples, &settings.with(plain)?)?
            .planner
            .method()
            .cap(protocol);
    }
    Ok(cap.min(LARGEST_POOL))
}
