//! Reading an instrument's export, for [`Results`](super::Results) to record.

use std::collections::HashSet;
use std::path::Path;

use anyhow::Result;

use crate::campaign::{Campaign, Source};
use crate::folder::neighbours;
use crate::import::{Input, Loaded};
use crate::results::{CheckedRun, HowToRead};

/// The file is checked against the other campaigns beside the `database` too. Practice has none.
pub(crate) fn read_run(
    file: &Path,
    campaign: &Campaign,
    database: Option<&Path>,
    how: HowToRead,
) -> Result<Loaded<CheckedRun>> {
    let find_neighbours = |source: &Source, names: &HashSet<&str>| {
        database.map_or(Vec::new(), |database| {
            neighbours(database, campaign, source, names)
        })
    };
    let how = HowToRead {
        find_neighbours: &find_neighbours,
        ..how
    };
    CheckedRun::of_a_file(Input::open(file)?, campaign, how)
}
