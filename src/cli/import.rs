use std::path::PathBuf;

use anyhow::{Result, anyhow, bail};
use serde_json::json;

use super::console::{Console, acknowledge, heed, say};
use super::flags::SettingFlags;
use crate::campaign::Reading;
use crate::files::shown;
use crate::import::Input;
use crate::import::instrument::{self, ControlFailed, Request};

/// Read an instrument's export; without --yes, only preview it
#[derive(clap::Args)]
#[command(
    after_help = "Reads QuantStudio, StepOne, 7500, Bio-Rad CFX, LightCycler 480 and Rotor-Gene exports, \
and plain tables of pool or well with outcome or Ct.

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
        let rules = session.campaign().settings().with(&self.rules.0)?.ct;
        let request = Request {
            rules: &rules,
            plate: self.plate,
            control_file: self.control_file.as_deref().map(Input::open).transpose()?,
        };
        let offer_to_void = |error: anyhow::Error| match error.downcast_ref::<ControlFailed>() {
            Some(failed) => anyhow!(
                "{failed}. To void it and run its pools again:\n  poolwise void {} --plate {} --reason \"control failed\"",
                shown(&self.db),
                failed.plate
            ),
            None => error,
        };
        let loaded = instrument::preview(Input::open(&self.file)?, session.campaign(), request)
            .map_err(offer_to_void)?;
        let (warnings, preview) = (loaded.notices.clone(), heed(loaded));
        if self.yes && !self.ignore_tasks && !preview.marked_as_controls.is_empty() {
            bail!(
                "the file has controls or standards where pools should be. If the pools were in those wells, give --ignore-tasks"
            );
        }
        say(preview.summary());
        let saved = self.yes && !preview.readings.is_empty();
        if saved {
            let recorded = session
                .perform(|session| {
                    session
                        .campaign()
                        .record(&preview.readings, Some(&preview.source))
                })?
                .is_some();
            acknowledge(&session, recorded);
        }
        let result = |reading: &Reading| {
            let mean =
                reading.cts.iter().map(|ct| ct.get()).sum::<f64>() / reading.cts.len() as f64;
            let place = session
                .campaign()
                .test(reading.pool)
                .ok()
                .map(|test| test.pool.place);
            json!({
                "pool": reading.pool.to_string(), "outcome": reading.outcome, "ct": (!reading.cts.is_empty()).then_some(mean),
                "cts": reading.cts, "plate": place.map(|place| place.plate), "well": place.map(|place| place.slot),
            })
        };
        let as_json = || {
            json!({
                "saved": saved, "warnings": warnings, "format": preview.format, "target": preview.target, "file": preview.source,
                "results": preview.readings.iter().map(result).collect::<Vec<_>>(), "skipped": preview.skipped,
                "still_open": preview.still_open.iter().map(ToString::to_string).collect::<Vec<_>>(),
            })
        };
        console.show(as_json, || preview.lines(session.campaign()))?;
        if preview.readings.is_empty() {
            bail!("{}: {}", shown(&self.file), instrument::NO_MATCH);
        }
        if !saved {
            say("This is a preview. Give --yes to record it.");
        }
        Ok(())
    }
}
