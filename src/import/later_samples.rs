//! Samples that join a campaign take their priors as its first ones did: from what its own file or
//! flags said, and otherwise from the lab file as it is now.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::sheet::{self, LearntRates, Priors};
use super::{Given, Input, Lab, Loaded, model_file, read_learnt_rates};
use crate::campaign::{Campaign, Delivery, OwnModel, OwnRates};
use crate::model::{PerTarget, Probability, StatedPrior};

/// What the lab file said before a campaign's own file was read.
pub(super) struct LabsRates {
    default: StatedPrior,
    groups: BTreeMap<String, StatedPrior>,
    model: Option<PathBuf>,
}

impl LabsRates {
    pub(super) fn of(lab: &Lab) -> Self {
        Self {
            default: lab.priors.default.clone(),
            groups: lab.priors.groups.clone(),
            model: lab.model.clone(),
        }
    }

    pub(super) fn outranked_by(&self, priors: &Priors) -> Result<OwnRates> {
        let mut own = OwnRates::default();
        if priors.default != self.default {
            own.default = priors.default.clone();
        }
        own.groups = priors.groups.clone();
        own.groups
            .retain(|group, prior| self.groups.get(group) != Some(prior));
        if let Some(learnt) = &priors.learnt {
            let text = toml::to_string(&*learnt.rates.model)?;
            let labs = self
                .model
                .as_deref()
                .and_then(|path| model_file::read_model(path).ok());
            if labs.and_then(|model| toml::to_string(&model).ok()).as_ref() != Some(&text) {
                let origin = learnt.rates.origin.clone();
                own.model = OwnModel::Kept { origin, text };
            }
        } else if self.model.is_some() {
            own.model = OwnModel::Declined;
        }
        Ok(own)
    }
}

/// `database` is where the campaign is stored, and `default` outranks every other default prior.
pub(crate) fn read_delivery(
    sheet: &Path,
    campaign: &Campaign,
    database: Option<&Path>,
    default: &StatedPrior,
    given: &Given,
) -> Result<Loaded<Delivery>> {
    default.check_names(campaign.targets())?;
    let mut lab = Lab::beside(sheet)?;
    if let Some(database) = database.filter(|_| lab.path.is_none()) {
        lab = Lab::beside(database)?;
    }
    let mut priors = priors_for(campaign, &lab);
    given.apply_to(&mut priors, None)?;
    if priors.learnt.is_none() {
        priors.learnt = model_for(campaign, &lab)?.map(Into::into);
    }
    if !default.is_empty() && default.figures().all(|(name, _)| name.is_none()) {
        priors.default = StatedPrior::default();
    }
    priors.default.overrule_with(default);

    let mut input = Input::open(sheet)?;
    let id_column = given.id_column(campaign.settings().stated());
    let samples = sheet::read(&mut input, &mut priors, id_column)?;
    let oddities = sheet::oddities::notices(&samples, campaign.protocol().keep_apart_by.as_deref());
    for notice in priors
        .learnt
        .iter()
        .flat_map(|learnt| learnt.notices())
        .chain(oddities)
    {
        input.notice(notice);
    }
    let delivery = Delivery {
        samples,
        source: Some(input.source()),
        has_a_column_of_pools: input.has_a_column_of_pools,
        priors_from: priors.learnt.and_then(|learnt| learnt.account()),
        ..Delivery::default()
    };
    Ok(input.finish(delivery))
}

/// A risk group that no file names has the priors that its members in the campaign share.
fn priors_for(campaign: &Campaign, lab: &Lab) -> Priors {
    let targets = campaign.targets();
    let mut priors =
        Priors::from_population(campaign.population(), targets, lab.priors.default.clone());
    let Some(own) = &campaign.start().own_rates else {
        // Nothing says whether the campaign's own file outranked the lab's, so its samples do.
        for (group, prior) in &lab.priors.groups {
            priors.groups.entry(group.clone()).or_insert(prior.clone());
        }
        return priors;
    };
    if !own.default.is_empty() {
        priors.default = own.default.clone();
    }
    // Groups that merely had the default are labels, and a new label is as good as theirs.
    let default = &priors.default;
    let is_the_default = |prior: &StatedPrior| {
        targets
            .all()
            .all(|target| prior.of(target, targets) == default.of(target, targets))
    };
    if priors.groups.values().all(is_the_default) {
        priors.groups.clear();
    }
    priors.groups.extend(lab.priors.groups.clone());
    priors.groups.extend(own.groups.clone());
    priors
}

fn model_for(campaign: &Campaign, lab: &Lab) -> Result<Option<LearntRates>> {
    match campaign.start().own_rates.as_ref().map(|own| &own.model) {
        Some(OwnModel::Kept { origin, text }) => Ok(Some(LearntRates {
            model: model_file::model_in(Input::new(Path::new(origin), text.clone().into()))?.into(),
            origin: origin.clone(),
        })),
        Some(OwnModel::Declined) => Ok(None),
        Some(OwnModel::AsTheLab) | None => lab.model.as_deref().map(read_learnt_rates).transpose(),
    }
}

/// The priors of tubes that are on no sheet.
#[derive(Debug, Clone)]
pub(crate) struct Rates {
    default: Option<PerTarget<Probability>>,
    /// By the group's name in lower case.
    groups: BTreeMap<String, PerTarget<Probability>>,
    /// What a campaign that starts with them is to keep.
    pub(crate) own: OwnRates,
}

impl Rates {
    pub(crate) fn of_the_lab(mut lab: Lab, given: &Given) -> Result<Self> {
        let labs = LabsRates {
            model: None,
            ..LabsRates::of(&lab)
        };
        given.apply_to(&mut lab.priors, None)?;
        Ok(Self::of(&lab.priors, labs.outranked_by(&lab.priors)?))
    }

    pub(crate) fn of_the_campaign(campaign: &Campaign, lab: &Lab, given: &Given) -> Result<Self> {
        let mut priors = priors_for(campaign, lab);
        given.apply_to(&mut priors, None)?;
        Ok(Self::of(&priors, OwnRates::default()))
    }

    fn of(priors: &Priors, own: OwnRates) -> Self {
        let of_a_group =
            |group: Option<&str>| Some(priors.resolve(&StatedPrior::default(), group).ok()?.priors);
        let groups = priors
            .groups
            .keys()
            .filter_map(|group| Some((group.to_lowercase(), of_a_group(Some(group))?)));
        Self {
            default: of_a_group(None),
            groups: groups.collect(),
            own,
        }
    }

    /// `None` if nothing gives them.
    pub(crate) fn priors_of(&self, group: Option<&str>) -> Option<PerTarget<Probability>> {
        group.map_or(self.default, |group| {
            self.groups.get(&group.to_lowercase()).copied()
        })
    }
}
