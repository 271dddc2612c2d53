//! Whom an event concerns, and so which batches it finishes or amends.

use std::collections::BTreeSet;

use super::{Campaign, Closing, Entry, Event, FinishedBatch, Stamp, Subject};
use crate::evidence::Test;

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
        let most_closed = entry.event.pools_changed().len();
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
            entry.amends |=
                was_finished && !stays_finished && !self.is_routine_follow_up(&entry.event);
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
            && !self.is_routine_follow_up(event)
    }

    /// For an undo, the event that it takes back. Any other event stands for itself.
    pub(super) fn behind<'a>(&'a self, event: &'a Event) -> &'a Event {
        match event {
            &Event::Undone { entry } => self.entry(entry).map_or(event, |undone| &undone.event),
            _ => event,
        }
    }

    pub(super) fn bears_on_calls(&self, event: &Event) -> bool {
        self.behind(event).bears_on_calls()
    }

    /// For an event that is about to be applied. A new batch or a scanned specimen concerns none of the earlier
    /// samples, and a setting only the batches that are not finished.
    pub(super) fn batches_concerned(&self, event: &Event) -> BTreeSet<usize> {
        let all = 0..self.batches.len();
        match event {
            _ if self.behind(event).fills_a_pool() => BTreeSet::new(),
            Event::SamplesAdded(addition) if addition.batch.is_some() => BTreeSet::new(),
            Event::SettingsChanged {
                spares_the_finished,
                ..
            } if *spares_the_finished || self.has_several_batches() => all
                .filter(|&batch| !self.has_finished(&self.batches[batch].samples))
                .collect(),
            _ if !self.has_several_batches() => all.collect(),
            Event::SamplesAdded(_) => BTreeSet::from([all.end - 1]),
            _ => self
                .samples_in(event)
                .into_iter()
                .map(|sample| self.batch_of(sample))
                .collect(),
        }
    }

    /// With the batches that are linked to them, whose calls a shared pool may change too.
    pub(super) fn batches_near(&self, batches: &BTreeSet<usize>) -> BTreeSet<usize> {
        let mut near = BTreeSet::new();
        for &batch in batches {
            let linked =
                &self.linked_batches[self.place_of_linked(self.batches[batch].samples.start)];
            near.extend(
                self.batch_of(linked.samples.start)..=self.batch_of(linked.samples.end - 1),
            );
        }
        near
    }

    /// The samples that an event names, itself or through their pools. Some may be there twice.
    pub(crate) fn samples_in(&self, event: &Event) -> Vec<usize> {
        let mut samples = Vec::new();
        for subject in self.behind(event).subjects() {
            match subject {
                Subject::Sample(sample) => samples.push(sample),
                Subject::Pool(pool) => {
                    samples.extend(self.evidence.test(pool).into_iter().flat_map(Test::members))
                }
                Subject::Plate(plate) => samples.extend(
                    self.evidence
                        .tests_on_plate(plate)
                        .iter()
                        .flat_map(Test::members),
                ),
            }
        }
        samples
    }
}
