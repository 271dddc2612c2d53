use std::path::PathBuf;

use anyhow::{Context, Result};

use super::console::Console;
use super::flags::Overrides;
use super::progress::with_spinner;
use crate::export::plan;
use crate::planning;
use crate::planning::Comparison;
use crate::strategy::StrategyName;

/// Compare the strategies for a campaign; stores nothing
#[derive(clap::Args)]
#[command(after_help = "Examples:
  poolwise plan tuesday.toml
  poolwise plan tuesday.toml --max-rounds 2 --pools-per-sample 4")]
pub(super) struct PlanArgs {
    /// A campaign file or a sample sheet
    file: PathBuf,
    /// Work out only the chosen strategy, which is quicker
    #[arg(long)]
    only: bool,
    #[command(flatten)]
    overrides: Overrides,
}

impl PlanArgs {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let draft = self.overrides.draft(self.file)?;
        let population = &draft.population;
        let settings = &draft.settings;
        planning::check(population, settings)?;
        let comparison = with_spinner("Planning", || {
            if self.only {
                Comparison::of(population, settings, &[settings.strategy])
            } else {
                Comparison::with_what_ifs(population, settings, &StrategyName::all())
            }
        });
        let mut ruled_out = comparison.ruled_out.iter();
        if let Some(own) = ruled_out.find(|ruled_out| ruled_out.strategy == settings.strategy) {
            return Err(own.why.clone().into());
        }
        let chosen = comparison
            .row(settings.strategy)
            .context("no strategy meets these limits")?;
        console.show(
            || plan::json(&draft, &comparison, chosen),
            || plan::text(&draft, &comparison, chosen),
        )
    }
}
