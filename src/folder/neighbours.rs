//! The other campaigns in a database's folder, one of which may own the export or the tubes in hand.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::index::{IndexedFile, campaigns_beside};
use super::past::newest_copies;
use crate::campaign::{Campaign, Operator, Source};
use crate::files::{name_of, shown};
use crate::model::text::{count, printable, some_of};
use crate::model::{Call, Population};
use crate::results::Neighbour;
use crate::store::{self, Session};

/// A neighbour that cannot be read has no say, and a backup of our own campaign is no neighbour.
pub(crate) fn neighbours(
    database: &Path,
    ours: &Campaign,
    source: &Source,
    names: &HashSet<&str>,
) -> Vec<Neighbour> {
    let start = &ours.log()[0].stamp;
    let files = campaigns_beside(database, &start.operator);
    let mut neighbours = Vec::new();
    for (path, summary) in newest_copies(&files) {
        if summary.code == ours.code().to_string() && summary.started_at == start.at {
            continue;
        }
        let is_named = |name: &&String| names.contains(name.as_str());
        let ids = summary.results.iter().flat_map(|result| &result.ids);
        let knows: HashSet<String> = summary
            .barcodes
            .keys()
            .chain(ids)
            .filter(is_named)
            .cloned()
            .collect();
        neighbours.push(Neighbour {
            name: printable(&name_of(path)).into_owned(),
            code: summary.code.clone(),
            has_imported: import_by(path, source, &start.operator),
            open_plates: summary.open_plates.clone(),
            awaits: summary.awaited.iter().filter(is_named).cloned().collect(),
            rows: summary
                .rows
                .iter()
                .copied()
                .filter(|_| !knows.is_empty())
                .collect(),
            knows,
        });
    }
    neighbours
}

fn import_by(neighbour: &Path, source: &Source, operator: &Operator) -> Option<String> {
    if !store::log_mentions(neighbour, &source.sha256).ok()? {
        return None;
    }
    let session = Session::open(neighbour, operator.clone()).ok()?;
    let stamp = &session.campaign().import_of(source)?.stamp;
    Some(format!("by {} at {}", stamp.operator, stamp.local_time()))
}

/// Tubes of a new campaign that another one has yet to call. Tested in both, they would be
/// pipetted twice, and reported twice.
#[derive(Debug, thiserror::Error)]
#[error("{} pending in {}: {}", count(.ids.len(), "tube"), shown(.database), some_of(.ids.iter().map(|id| printable(id)), 4))]
pub(crate) struct PendingElsewhere {
    pub(crate) database: PathBuf,
    ids: Vec<String>,
}

/// `database` is where the new campaign is to be stored.
pub(crate) fn pending_elsewhere(
    samples: &Population,
    database: &Path,
    operator: &Operator,
) -> Option<PendingElsewhere> {
    let files: Vec<IndexedFile> = campaigns_beside(database, operator);
    for (path, summary) in newest_copies(&files) {
        let is_ours = |id: &&String| samples.find(id).is_some();
        let pending = summary
            .results
            .iter()
            .filter(|result| result.call == Call::Pending);
        let ids: Vec<String> = pending
            .flat_map(|result| &result.ids)
            .filter(is_ours)
            .cloned()
            .collect();
        if !ids.is_empty() {
            return Some(PendingElsewhere {
                database: path.into(),
                ids,
            });
        }
    }
    None
}
