//! The commands that read a file. Each becomes a job, and asks before anything is saved.

use std::path::PathBuf;

use anyhow::{Result, bail};

use super::confirm;
use crate::campaign::{Campaign, Run};
use crate::import::instrument::{self, ControlFailed, Request};
use crate::import::{Input, Loaded, read_late_samples};
use crate::model::text::count;
use crate::tui::commands::Arguments;
use crate::tui::effect::{Effect, Reply};

/// Many plates' worth of wells, yet a huge file cannot swamp the dialog.
const MOST_LINES_SHOWN: usize = 5000;

pub(super) fn import(campaign: &Campaign, mut arguments: Arguments) -> Reply {
    let plate = arguments.named("plate")?;
    let control = arguments.named::<PathBuf>("control")?;
    let path = PathBuf::from(arguments.text()?);
    let campaign = campaign.clone();
    Ok(Effect::spawn("Reading", move |_| {
        let request = Request {
            rules: &campaign.settings().ct,
            plate,
            control_file: control.as_deref().map(Input::open).transpose()?,
        };
        match instrument::preview(Input::open(&path)?, &campaign, request) {
            Ok(loaded) => offer_to_record(&campaign, loaded),
            Err(error) => match error.downcast::<ControlFailed>() {
                Ok(failed) => offer_to_void(&campaign, &failed),
                Err(other) => Err(other),
            },
        }
    }))
}

fn offer_to_record(campaign: &Campaign, loaded: Loaded<instrument::Preview>) -> Result<Effect> {
    let preview = loaded.value;
    let mut text = vec![preview.summary()];
    text.extend(loaded.notices);
    text.push(String::new());
    text.extend(preview.lines(campaign));
    text.truncate(MOST_LINES_SHOWN);
    if preview.readings.is_empty() {
        bail!("{}\n{}", instrument::NO_MATCH, text.join("\n"));
    }
    let title = format!("Record {}?", count(preview.readings.len(), "result"));
    let record = Effect::save(move |session| {
        session
            .campaign()
            .record(&preview.readings, Some(&preview.source))
    });
    Ok(Effect::question(title, text, record))
}

fn offer_to_void(campaign: &Campaign, failed: &ControlFailed) -> Result<Effect> {
    let event = campaign.void(Run::Plate(failed.plate), failed.what.parse()?)?;
    let title = format!("Void plate {}?", failed.plate);
    let preface = vec![
        format!("Nothing was imported: {failed}. If the plate is voided, its pools are run again."),
        String::new(),
    ];
    Ok(confirm::ask_with_preface(campaign, &title, preface, event)?)
}

pub(super) fn add_samples(campaign: &Campaign, mut arguments: Arguments) -> Reply {
    let default_prior = arguments.named("prior")?;
    let path = PathBuf::from(arguments.text()?);
    let campaign = campaign.clone();
    Ok(Effect::spawn("Reading", move |_| {
        let late = read_late_samples(&path, campaign.population(), default_prior)?;
        let title = format!("Add {}?", count(late.value.len(), "late sample"));
        let event = campaign.add_samples(late.value)?;
        Ok(confirm::ask_with_preface(
            &campaign,
            &title,
            late.notices,
            event,
        )?)
    }))
}
