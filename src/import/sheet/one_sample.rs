//! A sample that is typed or scanned, held to the same checks as a row of a sheet.

use std::collections::BTreeMap;

use super::bad_row::BadRow;
use super::ids;
use super::priors::{Priors, Risk};
use super::rows::yes_or_no;
use crate::campaign::Campaign;
use crate::model::control_names::is_surely_a_control;
use crate::model::text::{quoted, some_of};
use crate::model::{BadValue, Sample, SampleId, Slot, StatedPrior, Target, Targets};

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct BadSample(String);

impl From<BadValue> for BadSample {
    fn from(why: BadValue) -> Self {
        Self(why.to_string())
    }
}

pub(crate) fn checked_id(text: &str) -> Result<SampleId, BadSample> {
    let why = if ids::is_unread(text) || ids::means_no_tube(text) {
        Some("is what a scanner says when it reads no barcode: scan the tube again")
    } else if is_surely_a_control(text) {
        Some("is a control, and controls are never pooled with samples")
    } else {
        ids::fault(text)
    };
    match why {
        Some(why) => Err(BadSample(format!("{} {why}", quoted(text)))),
        None => text
            .parse()
            .map_err(|why| BadSample(BadRow::Value(why).to_string())),
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct OneSample {
    pub(crate) id: String,
    pub(crate) prior: StatedPrior,
    pub(crate) group: Option<String>,
    pub(crate) rack: Option<String>,
    pub(crate) position: Option<Slot>,
    pub(crate) tags: BTreeMap<String, String>,
    pub(crate) test_alone: bool,
}

impl OneSample {
    /// Takes one `KEY=VALUE`, read as a sheet's cell is. A key that is none of ours is a tag.
    pub(crate) fn set(
        &mut self,
        key: &str,
        value: &str,
        targets: &Targets,
    ) -> Result<(), BadSample> {
        match key.to_ascii_lowercase().replace('-', "_").as_str() {
            "prior" | "rate" => self.prior.overrule_with(&value.parse()?),
            _ if targets.find(key).is_some() => {
                let stated = StatedPrior::of_target(key.parse()?, value.parse()?);
                self.prior.overrule_with(&stated);
            }
            "group" => self.group = Some(value.to_owned()),
            "rack" => self.rack = Some(value.to_owned()),
            "position" | "well" => self.position = Some(value.parse()?),
            "test_alone" => {
                self.test_alone = yes_or_no(value).map_err(|why| BadSample(why.to_string()))?
            }
            _ => self.tags.extend([(key.to_owned(), value.to_owned())]),
        }
        Ok(())
    }

    /// A risk group has the priors that its members in the campaign share.
    pub(crate) fn joining(self, campaign: &Campaign) -> Result<Sample, BadSample> {
        let id = checked_id(&self.id)?;
        let targets = campaign.targets();
        self.prior.check_names(targets)?;
        let priors =
            Priors::from_population(campaign.population(), targets, StatedPrior::default());
        let Ok(Risk { priors, group }) = priors.resolve(&self.prior, self.group.as_deref()) else {
            let mut why = match targets.label(Target::FIRST) {
                Some(first) => {
                    format!("{id} needs a rate for each of {targets}, such as {first}=2%")
                }
                None => format!("{id} needs a rate, such as 2%"),
            };
            if !priors.groups.is_empty() {
                let groups = some_of(priors.groups.keys().map(|group| quoted(group)), 6);
                why += &format!(", or one of the groups {groups}");
            }
            return Err(BadSample(why));
        };
        let tags = self
            .tags
            .into_iter()
            .map(|(name, value)| (name.to_lowercase(), value));
        let mut sample = Sample::new(id, priors).with_tags(tags.collect());
        sample.group = group;
        sample.rack = self.rack;
        sample.position = self.position;
        sample.test_alone = self.test_alone;
        Ok(sample)
    }
}
