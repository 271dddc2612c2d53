//! Samples. There may be a million, so they are converted one at a time, never as a second list.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::model::{BadValue, PerTarget, Probability, Sample, Target};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredSample<'a> {
    #[serde(borrow)]
    id: Cow<'a, str>,
    /// The first target's.
    prior: f64,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    other_priors: Vec<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    group: Option<Cow<'a, str>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    rack: Option<Cow<'a, str>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    position: Option<String>,
    #[serde(default, skip_serializing_if = "<[_]>::is_empty")]
    tags: Cow<'a, [(String, String)]>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    test_alone: bool,
}

impl<'a> StoredSample<'a> {
    fn of(sample: &'a Sample) -> Self {
        Self {
            id: sample.id.as_str().into(),
            prior: sample.prior_of(Target::FIRST).get(),
            other_priors: sample.priors()[1..]
                .iter()
                .map(|prior| prior.get())
                .collect(),
            group: sample.group.as_deref().map(Cow::from),
            rack: sample.rack.as_deref().map(Cow::from),
            position: sample.position.map(String::from),
            tags: sample.tags().into(),
            test_alone: sample.test_alone,
        }
    }

    fn upgrade(self) -> Result<Sample, BadValue> {
        let mut priors = PerTarget::filled(
            1 + self.other_priors.len(),
            Probability::try_from(self.prior)?,
        );
        for (index, prior) in self.other_priors.into_iter().enumerate() {
            priors[Target::at(1 + index)?] = prior.try_into()?;
        }
        let mut sample = Sample::new(self.id.parse()?, priors);
        sample.group = self.group.map(Cow::into_owned);
        sample.rack = self.rack.map(Cow::into_owned);
        sample.position = self.position.map(|position| position.parse()).transpose()?;
        sample.test_alone = self.test_alone;
        Ok(sample.with_tags(self.tags.into_owned().into_iter().collect()))
    }
}

/// A JSON list of [`StoredSample`].
pub(super) struct StoredSamples<'a>(pub(super) Cow<'a, [Sample]>);

impl StoredSamples<'_> {
    pub(super) fn upgrade(self) -> Vec<Sample> {
        self.0.into_owned()
    }
}

impl Serialize for StoredSamples<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(StoredSample::of))
    }
}

impl<'de> Deserialize<'de> for StoredSamples<'_> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let samples = deserializer.deserialize_seq(EachUpgraded)?;
        Ok(Self(Cow::Owned(samples)))
    }
}

struct EachUpgraded;

impl<'de> Visitor<'de> for EachUpgraded {
    type Value = Vec<Sample>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a list of samples")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Vec<Sample>, A::Error> {
        let mut samples = Vec::new();
        while let Some(stored) = list.next_element::<StoredSample>()? {
            samples.push(stored.upgrade().map_err(A::Error::custom)?);
        }
        Ok(samples)
    }
}
