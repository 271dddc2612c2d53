//! Where a sample's prior comes from: its own, else a model's, else its group's, else the default.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::bad_row::BadRow;
use super::learnt::{Learnt, Traits};
use crate::model::text::{nearest, quoted, some_of};
use crate::model::{PerTarget, Population, Probability, StatedPrior, Targets};

/// Looking for a near spelling is slow, and may be needed on every row.
const MOST_GROUPS_COMPARED: usize = 100;

/// A sample's priors and its risk group.
pub(in crate::import) struct Risk {
    pub(in crate::import) priors: PerTarget<Probability>,
    pub(in crate::import) group: Option<String>,
}

#[derive(Debug, Default)]
pub(in crate::import) struct Priors {
    pub(in crate::import) targets: Targets,
    /// The campaign is under way, so a sheet's columns cannot name its targets.
    pub(super) are_targets_fixed: bool,
    pub(in crate::import) default: StatedPrior,
    pub(in crate::import) groups: BTreeMap<String, StatedPrior>,
    pub(in crate::import) learnt: Option<Learnt>,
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

    /// In a survey, notes the lack and gives priors to go on with.
    pub(super) fn stand_in(&self, group: Option<&str>) -> Option<Risk> {
        let mut unrated = self.unrated.as_ref()?.borrow_mut();
        let mut known = unrated.keys().flatten();
        let spelling =
            known.find(|known| group.is_some_and(|group| known.eq_ignore_ascii_case(group)));
        let group = spelling.cloned().or(group.map(str::to_owned));
        *unrated.entry(group.clone()).or_default() += 1;
        Some(Risk {
            priors: PerTarget::filled(self.targets.count(), Probability::ONE),
            group,
        })
    }

    /// A group has priors only if all its members in `population` share them.
    pub(in crate::import) fn from_population(
        population: &Population,
        targets: &Targets,
        default: StatedPrior,
    ) -> Self {
        let mut shared: BTreeMap<&str, Option<&[Probability]>> = BTreeMap::new();
        for sample in population.samples() {
            if let Some(group) = &sample.group {
                let so_far = shared.entry(group).or_insert(Some(sample.priors()));
                *so_far = so_far.filter(|&priors| priors == sample.priors());
            }
        }
        let mut groups = BTreeMap::new();
        for (group, priors) in shared {
            if let Some(priors) = priors {
                groups.insert(group.to_owned(), StatedPrior::of_each(targets, priors));
            }
        }
        Self {
            targets: targets.clone(),
            are_targets_fixed: true,
            default,
            groups,
            learnt: None,
            unrated: None,
        }
    }

    /// The group of this name in any case, as `[groups]` spells it.
    pub(super) fn group(&self, name: &str) -> Option<(&String, &StatedPrior)> {
        let exact = self.groups.get_key_value(name);
        exact.or_else(|| {
            self.groups
                .iter()
                .find(|(known, _)| known.eq_ignore_ascii_case(name))
        })
    }

    pub(in crate::import) fn own_or_learnt(
        &self,
        own: StatedPrior,
        traits: Traits,
    ) -> Result<StatedPrior, BadRow> {
        match &self.learnt {
            Some(learnt) => learnt.fill_in(&own, traits, &self.targets),
            None => Ok(own),
        }
    }

    /// Beside priors of the sample's own, any group is a mere label.
    pub(in crate::import) fn resolve(
        &self,
        own: &StatedPrior,
        group: Option<&str>,
    ) -> Result<Risk, BadRow> {
        let Some(name) = group else {
            return self.with_label(own, None);
        };
        if let Some((spelling, of_the_group)) = self.group(name) {
            let priors = self.first_stated(&[own, of_the_group, &self.default])?;
            return Ok(Risk {
                priors,
                group: Some(spelling.clone()),
            });
        }
        if self
            .targets
            .all()
            .all(|target| own.of(target, &self.targets).is_some())
        {
            return self.with_label(own, group);
        }
        self.stand_in(group).ok_or_else(|| self.unknown_group(name))
    }

    /// For a group that has no say in the priors.
    pub(super) fn with_label(
        &self,
        own: &StatedPrior,
        group: Option<&str>,
    ) -> Result<Risk, BadRow> {
        Ok(Risk {
            priors: self.first_stated(&[own, &self.default])?,
            group: group.map(str::to_owned),
        })
    }

    /// For each target, from the first of the sources that states it.
    fn first_stated(&self, sources: &[&StatedPrior]) -> Result<PerTarget<Probability>, BadRow> {
        let mut priors = PerTarget::filled(self.targets.count(), Probability::ONE);
        for target in self.targets.all() {
            let stated = sources
                .iter()
                .find_map(|source| source.of(target, &self.targets));
            match (stated, self.targets.label(target)) {
                (Some(prior), _) => priors[target] = prior,
                (None, name) => {
                    let stand_in = self.stand_in(None).map(|risk| risk.priors);
                    return stand_in.ok_or(name.map_or(BadRow::NoPrior, BadRow::NoPriorFor));
                }
            }
        }
        Ok(priors)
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
