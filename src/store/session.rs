//! One operator's view of one campaign.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use chrono::{SubsecRound, Utc};
use rusqlite::Connection;

use super::chain::Chain;
use super::database::{self, LOCK_PATIENCE};
use super::trouble::Trouble;
use crate::campaign::{Campaign, Draft, Entry, Event, Operator, Refusal, Stamp};
use crate::files::{Fingerprint, shown};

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
    /// The same, wherever the working folder is later.
    absolute_path: Option<PathBuf>,
    /// How the file looked when it was last connected to.
    fingerprint: Option<Fingerprint>,
    has_lost_its_file: bool,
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
            database::create(path, |file| Ok(chain.copy(file, campaign.log())?))?;
            database::open(path)?
        } else {
            let mut memory = database::in_memory()?;
            chain.copy(&mut memory, campaign.log())?;
            memory
        };
        Ok(Self {
            connection,
            path: path.map(Into::into),
            absolute_path: path.map(std::path::absolute).transpose()?,
            fingerprint: None,
            has_lost_its_file: false,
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
            absolute_path: Some(std::path::absolute(path)?),
            fingerprint: None,
            has_lost_its_file: false,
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

    /// Whether the file, when last looked at, no longer gave this session's log.
    pub(crate) fn has_lost_its_file(&self) -> bool {
        self.has_lost_its_file
    }

    /// Takes in what other terminals have saved, and says whether there was any.
    pub(crate) fn refresh(&mut self) -> Result<bool, Trouble> {
        let news = self.reconnect(LOCK_PATIENCE).and_then(|()| self.read_on());
        self.note_any_loss(&news);
        news
    }

    /// As `refresh`, but a locked file is left for next time, so that a screen never freezes.
    pub(crate) fn glance(&mut self) -> Result<bool, Trouble> {
        let news = self.read_on_without_waiting();
        self.connection.busy_timeout(LOCK_PATIENCE)?;
        self.note_any_loss(&news);
        match news {
            Err(Trouble::Locked) => Ok(false),
            other => other,
        }
    }

    fn read_on_without_waiting(&mut self) -> Result<bool, Trouble> {
        let now = self.absolute_path.as_deref().and_then(Fingerprint::of);
        if now.is_none() || now != self.fingerprint {
            self.reconnect(GLANCE)?;
        }
        self.connection.busy_timeout(GLANCE)?;
        self.read_on()
    }

    /// An old connection keeps to a file that another was renamed over, and trusts its cached pages
    /// after one was copied over it. Only a new one sees what the path holds now.
    fn reconnect(&mut self, patience: Duration) -> Result<(), Trouble> {
        let Some(path) = &self.absolute_path else {
            return Ok(());
        };
        let fingerprint = Fingerprint::of(path);
        self.connection = match database::open_within(path, patience) {
            Err(Trouble::Missing) => return Err(Trouble::Gone),
            other => other?,
        };
        self.fingerprint = fingerprint;
        Ok(())
    }

    fn read_on(&mut self) -> Result<bool, Trouble> {
        let before = self.campaign.log().len();
        let read = self
            .chain
            .read(&self.connection, |entry| self.campaign.apply(entry));
        self.from_elsewhere
            .extend(before + 1..=self.campaign.log().len());
        read.map(|()| self.campaign.log().len() > before)
    }

    fn note_any_loss(&mut self, news: &Result<bool, Trouble>) {
        if !matches!(news, Err(Trouble::Locked)) {
            self.has_lost_its_file = news.is_err();
        }
    }

    /// Refreshes, and fails now if an entry is bound to: for work that leaves a trace before its entry.
    pub(crate) fn prepare_to_write(&mut self) -> Result<()> {
        self.refresh().with_context(|| self.not_saved())?;
        if self.connection.is_readonly(rusqlite::MAIN_DB)? {
            return Err(Trouble::ReadOnly).with_context(|| self.not_saved());
        }
        Ok(())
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
                return Ok(self.campaign.log().last().map(AsRef::as_ref));
            }
        }
    }

    fn append(&mut self, entry: &Entry) -> Result<bool> {
        // The operation may have taken long enough for the file to be replaced.
        if self.refresh()? {
            return Ok(false);
        }
        if let Some(path) = &self.absolute_path {
            database::bring_up_to_date(&mut self.connection, path, database::MIGRATIONS)?;
        }
        let length = self.campaign.log().len();
        let mut was_applied = false;
        let saved = self.chain.append(&mut self.connection, entry, |entry| {
            was_applied = true;
            self.campaign.apply(entry)
        });
        if was_applied && saved.is_err() {
            self.campaign = self.campaign.replayed(length)?;
        }
        Ok(saved?)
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
