use std::path::PathBuf;

use anyhow::{Context, Result};
use serde_json::json;

use super::console::{Console, is_closed_pipe, print_lines, say};
use super::flags::Assignment;
use crate::actions::{Action, Correction};
use crate::campaign::Reason;
use crate::import::read_answer;
use crate::model::text::{UNCHANGED, count};

/// Correct an earlier result; the original stays in the log
#[derive(clap::Args)]
#[command(after_help = "Example:
  poolwise correct tuesday.db P007=positive --reason \"read the wrong well\"")]
pub(super) struct Correct {
    db: PathBuf,
    #[arg(value_name = "POOL=OUTCOME", value_parser = Assignment::parse)]
    result: Assignment,
    /// The reason, which the log keeps
    #[arg(long, value_name = "TEXT")]
    reason: Reason,
    /// Only show which calls would change
    #[arg(long)]
    dry_run: bool,
}

impl Correct {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let mut session = console.open(&self.db)?;
        let answer = read_answer(&self.result.value, session.campaign().settings())?;
        let correction = Action::Correct(Correction {
            pool: session.campaign().answered_test_named(&self.result.name)?,
            answer,
            reason: self.reason,
        });
        let prepared = correction.prepare(session.campaign())?.context(UNCHANGED)?;
        let changes = session.campaign().changes_if(&prepared.event)?;
        say(format!("This changes {}.", count(changes.len(), "call")));
        if !console.json {
            match print_lines(&changes) {
                // A reader that stops early must not stop the correction.
                Err(error) if is_closed_pipe(&error) => {}
                printed => printed?,
            }
        }
        let recalls = session.campaign().recalls_among(&changes);
        if let Some(warning) = session.campaign().recall_warning(&changes) {
            say(warning);
        }
        if self.dry_run {
            say("This was a dry run: the result stands as it was.");
        } else {
            console.save(&mut session, prepared)?;
        }
        console
            .show_if_json(json!({ "saved": !self.dry_run, "changes": changes, "recalls": recalls }))
    }
}
