//! Which calls an entry changes.

use serde::Serialize;

use super::{BrokenLog, Campaign, Entry, Event};
use crate::model::{Call, SampleId};

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct CallChange {
    pub(crate) id: SampleId,
    /// `None` for a sample that was added since.
    pub(crate) was: Option<Call>,
    pub(crate) now: Call,
}

impl std::fmt::Display for CallChange {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.was {
            Some(was) => write!(f, "{}: {was} -> {}", self.id, self.now),
            None => write!(f, "{}: new, {}", self.id, self.now),
        }
    }
}

impl Campaign {
    /// What would change if `event` were saved. Lost positives come first.
    pub(crate) fn changes_if(&self, event: &Event) -> Result<Vec<CallChange>, BrokenLog> {
        let mut after = self.clone();
        after.apply(Entry {
            number: self.log.len() + 1,
            event: event.clone(),
            ..self.log[0].clone()
        })?;
        Ok(after.changes_since(&self.calls()))
    }

    pub(crate) fn calls(&self) -> Vec<Call> {
        self.findings()
            .verdicts
            .iter()
            .map(|verdict| verdict.call)
            .collect()
    }

    pub(super) fn changes_since(&self, before: &[Call]) -> Vec<CallChange> {
        let mut changes = Vec::new();
        for (sample, now) in self.calls().into_iter().enumerate() {
            let was = before.get(sample).copied();
            if was != Some(now) {
                let id = self.population[sample].id.clone();
                changes.push(CallChange { id, was, now });
            }
        }
        // Calls are declared from the gravest down.
        changes.sort_by_key(|change| change.was.map_or(change.now, |was| was.min(change.now)));
        changes
    }
}
