//! Where a sample's prior comes from: its own, else its group's, else the default.

use std::cell::RefCell;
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
    /// Only while a sheet is surveyed for what it lacks, and not refused for that.
    unrated: Option<RefCell<Unrated>>,
}

/// How many samples of each group have no prior. `None` stands for those with no group.
pub(crate) type Unrated = BTreeMap<Option<String>, usize>;

impl Priors {
    pub(in crate::import) fn survey(&mut self) {
        self.unrated = Some(RefCell::default());
    }

    pub(super) fn is_surveying(&self) -> bool {
        self.unrated.is_some()
    }

    pub(in crate::import) fn unrated(self) -> Unrated {
        self.unrated.map(RefCell::into_inner).unwrap_or_default()
    }

    /// In a survey, notes the lack and gives a prior to go on with.
    pub(super) fn stand_in(&self, group: Option<&str>) -> Option<Risk> {
        let mut unrated = self.unrated.as_ref()?.borrow_mut();
        let mut known = unrated.keys().flatten();
        let spelling =
            known.find(|known| group.is_some_and(|group| known.eq_ignore_ascii_case(group)));
        let group = spelling.cloned().or(group.map(str::to_owned));
        *unrated.entry(group.clone()).or_default() += 1;
        Some(Risk {
            prior: Probability::ONE,
            group,
        })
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
        Self {
            default,
            groups,
            unrated: None,
        }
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
            (None, None) => self.stand_in(group).ok_or_else(|| self.unknown_group(name)),
        }
    }

    pub(super) fn own_or_default(&self, own: Option<Probability>) -> Result<Probability, BadRow> {
        let stand_in = || Some(self.stand_in(None)?.prior);
        own.or(self.default)
            .or_else(stand_in)
            .ok_or(BadRow::NoPrior)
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
