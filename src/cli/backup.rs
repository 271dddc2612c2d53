use std::path::PathBuf;

use anyhow::{Context, Result};
use serde_json::json;

use super::console::{Console, say, working};
use crate::files::shown;
use crate::model::text::count;

/// Check the file, the log's chain of hashes and the stored samples
#[derive(clap::Args)]
pub(super) struct Verify {
    db: PathBuf,
}

impl Verify {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let session = console.open(&self.db)?;
        working("Checking", || session.verify()).with_context(|| shown(&self.db))?;
        let (entries, samples, hash) = (
            session.campaign().log().len(),
            session.campaign().population().len(),
            session.log_hash(),
        );
        console.show(
            || json!({ "ok": true, "entries": entries, "samples": samples, "log_hash": hash }),
            || {
                [
                    format!(
                        "{} is sound: {} and a log of {entries}.",
                        shown(&self.db),
                        count(samples, "sample")
                    ),
                    format!("Log hash {hash}"),
                ]
            },
        )
    }
}

/// Make a verified copy, even while the campaign is open; never overwrites
#[derive(clap::Args)]
#[command(after_help = "Example:\n  poolwise backup tuesday.db /media/stick/tuesday.db")]
pub(super) struct Backup {
    db: PathBuf,
    path: PathBuf,
}

impl Backup {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let session = console.open(&self.db)?;
        working("Copying", || session.backup(&self.path))?;
        say(format!("Wrote and verified {}.", shown(&self.path)));
        console.show(|| json!({ "ok": true }), Vec::<String>::new)
    }
}
