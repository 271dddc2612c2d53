//! One tube's results in every campaign of a folder.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use anyhow::Result;
use chrono::{DateTime, Utc};

use super::index::{self, FileKind, IndexedFile};
use super::summary::{CampaignSummary, LongestLogs};
use crate::campaign::Operator;
use crate::files::shown;
use crate::model::text::{local_minute, printable};
use crate::model::{Call, Name};

#[derive(Default)]
pub(crate) struct TubeSearch {
    /// The newest first.
    pub(crate) matches: Vec<Match>,
    /// An id that differs only in its capitals. It may be another tube, so it is no match.
    pub(crate) near: Option<String>,
    /// A sentence for each database that could not be searched.
    pub(crate) warnings: Vec<String>,
}

pub(crate) struct Match {
    pub(crate) file: PathBuf,
    pub(crate) id: String,
    /// What was looked for is the barcode of a pool that held it.
    is_in_the_pool: bool,
    pub(crate) batch: String,
    is_one_of_several_batches: bool,
    pub(crate) call: Call,
    /// Each named target with its call.
    pub(crate) targets: Vec<(String, Call)>,
    pub(crate) result_at: Option<DateTime<Utc>>,
    /// Why the call may not be the last word.
    pub(crate) caution: Option<&'static str>,
    started_at: DateTime<Utc>,
}

impl Match {
    /// A call without a result is as old as its batch.
    fn date(&self) -> DateTime<Utc> {
        self.result_at.unwrap_or(self.started_at)
    }
}

impl std::fmt::Display for Match {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let date = local_minute(self.date());
        if self.is_in_the_pool {
            write!(f, "{:<14} ", printable(&self.id))?;
        }
        write!(f, "{:<12} {date}  {}", self.call, shown(&self.file))?;
        if self.is_one_of_several_batches {
            write!(f, ", batch {}", printable(&self.batch))?;
        }
        for (name, call) in &self.targets {
            write!(f, "  {name} {call}")?;
        }
        match self.caution {
            Some(caution) => write!(f, " ({caution})"),
            None => Ok(()),
        }
    }
}

/// An empty `folder` is the working one.
pub(crate) fn find(id: &str, folder: &Path, operator: &Operator) -> Result<TubeSearch> {
    let mut files = index::survey(folder, operator)?;
    // Times in a log are whole seconds; this order settles the ties.
    files.sort_by_key(|file| Reverse(file.fingerprint.modified));
    let longest_logs = LongestLogs::among(files.iter().filter_map(IndexedFile::summary));
    let mut search = TubeSearch::default();
    for file in &files {
        match &file.content {
            FileKind::Campaign(summary) => {
                search.look_in(summary, &file.path, id, caution(summary, &longest_logs));
            }
            FileKind::Unreadable(why) => {
                let name = shown(&file.path);
                search
                    .warnings
                    .push(format!("{name} was not searched: {why}."));
            }
            FileKind::Startable(_) | FileKind::Other => {}
        }
    }
    search.matches.sort_by_key(|found| Reverse(found.date()));
    Ok(search)
}

fn caution<'a>(
    summary: &'a CampaignSummary,
    longest_logs: &LongestLogs<'a>,
) -> Option<&'static str> {
    if longest_logs.is_older_copy(summary) {
        Some("an older copy of the campaign")
    } else if summary.has_failed_control {
        Some("a control FAILED in this campaign")
    } else {
        None
    }
}

impl TubeSearch {
    fn look_in(
        &mut self,
        summary: &CampaignSummary,
        file: &Path,
        id: &str,
        caution: Option<&'static str>,
    ) {
        let name = Name::resolve(id, |name| summary.has(name));
        let wanted_batch = name.as_ref().and_then(|name| name.batch);
        let id = name.as_ref().map_or(id, |name| &name.code);
        let members = summary.barcodes.get(id).map_or(&[][..], Vec::as_slice);
        // The latest batch first, which settles ties of time.
        for result in summary.results.iter().rev() {
            let Some(batch) = summary
                .batches
                .get(result.batch)
                .filter(|batch| wanted_batch.is_none_or(|name| name == batch.name))
            else {
                continue;
            };
            for known in &result.ids {
                let is_in_the_pool = members
                    .iter()
                    .any(|(batch, member)| *batch == result.batch && member == known);
                if known == id || is_in_the_pool {
                    self.matches.push(Match {
                        id: known.clone(),
                        is_in_the_pool,
                        file: file.into(),
                        batch: batch.name.clone(),
                        is_one_of_several_batches: summary.batches.len() > 1,
                        call: result.call,
                        targets: result.targets.clone(),
                        result_at: result.result_at,
                        caution,
                        started_at: batch.arrived_at,
                    });
                } else if known.eq_ignore_ascii_case(id) {
                    self.near = Some(known.clone());
                }
            }
        }
    }
}
