//! What each file in a folder is, with a cache so that only changed files are read again.
//!
//! The cache is only ever a shortcut. If it is missing, unreadable, made by another build or cannot
//! be written, the files themselves give the same answer.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::summary::CampaignSummary;
use crate::campaign::Operator;
use crate::files::{self, Existing, Fingerprint, name_of, shown};
use crate::import::{self, Startable};

/// The ending of a file of pools that are still being scanned.
const UNFINISHED_POOLS: &str = "pooling";
const CACHE_NAME: &str = ".poolwise-index";
/// Fewer are read quickly enough, and their folder is left as it is.
const FEWEST_FILES_CACHED: usize = 10;
const STARTABLE_ENDINGS: [&str; 9] = [
    "toml", "csv", "tsv", "txt", "xlsx", "xlsm", "xlsb", "xls", "ods",
];

#[derive(Serialize, Deserialize)]
pub(crate) struct IndexedFile {
    #[serde(skip)]
    pub(super) path: PathBuf,
    name: String,
    pub(super) fingerprint: Fingerprint,
    /// A database counts its commits here, which shows a change that a coarse clock hides.
    header: String,
    /// Of the sheet that a campaign file names.
    sheet_fingerprint: Option<Fingerprint>,
    pub(super) content: FileKind,
}

#[derive(Serialize, Deserialize)]
pub(super) enum FileKind {
    Campaign(Box<CampaignSummary>),
    /// A database that does not open, and why. It is tried again each time.
    Unreadable(String),
    Startable(Startable),
    Other,
}

impl IndexedFile {
    pub(super) fn summary(&self) -> Option<&CampaignSummary> {
        match &self.content {
            FileKind::Campaign(summary) => Some(summary),
            _ => None,
        }
    }

    fn is_up_to_date(&self, path: &Path) -> bool {
        let is_same_inside = match &self.content {
            FileKind::Campaign(_) => header_of(path) == self.header,
            FileKind::Startable(startable) => {
                sheet_fingerprint(path, startable) == self.sheet_fingerprint
            }
            FileKind::Unreadable(_) => false,
            FileKind::Other => true,
        };
        is_same_inside && Fingerprint::of(path).as_ref() == Some(&self.fingerprint)
    }
}

#[derive(Serialize, Deserialize)]
struct Cache {
    /// Another build may call by other rules.
    build: String,
    files: Vec<IndexedFile>,
}

/// The files of `folder`, by name. An empty path is the working folder.
pub(super) fn survey(folder: &Path, operator: &Operator) -> Result<Vec<IndexedFile>> {
    survey_of(folder, operator, |_| true)
}

/// The campaigns in the folder of a database, which need not exist, without that one. A folder that
/// cannot be read has none.
pub(crate) fn campaigns_beside(database: &Path, operator: &Operator) -> Vec<IndexedFile> {
    let is_another = |path: &Path| path.file_name() != database.file_name();
    let folder = database.with_file_name("");
    let mut files = survey_of(&folder, operator, |path| {
        is_another(path) && is_stored_campaign(path)
    })
    .unwrap_or_default();
    files.retain(|file| is_another(&file.path) && file.summary().is_some());
    files
}

/// A file that is not in the cache is read only if it is wanted.
fn survey_of(
    folder: &Path,
    operator: &Operator,
    is_wanted: impl Fn(&Path) -> bool,
) -> Result<Vec<IndexedFile>> {
    let cache_path = folder.join(CACHE_NAME);
    let mut cached = read_cache(&cache_path);
    let mut files = Vec::new();
    let mut changed = Vec::new();
    for path in paths_in(folder)? {
        match cached.remove(&name_of(&path)) {
            Some(file) if file.is_up_to_date(&path) => files.push(IndexedFile { path, ..file }),
            _ if is_wanted(&path) => changed.push(path),
            _ => {}
        }
    }
    let read: Vec<IndexedFile> = changed
        .into_par_iter()
        .filter_map(|path| read_file(path, operator))
        .collect();
    let has_news = !cached.is_empty()
        || read
            .iter()
            .any(|file| !matches!(file.content, FileKind::Unreadable(_)));
    files.extend(read);
    files.sort_by(|a, b| a.path.cmp(&b.path));

    let cache = Cache {
        build: this_build(),
        files,
    };
    let has_campaigns = cache.files.iter().any(|file| file.summary().is_some());
    if has_news && has_campaigns && cache.files.len() >= FEWEST_FILES_CACHED {
        // A read-only folder simply has no cache.
        files::write(&cache_path, Existing::Replace, |out| {
            Ok(serde_json::to_writer(out, &cache)?)
        })
        .ok();
    }
    Ok(cache.files)
}

fn paths_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = std::fs::read_dir(Path::new(".").join(folder))
        .with_context(|| format!("cannot read the folder {}", shown(folder)))?;
    let mut paths = Vec::new();
    for entry in entries.flatten() {
        let path = folder.join(entry.file_name());
        // Hidden files, a spreadsheet's lock, and the copy kept before a change of format.
        let name = name_of(&path);
        if !name.starts_with(['.', '~']) && !ending_of(&path).starts_with("backup-") {
            paths.push(path);
        }
    }
    Ok(paths)
}

fn read_cache(path: &Path) -> HashMap<String, IndexedFile> {
    let bytes = std::fs::read(path).unwrap_or_default();
    let mut by_name = HashMap::new();
    if let Ok(cache) = serde_json::from_slice::<Cache>(&bytes)
        && cache.build == this_build()
    {
        for file in cache.files {
            by_name.insert(file.name.clone(), file);
        }
    }
    by_name
}

fn this_build() -> String {
    let program = std::env::current_exe().ok();
    let fingerprint = program.as_deref().and_then(Fingerprint::of);
    let length = fingerprint.map_or(0, |program| program.length);
    format!("{} {length}", env!("CARGO_PKG_VERSION"))
}

/// The fingerprint is taken first, so a file that changes meanwhile is read again next time.
fn read_file(path: PathBuf, operator: &Operator) -> Option<IndexedFile> {
    let mut file = IndexedFile {
        name: name_of(&path),
        fingerprint: Fingerprint::of(&path)?,
        header: String::new(),
        sheet_fingerprint: None,
        content: FileKind::Other,
        path,
    };
    if is_stored_campaign(&file.path) {
        file.header = header_of(&file.path);
        file.content = match CampaignSummary::read(&file.path, operator) {
            Ok(summary) => FileKind::Campaign(summary.into()),
            Err(error) => FileKind::Unreadable(error.root_cause().to_string()),
        };
    } else if holds_unfinished_pools(&file.path) {
        file.content = FileKind::Startable(Startable::default());
    } else if STARTABLE_ENDINGS.contains(&ending_of(&file.path).as_str())
        && let Some(startable) = import::startable(&file.path)
    {
        file.sheet_fingerprint = sheet_fingerprint(&file.path, &startable);
        file.content = FileKind::Startable(startable);
    }
    Some(file)
}

fn header_of(database: &Path) -> String {
    hex::encode(files::database_header(database).unwrap_or_default())
}

fn sheet_fingerprint(campaign_file: &Path, startable: &Startable) -> Option<Fingerprint> {
    Fingerprint::of(
        &campaign_file
            .with_file_name("")
            .join(startable.sheet.as_ref()?),
    )
}

/// A `.tmp` file is the draft of a database that is still being written.
pub(super) fn is_stored_campaign(path: &Path) -> bool {
    let ending = ending_of(path);
    (ending == "db" || files::is_database(path)) && ending != "tmp"
}

pub(crate) fn holds_unfinished_pools(path: &Path) -> bool {
    ending_of(path) == UNFINISHED_POOLS
}

fn ending_of(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_ascii_lowercase()
}
