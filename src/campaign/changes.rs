//! Which calls an entry changes.

use std::ops::Range;

use serde::Serialize;

use super::{BrokenLog, Campaign, Entry, Event};
use crate::model::{Call, SampleId, TargetName};

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct CallChange {
    #[serde(skip)]
    pub(crate) sample: usize,
    pub(crate) id: SampleId,
    /// Only if there are several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) target: Option<TargetName>,
    /// `None` for a sample that was added since.
    pub(crate) was: Option<Call>,
    pub(crate) now: Call,
}

impl std::fmt::Display for CallChange {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}", self.id)?;
        if let Some(target) = self.target {
            write!(f, " for {target}")?;
        }
        match self.was {
            Some(was) => write!(f, ": {was} -> {}", self.now),
            None => write!(f, ": new, {}", self.now),
        }
    }
}

impl Campaign {
    /// What would change if `event` were saved. Lost positives come first.
    pub(crate) fn changes_if(&self, event: &Event) -> Result<Vec<CallChange>, BrokenLog> {
        let after = self.after(event)?;
        Ok(after.changes_since(after.everyone(), &self.calls()))
    }

    /// The campaign as it would be if `event` were saved.
    pub(crate) fn after(&self, event: &Event) -> Result<Self, BrokenLog> {
        let mut after = self.clone();
        after.apply(Entry {
            number: self.log.len() + 1,
            event: event.clone(),
            ..Entry::clone(&self.log[0])
        })?;
        Ok(after)
    }

    /// Each sample's call for each target in turn.
    pub(crate) fn calls(&self) -> Vec<Call> {
        let findings = self.findings();
        let mut calls = Vec::with_capacity(self.population.len() * self.targets().count());
        for sample in 0..self.population.len() {
            calls.extend(findings.calls_of(sample).iter());
        }
        calls
    }

    /// `before` is as from [`Self::calls`], but begins with the first of these samples.
    pub(super) fn changes_since(&self, samples: Range<usize>, before: &[Call]) -> Vec<CallChange> {
        let mut before = before.iter().copied();
        let mut changes = Vec::new();
        for sample in samples {
            for target in self.targets().all() {
                let was = before.next();
                let now = self.findings().of(target).verdicts[sample].call;
                if was != Some(now) {
                    changes.push(CallChange {
                        sample,
                        id: self.population[sample].id.clone(),
                        target: self.targets().label(target),
                        was,
                        now,
                    });
                }
            }
        }
        // Calls are declared from the gravest down.
        changes.sort_by_key(|change| change.was.map_or(change.now, |was| was.min(change.now)));
        changes
    }
}
