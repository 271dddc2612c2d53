//! Undo appends an entry that takes an earlier one back.

use std::collections::HashSet;
use std::sync::Arc;

use super::{Campaign, Entry, Event, Recorded, Refusal};
use crate::model::PoolId;

impl Campaign {
    /// The log without what was undone.
    pub(crate) fn live_entries(&self) -> impl DoubleEndedIterator<Item = &Entry> {
        self.live_entries_from(1)
    }

    pub(crate) fn live_entries_from(
        &self,
        first: usize,
    ) -> impl DoubleEndedIterator<Item = &Entry> {
        let entries = self.log[first - 1..].iter().map(Arc::as_ref);
        entries
            .filter(|entry| !self.is_undone(entry) && !matches!(entry.event, Event::Undone { .. }))
    }

    /// Neither the start nor a scan is among them.
    pub(super) fn live_entries_but_scans(&self) -> impl Iterator<Item = &Entry> {
        let entries = self
            .entries_but_scans
            .iter()
            .filter_map(|&number| self.entry(number));
        entries.filter(|entry| !self.is_undone(entry))
    }

    /// Each live entry that recorded results, with those.
    pub(crate) fn recordings(&self) -> impl Iterator<Item = (&Entry, &Recorded)> {
        self.live_entries_but_scans()
            .filter_map(|entry| match &entry.event {
                Event::Recorded(results) => Some((entry, results)),
                _ => None,
            })
    }

    pub(crate) fn is_undone(&self, entry: &Entry) -> bool {
        self.undone.contains(&entry.number)
    }

    /// The user's last entry of this round, if nothing has been built on it.
    pub(crate) fn undoable(&self, is_mine: impl Fn(&Entry) -> bool) -> Result<&Entry, Refusal> {
        let mut since = ChangedSince::default();
        for entry in self.live_entries().rev() {
            match &entry.event {
                Event::RoundIssued { .. } if self.evidence.tests_used() > 0 => {
                    return Err(Refusal::NothingToUndoInThisRound);
                }
                Event::RoundIssued { .. } | Event::Started(_) => break,
                // What has gone out cannot be taken back, but the results behind it can.
                Event::Released { .. } => {}
                event if !is_mine(entry) => since.add(event),
                event => {
                    event.check_can_be_undone()?;
                    self.check_nothing_rests_on(event, &since)?;
                    return Ok(entry);
                }
            }
        }
        Err(Refusal::NothingToUndo)
    }

    fn check_nothing_rests_on(&self, event: &Event, since: &ChangedSince) -> Result<(), Refusal> {
        match event {
            // A result may have been matched to its pool by this barcode.
            &Event::Labelled { pool, .. } => since.check_pools([pool]),
            Event::Admitted(admission) => {
                let latest = &self.population[self.population.len() - 1];
                if latest.id == admission.sample.id && self.can_take_back_the_latest_sample() {
                    return Ok(());
                }
                Err(Refusal::Because(format!(
                    "{} is in the campaign for good: use rename for a wrong id, or withdraw",
                    admission.sample.id
                )))
            }
            Event::PoolTubeScanned { barcode, .. } if self.empty_pool_tube() != Some(barcode) => {
                Err(Refusal::ChangedElsewhere)
            }
            Event::Scanned { samples } => {
                if let Some(&sample) = samples.iter().find(|sample| since.scanned.contains(sample))
                {
                    return Err(Refusal::ScannedSince(self.id_of(sample).clone()));
                }
                // A result may have cleared a tube on the strength of this scan.
                let tests = samples
                    .iter()
                    .flat_map(|&sample| self.evidence.tests_of(sample));
                since.check_pools(
                    tests
                        .filter(|test| test.outcome.is_some())
                        .map(|test| test.pool.id),
                )
            }
            _ => since.check_pools(event.pools_changed()),
        }
    }
}

/// What other people have done after an entry.
#[derive(Default)]
struct ChangedSince {
    pools: HashSet<PoolId>,
    scanned: HashSet<usize>,
}

impl ChangedSince {
    fn add(&mut self, event: &Event) {
        self.pools.extend(event.pools_changed());
        if let Event::Scanned { samples } = event {
            self.scanned.extend(samples);
        }
    }

    fn check_pools(&self, pools: impl IntoIterator<Item = PoolId>) -> Result<(), Refusal> {
        match pools.into_iter().find(|pool| self.pools.contains(pool)) {
            Some(pool) => Err(Refusal::ChangedSince(pool)),
            None => Ok(()),
        }
    }
}
