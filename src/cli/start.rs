use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::console::{Console, acknowledge, say_plan_warning};
use super::flags::Overrides;
use super::progress::with_spinner;
use crate::files::shown;
use crate::store::{self, Session};

/// Create a campaign's database; never overwrites
#[derive(clap::Args)]
#[command(after_help = "Example:\n  poolwise start tuesday.toml --db tuesday.db --max-rounds 2")]
pub(super) struct Start {
    /// A campaign file or a sample sheet
    file: PathBuf,
    /// The database to create [default: FILE with .db]
    #[arg(long)]
    db: Option<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
}

impl Start {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let database = self.db.unwrap_or_else(|| self.file.with_extension("db"));
        ensure!(
            !database.exists(),
            "{} exists already: resume it with run or next, or choose another --db",
            shown(&database)
        );
        let draft = self.overrides.draft(self.file)?;
        let session = with_spinner("Planning", || {
            let campaign = store::begin(&draft, &console.operator)?;
            Session::create(Some(&database), campaign)
        })?;
        acknowledge(&session, true);
        say_plan_warning(session.campaign());
        console.receipt(&session, true)
    }
}
