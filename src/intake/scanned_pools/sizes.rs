//! How large a pool each specimen belongs in, with nothing known of those that come after it.

use std::path::Path;

use anyhow::Result;

use super::state::Level;
use crate::import::{self, Lab, Rates};
use crate::intake::request::Request;
use crate::model::{PerTarget, Population, Probability, Sample};
use crate::planning;
use crate::settings::Settings;
use crate::strategy::best_pool_size;

/// Samples at this prior would fill the largest pools that a plan allows.
const LOW_PRIOR: Probability = Probability::constant(0.002);
const ENOUGH_TO_FILL_POOLS: usize = 192;
/// No hand pools more than this, where the lab states no limit.
const LARGEST_POOL: usize = 64;

#[derive(Debug)]
pub(super) struct Sizes {
    pub(super) settings: Settings,
    /// The sheet in which specimens are looked up.
    pub(super) list: Option<Population>,
    rates: Rates,
    cap: usize,
}

impl Sizes {
    /// `beside` is a file of the lab's folder.
    pub(super) fn new(request: &Request, beside: &Path) -> Result<Self> {
        let lab = Lab::beside(beside)?;
        let mut settings = Settings::new(lab.stated.clone())?.before_the_start(&request.flags)?;
        let mut list = None;
        if request.file.is_some() {
            let draft = request.draft()?.value;
            list = Some(Population::clone(&draft.population));
            settings = draft.settings;
        }
        Ok(Self {
            rates: import::rates_of(lab, &request.given())?,
            cap: largest_pool(&settings)?,
            settings,
            list,
        })
    }

    /// A specimen whose risk is not known goes into a pool of the lab's usual size.
    pub(super) fn level_of(&self, id: &str, group: Option<&str>) -> Level {
        let protocol = &self.settings.protocol;
        let listed = self
            .list
            .as_ref()
            .and_then(|list| Some(&list[list.find(id)?]));
        let owner = protocol.keep_apart_by.as_deref().map(|tag| match listed {
            Some(sample) => sample.tag(tag),
            None => group.filter(|_| tag == "group"),
        });
        let rounds = protocol.limits.rounds_for_a_sample();
        let prior = listed
            .map(|sample| sample.prior)
            .or_else(|| self.rates.prior_of(group));
        let must_be_alone =
            rounds == 1 || owner == Some(None) || listed.is_some_and(|sample| sample.test_alone);
        Level {
            size: if must_be_alone {
                1
            } else {
                prior.map_or(self.cap, |prior| best_pool_size(prior, self.cap, rounds))
            },
            owner: owner.flatten().map(str::to_owned),
        }
    }
}

/// An assay that can miss may need smaller pools than the lab's limit, to find enough positives.
fn largest_pool(settings: &Settings) -> Result<usize> {
    let protocol = &settings.protocol;
    let mut cap = protocol.limits.pool_size.get();
    if protocol.may_miss_positives() {
        let priors = PerTarget::filled(protocol.targets.count(), LOW_PRIOR);
        let mut samples = Vec::new();
        for number in 0..ENOUGH_TO_FILL_POOLS {
            samples.push(Sample::new(number.to_string().parse()?, priors));
        }
        let plain = [
            ("pool_by", "risk"),
            ("strategy", "dorfman"),
            ("keep_apart_by", "default"),
            ("pooled_at_collection", "false"),
        ];
        cap = planning::choose(&samples.try_into()?, &settings.with(plain)?)?
            .planner
            .method()
            .cap(protocol);
    }
    Ok(cap.min(LARGEST_POOL))
}
