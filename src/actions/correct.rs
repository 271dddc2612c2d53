//! Changing an earlier result.

use crate::campaign::{Campaign, Event, Reason, Refusal};
use crate::import::Typed;
use crate::model::{Check, PoolName, WellResult};
use crate::results::CheckedRun;

#[derive(Clone)]
pub(crate) struct Correction {
    pub(crate) pool: PoolName,
    pub(crate) answer: WellResult,
    pub(crate) reason: Reason,
}

impl Correction {
    /// It is read as any typed result is. Only what is said of its own well can stop it.
    pub(crate) fn event(&self, campaign: &Campaign) -> Result<Event, Refusal> {
        let pool = campaign.pool_named(self.pool)?;
        let typed = [Typed::Pool(self.pool, self.answer.clone())];
        let mut run = CheckedRun::of_typed(&typed, campaign, campaign.settings())?;
        if let Some(problem) = run
            .problems
            .iter()
            .find(|problem| problem.check == Check::Unreadable)
        {
            return Err(Refusal::Because(problem.message.clone()));
        }
        let reading = run
            .results
            .readings
            .pop()
            .ok_or(Refusal::UnknownPool(pool))?;
        campaign.correct(reading, self.reason.clone())
    }
}
