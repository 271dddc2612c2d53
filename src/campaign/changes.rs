//! Which calls an entry changes.

use serde::Serialize;

use super::{Campaign, Event};
use crate::model::{Call, Invalid, SampleId};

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

impl Campaign {
    /// What would change if `event` were saved. Lost positives come first.
    pub(crate) fn changes_if(&self, event: &Event) -> Result<Vec<CallChange>, Invalid> {
        let mut after = self.clone();
        after.apply(self.entry_for(event.clone(), self.log[0].stamp.clone()))?;
        Ok(after.changes_since(&self.calls()))
    }

    /// Each runs from the entry that reopened the campaign to the next such entry, or to now.
    pub(crate) fn amendments(&self) -> Result<Vec<Amendment>, Invalid> {
        let mut amendments = Vec::new();
        let Some(last) = self.log.iter().rposition(|entry| entry.amends) else {
            return Ok(amendments);
        };
        let mut replay = Self::from_first(self.log[0].clone())?;
        let mut reopened: Option<(usize, Vec<Call>)> = None;
        for entry in self.log.iter().take(last + 1).skip(1) {
            if entry.amends {
                let earlier = reopened.replace((entry.number, replay.calls()));
                amendments.extend(earlier.map(|(entry, calls)| Amendment {
                    entry,
                    changes: replay.changes_since(&calls),
                }));
            }
            replay.apply(entry.clone())?;
        }
        amendments.extend(reopened.map(|(entry, calls)| Amendment {
            entry,
            changes: self.changes_since(&calls),
        }));
        Ok(amendments)
    }

    pub(crate) fn calls(&self) -> Vec<Call> {
        self.findings()
            .verdicts
            .iter()
            .map(|verdict| verdict.call)
            .collect()
    }

    fn changes_since(&self, before: &[Call]) -> Vec<CallChange> {
        let changed = self
            .calls()
            .into_iter()
            .enumerate()
            .filter(|&(sample, now)| before.get(sample) != Some(&now));
        let change = |(sample, now)| CallChange {
            id: self.population[sample].id.clone(),
            was: before.get(sample).copied(),
            now,
        };
        let mut changes: Vec<CallChange> = changed.map(change).collect();
        changes.sort_by_key(|change| change.was.map_or(change.now, |was| was.min(change.now)));
        changes
    }
}
