//! How a batch's calls have changed since it was finished, when a report may have gone out.
//!
//! An entry may reopen it. Or the rules may have been corrected: calls are worked out afresh on
//! opening, so they are compared with those that were made at the time.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::changes::CallChange;
use super::{BrokenLog, Campaign, Entry, Event, FinishedBatch};
use crate::model::{Call, SampleId, Target};

#[derive(Debug, Clone)]
pub(crate) struct Amendment {
    /// Its place among the batches.
    pub(crate) batch: usize,
    /// The entry that reopened the batch; or, if the rules did, the one that had finished it.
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
    batch: usize,
    entry: usize,
    cause: Cause,
    calls: Arc<[Call]>,
    /// It only tested calls that were held for review. That amends nothing unless a call changes.
    is_a_review: bool,
}

impl Campaign {
    pub(crate) fn amendments(&self) -> Result<Vec<Amendment>, BrokenLog> {
        let format_1_ends_at = self.last_closing_of_format_1()?;
        let may_matter = |entry: &&Arc<Entry>| {
            let finishes = entry
                .closing
                .as_ref()
                .is_some_and(|closing| !closing.finished.is_empty());
            entry.amends || finishes || Some(entry.number) == format_1_ends_at
        };
        let Some(last) = self.log.iter().rfind(may_matter) else {
            return Ok(Vec::new());
        };
        let mut amendments = Vec::new();
        let mut reopenings: BTreeMap<usize, Reopening> = BTreeMap::new();
        let mut replay = self.replayed(1)?;
        for entry in &self.log[1..last.number] {
            for reopening in replay.reopenings_by(entry)? {
                let earlier = reopenings.insert(reopening.batch, reopening);
                amendments.extend(earlier.and_then(|earlier| replay.amendment_since(earlier)));
            }
            replay.apply(entry.clone())?;
            let finished = match &entry.closing {
                Some(closing) => closing.finished.clone(),
                None if Some(entry.number) == format_1_ends_at => replay.finish_of_format_1(),
                None => Vec::new(),
            };
            for reopening in finished
                .into_iter()
                .filter_map(|finished| replay.reopening_by_rules(finished))
            {
                let earlier = reopenings.insert(reopening.batch, reopening);
                amendments.extend(earlier.and_then(|earlier| replay.amendment_since(earlier)));
            }
        }
        amendments.extend(
            reopenings
                .into_values()
                .filter_map(|last| self.amendment_since(last)),
        );
        Ok(amendments)
    }

    /// The finished batches that the next entry is about, or whose calls it changes.
    fn reopenings_by(&self, entry: &Arc<Entry>) -> Result<Vec<Reopening>, BrokenLog> {
        if !entry.amends {
            return Ok(Vec::new());
        }
        let concerned = self.batches_concerned(&entry.event);
        let mut batches = self.batches_near(&concerned);
        // With one batch the entry's own word stands, since the rules may have changed since.
        if self.has_several_batches() {
            batches.retain(|&batch| self.has_finished(&self.batches[batch].samples));
        }
        if !batches.is_subset(&concerned) {
            let mut after = self.clone();
            after.apply(entry.clone())?;
            batches.retain(|&batch| {
                concerned.contains(&batch)
                    || after.calls_of_batch(batch) != self.calls_of_batch(batch)
            });
        }
        let is_held = |&sample: &usize| !self.held_calls(&(sample..sample + 1)).is_empty();
        let is_a_review = matches!(&entry.event, Event::PoolAdded { pool, .. } if pool.members.iter().all(is_held));
        let reopenings = batches.into_iter().map(|batch| Reopening {
            batch,
            entry: entry.number,
            cause: Cause::Entry,
            calls: self.calls_of_batch(batch).into(),
            is_a_review,
        });
        Ok(reopenings.collect())
    }

    fn amendment_since(&self, reopening: Reopening) -> Option<Amendment> {
        let amendment = Amendment {
            recalled_meanwhile: self.recalled_meanwhile(&reopening),
            batch: reopening.batch,
            entry: reopening.entry,
            cause: reopening.cause,
            changes: self.changes_since(
                self.batches[reopening.batch].samples.clone(),
                &reopening.calls,
            ),
        };
        let changes_nothing =
            amendment.changes.is_empty() && amendment.recalled_meanwhile.is_empty();
        (!(reopening.is_a_review && changes_nothing)).then_some(amendment)
    }

    fn recalled_meanwhile(&self, reopening: &Reopening) -> Vec<SampleId> {
        let count = self.targets().count();
        let batch = &self.batches[reopening.batch].samples;
        let mut samples = BTreeSet::new();
        for entry in &self.log[reopening.entry..] {
            let Event::Released { calls: rows, .. } = &entry.event else {
                continue;
            };
            for row in rows.iter().filter(|row| batch.contains(&row.sample)) {
                let before = reopening.calls.chunks(count).nth(row.sample - batch.start);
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

    fn finish_of_format_1(&self) -> Vec<FinishedBatch> {
        let calls = self.case().of(Target::FIRST).calls_of_format_1();
        Vec::from_iter(calls.map(|calls| FinishedBatch {
            batch: 0,
            calls: calls.into(),
        }))
    }

    /// `None` if today's rules give the calls that stood after the latest entry.
    fn reopening_by_rules(&self, finished: FinishedBatch) -> Option<Reopening> {
        let FinishedBatch { batch, calls } = finished;
        let samples = self.batches.get(batch)?.samples.clone();
        if self.calls_of_batch(batch) == *calls {
            return None;
        }
        let mut explanations = BTreeSet::new();
        let count = self.targets().count();
        for (sample, before) in samples.zip(calls.chunks(count)) {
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
            batch,
            entry: self.log.len(),
            cause: Cause::CorrectedRules(explanations),
            calls,
            is_a_review: false,
        })
    }

    /// The last entry that left no pool open and does not say how the campaign then stood.
    fn last_closing_of_format_1(&self) -> Result<Option<usize>, BrokenLog> {
        // Only a campaign that began in format 1 has no code.
        if self.start.code.is_some() {
            return Ok(None);
        }
        let mut last = None;
        let mut replay = self.replayed(1)?;
        for entry in &self.log[1..] {
            let could_close = entry.closing.is_none() && replay.bears_on_calls(&entry.event);
            replay.apply(entry.clone())?;
            if replay.has_several_batches() {
                break;
            }
            if could_close && replay.evidence.open_count() == 0 {
                last = Some(entry.number);
            }
        }
        Ok(last)
    }
}
