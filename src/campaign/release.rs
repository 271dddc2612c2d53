//! Handing finished calls to the lab's information system, and recalling those that change.
//!
//! The log holds what each release said. A call is due when it differs from the last word on its
//! sample, whatever made it differ.

use serde::Serialize;

use super::changes::CallChange;
use super::{Campaign, Refusal};
use crate::model::text::{count, some_of};
use crate::model::{Call, Calls, SampleId, Target, TargetName};

/// Keeps a warning within a screen's line.
const MOST_NAMED: usize = 3;

/// One row of a release. A pending call only ever takes an earlier one back.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct ReleasedCall {
    pub(crate) sample: usize,
    pub(crate) calls: Calls,
}

/// A call that went out, and no longer stands.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Recall {
    pub(crate) id: SampleId,
    /// Only if there are several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) target: Option<TargetName>,
    pub(crate) was: Call,
    pub(crate) now: Call,
}

impl std::fmt::Display for Recall {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let target = self
            .target
            .map_or_else(String::new, |name| format!("{name} "));
        write!(
            f,
            "{} ({target}was {}, now {})",
            self.id, self.was, self.now
        )
    }
}

impl Campaign {
    pub(crate) fn has_released(&self) -> bool {
        !self.released.is_empty()
    }

    /// The calls that the lab's information system holds, if any.
    pub(crate) fn released_calls(&self, sample: usize) -> Option<Calls> {
        let calls = *self.released.get(sample)?;
        Some(calls).filter(|calls| calls.overall() != Call::Pending)
    }

    /// A sample's calls go out together, so there are none while any is pending.
    fn finished_calls(&self, sample: usize) -> Option<Calls> {
        let calls = self.findings().calls_of(sample);
        Some(calls).filter(|calls| calls.overall() != Call::Pending)
    }

    fn all_pending(&self) -> Calls {
        Calls::filled(self.targets().count(), Call::Pending)
    }

    /// What the next release would hand over, in the order of the samples.
    pub(crate) fn calls_to_release(&self) -> Result<Vec<ReleasedCall>, Refusal> {
        if let Some(control) = self.failed_controls().first() {
            return Err(Refusal::ReleaseAfterFailedControl(control.plate));
        }
        let mut due = Vec::new();
        for sample in 0..self.population.len() {
            let finished = self.finished_calls(sample);
            if finished != self.released_calls(sample) {
                let calls = finished.unwrap_or(self.all_pending());
                due.push(ReleasedCall { sample, calls });
            }
        }
        Ok(due)
    }

    /// The released calls that the next release must take back.
    pub(crate) fn recalls(&self) -> Vec<Recall> {
        let mut recalls = Vec::new();
        for sample in 0..self.released.len() {
            let now = self.findings().calls_of(sample);
            for target in self.targets().all() {
                recalls.extend(self.recall_if(sample, target, now[target]));
            }
        }
        recalls
    }

    /// The released calls that these changes, which are not yet saved, would overturn.
    pub(crate) fn recalls_among(&self, changes: &[CallChange]) -> Vec<Recall> {
        let mut recalls = Vec::new();
        for change in changes {
            if let Some(sample) = self.population.find(change.id.as_str()) {
                let target = change
                    .target
                    .and_then(|name| self.targets().find(name.as_str()));
                recalls.extend(self.recall_if(sample, target.unwrap_or(Target::FIRST), change.now));
            }
        }
        recalls
    }

    fn recall_if(&self, sample: usize, target: Target, now: Call) -> Option<Recall> {
        let was = Some(self.released_calls(sample)?[target]).filter(|&was| was != now)?;
        Some(Recall {
            id: self.id_of(sample).clone(),
            target: self.targets().label(target),
            was,
            now,
        })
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
