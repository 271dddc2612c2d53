//! Creating a campaign's database.

use std::path::Path;

use anyhow::{Result, ensure};

use super::amend::Operation;
use super::doubt::{Doubt, OnDoubt};
use crate::campaign::{Campaign, Draft, Operator};
use crate::files::shown;
use crate::folder::pending_elsewhere;
use crate::planning::Choice;
use crate::store::{self, Session};

pub(crate) struct Starting<'a> {
    pub(crate) draft: &'a Draft,
    /// Practice has none.
    pub(crate) database: Option<&'a Path>,
    pub(crate) operator: &'a Operator,
    pub(crate) on_doubt: OnDoubt,
    pub(crate) issues_the_first_round: bool,
}

/// `is_still_wanted` is asked after the slow planning, and before the file is made.
pub(crate) fn start(
    starting: &Starting,
    is_still_wanted: impl FnOnce() -> Result<()>,
) -> Result<(Session, Option<Doubt>)> {
    let &Starting {
        draft,
        database,
        operator,
        ..
    } = starting;
    database.map_or(Ok(()), check_is_free)?;
    let doubt = starting.on_doubt.weigh(|| {
        pending_elsewhere(&draft.population, database?, operator).map(Doubt::PendingElsewhere)
    })?;
    let mut campaign = store::begin(draft, operator)?;
    if starting.issues_the_first_round
        && let Some(round) = campaign.next_round()
    {
        campaign.apply(campaign.entry_for(round, store::now(operator)))?;
    }
    is_still_wanted()?;
    Ok((Session::create(database, campaign)?, doubt))
}

/// The draft has only the first of the scanned specimens, and the choice was made for a usual day's.
pub(crate) fn start_by_scanning(
    draft: &Draft,
    choice: &Choice,
    scans: &[Operation],
    database: &Path,
    operator: &Operator,
) -> Result<Session> {
    check_is_free(database)?;
    let (method, forecast) = (choice.planner.method(), choice.forecast.of_no_samples());
    let mut campaign =
        draft.begin_by(method, forecast, store::fresh_seed(), store::now(operator))?;
    for scan in scans {
        if let Some(event) = scan.event(&campaign)? {
            campaign.apply(campaign.entry_for(event, store::now(operator)))?;
        }
    }
    Session::create(Some(database), campaign)
}

/// It can be asked before a large file is read.
pub(crate) fn check_is_free(database: &Path) -> Result<()> {
    ensure!(!database.exists(), Exists(shown(database)));
    Ok(())
}

#[derive(Debug, thiserror::Error)]
#[error("{0} exists already")]
pub(crate) struct Exists(String);

/// Writes a campaign out from memory, when its own file no longer holds its entries.
pub(crate) fn rescue(campaign: Campaign, path: &Path) -> Result<()> {
    Ok(Session::create(Some(path), campaign)?.verify()?)
}
