//! Where a sample's prior comes from: its own, else its group's, else the default.

use std::collections::BTreeMap;

use crate::model::text::{nearest, quoted, some_of};
use crate::model::{Invalid, Probability};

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

    pub(super) fn group(&self, name: &str) -> Option<(&String, Probability)> {
        let in_any_case = || {
            self.groups
                .iter()
                .find(|group| group.0.eq_ignore_ascii_case(name))
        };
        self.groups
            .get_key_value(name)
            .or_else(in_any_case)
            .map(|(name, &prior)| (name, prior))
    }

    /// The prior, and the group's name as `[groups]` spells it. Beside a prior, any group is a mere label.
    pub(in crate::import) fn resolve(
        &self,
        own: Option<Probability>,
        group: Option<&str>,
    ) -> Result<(Probability, Option<String>), Invalid> {
        let Some(name) = group else {
            let missing = || {
                Invalid(
                    "the sample has no prior: give it a prior or a group, or set a default prior"
                        .into(),
                )
            };
            return Ok((own.or(self.default).ok_or_else(missing)?, None));
        };
        match (self.group(name), own) {
            (Some((name, prior)), own) => Ok((own.unwrap_or(prior), Some(name.clone()))),
            (None, Some(own)) => Ok((own, Some(name.to_owned()))),
            (None, None) => {
                let advice = match nearest(name, self.groups.keys().map(String::as_str).take(100)) {
                    Some(near) => format!("did you mean {}?", quoted(near)),
                    None if self.groups.is_empty() => "give its prior under [groups]".into(),
                    None => {
                        format!(
                            "[groups] has {}",
                            some_of(self.groups.keys().map(|name| quoted(name)), 6)
                        )
                    }
                };
                Err(Invalid(format!("unknown group {}: {advice}", quoted(name))))
            }
        }
    }
}
