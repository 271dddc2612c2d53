use std::path::PathBuf;

use anyhow::{Context, Result};
use serde_json::json;

use super::console::{Console, say};
use super::progress::with_spinner;
use crate::files::shown;
use crate::model::text::count;

/// Check the file, the log's chain of hashes and the stored samples
#[derive(clap::Args)]
#[command(after_help = "Example:\n  poolwise verify tuesday.db")]
pub(super) struct Verify {
    db: PathBuf,
}

impl Verify {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let session = console.open(&self.db)?;
        with_spinner("Checking", || session.verify()).with_context(|| shown(&self.db))?;
        let entries = session.campaign().log().len();
        let samples = session.campaign().population().len();
        let hash = session.log_hash();
        let json = json!({
            "ok": true,
            "entries": entries,
            "samples": samples,
            "log_hash": hash,
        });
        let lines = [
            format!(
                "{} is sound: {} and a log of {entries}.",
                shown(&self.db),
                count(samples, "sample")
            ),
            format!("Log hash {hash}"),
        ];
        console.show(|| json, || lines)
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
        with_spinner("Copying", || session.backup(&self.path))?;
        say(format!("Wrote and verified {}.", shown(&self.path)));
        console.show_if_json(json!({ "ok": true }))
    }
}
