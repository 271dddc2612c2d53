//! Approving calls that are held for review.

use crate::campaign::{Campaign, Event, Operator, Reason, Refusal};

#[derive(Clone)]
pub(crate) struct Approval {
    /// Without any, it is of every held call that the operator may approve.
    pub(crate) samples: Option<Vec<usize>>,
    pub(crate) reason: Reason,
    /// The length of the log when the calls were shown. Nobody approves what they have not seen.
    pub(crate) seen_at: usize,
}

impl Approval {
    pub(super) fn event(
        &self,
        campaign: &Campaign,
        operator: &Operator,
    ) -> Result<Option<Event>, Refusal> {
        let approve = |campaign: &Campaign| {
            campaign.approve(self.samples.as_deref(), self.reason.clone(), operator)
        };
        let event = approve(campaign)?;
        if campaign.log().len() > self.seen_at {
            let seen = campaign.replayed(self.seen_at).ok();
            match (seen.and_then(|seen| approve(&seen).ok()?), &event) {
                (
                    Some(Event::Approved { calls: seen, .. }),
                    Some(Event::Approved { calls, .. }),
                ) if seen == *calls => {}
                _ => return Err(Refusal::ChangedElsewhere),
            }
        }
        Ok(event)
    }
}
