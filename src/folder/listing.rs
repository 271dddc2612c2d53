//! The home screen's list: the campaigns in the working folder, and the files that could start one.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::Result;
use chrono::{DateTime, SubsecRound, Utc};

use super::index::{self, FileKind, IndexedFile};
use super::recent::Recent;
use super::summary::LongestLogs;
use crate::campaign::{Operator, Score};
use crate::files::shown;
use crate::import::Startable;
use crate::model::text::{local_minute, printable};

pub(crate) const NOT_STARTED: &str = "not started";

words! {
    /// In the order of the list. Work to do comes before an archive, which may be long.
    pub(crate) enum FileStatus {
        Unfinished = "unfinished",
        CampaignFile = "campaign-file",
        Sheet = "sheet",
        Unreadable = "unreadable",
        Complete = "complete",
        OlderCopy = "older-copy",
    }
}

pub(crate) struct Listing {
    pub(crate) path: PathBuf,
    pub(crate) standing: FileStatus,
    /// When the campaign was started; for any other file, when it was last changed.
    pub(crate) date: DateTime<Utc>,
    pub(crate) progress: String,
    /// Only a campaign has one.
    pub(crate) score: Option<Score>,
}

impl std::fmt::Display for Listing {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let date = self.date.with_timezone(&chrono::Local).date_naive();
        write!(f, "{:<18} {date}  {}", shown(&self.path), self.progress)
    }
}

#[derive(Default)]
pub(crate) struct Home {
    /// By standing, and then the newest first.
    pub(crate) listings: Vec<Listing>,
    pub(crate) recent: Option<Recent>,
}

pub(crate) fn list(operator: &Operator) -> Result<Home> {
    let files = index::survey(Path::new(""), operator)?;
    let longest_logs = LongestLogs::among(files.iter().filter_map(IndexedFile::summary));
    let used = UsedFiles::among(&files);

    let mut newest_first: Vec<&IndexedFile> = files.iter().collect();
    newest_first.sort_by_key(|file| Reverse(file.fingerprint.modified));
    let mut listings = Vec::new();
    for file in newest_first {
        let mut listing = Listing {
            path: file.path.clone(),
            standing: FileStatus::Unreadable,
            date: DateTime::<Utc>::from(file.fingerprint.modified).trunc_subsecs(0),
            progress: String::new(),
            score: None,
        };
        match &file.content {
            FileKind::Campaign(summary) => {
                listing.date = summary.started_at;
                listing.score = Some(summary.score);
                listing.progress = format!("{}, {}", printable(&summary.name), summary.progress);
                listing.standing = FileStatus::Unfinished;
                if longest_logs.is_older_copy(summary) {
                    listing.standing = FileStatus::OlderCopy;
                    let until = local_minute(summary.last_entry_at);
                    listing.progress = format!("older copy, up to {until}: {}", listing.progress);
                } else if summary.is_final {
                    listing.standing = FileStatus::Complete;
                }
            }
            FileKind::Unreadable(why) => listing.progress.clone_from(why),
            FileKind::Startable(startable) if !used.holds(&file.path, startable) => {
                listing.standing = if startable.is_campaign_file {
                    FileStatus::CampaignFile
                } else {
                    FileStatus::Sheet
                };
                listing.progress = used.progress_of(&file.path, startable).into();
            }
            FileKind::Startable(_) | FileKind::Other => continue,
        }
        listings.push(listing);
    }
    listings.sort_by_key(|listing| (listing.standing, Reverse(listing.date)));
    Ok(Home {
        listings,
        recent: Recent::among(&files, Utc::now()),
    })
}

/// The files that are not offered for starting.
#[derive(Default)]
struct UsedFiles<'a> {
    /// By content, since a name such as `today.csv` is used again.
    started: HashSet<&'a str>,
    /// These are started through the campaign file that names them.
    named_sheets: HashSet<&'a Path>,
    /// The names of those whose batches are not finished.
    under_way: HashSet<&'a Path>,
}

impl<'a> UsedFiles<'a> {
    fn among(files: &'a [IndexedFile]) -> Self {
        let mut used = Self::default();
        for file in files {
            match &file.content {
                FileKind::Campaign(summary) => {
                    used.started.extend(summary.sources());
                    let unfinished = summary.batches.iter().filter(|batch| !batch.is_final);
                    used.under_way.extend(
                        unfinished
                            .flat_map(|batch| &batch.sources)
                            .map(|(name, _)| Path::new(name)),
                    );
                }
                FileKind::Startable(startable) => {
                    used.named_sheets
                        .extend(startable.sheet.as_deref().map(Path::new));
                }
                FileKind::Unreadable(_) | FileKind::Other => {}
            }
        }
        used
    }

    fn progress_of(&self, path: &Path, startable: &Startable) -> &'static str {
        if index::holds_unfinished_pools(path) {
            "pools are being scanned"
        } else if self.under_way.contains(path) && !startable.is_campaign_file {
            "may have new tubes: open it to add them"
        } else {
            NOT_STARTED
        }
    }

    fn holds(&self, path: &Path, startable: &Startable) -> bool {
        self.started.contains(startable.sha256.as_str()) || self.named_sheets.contains(path)
    }
}
