use std::path::PathBuf;

use anyhow::{Result, anyhow, bail};
use serde_json::{Value, json};

use super::console::{Console, acknowledge, say, say_notices};
use super::flags::SettingFlags;
use crate::campaign::{Campaign, Reading};
use crate::files::shown;
use crate::import::instrument::{self, ControlFailed, Preview, Request};
use crate::import::{Input, Loaded};

/// Read an instrument's export; without --yes, only preview it
#[derive(clap::Args)]
#[command(
    after_help = "Reads QuantStudio, StepOne, 7500, Bio-Rad CFX, LightCycler 480 and \
Rotor-Gene exports, and plain tables of pool or well with outcome or Ct.

Examples:
  poolwise import tuesday.db run1.txt --ct-cutoff 37 --target N1
  poolwise import tuesday.db run1.txt --ct-cutoff 37 --target N1 --yes"
)]
pub(super) struct Import {
    db: PathBuf,
    file: PathBuf,
    /// The plate that the file is of, if several are open and it names no pools
    #[arg(long, value_name = "N")]
    plate: Option<u32>,
    /// The internal control's export, where each channel has a file
    #[arg(long, value_name = "FILE")]
    control_file: Option<PathBuf>,
    /// Record the results
    #[arg(long)]
    yes: bool,
    /// Record even wells that the file marks as controls or standards
    #[arg(long, requires = "yes")]
    ignore_tasks: bool,
    #[command(flatten)]
    rules: SettingFlags<true>,
}

impl Import {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let mut session = console.open(&self.db)?;
        let loaded = self.preview(session.campaign())?;
        let warnings = loaded.notices.clone();
        let preview = say_notices(loaded);
        if self.yes && !self.ignore_tasks && !preview.marked_as_controls.is_empty() {
            bail!(
                "the file has controls or standards where pools should be. \
                 If the pools were in those wells, give --ignore-tasks"
            );
        }
        say(preview.summary());

        let saved = self.yes && !preview.readings.is_empty();
        if saved {
            let entry = session.perform(|session| {
                let campaign = session.campaign();
                campaign.record(&preview.readings, Some(&preview.source))
            })?;
            let is_new = entry.is_some();
            acknowledge(&session, is_new);
        }
        console.show(
            || preview_json(session.campaign(), &preview, &warnings, saved),
            || preview.lines(session.campaign()),
        )?;
        if preview.readings.is_empty() {
            bail!("{}: {}", shown(&self.file), instrument::NO_MATCH);
        }
        if !saved {
            say("This is a preview. Give --yes to record it.");
        }
        Ok(())
    }

    fn preview(&self, campaign: &Campaign) -> Result<Loaded<Preview>> {
        let settings = campaign.settings().with(&self.rules.stated)?;
        let request = Request {
            rules: &settings.ct,
            plate: self.plate,
            control_file: self.control_file.as_deref().map(Input::open).transpose()?,
        };
        instrument::preview(Input::open(&self.file)?, campaign, request)
            .map_err(|error| self.offer_to_void(error))
    }

    /// Adds the next step to the error of a failed control, and leaves any other as it is.
    fn offer_to_void(&self, error: anyhow::Error) -> anyhow::Error {
        let Some(failed) = error.downcast_ref::<ControlFailed>() else {
            return error;
        };
        let command = format!(
            "poolwise void {} --plate {} --reason \"control failed\"",
            shown(&self.db),
            failed.plate
        );
        anyhow!("{failed}. To void it and run its pools again:\n  {command}")
    }
}

fn preview_json(campaign: &Campaign, preview: &Preview, warnings: &[String], saved: bool) -> Value {
    let results: Vec<Value> = preview
        .readings
        .iter()
        .map(|reading| reading_json(campaign, reading))
        .collect();
    let still_open: Vec<String> = preview.still_open.iter().map(ToString::to_string).collect();
    json!({
        "saved": saved,
        "warnings": warnings,
        "format": preview.format,
        "target": preview.target,
        "file": preview.source,
        "results": results,
        "skipped": preview.skipped,
        "still_open": still_open,
    })
}

fn reading_json(campaign: &Campaign, reading: &Reading) -> Value {
    let place = campaign.test(reading.pool).ok().map(|test| test.pool.place);
    json!({
        "pool": reading.pool.to_string(),
        "outcome": reading.outcome,
        "ct": mean_ct(reading),
        "cts": reading.cts,
        "plate": place.map(|place| place.plate),
        "well": place.map(|place| place.slot),
    })
}

fn mean_ct(reading: &Reading) -> Option<f64> {
    if reading.cts.is_empty() {
        return None;
    }
    let sum: f64 = reading.cts.iter().map(|ct| ct.get()).sum();
    Some(sum / reading.cts.len() as f64)
}
