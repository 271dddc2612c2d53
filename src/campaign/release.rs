//! Handing finished calls to the lab's information system, and recalling those that change.
//!
//! The log holds what each release said. A call is due when it differs from the last word on its
//! sample, whatever made it differ.

use serde::Serialize;

use super::changes::CallChange;
use super::{Campaign, Refusal};
use crate::model::text::{count, some_of};
use crate::model::{Call, SampleId};

/// Keeps a warning within a screen's line.
const MOST_NAMED: usize = 3;

/// One row of a release. A pending call only ever takes an earlier one back.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct ReleasedCall {
    pub(crate) sample: usize,
    pub(crate) call: Call,
}

/// A call that went out, and no longer stands.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Recall {
    pub(crate) id: SampleId,
    pub(crate) was: Call,
    pub(crate) now: Call,
}

impl std::fmt::Display for Recall {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} (was {}, now {})", self.id, self.was, self.now)
    }
}

impl Campaign {
    pub(crate) fn has_released(&self) -> bool {
        !self.released.is_empty()
    }

    /// The call that the lab's information system holds, if any.
    pub(crate) fn released_call(&self, sample: usize) -> Option<Call> {
        let call = *self.released.get(sample)?;
        Some(call).filter(|&call| call != Call::Pending)
    }

    /// What the next release would hand over, in the order of the samples.
    pub(crate) fn calls_to_release(&self) -> Result<Vec<ReleasedCall>, Refusal> {
        if let Some(control) = self.failed_controls().first() {
            return Err(Refusal::ReleaseAfterFailedControl(control.plate));
        }
        let mut due = Vec::new();
        for (sample, call) in self.calls().into_iter().enumerate() {
            if call != self.released_call(sample).unwrap_or(Call::Pending) {
                due.push(ReleasedCall { sample, call });
            }
        }
        Ok(due)
    }

    /// The released calls that the next release must take back.
    pub(crate) fn recalls(&self) -> Vec<Recall> {
        let mut recalls = Vec::new();
        for sample in 0..self.released.len() {
            recalls.extend(self.recall_if(sample, self.findings().verdicts[sample].call));
        }
        recalls
    }

    /// The released calls that these changes, which are not yet saved, would overturn.
    pub(crate) fn recalls_among(&self, changes: &[CallChange]) -> Vec<Recall> {
        let mut recalls = Vec::new();
        for change in changes {
            if let Some(sample) = self.population.find(change.id.as_str()) {
                recalls.extend(self.recall_if(sample, change.now));
            }
        }
        recalls
    }

    fn recall_if(&self, sample: usize, now: Call) -> Option<Recall> {
        let was = self.released_call(sample).filter(|&was| was != now)?;
        let id = self.id_of(sample).clone();
        Some(Recall { id, was, now })
    }

    /// To be said before the changes are saved.
    pub(crate) fn recall_warning(&self, changes: &[CallChange]) -> Option<String> {
        let recalls = self.recalls_among(changes);
        if recalls.is_empty() {
            return None;
        }
        Some(format!(
            "This changes {} already released: {}. The next release will recall {}.",
            count(recalls.len(), "call"),
            some_of(&recalls, MOST_NAMED),
            if recalls.len() == 1 { "it" } else { "them" }
        ))
    }

    /// To be said until the next release.
    pub(crate) fn recall_alert(&self) -> Option<String> {
        let recalls = self.recalls();
        if recalls.is_empty() {
            return None;
        }
        Some(format!(
            "{} changed, so release again to recall: {}.",
            count(recalls.len(), "released call"),
            some_of(&recalls, MOST_NAMED)
        ))
    }
}
