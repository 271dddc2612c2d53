//! The files near a campaign that could be its instrument's export.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use chrono::{DateTime, Utc};

use crate::campaign::Campaign;

const ENDINGS: [&str; 6] = ["csv", "txt", "tsv", "xlsx", "xls", "ods"];
/// What the terminal puts after a database's name in the files that it writes.
const OUR_OWN: [&str; 4] = ["-report", "-round-", "-plate-", "-release"];
/// One digit picks any of them.
const MOST_OFFERED: usize = 9;

pub(crate) struct Export {
    pub(crate) path: PathBuf,
    pub(crate) saved: DateTime<Utc>,
}

/// In the working folder and the database's, the newest first.
pub(crate) fn newest_exports(campaign: &Campaign, database: Option<&Path>) -> Vec<Export> {
    let folders = BTreeSet::from([
        Path::new(""),
        database.and_then(Path::parent).unwrap_or(Path::new("")),
    ]);
    let sources = campaign.batches().iter().flat_map(|batch| &batch.sources);
    let sheets: BTreeSet<&str> = sources.map(|source| source.name.as_str()).collect();
    let mut exports = Vec::new();
    let mut seen = BTreeSet::new();
    for folder in folders {
        for entry in std::fs::read_dir(folder.join("."))
            .into_iter()
            .flatten()
            .flatten()
        {
            let name = entry.file_name().to_string_lossy().into_owned();
            let path = folder.join(entry.file_name());
            let ending = path.extension().unwrap_or_default();
            if ENDINGS
                .iter()
                .any(|known| ending.eq_ignore_ascii_case(known))
                && !is_ours(folder, &name)
                && !sheets.contains(name.as_str())
                && let Ok(saved) = entry.metadata().and_then(|metadata| metadata.modified())
                && seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone()))
            {
                exports.push(Export {
                    path,
                    saved: saved.into(),
                });
            }
        }
    }
    exports.sort_by_key(|export| std::cmp::Reverse(export.saved));
    exports.truncate(MOST_OFFERED);
    exports
}

fn is_ours(folder: &Path, name: &str) -> bool {
    let mut splits = OUR_OWN.iter().filter_map(|own| name.rsplit_once(own));
    splits.any(|(campaign, _)| folder.join(format!("{campaign}.db")).exists())
}
