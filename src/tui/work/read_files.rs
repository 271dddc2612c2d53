//! The commands that read a file. Each becomes a job, and asks before anything is saved.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, bail, ensure};

use super::unknowns::Unknown;
use super::{confirm, gate};
use crate::campaign::{Campaign, Ruled, Rulings};
use crate::catalogue::{newest_exports, preview_import};
use crate::files::shown;
use crate::import::checks::{Request, why_no_results};
use crate::import::{Input, Lacking, read_late_samples};
use crate::model::text::{count, local_minute, sentence};
use crate::store::Session;
use crate::tui::commands::Arguments;
use crate::tui::effect::{Effect, Reply};
use crate::tui::paths;

/// Many plates' worth of wells, yet a huge file cannot swamp the dialog.
const MOST_LINES_SHOWN: usize = 5000;

#[derive(Clone)]
struct Import {
    campaign: Arc<Campaign>,
    database: Option<PathBuf>,
    file: PathBuf,
    control_file: Option<PathBuf>,
    plate: Option<u32>,
    is_turned_round: bool,
    /// The technician was asked about these, and had no answer.
    unanswered: Vec<Unknown>,
}

pub(super) fn import(session: &Session, mut arguments: Arguments) -> Reply {
    let mut import = Import {
        campaign: Arc::new(session.campaign().clone()),
        database: session.path().map(Path::to_path_buf),
        plate: arguments.named("plate")?,
        control_file: arguments
            .named::<String>("control")?
            .map(|file| paths::typed(&file)),
        file: PathBuf::new(),
        is_turned_round: false,
        unanswered: Vec::new(),
    };
    match arguments.path() {
        Some(file) => import.file = file,
        None => return Ok(Effect::spawn("Looking", move |_| import.offer_the_newest())),
    }
    Ok(import.job())
}

impl Import {
    fn job(self) -> Effect {
        Effect::spawn("Reading", move |_| self.question())
    }

    fn offer_the_newest(self) -> Result<Effect> {
        let files = newest_exports(&self.campaign, self.database.as_deref());
        ensure!(
            !files.is_empty(),
            "this folder has no file that could be an export: type import and its name, or drop it here"
        );
        let mut choices = Vec::new();
        for export in files {
            let label = format!("{}  {}", local_minute(export.saved), shown(&export.path));
            let import = Self {
                file: export.path,
                ..self.clone()
            };
            choices.push((label, import.job()));
        }
        let text = vec!["Type a number, or drop any other file here.".into()];
        Ok(Effect::pick(
            "Which file is the instrument's export?",
            text,
            choices,
        ))
    }

    fn ask(&self, unknown: Unknown, met: String) -> Effect {
        let mut without_an_answer = self.clone();
        without_an_answer.unanswered.push(unknown.clone());
        let again = self.clone();
        let read_again = move |session: &Session| {
            Self {
                campaign: Arc::new(session.campaign().clone()),
                ..again.clone()
            }
            .job()
        };
        unknown.ask(
            met,
            &self.campaign,
            self.database.as_deref(),
            read_again,
            without_an_answer.job(),
        )
    }

    fn question(self) -> Result<Effect> {
        let campaign = &self.campaign;
        let request = Request {
            plate: self.plate,
            control_file: self.control_file.as_deref().map(Input::open).transpose()?,
            is_turned_round: self.is_turned_round,
            ..Request::usual(campaign)
        };
        let loaded = match preview_import(&self.file, campaign, self.database.as_deref(), request) {
            Err(ref error)
                if let Some(Lacking::IdColumn { headings }) = error.downcast_ref()
                    && self.unanswered.is_empty() =>
            {
                return Ok(self.ask(
                    Unknown::IdColumn(headings.clone()),
                    "No column is headed as one of pools or samples.".into(),
                ));
            }
            other => other?,
        };
        let preview = Arc::new(loaded.value);
        let stops = gate::stops_besides_scans(campaign, &preview);
        let mut unknowns = Unknown::all_in(&preview, &stops).into_iter();
        if let Some((unknown, met)) =
            unknowns.find(|(unknown, _)| !self.unanswered.contains(unknown))
        {
            return Ok(self.ask(unknown, met));
        }
        let submission = preview.submission(campaign);
        let ruled = campaign.judge(&submission, &Rulings::default());
        let mut text: Vec<String> = ruled.iter().filter_map(Ruled::overruled_line).collect();
        text.extend(loaded.notices);
        text.extend([preview.summary(), String::new()]);
        text.extend(preview.lines(campaign));
        text.truncate(MOST_LINES_SHOWN);

        if !stops.is_empty() {
            let turned = Self {
                is_turned_round: true,
                ..self.clone()
            };
            return Ok(gate::stop(campaign, preview, text, Some(turned.job()))?);
        }
        if preview.readings().is_empty() {
            bail!("{}\n{}", why_no_results(campaign), text.join("\n"));
        }
        text.insert(
            0,
            sentence(&preview.verdict(campaign, &submission.problems)),
        );
        let title = format!("Record {}?", count(preview.readings().len(), "result"));
        let record = gate::save_or_ask_about_scans(campaign, preview, Rulings::default());
        Ok(Effect::question(title, text, record))
    }
}

pub(super) fn add_samples(campaign: &Campaign, mut arguments: Arguments) -> Reply {
    let default_prior = arguments.named("prior")?;
    let path = arguments.path().ok_or_else(|| arguments.usage())?;
    let campaign = campaign.clone();
    Ok(Effect::spawn("Reading", move |_| {
        let late = read_late_samples(&path, &campaign, default_prior.unwrap_or_default())?;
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
