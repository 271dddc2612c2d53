//! Issuing pools.

use crate::campaign::{Campaign, Event, Refusal, Wells};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum When {
    /// Nothing is issued while any pool is open.
    AfterTheResults,
    Now(Wells),
}

impl When {
    pub(super) fn event(self, campaign: &Campaign) -> Result<Option<Event>, Refusal> {
        match self {
            Self::AfterTheResults => Ok(campaign.next_round()),
            Self::Now(wells) => campaign.round_now(wells),
        }
    }
}
