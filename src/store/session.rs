use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use chrono::{SubsecRound, Utc};
use rusqlite::Connection;

use super::chain::Chain;
use super::{Trouble, database};
use crate::campaign::{Campaign, Draft, Entry, Event, Operator, Stamp};
use crate::files::shown;
use crate::model::Invalid;

/// How long a look for other people's entries waits for a lock, in milliseconds.
const GLANCE_MS: u32 = 20;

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
pub(crate) fn begin(draft: &Draft, operator: &Operator) -> Result<Campaign, Invalid> {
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

/// One operator's view of one campaign.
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
        let mut fill = |connection: &mut Connection| {
            campaign
                .log()
                .iter()
                .try_for_each(|entry| chain.append(connection, entry).map(drop))
                .map_err(Into::into)
        };
        let connection = match path {
            Some(path) => database::create(path, fill)
                .and_then(|()| database::open(path, database::MIGRATIONS))?,
            None => database::in_memory()
                .map_err(Into::into)
                .and_then(|mut memory| fill(&mut memory).map(|()| memory))?,
        };
        let operator = campaign.log()[0].stamp.operator.clone();
        Ok(Self {
            connection,
            path: path.map(Into::into),
            chain,
            campaign,
            operator,
            from_elsewhere: HashSet::new(),
        })
    }

    pub(crate) fn open(path: &Path, operator: Operator) -> Result<Self> {
        let open = || {
            let connection = database::open(path, database::MIGRATIONS)?;
            let (mut chain, mut campaign) = (Chain::default(), None::<Campaign>);
            chain.read(&connection, |entry| match &mut campaign {
                Some(campaign) => campaign.apply(entry),
                None => Campaign::from_first(entry).map(|first| campaign = Some(first)),
            })?;
            let campaign = campaign.ok_or(Trouble::Foreign)?;
            anyhow::Ok(Self {
                connection,
                path: Some(path.into()),
                chain,
                campaign,
                operator,
                from_elsewhere: HashSet::new(),
            })
        };
        open().with_context(|| format!("cannot open {}", shown(path)))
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
        let patience: u32 = self
            .connection
            .pragma_query_value(None, "busy_timeout", |row| row.get(0))?;
        self.connection
            .pragma_update(None, "busy_timeout", GLANCE_MS)?;
        let refreshed = self.refresh();
        self.connection
            .pragma_update(None, "busy_timeout", patience)?;
        refreshed.or_else(|trouble| {
            if matches!(trouble, Trouble::Locked) {
                Ok(false)
            } else {
                Err(trouble)
            }
        })
    }

    /// Runs an operation on the latest state and saves its event. `None` if it had nothing to do.
    pub(crate) fn perform<E: Into<Option<Event>>>(
        &mut self,
        operation: impl Fn(&Self) -> Result<E, Invalid>,
    ) -> Result<Option<&Entry>> {
        loop {
            self.refresh().with_context(|| self.not_saved())?;
            let Some(event) = operation(self)?.into() else {
                return Ok(None);
            };
            let entry = self.campaign.entry_for(event, now(&self.operator));
            if self
                .chain
                .append(&mut self.connection, &entry)
                .with_context(|| self.not_saved())?
            {
                self.campaign.apply(entry)?;
                return Ok(self.campaign.log().last());
            }
        }
    }

    /// Saves an event that was prepared or previewed when the log had `length` entries.
    pub(crate) fn save_if_unchanged(
        &mut self,
        event: &Event,
        length: usize,
    ) -> Result<Option<&Entry>> {
        // Tubes being scanned at another terminal change nothing that an event depends on.
        let matters =
            |entry: &Entry| !matches!(entry.event, Event::Ticked { .. } | Event::Noted { .. });
        self.perform(
            |session| match session.campaign.log().iter().skip(length).any(matters) {
                false => Ok(event.clone()),
                true => Err(Invalid(
                    "another terminal changed the campaign meanwhile: look, then try again".into(),
                )),
            },
        )
    }

    /// This operator's last entry, unless another terminal made it while this one was open.
    pub(crate) fn undoable(&self) -> Result<&Entry, Invalid> {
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
