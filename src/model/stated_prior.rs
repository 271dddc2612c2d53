//! A prior as a file, a flag or a typed line gives it.

use std::str::FromStr;

use super::{BadValue, Probability, Target, TargetName, Targets};

/// One figure for every target, figures for some by name, or both. A name outranks the plain figure.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct StatedPrior {
    for_all: Option<Probability>,
    by_name: Vec<(TargetName, Probability)>,
}

impl StatedPrior {
    pub(crate) fn of_target(name: TargetName, prior: Probability) -> Self {
        Self {
            for_all: None,
            by_name: vec![(name, prior)],
        }
    }

    /// One for each of the `targets`.
    pub(crate) fn of_each(targets: &Targets, priors: &[Probability]) -> Self {
        if !targets.are_several() {
            return priors.first().copied().into();
        }
        let by_name = targets
            .named()
            .map(|(target, name)| (name, priors[target.index()]));
        Self {
            for_all: None,
            by_name: by_name.collect(),
        }
    }

    /// Each figure, with its target's name if it has one. A later one outranks an earlier.
    pub(crate) fn figures(&self) -> impl Iterator<Item = (Option<TargetName>, Probability)> {
        let named = self
            .by_name
            .iter()
            .map(|&(name, prior)| (Some(name), prior));
        self.for_all
            .map(|prior| (None, prior))
            .into_iter()
            .chain(named)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.for_all.is_none() && self.by_name.is_empty()
    }

    /// Takes over whatever `other` states.
    pub(crate) fn overrule_with(&mut self, other: &Self) {
        self.for_all = other.for_all.or(self.for_all);
        self.by_name.extend(&other.by_name);
    }

    pub(crate) fn check_names(&self, targets: &Targets) -> Result<(), BadValue> {
        for (name, _) in &self.by_name {
            targets.require(name.as_str())?;
        }
        Ok(())
    }

    pub(crate) fn of(&self, target: Target, targets: &Targets) -> Option<Probability> {
        let mut latest_first = self.by_name.iter().rev();
        let own = latest_first.find(|(name, _)| targets.find(name.as_str()) == Some(target));
        own.map(|&(_, prior)| prior).or(self.for_all)
    }
}

impl From<Option<Probability>> for StatedPrior {
    fn from(for_all: Option<Probability>) -> Self {
        Self {
            for_all,
            by_name: Vec::new(),
        }
    }
}

impl From<Probability> for StatedPrior {
    fn from(for_all: Probability) -> Self {
        Some(for_all).into()
    }
}

impl FromStr for StatedPrior {
    type Err = BadValue;

    /// Reads `2%` and `flu=2%`.
    fn from_str(text: &str) -> Result<Self, BadValue> {
        match text.split_once('=') {
            Some((name, prior)) => Ok(Self::of_target(name.parse()?, prior.parse()?)),
            None => Ok(text.parse::<Probability>()?.into()),
        }
    }
}
