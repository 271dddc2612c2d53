use std::path::PathBuf;

use anyhow::Result;

use super::console::{Console, print};
use crate::campaign::Entry;
use crate::export::report::entry_json;

/// Show where a campaign stands
#[derive(clap::Args)]
#[command(after_help = "Example:\n  poolwise status tuesday.db --json")]
pub(super) struct Status {
    db: PathBuf,
}

impl Status {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let report = console.report(&self.db)?;
        if console.json {
            print(|out| report.write_status_json(out))
        } else {
            console.show(|| (), || report.status_text())
        }
    }
}

/// Show the log: who did what, and when
#[derive(clap::Args)]
pub(super) struct History {
    db: PathBuf,
}

impl History {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let session = console.open(&self.db)?;
        let campaign = session.campaign();
        let line = |entry: &Entry| {
            format!(
                "{:>4}  {}  {}",
                entry.number,
                entry.stamp.local_time(),
                campaign.deed(entry)
            )
        };
        let as_json = || serde_json::json!({ "log": campaign.log().iter().map(|entry| entry_json(campaign, entry)).collect::<Vec<_>>() });
        console.show(as_json, || campaign.log().iter().map(line))
    }
}
