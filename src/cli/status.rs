use std::path::PathBuf;

use anyhow::Result;
use serde_json::{Value, json};

use super::console::{Console, print, print_lines};
use crate::campaign::{Campaign, Entry};
use crate::export::report::entry_json;

/// Show where a campaign stands
#[derive(clap::Args)]
#[command(after_help = "Example:\n  poolwise status tuesday.db --json")]
pub(super) struct Status {
    db: PathBuf,
}

impl Status {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let report = console.report(&self.db, None)?;
        if console.json {
            print(|out| report.write_status_json(out))
        } else {
            print_lines(report.status_text())
        }
    }
}

/// Show the log: who did what, and when
#[derive(clap::Args)]
#[command(after_help = "Example:\n  poolwise history tuesday.db")]
pub(super) struct HistoryArgs {
    db: PathBuf,
}

impl HistoryArgs {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let session = console.open(&self.db)?;
        let campaign = session.campaign();
        console.show(
            || log_json(campaign),
            || campaign.log().iter().map(|entry| log_line(campaign, entry)),
        )
    }
}

fn log_json(campaign: &Campaign) -> Value {
    let log: Vec<Value> = campaign
        .log()
        .iter()
        .map(|entry| entry_json(campaign, entry))
        .collect();
    json!({ "log": log })
}

fn log_line(campaign: &Campaign, entry: &Entry) -> String {
    format!(
        "{:>4}  {}  {}",
        entry.number,
        entry.stamp.local_time(),
        campaign.who_did_what(entry)
    )
}
