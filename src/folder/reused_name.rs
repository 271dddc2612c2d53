//! Labs save each day's sheet under one name, such as `today.csv`. Its first campaign is `today.db`,
//! and each later one has its date as well.

use std::path::{Path, PathBuf};

use chrono::Local;

use crate::campaign::Campaign;
use crate::files::stem_of;
use crate::import::{self, Given};
use crate::store;

/// The database that was started from the file as it now is, or else the usual one for its name.
pub(crate) fn database_of(file: &Path) -> PathBuf {
    let usual = file.with_extension("db");
    let mut later = later_databases(file);
    if !later.is_empty()
        && let Some(source) = import::source_of(file)
    {
        later.retain(|path| store::start_mentions(path, &source.sha256).unwrap_or(false));
        return later.pop().unwrap_or(usual);
    }
    usual
}

/// In order of their names, and so of their dates.
fn later_databases(file: &Path) -> Vec<PathBuf> {
    let start = format!("{}-2", stem_of(file));
    let entries = std::fs::read_dir(file.with_file_name("."))
        .into_iter()
        .flatten()
        .flatten();
    let mut paths = Vec::new();
    for name in entries.map(|entry| entry.file_name()) {
        let text = name.to_string_lossy();
        if text.starts_with(&start) && text.ends_with(".db") && !text.contains("backup") {
            paths.push(file.with_file_name(name));
        }
    }
    paths.sort();
    paths
}

/// Of a file that has changed. A campaign file whose settings alone were edited is still the same
/// campaign.
pub(crate) fn has_other_samples(file: &Path, stored: &Campaign) -> bool {
    if !file.exists() {
        return false;
    }
    if import::is_a_sheet(file) {
        return true;
    }
    import::survey(file, &Given::default()).is_ok_and(|survey| {
        let now = survey
            .draft
            .population
            .samples()
            .iter()
            .map(|sample| &sample.id);
        !now.eq(stored
            .start()
            .samples
            .samples()
            .iter()
            .map(|sample| &sample.id))
    })
}

pub(crate) fn unused_database(file: &Path) -> PathBuf {
    unused(file, &stem_of(file), &["db"]).with_added_extension("db")
}

/// `name` with today's date, and perhaps a count, beside `file`. No file has it with any of `endings`.
pub(crate) fn unused(file: &Path, name: &str, endings: &[&str]) -> PathBuf {
    let dated = format!("{name}-{}", Local::now().date_naive());
    let mut path = file.with_file_name(&dated);
    let mut count = 1;
    while endings
        .iter()
        .any(|ending| path.with_added_extension(ending).exists())
    {
        count += 1;
        path = file.with_file_name(format!("{dated}-{count}"));
    }
    path
}
