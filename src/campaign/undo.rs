//! Undo appends an entry that takes an earlier one back.

use std::collections::HashSet;

use super::{Campaign, Entry, Event, Refusal};
use crate::model::PoolId;

impl Campaign {
    /// The log without what was undone.
    pub(crate) fn live_entries(&self) -> impl DoubleEndedIterator<Item = &Entry> {
        let entries = self.log.iter();
        entries
            .filter(|entry| !self.is_undone(entry) && !matches!(entry.event, Event::Undone { .. }))
    }

    pub(crate) fn is_undone(&self, entry: &Entry) -> bool {
        self.undone.contains(&entry.number)
    }

    /// The user's last entry of this round, if nothing has been built on it.
    pub(crate) fn undoable(&self, is_mine: impl Fn(&Entry) -> bool) -> Result<&Entry, Refusal> {
        let mut changed_since: HashSet<PoolId> = HashSet::new();
        for entry in self.live_entries().rev() {
            match &entry.event {
                Event::RoundIssued { .. } if self.evidence.tests_used() > 0 => {
                    return Err(Refusal::NothingToUndoInThisRound);
                }
                Event::RoundIssued { .. } | Event::Started(_) => break,
                // What has gone out cannot be taken back, but the results behind it can.
                Event::Released { .. } => {}
                event if !is_mine(entry) => changed_since.extend(pools_of(event)),
                event => {
                    check_can_be_undone(event, &changed_since)?;
                    return Ok(entry);
                }
            }
        }
        Err(Refusal::NothingToUndo)
    }
}

fn check_can_be_undone(event: &Event, changed_since: &HashSet<PoolId>) -> Result<(), Refusal> {
    match event {
        Event::PoolAdded { pool, .. } | Event::PoolRemade { pool, .. } => {
            return Err(Refusal::CannotUndoPool(pool.id));
        }
        Event::SamplesAdded { .. } => return Err(Refusal::CannotUndoSamples),
        Event::SettingsChanged { .. } => return Err(Refusal::CannotUndoSetting),
        _ => {}
    }
    match pools_of(event)
        .into_iter()
        .find(|pool| changed_since.contains(pool))
    {
        Some(pool) => Err(Refusal::ChangedSince(pool)),
        None => Ok(()),
    }
}

fn pools_of(event: &Event) -> Vec<PoolId> {
    match event {
        Event::Recorded(results) => results
            .readings
            .iter()
            .map(|reading| reading.pool)
            .collect(),
        Event::Corrected { pool, .. } => vec![*pool],
        Event::Voided { pools, .. } | Event::Cancelled { pools, .. } => pools.clone(),
        _ => Vec::new(),
    }
}
