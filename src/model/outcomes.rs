//! What one well said of every target, and how that is written.

use super::text::some_of;
use super::{BadValue, Outcome, PerTarget, Target, Targets, Word};

pub(crate) type Outcomes = PerTarget<Outcome>;

impl Outcomes {
    /// Positive if any target is, and negative only if all are.
    pub(crate) fn overall(&self) -> Outcome {
        let gravest_first = [Outcome::Positive, Outcome::Inconclusive, Outcome::Invalid];
        let gravest = gravest_first.into_iter().find(|each| self.contains(each));
        gravest.unwrap_or(Outcome::Negative)
    }
}

impl Targets {
    /// One outcome stands for every target, unless it is positive.
    pub(crate) fn fit(&self, outcomes: Outcomes) -> Result<Outcomes, BadValue> {
        match *outcomes {
            _ if outcomes.len() == self.count() => Ok(outcomes),
            [only] if only != Outcome::Positive => Ok(Outcomes::filled(self.count(), only)),
            _ => Err(BadValue::PositiveForWhat {
                known: self.to_string(),
                example: self.example(),
            }),
        }
    }

    /// How the first two are written together.
    pub(crate) fn example(&self) -> String {
        let names = self.named().take(2).map(|(_, name)| name.to_string());
        names.collect::<Vec<_>>().join("+")
    }

    /// As they are typed.
    pub(crate) fn write_outcomes(&self, outcomes: Outcomes) -> String {
        let overall = outcomes.overall();
        let are_alike = outcomes.iter().all(|&outcome| outcome == overall);
        if outcomes.len() == 1 || (are_alike && overall != Outcome::Positive) {
            return overall.word().to_owned();
        }
        let mut parts = Vec::new();
        for (target, name) in self.named() {
            match outcomes[target] {
                Outcome::Negative => {}
                Outcome::Positive => parts.push(name.to_string()),
                outcome => parts.push(format!("{name}:{outcome}")),
            }
        }
        parts.join("+")
    }

    /// For a sentence: "negative", "positive for flu+rsv", "inconclusive for rsv".
    pub(crate) fn describe(&self, outcomes: Outcomes) -> String {
        let overall = outcomes.overall();
        if outcomes.len() == 1 || self.write_outcomes(outcomes) == overall.word() {
            return overall.word().to_owned();
        }
        let mut parts = Vec::new();
        for outcome in [Outcome::Positive, Outcome::Inconclusive, Outcome::Invalid] {
            let names = self.names_with(&outcomes, outcome);
            if !names.is_empty() {
                parts.push(format!("{outcome} for {names}"));
            }
        }
        parts.join(" and ")
    }

    /// Such as "flu+rsv": the targets that have the `wanted` outcome or call. Empty if none has.
    pub(crate) fn names_with<T: PartialEq>(&self, values: &PerTarget<T>, wanted: T) -> String {
        let having = self.named().filter(|&(target, _)| values[target] == wanted);
        let names: Vec<String> = having.map(|(_, name)| name.to_string()).collect();
        names.join("+")
    }
}

/// One well's outcomes, as they are given target by target.
pub(crate) struct StatedOutcomes<'a> {
    targets: &'a Targets,
    stated: PerTarget<Option<Outcome>>,
}

impl<'a> StatedOutcomes<'a> {
    pub(crate) fn new(targets: &'a Targets) -> Self {
        Self {
            targets,
            stated: PerTarget::filled(targets.count(), None),
        }
    }

    pub(crate) fn add(&mut self, target: Target, outcome: Outcome) -> Result<(), BadValue> {
        match self.stated[target].replace(outcome) {
            Some(earlier) if earlier != outcome => Err(BadValue::TwoOutcomes {
                prefix: self.targets.prefix(target),
                one: earlier,
                other: outcome,
            }),
            _ => Ok(()),
        }
    }

    /// A target that nobody spoke of is never taken for negative.
    pub(crate) fn complete(&self) -> Result<Outcomes, BadValue> {
        let mut missing = Vec::new();
        for (target, name) in self.targets.named() {
            if self.stated[target].is_none() {
                missing.push(name);
            }
        }
        if !missing.is_empty() {
            return Err(BadValue::TargetsMissing(some_of(missing, usize::MAX)));
        }
        Ok(self.with_the_rest(Outcome::Invalid))
    }

    pub(crate) fn with_the_rest(&self, outcome: Outcome) -> Outcomes {
        Outcomes::from_fn(self.stated.len(), |target| {
            self.stated[target].unwrap_or(outcome)
        })
    }
}
