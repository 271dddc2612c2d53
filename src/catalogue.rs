//! Finding campaigns: those in a folder, and the one that a file name stands for.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::campaign::{Draft, Operator};
use crate::files::{self, shown};
use crate::import::{self, Example, Loaded};
use crate::model::text::printable;
use crate::model::{Probability, Stated};
use crate::store::Session;

/// What the user asked to open.
#[derive(Debug, Clone, Default)]
pub(crate) struct Request {
    /// `None` for the built-in first try, which is only for practice.
    pub(crate) file: Option<PathBuf>,
    pub(crate) database: Option<PathBuf>,
    pub(crate) practice: bool,
    pub(crate) flags: Stated,
    pub(crate) default_prior: Option<Probability>,
}

pub(crate) enum Found {
    /// With where it will be stored; nowhere, for practice.
    New(Box<Draft>, Option<PathBuf>),
    Resumed(Box<Session>),
}

impl Request {
    /// The file's campaign with the flags applied. For practice, an example's name will do.
    pub(crate) fn draft(&self) -> Result<Loaded<Draft>> {
        use crate::model::text::Word;
        let example = |file: &Path| {
            Example::from_word(&file.to_string_lossy())
                .ok()
                .filter(|_| self.practice && !file.exists())
        };
        let built_in = |example: Example| {
            example.draft().map(|value| Loaded {
                value,
                notices: Vec::new(),
            })
        };
        let mut loaded = match self.file.as_deref() {
            Some(file) => example(file)
                .map_or_else(|| import::read_draft(file, self.default_prior), built_in)?,
            None => built_in(Example::FirstTry)?,
        };
        loaded.value.settings = loaded.value.settings.with(&self.flags)?;
        loaded.value.practice = self.practice;
        Ok(loaded)
    }

    /// Resumes the database if there is one. The stored campaign is never mixed with its file or with flags.
    pub(crate) fn open(&self, operator: &Operator) -> Result<Loaded<Found>> {
        let new = |database| {
            self.draft().map(|draft| Loaded {
                value: Found::New(Box::new(draft.value), database),
                notices: draft.notices,
            })
        };
        let Some(file) = self.file.as_deref().filter(|_| !self.practice) else {
            return new(None);
        };
        let is_stored =
            files::is_database(file) || file.extension().is_some_and(|extension| extension == "db");
        if is_stored
            && self
                .database
                .as_ref()
                .is_some_and(|database| database != file)
        {
            bail!("{} is a database itself: leave out --db", shown(file));
        }
        let database = if is_stored {
            file.into()
        } else {
            self.database
                .clone()
                .unwrap_or_else(|| file.with_extension("db"))
        };
        if !is_stored && !database.exists() {
            return new(Some(database));
        }
        let session = Session::open(&database, operator.clone())?;
        let (campaign, mut notices) = (session.campaign(), Vec::new());
        if !is_stored
            && !campaign
                .start()
                .source
                .as_ref()
                .is_some_and(|source| import::is_unchanged(file, source))
        {
            let what = if file.exists() {
                "has changed since the campaign started"
            } else {
                "is not there"
            };
            notices.push(format!(
                "{} {what}. Going on with the stored campaign in {}; for a new one, give another --db.",
                shown(file),
                shown(&database)
            ));
        }
        if self.default_prior.is_some() && is_stored
            || self
                .flags
                .iter()
                .any(|(key, value)| campaign.settings().stated().get(key) != Some(value))
        {
            notices.push(
                "The campaign keeps its stored settings, not the flags given now. Change them with set."
                    .into(),
            );
        }
        Ok(Loaded {
            value: Found::Resumed(Box::new(session)),
            notices,
        })
    }
}

pub(crate) struct Listing {
    pub(crate) path: PathBuf,
    pub(crate) progress: String,
}

impl std::fmt::Display for Listing {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:<18} {}", shown(&self.path), self.progress)
    }
}

/// The working folder's databases, then its campaign files that have none yet.
pub(crate) fn list(operator: &Operator) -> Result<Vec<Listing>> {
    let entries = std::fs::read_dir(".").context("cannot read this folder")?;
    let mut paths: Vec<PathBuf> = entries
        .flatten()
        .map(|entry| entry.file_name().into())
        .collect();
    paths.sort();
    let ends_in = |path: &Path, wanted: &str| {
        path.extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
    };
    let stored = paths
        .iter()
        .filter(|path| (ends_in(path, "db") || files::is_database(path)) && !ends_in(path, "tmp"))
        .map(|path| {
            let progress = match Session::open(path, operator.clone()) {
                Ok(session) => {
                    format!(
                        "{}, {}",
                        printable(session.campaign().name()),
                        session.campaign().progress()
                    )
                }
                Err(error) => error.root_cause().to_string(),
            };
            Listing {
                path: path.clone(),
                progress,
            }
        });
    let unstarted = paths.iter().filter(|path| {
        ends_in(path, "toml")
            && !path.with_extension("db").exists()
            && import::is_campaign_file(path)
    });
    Ok(stored
        .chain(unstarted.map(|path| Listing {
            path: path.clone(),
            progress: "not started".into(),
        }))
        .collect())
}
