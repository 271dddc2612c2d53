use std::path::PathBuf;

use anyhow::Result;

use super::console::{Console, say_notices};
use super::flags::Assignment;
use crate::import::{Input, read_results};

/// Record outcomes, all or nothing
#[derive(clap::Args)]
#[command(after_help = "Examples:
  poolwise record tuesday.db P001=negative P002=positive P003=invalid
  poolwise record tuesday.db --file results.csv")]
pub(super) struct Record {
    db: PathBuf,
    /// Outcomes are positive, negative, invalid and inconclusive
    #[arg(
        value_name = "POOL=OUTCOME",
        value_parser = Assignment::parse,
        required_unless_present = "file",
        conflicts_with = "file"
    )]
    results: Vec<Assignment>,
    /// A table with the columns pool and outcome
    #[arg(long, value_name = "CSV")]
    file: Option<PathBuf>,
}

impl Record {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let readings = match &self.file {
            Some(file) => say_notices(read_results(Input::open(file)?)?),
            None => self
                .results
                .iter()
                .map(Assignment::reading)
                .collect::<Result<_, _>>()?,
        };
        let mut session = console.open(&self.db)?;
        let saved = console.save(&mut session, |campaign| campaign.record(&readings, None))?;
        console.receipt(&session, saved)
    }
}
