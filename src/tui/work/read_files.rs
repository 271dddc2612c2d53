//! The commands that read a file. Each becomes a job, and asks before anything is saved.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::{confirm, gate};
use crate::campaign::{Campaign, Ruled, Rulings};
use crate::catalogue::preview_import;
use crate::import::preview::{NO_MATCH, Request};
use crate::import::{Input, read_late_samples};
use crate::model::text::{count, sentence};
use crate::store::Session;
use crate::tui::commands::Arguments;
use crate::tui::effect::{Effect, Reply};

/// Many plates' worth of wells, yet a huge file cannot swamp the dialog.
const MOST_LINES_SHOWN: usize = 5000;

#[derive(Clone)]
struct Import {
    campaign: Campaign,
    database: Option<PathBuf>,
    file: PathBuf,
    control_file: Option<PathBuf>,
    plate: Option<u32>,
    is_turned_round: bool,
}

pub(super) fn import(session: &Session, mut arguments: Arguments) -> Reply {
    let import = Import {
        campaign: session.campaign().clone(),
        database: session.path().map(Path::to_path_buf),
        plate: arguments.named("plate")?,
        control_file: arguments.named("control")?,
        file: PathBuf::from(arguments.text()?),
        is_turned_round: false,
    };
    Ok(import.job())
}

impl Import {
    fn job(self) -> Effect {
        Effect::spawn("Reading", move |_| self.question())
    }

    fn question(self) -> Result<Effect> {
        let campaign = &self.campaign;
        let request = Request {
            plate: self.plate,
            control_file: self.control_file.as_deref().map(Input::open).transpose()?,
            is_turned_round: self.is_turned_round,
            ..Request::usual(campaign)
        };
        let loaded = preview_import(&self.file, campaign, self.database.as_deref(), request)?;
        let preview = loaded.value;
        let ruled = campaign.judge(&preview.submission, &Rulings::default());
        let mut text: Vec<String> = ruled.iter().filter_map(Ruled::overruled_line).collect();
        text.extend(loaded.notices);
        text.extend([preview.summary(), String::new()]);
        text.extend(preview.lines(campaign));
        text.truncate(MOST_LINES_SHOWN);

        if !gate::stops_besides_scans(campaign, &preview.submission).is_empty() {
            let turned = Self {
                is_turned_round: true,
                ..self.clone()
            };
            return Ok(gate::stop(
                campaign,
                preview.submission,
                text,
                Some(turned.job()),
            )?);
        }
        if preview.readings().is_empty() {
            bail!("{NO_MATCH}\n{}", text.join("\n"));
        }
        text.insert(0, sentence(&preview.verdict()));
        let title = format!("Record {}?", count(preview.readings().len(), "result"));
        let record =
            gate::save_or_ask_about_scans(campaign, preview.submission, Rulings::default());
        Ok(Effect::question(title, text, record))
    }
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
