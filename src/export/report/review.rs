//! The calls that wait for review, and who approved the others.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::Report;
use crate::campaign::{Entry, Event, HeldCall, Reason};
use crate::model::text::{local_minute, some_of};

/// The calls of one approval that still stand, or else those for which it has lapsed.
struct Approval<'a> {
    entry: &'a Entry,
    reason: &'a Reason,
    stands: bool,
    samples: Vec<usize>,
}

impl Report {
    /// A batch that was finished before the lab began to review has none.
    pub(super) fn held_calls(&self) -> impl Iterator<Item = &HeldCall> {
        let held = self.campaign.held_calls(&self.scope).iter();
        held.filter(|held| self.campaign.wording_of(held.sample).review.is_some())
    }

    fn approvals(&self) -> impl Iterator<Item = Approval<'_>> {
        let mut approvals = BTreeMap::new();
        for (entry, sample, stands) in self.campaign.approvals_of(&self.scope) {
            if let Event::Approved { reason, .. } = &entry.event {
                let samples = Vec::new();
                let approval = approvals.entry((entry.number, stands)).or_insert(Approval {
                    entry,
                    reason,
                    stands,
                    samples,
                });
                approval.samples.push(sample);
            }
        }
        approvals.into_values()
    }

    pub(super) fn review_lines(&self, most_named: usize) -> Vec<String> {
        let named = |samples: &[usize]| {
            some_of(
                samples
                    .iter()
                    .map(|&sample| &self.campaign.population()[sample].id),
                most_named,
            )
        };
        let mut lines = Vec::new();
        let held: Vec<usize> = self.held_calls().map(|held| held.sample).collect();
        if !held.is_empty() {
            lines.push(format!(
                "Held until somebody approves them: {}.",
                named(&held)
            ));
        }
        for Approval {
            entry,
            reason,
            stands,
            samples,
        } in self.approvals()
        {
            let lapse = if stands {
                ""
            } else {
                " That has LAPSED, since the evidence has changed."
            };
            lines.push(format!(
                "{} approved {} at {}. Reason: {reason}.{lapse}",
                entry.stamp.operator,
                named(&samples),
                local_minute(entry.stamp.at)
            ));
        }
        lines
    }

    pub(super) fn approvals_json(&self) -> Vec<Value> {
        let object = |approval: Approval| {
            let ids = approval
                .samples
                .iter()
                .map(|&sample| &self.campaign.population()[sample].id);
            json!({
                "entry": approval.entry.number,
                "at": approval.entry.stamp.at,
                "operator": approval.entry.stamp.operator,
                "reason": approval.reason,
                "lapsed": !approval.stands,
                "samples": ids.collect::<Vec<_>>(),
            })
        };
        self.approvals().map(object).collect()
    }
}
