use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::{Result, bail};

use super::console::{Console, say_notices};
use super::flags::Assignment;
use super::rulings::{RulingFlags, explain_stop};
use crate::campaign::{Campaign, Submission, TypedResult};
use crate::import::{Input, read_results};
use crate::model::PoolName;
use crate::model::text::some_of;

/// Record outcomes, all or nothing
#[derive(clap::Args)]
#[command(after_help = "Examples:
  poolwise record tuesday.db P001=negative P002=positive P003=invalid
  poolwise record tuesday.db P004=positive@24.5                (with its Ct)
  poolwise record tuesday.db PC=positive NC=negative
  poolwise record tuesday.db --file results.csv
  poolwise record panel.db P002=flu P003=flu+rsv           (several targets)")]
pub(super) struct Record {
    db: PathBuf,
    /// Outcomes are positive, negative, invalid and inconclusive. A control is PC, NC or its well
    #[arg(
        value_name = "POOL=OUTCOME",
        value_parser = Assignment::parse,
        required_unless_present = "file",
        conflicts_with = "file"
    )]
    results: Vec<Assignment>,
    /// A table with the columns pool and outcome, and perhaps ct
    #[arg(long, value_name = "CSV")]
    file: Option<PathBuf>,
    /// The plate of the controls, if the round has several
    #[arg(long, value_name = "N")]
    plate: Option<u32>,
    #[command(flatten)]
    rulings: RulingFlags,
}

impl Record {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let mut session = console.open(&self.db)?;
        let submission = match &self.file {
            Some(file) => {
                let results = say_notices(read_results(
                    Input::open(file)?,
                    session.campaign().targets(),
                )?);
                session.campaign().submission_of(&results)
            }
            None => self.typed(session.campaign())?,
        };
        let rulings = self.rulings.rulings();
        let saved = console
            .save(&mut session, |campaign| {
                campaign.record(&submission, &rulings)
            })
            .map_err(|error| explain_stop(error, &self.db))?;
        console.receipt(&session, saved)
    }

    fn typed(&self, campaign: &Campaign) -> Result<Submission> {
        let (of_pools, of_controls): (Vec<&Assignment>, Vec<&Assignment>) = self
            .results
            .iter()
            .partition(|typed| typed.name.parse::<PoolName>().is_ok());
        let mut results = Vec::new();
        for typed in of_pools {
            results.push(typed.result(campaign.targets())?);
        }
        let mut submission = campaign.submission_of(&results);
        for typed in of_controls {
            let plates = self.plates_meant(campaign, &results);
            let plate = plates.first().copied().unwrap_or_default();
            let controls = campaign.typed_controls(
                plate,
                &typed.name,
                &campaign.targets().read_answer(&typed.value)?,
            );
            if controls.is_empty() {
                // It is no control either, so this says what a pool's id looks like.
                typed.result(campaign.targets())?;
            }
            if plates.is_empty() {
                bail!("there is no such plate for these controls to be on");
            }
            if plates.len() > 1 {
                bail!(
                    "the controls could be those of plate {}: say which with --plate",
                    some_of(&plates, 8)
                );
            }
            submission.results.controls.extend(controls);
        }
        Ok(submission)
    }

    /// The plate that was named, else those of the pools beside the controls, else the round's.
    fn plates_meant(&self, campaign: &Campaign, results: &[TypedResult]) -> BTreeSet<u32> {
        let evidence = campaign.evidence();
        let mut tests: Vec<_> = match self.plate {
            Some(plate) => evidence
                .tests()
                .iter()
                .filter(|test| test.pool.place.plate == plate)
                .collect(),
            None => results
                .iter()
                .filter_map(|result| evidence.test(result.name.id))
                .collect(),
        };
        if tests.is_empty() && self.plate.is_none() {
            tests.extend(evidence.tests_in_round(evidence.round()));
        }
        tests.iter().map(|test| test.pool.place.plate).collect()
    }
}
