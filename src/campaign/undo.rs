//! Undo appends an entry that takes an earlier one back.

use super::{Campaign, Entry, Event};
use crate::model::{Invalid, PoolId};

impl Campaign {
    /// The log without what was undone.
    pub(crate) fn live_entries(&self) -> impl DoubleEndedIterator<Item = &Entry> {
        self.log
            .iter()
            .filter(|entry| !self.is_undone(entry) && !matches!(entry.event, Event::Undone { .. }))
    }

    pub(crate) fn is_undone(&self, entry: &Entry) -> bool {
        self.undone.contains(&entry.number)
    }

    /// The user's last entry, if nothing has been built on it.
    pub(crate) fn undoable(&self, is_mine: impl Fn(&Entry) -> bool) -> Result<&Entry, Invalid> {
        let refuse = |why: &str| Err(Invalid(why.into()));
        let mut touched_since: Vec<PoolId> = Vec::new();
        for entry in self.live_entries().rev() {
            match &entry.event {
                Event::RoundIssued { .. } if self.evidence.tests_used() > 0 => {
                    return refuse(
                        "nothing of yours to undo in this round: use correct for an earlier result",
                    );
                }
                Event::RoundIssued { .. } | Event::Started(_) => break,
                event if !is_mine(entry) => touched_since.extend(pools_of(event)),
                Event::PoolAdded { pool, .. } => {
                    return refuse(&format!(
                        "an issued pool cannot be undone: cancel {} instead",
                        pool.id
                    ));
                }
                Event::SamplesAdded { .. } => {
                    return refuse("added samples cannot be undone: withdraw them instead");
                }
                Event::SettingsChanged { .. } => {
                    return refuse("a setting cannot be undone: set it again instead");
                }
                event => {
                    touched_since.sort_unstable();
                    return match pools_of(event)
                        .into_iter()
                        .find(|pool| touched_since.binary_search(pool).is_ok())
                    {
                        Some(pool) => refuse(&format!(
                            "someone else has changed {pool} since: use correct"
                        )),
                        None => Ok(entry),
                    };
                }
            }
        }
        refuse("nothing of yours to undo")
    }
}

fn pools_of(event: &Event) -> Vec<PoolId> {
    match event {
        Event::Recorded { readings, .. } => readings.iter().map(|reading| reading.pool).collect(),
        Event::Corrected { pool, .. } => vec![*pool],
        Event::Voided { pools, .. } | Event::Cancelled { pools, .. } => pools.clone(),
        _ => Vec::new(),
    }
}
