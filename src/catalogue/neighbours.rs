//! The other campaigns in a database's folder, one of which may own the export in hand.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::index::is_stored_campaign;
use crate::campaign::{Campaign, Source};
use crate::files::shown;
use crate::import::checks::{Preview, Request};
use crate::import::{Input, Loaded};
use crate::store::{self, Session};

/// Practice has no `database`.
pub(crate) fn preview_import(
    file: &Path,
    campaign: &Campaign,
    database: Option<&Path>,
    mut request: Request,
) -> Result<Loaded<Preview>> {
    let input = Input::open(file)?;
    let source = input.source();
    let neighbours = database.map(databases_beside).unwrap_or_default();
    request.imported_elsewhere = neighbours
        .iter()
        .find_map(|neighbour| import_by(neighbour, &source, campaign));
    Preview::of_a_file(input, campaign, request)
}

fn databases_beside(database: &Path) -> Vec<PathBuf> {
    let folder = database.with_file_name(".");
    let Ok(entries) = std::fs::read_dir(folder) else {
        return Vec::new();
    };
    let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| path.file_name() != database.file_name() && is_stored_campaign(path));
    paths.sort();
    paths
}

/// A neighbour that cannot be read has no say, and a backup of our own campaign is no neighbour.
fn import_by(neighbour: &Path, source: &Source, ours: &Campaign) -> Option<String> {
    if !store::log_mentions(neighbour, &source.sha256).ok()? {
        return None;
    }
    let our_start = &ours.log()[0].stamp;
    let session = Session::open(neighbour, our_start.operator.clone()).ok()?;
    let theirs = session.campaign();
    if theirs.code() == ours.code() && theirs.log()[0].stamp == *our_start {
        return None;
    }
    let stamp = &theirs.import_of(source)?.stamp;
    Some(format!(
        "it was imported into another campaign, {}, by {} at {}",
        shown(Path::new(neighbour.file_name()?)),
        stamp.operator,
        stamp.local_time()
    ))
}
