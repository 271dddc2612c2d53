use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::console::{Console, acknowledge, say, say_plan_warning};
use super::flags::Overrides;
use super::progress::with_spinner;
use crate::catalogue::pending_elsewhere;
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
    /// Start although some of the ids are pending in another campaign of the folder
    #[arg(long)]
    separate: bool,
    #[command(flatten)]
    overrides: Overrides,
}

impl Start {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let is_named = self.db.is_some();
        let database = self.db.unwrap_or_else(|| self.file.with_extension("db"));
        ensure!(
            !database.exists(),
            "{} exists already: resume it with run or next, or choose another --db",
            shown(&database)
        );
        let draft = self.overrides.draft(self.file)?;
        if !self.separate
            && let Some(pending) =
                pending_elsewhere(&draft.population, &database, &console.operator)
        {
            // The very same list under another name is a deliberate second campaign.
            ensure!(is_named && pending.is_the_same_list, pending);
            say(format!("Warning: {pending}."));
        }
        let session = with_spinner("Planning", || {
            let campaign = store::begin(&draft, &console.operator)?;
            Session::create(Some(&database), campaign)
        })?;
        acknowledge(&session, true);
        say_plan_warning(session.campaign());
        console.receipt(&session, true)
    }
}
