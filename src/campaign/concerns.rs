//! Whom an event concerns, and so which batches it finishes or amends.

use std::collections::BTreeSet;

use super::{Campaign, Closing, Entry, Event, FinishedBatch, Stamp, Subject};
use crate::model::PoolId;
use crate::settings;

impl Campaign {
    /// The entry that would add `event` to the log.
    pub(crate) fn entry_for(&self, event: Event, stamp: Stamp) -> Entry {
        let mut entry = Entry {
            number: self.log.len() + 1,
            stamp,
            amends: false,
            event,
            closing: None,
        };
        if self.bears_on_calls(&entry.event) && !matches!(entry.event, Event::RoundIssued { .. }) {
            self.note_what_it_closes(&mut entry);
        }
        entry
    }

    fn note_what_it_closes(&self, entry: &mut Entry) {
        let concerned = self.batches_concerned(&entry.event);
        let near = self.batches_near(&concerned);
        let samples_of = |batch: usize| &self.batches[batch].samples;
        entry.amends = self.would_amend(&entry.event);
        let most_closed = match &entry.event {
            Event::Recorded(results) => results.readings.len(),
            Event::Voided { pools, .. } | Event::Cancelled { pools, .. } => pools.len(),
            _ => 0,
        };
        // Most entries leave a pool open, and are spared the copy.
        if near
            .iter()
            .all(|&batch| self.open_pools_of(samples_of(batch)) > most_closed)
        {
            return;
        }
        let mut after = self.clone();
        if after.apply(entry.clone()).is_err() {
            return;
        }
        for batch in near {
            let samples = &after.batches[batch].samples;
            let was_finished = self.has_finished(samples_of(batch));
            let stays_finished = was_finished
                && !concerned.contains(&batch)
                && self.calls_of_batch(batch) == after.calls_of_batch(batch);
            entry.amends |= was_finished && !stays_finished;
            if stays_finished || after.open_pools_of(samples) > 0 {
                continue;
            }
            let closing = entry.closing.get_or_insert_with(Closing::default);
            if after.has_finished(samples) {
                let calls = after.calls_of_batch(batch).into();
                closing.finished.push(FinishedBatch { batch, calls });
            }
        }
    }

    /// Whether an event that bears on calls concerns a batch that is finished.
    pub(crate) fn would_amend(&self, event: &Event) -> bool {
        let mut concerned = self.batches_concerned(event).into_iter();
        concerned.any(|batch| self.has_finished(&self.batches[batch].samples))
    }

    pub(super) fn bears_on_calls(&self, event: &Event) -> bool {
        match event {
            Event::Noted { .. }
            | Event::Labelled { .. }
            | Event::Scanned { .. }
            | Event::Released { .. } => false,
            Event::Recorded(results) => !results.readings.is_empty(),
            &Event::Undone { entry } => self
                .entry(entry)
                .is_none_or(|undone| self.bears_on_calls(&undone.event)),
            Event::SettingsChanged { changes, .. } => settings::changes_the_plan(changes),
            _ => true,
        }
    }

    /// For an event that is about to be applied. A new batch concerns none of the earlier ones, and
    /// a setting only those that are not finished.
    pub(super) fn batches_concerned(&self, event: &Event) -> BTreeSet<usize> {
        let all = 0..self.batches.len();
        match event {
            Event::SamplesAdded(addition) if addition.batch.is_some() => BTreeSet::new(),
            _ if !self.has_several_batches() => all.collect(),
            Event::SamplesAdded(_) => BTreeSet::from([all.end - 1]),
            Event::SettingsChanged { .. } => all
                .filter(|&batch| !self.has_finished(&self.batches[batch].samples))
                .collect(),
            _ => self
                .samples_in(event)
                .into_iter()
                .map(|sample| self.batch_of(sample))
                .collect(),
        }
    }

    /// With the others of their cohorts, whose calls a shared pool may change too.
    pub(super) fn batches_near(&self, batches: &BTreeSet<usize>) -> BTreeSet<usize> {
        let mut near = BTreeSet::new();
        for &batch in batches {
            let cohort = &self.cohorts[self.cohort_of(self.batches[batch].samples.start)];
            near.extend(
                self.batch_of(cohort.samples.start)..=self.batch_of(cohort.samples.end - 1),
            );
        }
        near
    }

    /// The samples that an event names, itself or through their pools. Some may be there twice.
    pub(crate) fn samples_in(&self, event: &Event) -> Vec<usize> {
        match event {
            Event::Started(_) | Event::SamplesAdded(_) | Event::SettingsChanged { .. } => {
                Vec::new()
            }
            Event::RoundIssued { .. } | Event::PoolAdded { .. } => {
                let pools = event.pools_issued().iter();
                pools
                    .flat_map(|pool| pool.members.iter().copied())
                    .collect()
            }
            Event::Recorded(results) => {
                self.members_of(results.readings.iter().map(|reading| reading.pool))
            }
            Event::Voided { pools, .. } | Event::Cancelled { pools, .. } => {
                self.members_of(pools.iter().copied())
            }
            &(Event::Corrected { pool, .. }
            | Event::Labelled { pool, .. }
            | Event::PoolRemade { spoilt: pool, .. }
            | Event::Noted {
                subject: Subject::Pool(pool),
                ..
            }) => self.members_of([pool].into_iter()),
            &(Event::Withdrawn { sample, .. }
            | Event::Noted {
                subject: Subject::Sample(sample),
                ..
            }) => vec![sample],
            Event::Scanned { samples } => samples.clone(),
            &Event::Noted {
                subject: Subject::Plate(plate),
                ..
            } => self.members_of(
                self.evidence
                    .tests_on_plate(plate)
                    .iter()
                    .map(|test| test.pool.id),
            ),
            Event::Released { calls, .. } => calls.iter().map(|row| row.sample).collect(),
            &Event::Undone { entry } => self
                .entry(entry)
                .map(|undone| self.samples_in(&undone.event))
                .unwrap_or_default(),
        }
    }

    fn members_of(&self, pools: impl Iterator<Item = PoolId>) -> Vec<usize> {
        let tests = pools.filter_map(|pool| self.evidence.test(pool));
        tests
            .flat_map(|test| test.members().iter().copied())
            .collect()
    }
}
