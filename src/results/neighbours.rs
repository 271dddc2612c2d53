//! What the other campaigns of the folder have to do with a file.

use std::collections::HashSet;

use crate::campaign::{OpenPlate, RowMark, Source};

#[derive(Default)]
pub(crate) struct Neighbour {
    /// Of its file, and safe to print.
    pub(crate) name: String,
    pub(crate) code: String,
    /// The words that say when it imported this very file, if it did.
    pub(crate) has_imported: Option<String>,
    pub(crate) open_plates: Vec<OpenPlate>,
    /// The file's names that are of its tubes or its specimens.
    pub(crate) knows: HashSet<String>,
    /// Those of them for which it awaits a result.
    pub(crate) awaits: Vec<String>,
    /// The identities of the rows that it has imported. It has none unless it knows any of the names.
    pub(crate) rows: HashSet<u64>,
}

/// Gives the neighbours, for a file and the names in it.
pub(crate) type FindNeighbours<'a> = &'a dyn Fn(&Source, &HashSet<&str>) -> Vec<Neighbour>;

impl Neighbour {
    /// Labs use names again, so last week's row for a tube of this name may have been that campaign's.
    pub(super) fn has_read(&self, name: &str, mark: RowMark) -> bool {
        self.knows.contains(name) && self.rows.contains(&mark.identity)
    }
}
