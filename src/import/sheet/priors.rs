//! Where a sample's prior comes from: its own, else its group's, else the default.

use std::collections::BTreeMap;

use super::bad_row::BadRow;
use crate::model::text::{nearest, quoted, some_of};
use crate::model::{Population, Probability};

/// Looking for a near spelling is slow, and may be needed on every row.
const MOST_GROUPS_COMPARED: usize = 100;

/// A sample's prior and its risk group.
pub(in crate::import) struct Risk {
    pub(in crate::import) prior: Probability,
    pub(in crate::import) group: Option<String>,
}

#[derive(Debug, Default)]
pub(in crate::import) struct Priors {
    pub(in crate::import) default: Option<Probability>,
    pub(in crate::import) groups: BTreeMap<String, Probability>,
}

impl Priors {
    pub(in crate::import) fn only(default: Option<Probability>) -> Self {
        Self {
            default,
            groups: BTreeMap::new(),
        }
    }

    /// A group has a prior only if all its members in `population` share one.
    pub(in crate::import) fn from_population(
        population: &Population,
        default: Option<Probability>,
    ) -> Self {
        let mut groups = BTreeMap::new();
        for sample in population.samples() {
            if let Some(group) = &sample.group {
                groups.insert(group.clone(), sample.prior);
            }
        }
        for sample in population.samples() {
            if let Some(group) = &sample.group
                && groups.get(group) != Some(&sample.prior)
            {
                groups.remove(group);
            }
        }
        Self { default, groups }
    }

    /// The group of this name in any case, as `[groups]` spells it.
    pub(super) fn group(&self, name: &str) -> Option<Risk> {
        let exact = self.groups.get_key_value(name);
        let (spelling, &prior) = exact.or_else(|| {
            self.groups
                .iter()
                .find(|(known, _)| known.eq_ignore_ascii_case(name))
        })?;
        Some(Risk {
            prior,
            group: Some(spelling.clone()),
        })
    }

    /// Beside a prior of the sample's own, any group is a mere label.
    pub(in crate::import) fn resolve(
        &self,
        own: Option<Probability>,
        group: Option<&str>,
    ) -> Result<Risk, BadRow> {
        let Some(name) = group else {
            let prior = self.own_or_default(own)?;
            return Ok(Risk { prior, group: None });
        };
        match (self.group(name), own) {
            (Some(known), Some(prior)) => Ok(Risk { prior, ..known }),
            (Some(known), None) => Ok(known),
            (None, Some(prior)) => Ok(Risk {
                prior,
                group: Some(name.to_owned()),
            }),
            (None, None) => Err(self.unknown_group(name)),
        }
    }

    pub(super) fn own_or_default(&self, own: Option<Probability>) -> Result<Probability, BadRow> {
        own.or(self.default).ok_or(BadRow::NoPrior)
    }

    fn unknown_group(&self, name: &str) -> BadRow {
        let known = self.groups.keys().map(String::as_str);
        let advice = match nearest(name, known.clone().take(MOST_GROUPS_COMPARED)) {
            Some(near) => format!("did you mean {}?", quoted(near)),
            None if self.groups.is_empty() => "give its prior under [groups]".into(),
            None => format!("[groups] has {}", some_of(known.map(quoted), 6)),
        };
        let name = name.to_owned();
        BadRow::UnknownGroup { name, advice }
    }
}
