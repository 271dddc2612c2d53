//! Handing finished calls to the lab's information system, and recalling those that change.
//!
//! The log holds what each release said. A call is due when it differs from the last word on its
//! sample, whatever made it differ.

use std::ops::Range;

use serde::Serialize;

use super::changes::CallChange;
use super::{Campaign, HeldCall, Holding, Refusal};
use crate::model::text::{count, printable, some_of};
use crate::model::{Call, Calls, SampleId, Target, TargetName};

/// Keeps a warning within a screen's line.
const MOST_NAMED: usize = 3;
const MOST_PLATES_NAMED: usize = 12;

/// One row of a release: all that the lab's system then holds of a sample. A row with a pending
/// target only ever takes calls back.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct ReleasedCall {
    pub(crate) sample: usize,
    pub(crate) calls: Calls,
}

/// What a release holds.
pub(crate) struct Outgoing {
    /// The rows of its file.
    pub(crate) calls: Vec<ReleasedCall>,
    pub(crate) recalls: Vec<Recall>,
    /// These stay behind.
    pub(crate) held: Vec<HeldCall>,
    /// These are among its rows, and the terminal would have held them.
    pub(crate) unreviewed: Vec<HeldCall>,
    /// The plates behind its calls whose controls were not recorded.
    pub(crate) without_controls: Vec<u32>,
}

/// A call that went out, and no longer stands.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Recall {
    #[serde(skip)]
    sample: usize,
    pub(crate) id: SampleId,
    /// Only if there are several, since an id may then be in more than one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) batch: Option<String>,
    /// Only if there are several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) target: Option<TargetName>,
    pub(crate) was: Call,
    pub(crate) now: Call,
    /// If it went out under a mistyped id.
    #[serde(skip_serializing_if = "Option::is_none")]
    true_id: Option<SampleId>,
}

impl std::fmt::Display for Recall {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let target = self
            .target
            .map_or_else(String::new, |name| format!("{name} "));
        write!(f, "{}", self.id)?;
        if let Some(batch) = &self.batch {
            write!(f, " of {}", printable(batch))?;
        }
        match &self.true_id {
            Some(id) => write!(f, " ({target}was {}, but its true id is {id})", self.was),
            None => write!(f, " ({target}was {}, now {})", self.was, self.now),
        }
    }
}

impl Campaign {
    pub(crate) fn has_released(&self) -> bool {
        !self.released.is_empty()
    }

    /// Whether a release from the terminal would have any row.
    pub(crate) fn has_calls_to_release(&self) -> bool {
        let everyone = self.everyone();
        self.calls_to_release(&everyone, self.held_calls(&everyone))
            .is_ok_and(|due| !due.is_empty())
    }

    /// What the lab's information system holds for each target: pending, where it holds nothing.
    pub(crate) fn handed_over(&self, sample: usize) -> Calls {
        let nothing = Calls::filled(self.targets().count(), Call::Pending);
        self.released.get(sample).copied().unwrap_or(nothing)
    }

    /// What went out under the id that the sample had before it was renamed, and is still to be recalled.
    pub(crate) fn released_by_mistake(&self, sample: usize) -> Option<&(SampleId, Calls)> {
        self.released_by_mistake.get(&sample)
    }

    /// For a sample that has just been renamed. The lab's system has nothing under the new id.
    pub(super) fn note_what_went_out_as(&mut self, sample: usize, old_id: &SampleId) {
        let nothing = Calls::filled(self.targets().count(), Call::Pending);
        let earlier = self.released_by_mistake.remove(&sample);
        let (id, calls) = earlier.unwrap_or((old_id.clone(), self.handed_over(sample)));
        if calls == nothing {
            return;
        }
        if id == *self.id_of(sample) {
            self.released[sample] = calls;
        } else {
            self.released[sample] = nothing;
            self.released_by_mistake.insert(sample, (id, calls));
        }
    }

    /// What was handed over, less the calls that have changed since.
    fn still_standing(&self, sample: usize) -> Calls {
        let (held, now) = (self.handed_over(sample), self.findings().calls_of(sample));
        Calls::from_fn(held.len(), |target| {
            if held[target] == now[target] {
                held[target]
            } else {
                Call::Pending
            }
        })
    }

    /// Format 3 logged every target as pending when it recalled any, though the others stayed out.
    pub(super) fn handed_over_after(&self, row: &ReleasedCall) -> Calls {
        let is_all_pending = row.calls.iter().all(|&call| call == Call::Pending);
        if is_all_pending && self.targets().are_several() {
            return self.still_standing(row.sample);
        }
        row.calls
    }

    /// What the next release of these samples would hand over, recall and leave behind.
    pub(crate) fn outgoing(
        &self,
        samples: &Range<usize>,
        holding: Holding,
    ) -> Result<Outgoing, Refusal> {
        let mut held = self.held_calls(samples).to_vec();
        let mut unreviewed = Vec::new();
        if holding == Holding::IfTheLabReviews && self.settings().review.is_none() {
            std::mem::swap(&mut held, &mut unreviewed);
        }
        let calls = self.calls_to_release(samples, &held)?;
        let mut recalls = self.recalls(samples);
        for recall in &mut recalls {
            if recall.true_id.is_none() && is_among(&held, recall.sample) {
                recall.now = Call::Pending;
            }
        }
        let without_controls = self.plates_without_controls(&calls);
        Ok(Outgoing {
            calls,
            recalls,
            held,
            unreviewed,
            without_controls,
        })
    }

    /// In the order of the samples. A sample's calls go out together, so while any target is pending,
    /// or its call is held, its row can only take calls back.
    pub(super) fn calls_to_release(
        &self,
        samples: &Range<usize>,
        held: &[HeldCall],
    ) -> Result<Vec<ReleasedCall>, Refusal> {
        if let Some(control) = self.failed_controls_of(samples).first() {
            return Err(Refusal::ReleaseAfterFailedControl(control.plate));
        }
        let mut due = Vec::new();
        for sample in samples.clone() {
            let mut calls = self.findings().calls_of(sample);
            if calls.overall() == Call::Pending || is_among(held, sample) {
                calls = self.still_standing(sample);
            }
            let is_news = calls != self.handed_over(sample) && !self.is_superseded(sample);
            if is_news || self.released_by_mistake.contains_key(&sample) {
                due.push(ReleasedCall { sample, calls });
            }
        }
        Ok(due)
    }

    /// Whether its call never went out, and a new specimen has answered for it since.
    pub(super) fn is_superseded(&self, sample: usize) -> bool {
        self.handed_over(sample).overall() == Call::Pending
            && self.is_answered_by_a_follow_up(sample)
    }

    /// The plates that tested these samples, and have a control that was never recorded.
    pub(super) fn plates_without_controls(&self, rows: &[ReleasedCall]) -> Vec<u32> {
        let mut is_going_out = vec![false; self.population.len()];
        for row in rows {
            is_going_out[row.sample] = row.calls.overall() != Call::Pending;
        }
        let mut plates = Vec::new();
        for test in self.evidence.tests() {
            if test.reading().is_some() && test.contents().any(|member| is_going_out[member]) {
                plates.push(test.pool.place.plate);
            }
        }
        plates.dedup();
        plates.retain(|&plate| !self.controls_awaited(plate).is_empty());
        plates
    }

    /// The released calls that the next release must take back.
    pub(crate) fn recalls(&self, samples: &Range<usize>) -> Vec<Recall> {
        let mut recalls = Vec::new();
        for sample in samples.start..samples.end.min(self.released.len()) {
            let now = self.findings().calls_of(sample);
            for target in self.targets().all() {
                recalls.extend(self.recall_if(sample, target, now[target]));
            }
            if let Some((id, was)) = self.released_by_mistake(sample) {
                let out = self
                    .targets()
                    .all()
                    .filter(|&target| was[target] != Call::Pending);
                recalls.extend(
                    out.map(|target| self.recall(sample, id, target, was[target], Call::Withdrawn)),
                );
            }
        }
        recalls
    }

    /// The released calls that these changes, which are not yet saved, would overturn.
    pub(crate) fn recalls_among(&self, changes: &[CallChange]) -> Vec<Recall> {
        let mut recalls = Vec::new();
        for change in changes {
            let target = change
                .target
                .and_then(|name| self.targets().find(name.as_str()));
            recalls.extend(self.recall_if(
                change.sample,
                target.unwrap_or(Target::FIRST),
                change.now,
            ));
        }
        recalls
    }

    /// Whether the change takes back a call that was wrong. The answer to a follow-up takes back none.
    pub(crate) fn is_a_recall(&self, sample: usize, was: Call, now: Call) -> bool {
        was != now
            && was != Call::Pending
            && (now == Call::Withdrawn || !self.was_settled_by_a_follow_up(sample, was))
    }

    fn recall_if(&self, sample: usize, target: Target, now: Call) -> Option<Recall> {
        let was = self.handed_over(sample)[target];
        self.is_a_recall(sample, was, now)
            .then(|| self.recall(sample, self.id_of(sample), target, was, now))
    }

    fn recall(&self, sample: usize, id: &SampleId, target: Target, was: Call, now: Call) -> Recall {
        Recall {
            sample,
            id: id.clone(),
            batch: self.batch_label(sample).map(str::to_owned),
            target: self.targets().label(target),
            was,
            now,
            true_id: Some(self.id_of(sample).clone()).filter(|true_id| true_id != id),
        }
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
    pub(crate) fn recall_alert(&self, samples: &Range<usize>) -> Option<String> {
        let recalls = self.recalls(samples);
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

fn is_among(held: &[HeldCall], sample: usize) -> bool {
    held.binary_search_by_key(&sample, |held| held.sample)
        .is_ok()
}

/// For a release that rests on these plates. `None` if there are none.
pub(crate) fn controls_not_recorded(plates: &[u32]) -> Option<String> {
    let noun = match plates.len() {
        0 => return None,
        1 => "plate",
        _ => "plates",
    };
    Some(format!(
        "the controls of {noun} {} were not recorded",
        some_of(plates, MOST_PLATES_NAMED)
    ))
}
