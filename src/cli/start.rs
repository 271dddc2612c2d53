use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::console::{Console, acknowledge, say, working};
use super::flags::Overrides;
use crate::export::plan::warning;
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
        let session = working("Planning", || {
            Session::create(Some(&database), store::begin(&draft, &console.operator)?)
        })?;
        acknowledge(&session, true);
        let campaign = session.campaign();
        warning(
            draft.population.len(),
            campaign.strategy(),
            &campaign.start().forecast,
        )
        .into_iter()
        .for_each(say);
        console.receipt(&session, true)
    }
}
