//! Which calls an entry changes.

use serde::Serialize;

use super::{BrokenLog, Campaign, Event};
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

/// A finished campaign was reopened, and these calls came out differently.
#[derive(Debug, Clone)]
pub(crate) struct Amendment {
    pub(crate) entry: usize,
    pub(crate) changes: Vec<CallChange>,
}

/// The calls as they stood just before an entry.
struct Before {
    entry: usize,
    calls: Vec<Call>,
}

impl Campaign {
    /// What would change if `event` were saved. Lost positives come first.
    pub(crate) fn changes_if(&self, event: &Event) -> Result<Vec<CallChange>, BrokenLog> {
        let mut after = self.clone();
        after.apply(self.entry_for(event.clone(), self.log[0].stamp.clone()))?;
        Ok(after.changes_since(&self.calls()))
    }

    /// Each runs from the entry that reopened the campaign to the next such entry, or to now.
    pub(crate) fn amendments(&self) -> Result<Vec<Amendment>, BrokenLog> {
        let mut amendments = Vec::new();
        let Some(last) = self.log.iter().rposition(|entry| entry.amends) else {
            return Ok(amendments);
        };
        let mut replay = Self::from_first(self.log[0].clone())?;
        let mut reopened: Option<Before> = None;
        for entry in self.log.iter().take(last + 1).skip(1) {
            if entry.amends {
                amendments.extend(reopened.map(|before| replay.amendment_since(&before)));
                reopened = Some(Before {
                    entry: entry.number,
                    calls: replay.calls(),
                });
            }
            replay.apply(entry.clone())?;
        }
        amendments.extend(reopened.map(|before| self.amendment_since(&before)));
        Ok(amendments)
    }

    fn amendment_since(&self, before: &Before) -> Amendment {
        Amendment {
            entry: before.entry,
            changes: self.changes_since(&before.calls),
        }
    }

    pub(crate) fn calls(&self) -> Vec<Call> {
        self.findings()
            .verdicts
            .iter()
            .map(|verdict| verdict.call)
            .collect()
    }

    fn changes_since(&self, before: &[Call]) -> Vec<CallChange> {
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
