use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;

use super::console::{Console, acknowledge, is_closed_pipe, say};
use super::flags::{pair, reading};
use crate::campaign::Reason;
use crate::model::text::count;

/// Correct an earlier result; the original stays in the log
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  poolwise correct tuesday.db P007=positive --reason \"read the wrong well\""
)]
pub(super) struct Correct {
    db: PathBuf,
    #[arg(value_name = "POOL=OUTCOME", value_parser = pair)]
    result: (String, String),
    /// Why, for the record
    #[arg(long, value_name = "TEXT")]
    reason: Reason,
    /// Only show which calls would change
    #[arg(long)]
    dry_run: bool,
}

impl Correct {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let reading = reading(&self.result)?;
        let mut session = console.open(&self.db)?;
        let event = session
            .campaign()
            .correct(reading.pool, reading.outcome, self.reason)?;
        let changes = session.campaign().changes_if(&event)?;
        say(format!("This changes {}.", count(changes.len(), "call")));
        if !console.json {
            // A reader that stops early must not stop the correction.
            console.show(|| (), || &changes).or_else(|error| {
                if is_closed_pipe(&error) {
                    Ok(())
                } else {
                    Err(error)
                }
            })?;
        }
        if self.dry_run {
            say("This was a dry run: the result stands as it was.");
        } else {
            session.save_if_unchanged(&event, session.campaign().log().len())?;
            acknowledge(&session, true);
        }
        console.show(
            || json!({ "saved": !self.dry_run, "changes": changes }),
            Vec::<String>::new,
        )
    }
}
