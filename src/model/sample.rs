use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::text::{printable, quoted};
use super::{Invalid, Probability, Slot};

const LONGEST_ID: usize = 128;

/// A sample's barcode or name: text, never a number.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct SampleId(Arc<str>);

impl SampleId {
    /// The id exactly as it came in. `Display` escapes it for a terminal.
    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }
}

impl TryFrom<String> for SampleId {
    type Error = Invalid;

    fn try_from(id: String) -> Result<Self, Invalid> {
        if id.trim().is_empty() {
            Err(Invalid(
                "the id is empty: give every sample its barcode or name".into(),
            ))
        } else if id.trim() != id {
            // A scan is trimmed, so it could never match.
            Err(Invalid(format!(
                "the id {} starts or ends with a space: remove it",
                quoted(&id)
            )))
        } else if id.chars().count() > LONGEST_ID {
            Err(Invalid(format!(
                "the id {} is longer than the limit of {LONGEST_ID} characters",
                quoted(&id)
            )))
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

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sample {
    pub(crate) id: SampleId,
    pub(crate) prior: Probability,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) group: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) rack: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) position: Option<Slot>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    tags: Vec<(String, String)>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) test_alone: bool,
}

impl Sample {
    pub(crate) fn new(id: SampleId, prior: Probability) -> Self {
        Self {
            id,
            prior,
            group: None,
            rack: None,
            position: None,
            tags: Vec::new(),
            test_alone: false,
        }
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
        let own = self
            .tags
            .iter()
            .find(|(key, _)| key.eq_ignore_ascii_case(name))
            .map(|tag| tag.1.as_str());
        own.or(match name {
            "group" => self.group.as_deref(),
            "rack" => self.rack.as_deref(),
            _ => None,
        })
    }

    /// Where the tube stands, such as "R1 A1"; empty if nobody said.
    pub(crate) fn source(&self) -> String {
        let rack = self.rack.iter().map(|rack| printable(rack).into_owned());
        rack.chain(self.position.map(|slot| slot.to_string()))
            .collect::<Vec<_>>()
            .join(" ")
    }
}
