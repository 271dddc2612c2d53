//! The actions that are one entry in the log, and how they are saved.

use anyhow::Result;

use super::Approval;
use super::add_samples::{self, doubt_about_a_delivery};
use super::amend::Operation;
use super::correct::Correction;
use super::doubt::Doubt;
use super::next::When;
use super::record::Results;
use super::undo;
use crate::campaign::{Campaign, Delivery, Entry, Event, Refusal};
use crate::store::Session;

#[derive(Clone)]
pub(crate) enum Action {
    AddSamples(Delivery),
    Next(When),
    Record(Results),
    Correct(Correction),
    Amend(Operation),
    Approve(Approval),
    /// With the number of the entry, if the user was told which it is.
    Undo(Option<usize>),
    Prepared(Prepared),
}

/// An entry that was worked out on the campaign as it was then. It is refused if that has changed since.
#[derive(Clone)]
pub(crate) struct Prepared {
    pub(crate) event: Event,
    log_length: usize,
}

pub(crate) struct Done {
    /// It is false if nothing needed to change.
    pub(crate) saved: bool,
    pub(crate) doubt: Option<Doubt>,
}

impl Action {
    /// `None` if there is nothing to change.
    fn event(&self, campaign: &Campaign) -> Result<Option<Event>, Refusal> {
        match self {
            Self::AddSamples(delivery) => add_samples::event(campaign, delivery),
            Self::Next(when) => when.event(campaign),
            Self::Record(results) => results.event(campaign),
            Self::Correct(correction) => correction.event(campaign).map(Some),
            Self::Amend(operation) => operation.event(campaign),
            // Only a session knows who is working.
            Self::Undo(_) | Self::Approve(_) => Err(Refusal::NothingToUndo),
            Self::Prepared(prepared) => prepared.event(campaign).map(Some),
        }
    }

    /// `None` if there is nothing to change.
    pub(crate) fn prepare(&self, campaign: &Campaign) -> Result<Option<Prepared>, Refusal> {
        let log_length = campaign.log().len();
        Ok(self
            .event(campaign)?
            .map(|event| Prepared { event, log_length }))
    }

    pub(crate) fn doubt(&self, campaign: &Campaign) -> Option<Doubt> {
        match self {
            Self::AddSamples(delivery) => doubt_about_a_delivery(campaign, delivery),
            Self::Amend(operation) => operation.doubt(campaign),
            Self::Record(results) => results.doubt(campaign),
            _ => None,
        }
    }
}

impl Prepared {
    fn event(&self, campaign: &Campaign) -> Result<Event, Refusal> {
        let mut since = campaign.log().iter().skip(self.log_length);
        if since.any(|entry| could_outdate_an_event(entry)) {
            return Err(Refusal::ChangedElsewhere);
        }
        Ok(self.event.clone())
    }
}

/// Tubes being scanned at another terminal change nothing that an event depends on.
fn could_outdate_an_event(entry: &Entry) -> bool {
    !matches!(entry.event, Event::Scanned { .. } | Event::Noted { .. })
}

/// The action is judged afresh against whatever other terminals have done, and is on the disk when this returns.
pub(crate) fn perform(session: &mut Session, action: &Action) -> Result<Done> {
    let doubt = action.doubt(session.campaign());
    let mut saved = false;
    // An urgent tube joins the run that is due, which would otherwise have to wait for its result.
    if let Action::Amend(Operation::Urgent { .. }) = action {
        saved = session
            .perform(|session| {
                Ok(action
                    .event(session.campaign())?
                    .and_then(|_| session.campaign().next_round()))
            })?
            .is_some();
    }
    let entry = session.perform(|session| match *action {
        Action::Undo(shown) => undo::event(session, shown).map(Some),
        Action::Approve(ref approval) => approval.event(session.campaign(), session.operator()),
        _ => action.event(session.campaign()),
    })?;
    saved |= entry.is_some();
    Ok(Done { saved, doubt })
}

impl From<Operation> for Action {
    fn from(operation: Operation) -> Self {
        Self::Amend(operation)
    }
}

impl From<Prepared> for Action {
    fn from(prepared: Prepared) -> Self {
        Self::Prepared(prepared)
    }
}
