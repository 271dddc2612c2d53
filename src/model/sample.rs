use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use serde::Serialize;

use super::text::{differ_only_in_capitals, printable};
use super::{BadValue, PerTarget, Probability, Slot, Target};

const LONGEST_ID: usize = 128;
/// The earlier wins.
const HEADINGS_OF_POOLS: [&str; 3] = ["poolbarcode", "poolid", "pool"];

/// A sample's barcode or name: text, never a number.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
pub(crate) struct SampleId(Arc<str>);

impl SampleId {
    /// The id exactly as it came in. `Display` escapes it for a terminal.
    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for SampleId {
    type Err = BadValue;

    fn from_str(id: &str) -> Result<Self, BadValue> {
        if id.trim().is_empty() {
            Err(BadValue::EmptyId)
        } else if id.trim() != id {
            // A scan is trimmed, so it could never match.
            Err(BadValue::PaddedId(id.to_owned()))
        } else if id.chars().count() > LONGEST_ID {
            Err(BadValue::LongId {
                id: id.to_owned(),
                most: LONGEST_ID,
            })
        } else {
            Ok(Self(id.into()))
        }
    }
}

impl std::borrow::Borrow<str> for SampleId {
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for SampleId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&printable(&self.0))
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Sample {
    pub(crate) id: SampleId,
    /// That it carries any target.
    pub(crate) prior: Probability,
    /// Empty if there is only one target.
    target_priors: Box<[Probability]>,
    pub(crate) group: Option<String>,
    pub(crate) rack: Option<String>,
    pub(crate) position: Option<Slot>,
    tags: Vec<(String, String)>,
    pub(crate) test_alone: bool,
}

impl Sample {
    pub(crate) fn new(id: SampleId, priors: impl Into<PerTarget<Probability>>) -> Self {
        let priors = priors.into();
        Self {
            id,
            prior: Probability::of_any(priors.iter().copied()),
            target_priors: match *priors {
                [_] => Box::default(),
                _ => Box::from(&*priors),
            },
            group: None,
            rack: None,
            position: None,
            tags: Vec::new(),
            test_alone: false,
        }
    }

    /// One for each target.
    pub(crate) fn priors(&self) -> &[Probability] {
        if self.target_priors.is_empty() {
            return std::slice::from_ref(&self.prior);
        }
        &self.target_priors
    }

    pub(crate) fn prior_of(&self, target: Target) -> Probability {
        self.priors()[target.index()]
    }

    // Kept as a list: a map for each of a million samples would double the memory.
    pub(crate) fn with_tags(self, tags: BTreeMap<String, String>) -> Self {
        Self {
            tags: tags.into_iter().collect(),
            ..self
        }
    }

    pub(crate) fn tags(&self) -> &[(String, String)] {
        &self.tags
    }

    /// A tag's value. `group` and `rack` serve as tags too.
    pub(crate) fn tag(&self, name: &str) -> Option<&str> {
        for (key, value) in &self.tags {
            if differ_only_in_capitals(key, name) {
                return Some(value);
            }
        }
        match name {
            _ if name.eq_ignore_ascii_case("group") => self.group.as_deref(),
            _ if name.eq_ignore_ascii_case("rack") => self.rack.as_deref(),
            _ => None,
        }
    }

    /// The name of the pool that its sheet puts it in. It counts only if `pool_by` says so.
    pub(crate) fn labs_pool(&self) -> Option<&str> {
        HEADINGS_OF_POOLS.iter().find_map(|heading| {
            let (_, value) = self
                .tags
                .iter()
                .find(|(name, _)| is_spelt_like(name, heading))?;
            Some(value.trim()).filter(|value| !value.is_empty())
        })
    }

    pub(crate) fn is_a_heading_of_pools(name: &str) -> bool {
        HEADINGS_OF_POOLS
            .iter()
            .any(|heading| is_spelt_like(name, heading))
    }

    /// Where the tube stands, such as "R1 A1"; empty if nobody said.
    pub(crate) fn source(&self) -> String {
        match (&self.rack, self.position) {
            (Some(rack), Some(position)) => format!("{} {position}", printable(rack)),
            (Some(rack), None) => printable(rack).into_owned(),
            (None, Some(position)) => position.to_string(),
            (None, None) => String::new(),
        }
    }
}

/// Whatever its case, spaces and punctuation.
fn is_spelt_like(name: &str, heading: &str) -> bool {
    let letters = name.chars().filter(char::is_ascii_alphanumeric);
    letters
        .map(|letter| letter.to_ascii_lowercase())
        .eq(heading.chars())
}

pub(crate) fn has_a_pool_map(samples: &[Sample]) -> bool {
    samples.iter().any(|sample| sample.labs_pool().is_some())
}
