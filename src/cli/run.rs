use std::io::IsTerminal;
use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::console::Console;
use super::flags::Overrides;
use super::progress::with_spinner;
use crate::intake::Request;
use crate::tui;

/// Work on a campaign in the terminal: start it, or resume it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  poolwise run tuesday.toml
  poolwise run samples.xlsx --default-prior 2% --max-pool-size 10
  poolwise run clinic --practice")]
pub(super) struct RunArgs {
    /// A campaign file, a sample sheet or a database; for practice also first-try, clinic, herd or respiratory
    #[arg(required_unless_present = "practice")]
    file: Option<PathBuf>,
    /// The database, resumed if it exists [default: FILE with .db]
    #[arg(long)]
    db: Option<PathBuf>,
    /// Play against made-up results; nothing is stored
    #[arg(long, conflicts_with = "db")]
    practice: bool,
    #[command(flatten)]
    overrides: Overrides,
    /// Started as `poolwise FILE`, by somebody who may never have set anything up.
    #[arg(skip)]
    pub(super) is_guided: bool,
}

pub(super) fn has_terminal() -> bool {
    std::io::stdin().is_terminal() && std::io::stdout().is_terminal()
}

impl RunArgs {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        ensure!(
            has_terminal(),
            "run needs a terminal, and there is none. \
             From a script use start, next, record, status and report; see poolwise --help"
        );
        let request = Request {
            database: self.db,
            practice: self.practice,
            asks_only_if_needed: !self.is_guided,
            ..self.overrides.request(self.file)?
        };
        let found = with_spinner("Opening", || request.open(&console.operator))?;
        tui::run(
            tui::Opening::Campaign(found),
            console.operator.clone(),
            console.knows_the_operator,
        )
    }
}
