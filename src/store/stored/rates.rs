//! The rates that later samples take their priors from.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::campaign::{OwnModel, OwnRates};
use crate::model::{BadValue, Probability, StatedPrior};

/// Each figure, with its target's name if it has one.
type StoredPrior = Vec<(Option<String>, f64)>;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredRates {
    default: StoredPrior,
    groups: BTreeMap<String, StoredPrior>,
    model: StoredModel,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
enum StoredModel {
    AsTheLab,
    Declined,
    Kept { origin: String, text: String },
}

impl StoredRates {
    pub(super) fn of(rates: &OwnRates) -> Self {
        let groups = rates
            .groups
            .iter()
            .map(|(group, prior)| (group.clone(), stored(prior)));
        Self {
            default: stored(&rates.default),
            groups: groups.collect(),
            model: match rates.model.clone() {
                OwnModel::AsTheLab => StoredModel::AsTheLab,
                OwnModel::Declined => StoredModel::Declined,
                OwnModel::Kept { origin, text } => StoredModel::Kept { origin, text },
            },
        }
    }

    pub(super) fn upgrade(self) -> Result<OwnRates, BadValue> {
        let mut groups = BTreeMap::new();
        for (group, prior) in self.groups {
            groups.insert(group, stated(prior)?);
        }
        Ok(OwnRates {
            default: stated(self.default)?,
            groups,
            model: match self.model {
                StoredModel::AsTheLab => OwnModel::AsTheLab,
                StoredModel::Declined => OwnModel::Declined,
                StoredModel::Kept { origin, text } => OwnModel::Kept { origin, text },
            },
        })
    }
}

fn stored(prior: &StatedPrior) -> StoredPrior {
    let figures = prior.figures();
    figures
        .map(|(name, prior)| (name.map(|name| name.as_str().into()), prior.get()))
        .collect()
}

fn stated(figures: StoredPrior) -> Result<StatedPrior, BadValue> {
    let mut stated = StatedPrior::default();
    for (name, figure) in figures {
        let prior = Probability::try_from(figure)?;
        stated.overrule_with(&match name {
            Some(name) => StatedPrior::of_target(name.parse()?, prior),
            None => prior.into(),
        });
    }
    Ok(stated)
}
