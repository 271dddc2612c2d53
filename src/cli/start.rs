use std::path::PathBuf;

use anyhow::Result;

use super::console::{Console, acknowledge, say_plan_warning, warn_of};
use super::flags::Overrides;
use super::progress::with_spinner;
use crate::actions::{self, OnDoubt, Starting};

/// Create a campaign's database; never overwrites
#[derive(clap::Args)]
#[command(after_help = "Example:\n  poolwise start tuesday.toml --db tuesday.db --max-rounds 2")]
pub(super) struct StartArgs {
    /// A campaign file or a sample sheet
    file: PathBuf,
    /// The database to create [default: FILE with .db]
    #[arg(long)]
    db: Option<PathBuf>,
    /// Do not warn if some of the ids are pending in another campaign of the folder
    #[arg(long)]
    separate: bool,
    #[command(flatten)]
    overrides: Overrides,
}

impl StartArgs {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let database = self.db.unwrap_or_else(|| self.file.with_extension("db"));
        actions::check_is_free(&database)?;
        let starting = Starting {
            draft: &self.overrides.draft(self.file)?,
            database: Some(&database),
            operator: &console.operator,
            on_doubt: if self.separate {
                OnDoubt::GoOn
            } else {
                OnDoubt::Warn
            },
            issues_the_first_round: false,
        };
        let (session, doubt) = with_spinner("Planning", || actions::start(&starting, || Ok(())))?;
        warn_of(doubt);
        acknowledge(&session, true);
        say_plan_warning(session.campaign());
        console.receipt(&session, true)
    }
}
