//! One operator's view of one campaign.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use chrono::{SubsecRound, Utc};
use rusqlite::Connection;

use super::chain::Chain;
use super::database;
use super::trouble::Trouble;
use crate::campaign::{Campaign, Draft, Entry, Event, Operator, Refusal, Stamp};
use crate::files::shown;

/// How long a look for other people's entries waits for a lock: too short to be felt.
const GLANCE: Duration = Duration::from_millis(20);

pub(crate) fn now(operator: &Operator) -> Stamp {
    Stamp {
        operator: operator.clone(),
        at: Utc::now().trunc_subsecs(0),
    }
}

/// Short enough to type again.
pub(crate) fn fresh_seed() -> u64 {
    rand::random::<u32>().into()
}

/// Begins a campaign now, for [`Session::create`] to store.
pub(crate) fn begin(draft: &Draft, operator: &Operator) -> Result<Campaign, Refusal> {
    draft.begin(fresh_seed(), now(operator))
}

pub(crate) fn login_name() -> String {
    let from_environment = ["USER", "LOGNAME", "USERNAME"]
        .into_iter()
        .filter_map(|name| std::env::var(name).ok());
    let mut names = from_environment.chain(whoami::username().ok());
    names
        .find(|name| !name.trim().is_empty())
        .unwrap_or_else(|| "unknown".into())
}

pub(crate) struct Session {
    connection: Connection,
    /// `None` for practice, which lives in memory.
    path: Option<PathBuf>,
    chain: Chain,
    campaign: Campaign,
    operator: Operator,
    /// Entries that another terminal made while this one was open, perhaps under the same login.
    from_elsewhere: HashSet<usize>,
}

impl Session {
    /// Stores a campaign that has just begun. Without a path nothing touches the disk.
    pub(crate) fn create(path: Option<&Path>, campaign: Campaign) -> Result<Self> {
        let mut chain = Chain::default();
        let connection = if let Some(path) = path {
            database::create(path, |file| write_log(&campaign, &mut chain, file))?;
            database::open(path)?
        } else {
            let mut memory = database::in_memory()?;
            write_log(&campaign, &mut chain, &mut memory)?;
            memory
        };
        Ok(Self {
            connection,
            path: path.map(Into::into),
            chain,
            operator: campaign.log()[0].stamp.operator.clone(),
            campaign,
            from_elsewhere: HashSet::new(),
        })
    }

    pub(crate) fn open(path: &Path, operator: Operator) -> Result<Self> {
        Self::read(path, operator).with_context(|| format!("cannot open {}", shown(path)))
    }

    fn read(path: &Path, operator: Operator) -> Result<Self, Trouble> {
        let connection = database::open(path)?;
        let mut chain = Chain::default();
        let mut campaign: Option<Campaign> = None;
        chain.read(&connection, |entry| {
            match &mut campaign {
                Some(campaign) => campaign.apply(entry)?,
                None => campaign = Some(Campaign::from_first(entry)?),
            }
            Ok(())
        })?;
        Ok(Self {
            connection,
            path: Some(path.into()),
            chain,
            campaign: campaign.ok_or(Trouble::Foreign)?,
            operator,
            from_elsewhere: HashSet::new(),
        })
    }

    pub(crate) fn campaign(&self) -> &Campaign {
        &self.campaign
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub(crate) fn operator(&self) -> &Operator {
        &self.operator
    }

    pub(crate) fn hand_over_to(&mut self, operator: Operator) {
        self.operator = operator;
    }

    /// The last entry's hash, which stands for the whole log.
    pub(crate) fn log_hash(&self) -> &str {
        &self.chain.hash
    }

    /// Takes in what other terminals have saved, and says whether there was any.
    pub(crate) fn refresh(&mut self) -> Result<bool, Trouble> {
        let before = self.campaign.log().len();
        let read = self
            .chain
            .read(&self.connection, |entry| self.campaign.apply(entry));
        self.from_elsewhere
            .extend(before + 1..=self.campaign.log().len());
        read.map(|()| self.campaign.log().len() > before)
    }

    /// As `refresh`, but a locked file is left for next time, so that a screen never freezes.
    pub(crate) fn glance(&mut self) -> Result<bool, Trouble> {
        self.connection.busy_timeout(GLANCE)?;
        let refreshed = self.refresh();
        self.connection.busy_timeout(database::LOCK_PATIENCE)?;
        match refreshed {
            Err(Trouble::Locked) => Ok(false),
            other => other,
        }
    }

    /// Runs an operation on the latest state and saves its event. `None` if it had nothing to do.
    pub(crate) fn perform<E: Into<Option<Event>>>(
        &mut self,
        operation: impl Fn(&Self) -> Result<E, Refusal>,
    ) -> Result<Option<&Entry>> {
        loop {
            self.refresh().with_context(|| self.not_saved())?;
            let Some(event) = operation(self)?.into() else {
                return Ok(None);
            };
            let entry = self.campaign.entry_for(event, now(&self.operator));
            if self.append(&entry).with_context(|| self.not_saved())? {
                self.campaign.apply(entry)?;
                return Ok(self.campaign.log().last());
            }
        }
    }

    fn append(&mut self, entry: &Entry) -> Result<bool> {
        if let Some(path) = &self.path {
            database::bring_up_to_date(&mut self.connection, path, database::MIGRATIONS)?;
        }
        Ok(self.chain.append(&mut self.connection, entry)?)
    }

    /// Saves an event that was prepared or previewed when the log had `length` entries.
    pub(crate) fn save_if_unchanged(
        &mut self,
        event: &Event,
        length: usize,
    ) -> Result<Option<&Entry>> {
        self.perform(|session| {
            let mut since = session.campaign.log().iter().skip(length);
            if since.any(could_outdate_an_event) {
                return Err(Refusal::ChangedElsewhere);
            }
            Ok(event.clone())
        })
    }

    /// This operator's last entry, unless another terminal made it while this one was open.
    pub(crate) fn undoable(&self) -> Result<&Entry, Refusal> {
        self.campaign.undoable(|entry| {
            entry.stamp.operator == self.operator && !self.from_elsewhere.contains(&entry.number)
        })
    }

    pub(crate) fn verify(&self) -> Result<(), Trouble> {
        database::verify(&self.connection)
    }

    pub(crate) fn backup(&self, to: &Path) -> Result<()> {
        database::copy(&self.connection, to)
    }

    fn not_saved(&self) -> String {
        format!(
            "nothing was written to {}",
            self.path().map_or("memory".into(), shown)
        )
    }

    #[cfg(test)]
    pub(super) fn connection(&self) -> &Connection {
        &self.connection
    }
}

fn write_log(campaign: &Campaign, chain: &mut Chain, connection: &mut Connection) -> Result<()> {
    for entry in campaign.log() {
        chain.append(connection, entry)?;
    }
    Ok(())
}

/// Tubes being scanned at another terminal change nothing that an event depends on.
fn could_outdate_an_event(entry: &Entry) -> bool {
    !matches!(entry.event, Event::Scanned { .. } | Event::Noted { .. })
}
