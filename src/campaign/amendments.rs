//! How a campaign's calls have changed since it was finished, when a report may have gone out.
//!
//! An entry may reopen it. Or the rules may have been corrected: calls are worked out afresh on
//! opening, so they are compared with those that were made at the time.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::changes::CallChange;
use super::{BrokenLog, Campaign, Closing, Entry, Event};
use crate::model::{Call, SampleId, Target};

#[derive(Debug, Clone)]
pub(crate) struct Amendment {
    /// The entry that reopened the campaign; or, if the rules did, the one that had finished it.
    pub(crate) entry: usize,
    pub(crate) cause: Cause,
    /// Up to the next entry that reopens it, or to now.
    pub(crate) changes: Vec<CallChange>,
    /// Samples whose calls ended as they were, after a release had said otherwise.
    pub(crate) recalled_meanwhile: Vec<SampleId>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Cause {
    Entry,
    /// With what today's rules say of the samples whose calls they change.
    CorrectedRules(BTreeSet<&'static str>),
}

/// An amendment whose changes are not all known yet.
struct Reopening {
    entry: usize,
    cause: Cause,
    calls: Arc<[Call]>,
}

impl Campaign {
    pub(crate) fn amendments(&self) -> Result<Vec<Amendment>, BrokenLog> {
        let format_1_ends_at = self.last_closing_of_format_1()?;
        let is_a_finish = |entry: &Entry| {
            matches!(entry.closing, Some(Closing::Finished(_)))
                || Some(entry.number) == format_1_ends_at
        };
        let Some(last) = self
            .log
            .iter()
            .rfind(|entry| entry.amends || is_a_finish(entry))
        else {
            return Ok(Vec::new());
        };
        let mut amendments = Vec::new();
        let mut reopening: Option<Reopening> = None;
        let mut replay = Self::from_first(self.log[0].clone())?;
        for entry in &self.log[1..last.number] {
            if entry.amends {
                amendments.extend(reopening.map(|earlier| replay.amendment_since(earlier)));
                reopening = Some(Reopening {
                    entry: entry.number,
                    cause: Cause::Entry,
                    calls: replay.calls().into(),
                });
            }
            replay.apply(entry.clone())?;
            if is_a_finish(entry)
                && let Some(by_rules) = replay.reopening_by_rules(entry)
            {
                amendments.extend(reopening.map(|earlier| replay.amendment_since(earlier)));
                reopening = Some(by_rules);
            }
        }
        amendments.extend(reopening.map(|last| self.amendment_since(last)));
        Ok(amendments)
    }

    fn amendment_since(&self, reopening: Reopening) -> Amendment {
        Amendment {
            recalled_meanwhile: self.recalled_meanwhile(&reopening),
            entry: reopening.entry,
            cause: reopening.cause,
            changes: self.changes_since(&reopening.calls),
        }
    }

    fn recalled_meanwhile(&self, reopening: &Reopening) -> Vec<SampleId> {
        let count = self.targets().count();
        let mut samples = BTreeSet::new();
        for entry in &self.log[reopening.entry..] {
            let Event::Released { calls: rows, .. } = &entry.event else {
                continue;
            };
            for row in rows {
                let before = reopening.calls.chunks(count).nth(row.sample);
                let now = self.findings().calls_of(row.sample);
                if before == Some(&*now) && row.calls != now {
                    samples.insert(row.sample);
                }
            }
        }
        samples
            .into_iter()
            .map(|sample| self.id_of(sample).clone())
            .collect()
    }

    /// `None` if today's rules give the calls that stood after this entry, which is the latest.
    fn reopening_by_rules(&self, finish: &Entry) -> Option<Reopening> {
        let calls = match &finish.closing {
            Some(Closing::Finished(calls)) => calls.clone(),
            Some(Closing::Unfinished) => return None,
            None => self.case().of(Target::FIRST).calls_of_format_1()?.into(),
        };
        let mut explanations = BTreeSet::new();
        let count = self.targets().count();
        for (sample, before) in (0..self.population.len()).zip(calls.chunks(count)) {
            for (target, &was) in self.targets().all().zip(before) {
                let verdict = self.findings().of(target).verdicts[sample];
                if verdict.call != was {
                    explanations.insert(verdict.explanation());
                }
            }
        }
        if explanations.is_empty() {
            return None;
        }
        Some(Reopening {
            entry: finish.number,
            cause: Cause::CorrectedRules(explanations),
            calls,
        })
    }

    /// The last entry that left no pool open and does not say how the campaign then stood.
    fn last_closing_of_format_1(&self) -> Result<Option<usize>, BrokenLog> {
        // Only a campaign that began in format 1 has no code.
        if self.start.code.is_some() {
            return Ok(None);
        }
        let mut last = None;
        let mut replay = Self::from_first(self.log[0].clone())?;
        for entry in &self.log[1..] {
            let could_close = entry.closing.is_none() && replay.bears_on_calls(&entry.event);
            replay.apply(entry.clone())?;
            if could_close && replay.evidence.open_count() == 0 {
                last = Some(entry.number);
            }
        }
        Ok(last)
    }
}
