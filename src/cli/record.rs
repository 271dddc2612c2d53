use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Error, Result, anyhow, bail};

use super::console::{Console, say, say_notices};
use super::flags::{Assignment, SettingFlags};
use super::rulings::{RulingFlags, explain_stop, stop_lines};
use crate::actions::{Action, Results, read_run};
use crate::campaign::{Campaign, Refusal};
use crate::files::shown;
use crate::import::{Typed, read_answer};
use crate::model::text::some_of;
use crate::results::{CheckedRun, HowToRead, why_no_results};
use crate::settings::Settings;
use crate::store::Session;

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
    /// A table with the columns pool and outcome, or any that import reads
    #[arg(long, value_name = "CSV")]
    file: Option<PathBuf>,
    /// The plate of the controls, if the round has several
    #[arg(long, value_name = "N")]
    plate: Option<u32>,
    #[command(flatten)]
    rulings: RulingFlags,
    #[command(flatten)]
    rules: SettingFlags<true>,
}

impl Record {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let mut session = console.open(&self.db)?;
        let preview = Arc::new(self.preview(session.campaign())?);
        let rulings = self.rulings.rulings();
        let is_empty = preview.readings().is_empty() && preview.results.controls.is_empty();
        if is_empty
            && session
                .campaign()
                .stops(&preview.problems, &rulings)
                .is_empty()
        {
            bail!(
                "{}: {}",
                shown(self.file.as_ref().unwrap_or(&self.db)),
                why_no_results(&preview, session.campaign())
            );
        }
        let record = Action::Record(Results::new(preview.clone(), rulings));
        let saved = match console.save(&mut session, record) {
            Ok(saved) => saved,
            Err(error) => return Err(self.refuse(error, console, &mut session)?),
        };
        for row in preview
            .skipped(session.campaign())
            .iter()
            .filter(|row| !row.is_routine)
        {
            say(format!("Skipped {row}"));
        }
        console.receipt(&session, saved)
    }

    fn refuse(&self, error: Error, console: &Console, session: &mut Session) -> Result<Error> {
        let Some(Refusal::Stopped(problems)) = error.downcast_ref() else {
            return Ok(error);
        };
        let campaign = session.campaign();
        let settings = campaign.settings().with(&self.rules.stated)?;
        let Some(controls) =
            Results::failed_controls_among(self.typed(campaign, &settings)?, campaign, &settings)
        else {
            return Ok(explain_stop(error, &self.db));
        };
        console.save(session, Action::Record(controls))?;
        Ok(anyhow!(
            "the controls were saved, and the pools' results were not.\n{}",
            stop_lines(problems, &self.db).join("\n")
        ))
    }

    fn preview(&self, campaign: &Campaign) -> Result<CheckedRun> {
        let settings = campaign.settings().with(&self.rules.stated)?;
        let Some(file) = &self.file else {
            return Ok(CheckedRun::of_typed(
                &self.typed(campaign, &settings)?,
                campaign,
                &settings,
            )?);
        };
        let request = HowToRead {
            settings: &settings,
            plate: self.plate,
            takes_a_list_as_typed: true,
            ..HowToRead::usual(campaign)
        };
        Ok(say_notices(read_run(
            file,
            campaign,
            Some(&self.db),
            request,
        )?))
    }

    /// A wrong pool or outcome is a refusal, not bad usage, so these are not read with the flags.
    fn typed(&self, campaign: &Campaign, settings: &Settings) -> Result<Vec<Typed>> {
        let mut results = Vec::new();
        for Assignment { name, value } in &self.results {
            let answer = read_answer(value, settings)?;
            let not_a_pool = match campaign.pool_name(name) {
                Ok(pool) => {
                    results.push(Typed::Pool(pool, answer));
                    continue;
                }
                Err(why) => why,
            };
            let plates = self.plates_meant(campaign);
            match Vec::from_iter(plates.iter().copied())[..] {
                [plate, ..] if !campaign.is_a_control(plate, name) => bail!(not_a_pool),
                [plate] => results.push(Typed::Control {
                    plate,
                    name: name.clone(),
                    answer,
                }),
                [] => bail!("there is no such plate for these controls to be on"),
                _ => bail!(
                    "the controls could be those of plate {}: say which with --plate",
                    some_of(&plates, 8)
                ),
            }
        }
        Ok(results)
    }

    /// The plate that was named, else those of the pools beside the controls, else the round's.
    fn plates_meant(&self, campaign: &Campaign) -> BTreeSet<u32> {
        let evidence = campaign.evidence();
        let pools = self
            .results
            .iter()
            .filter_map(|typed| campaign.pool_name(&typed.name).ok());
        let mut tests: Vec<_> = match self.plate {
            Some(plate) => evidence
                .tests()
                .iter()
                .filter(|test| test.pool.place.plate == plate)
                .collect(),
            None => pools.filter_map(|name| evidence.test(name.id)).collect(),
        };
        if tests.is_empty() && self.plate.is_none() {
            tests.extend(evidence.latest_run());
        }
        tests.iter().map(|test| test.pool.place.plate).collect()
    }
}
