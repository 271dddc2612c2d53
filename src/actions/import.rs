//! Reading an instrument's export, for [`Results`](super::Results) to record.

use std::path::Path;

use anyhow::Result;

use crate::campaign::Campaign;
use crate::folder::neighbours;
use crate::import::{Input, Loaded};
use crate::results::{CheckedRun, HowToRead};

/// The file is checked against the other campaigns beside the `database` too. Practice has none.
pub(crate) fn read_run(
    file: &Path,
    campaign: &Campaign,
    database: Option<&Path>,
    mut how: HowToRead,
) -> Result<Loaded<CheckedRun>> {
    let input = Input::open(file)?;
    if let Some(database) = database {
        how.neighbours = neighbours(database, campaign, &input.source());
    }
    CheckedRun::of_a_file(input, campaign, how)
}
