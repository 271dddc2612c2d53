//! The commands that read a file. Each becomes a job, and asks before anything is saved.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, bail, ensure};

use super::unknowns::{self, Unknown};
use super::{confirm, explaining, gate};
use crate::actions::{Action, read_run};
use crate::campaign::{Campaign, Remedy, Ruled, Rulings};
use crate::files::shown;
use crate::folder::{self, FileStatus, newest_exports};
use crate::import::{FirstRows, Given, Input, Lacking, read_delivery};
use crate::intake::JoinOffer;
use crate::model::text::{count, local_minute, sentence};
use crate::results::{CheckedRun, HowToRead, Question, why_no_results};
use crate::store::Session;
use crate::tui::commands::Arguments;
use crate::tui::effect::{Effect, Reply};
use crate::tui::not_done::NotDone;
use crate::tui::{joining, paths};

/// Many plates' worth of wells, yet a huge file cannot swamp the dialog.
const MOST_LINES_SHOWN: usize = 5000;

#[derive(Clone)]
struct FileToImport {
    campaign: Arc<Campaign>,
    database: Option<PathBuf>,
    file: PathBuf,
    control_file: Option<PathBuf>,
    plate: Option<u32>,
    is_turned_round: bool,
    reads_as_reruns: bool,
    /// The technician was asked about these, and had no answer.
    unanswered: Vec<Unknown>,
    has_asked_about_remarks: bool,
}

pub(super) fn import(session: &Session, mut arguments: Arguments) -> Reply {
    let mut import = FileToImport {
        campaign: Arc::new(session.campaign().clone()),
        database: session.path().map(Path::to_path_buf),
        plate: arguments.named("plate")?,
        control_file: arguments
            .named::<String>("control")?
            .map(|file| paths::typed(&file)),
        file: PathBuf::new(),
        is_turned_round: false,
        reads_as_reruns: false,
        unanswered: Vec::new(),
        has_asked_about_remarks: false,
    };
    match arguments.path() {
        Some(file) => import.file = file,
        None => return Ok(Effect::spawn("Looking", move |_| import.offer_the_newest())),
    }
    Ok(import.job())
}

impl FileToImport {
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

    /// For when an answer has changed the campaign's settings.
    fn again(&self) -> impl Fn(&Session) -> Effect + Clone + Send + use<> {
        let again = self.clone();
        move |session| {
            let campaign = Arc::new(session.campaign().clone());
            Self {
                campaign,
                ..again.clone()
            }
            .job()
        }
    }

    fn ask(&self, unknown: Unknown, met: String) -> Effect {
        let mut without_an_answer = self.clone();
        without_an_answer.unanswered.push(unknown.clone());
        unknown.ask(
            met,
            &self.campaign,
            self.database.as_deref(),
            self.again(),
            without_an_answer.job(),
        )
    }

    fn ask_about_columns(&self, rows: &FirstRows) -> Effect {
        let import = self.clone();
        let keep = move |answer| {
            unknowns::offer_to_keep(
                answer,
                &import.campaign,
                import.database.as_deref(),
                import.again(),
            )
        };
        explaining::ask_about_columns(rows, Vec::new(), &keep)
    }

    fn ask_about_remarks(&self, run: &CheckedRun) -> Option<Effect> {
        let import = Self {
            has_asked_about_remarks: true,
            ..self.clone()
        };
        explaining::ask_about_remarks(run, &self.campaign, move |harmless| match harmless {
            Some(answer) => unknowns::save(
                answer,
                &import.campaign,
                import.database.clone(),
                import.again(),
            ),
            None => import.clone().job(),
        })
    }

    fn question(self) -> Result<Effect> {
        let campaign = &self.campaign;
        let request = HowToRead {
            plate: self.plate,
            control_file: self.control_file.as_deref().map(Input::open).transpose()?,
            is_turned_round: self.is_turned_round,
            reads_as_reruns: self.reads_as_reruns,
            ..HowToRead::usual(campaign)
        };
        let loaded = match read_run(&self.file, campaign, self.database.as_deref(), request) {
            Err(ref error) if let Some(Lacking::Columns(rows)) = error.downcast_ref() => {
                return Ok(self.ask_about_columns(rows));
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
        if stops.is_empty()
            && !self.has_asked_about_remarks
            && let Some(question) = self.ask_about_remarks(&preview)
        {
            return Ok(question);
        }
        let ruled = campaign.judge(&preview.problems, &Rulings::default());
        let mut text: Vec<String> = ruled.iter().filter_map(Ruled::overruled_line).collect();
        text.extend(loaded.notices);
        text.extend([preview.summary(), String::new()]);
        text.extend(preview.lines(campaign));
        text.truncate(MOST_LINES_SHOWN);

        if !stops.is_empty() {
            let read_again = |remedy: &Remedy| {
                let mut again = self.clone();
                again.is_turned_round |= *remedy == Remedy::ReadTurnedRound;
                again.reads_as_reruns |= *remedy == Remedy::ReadAsReruns;
                Some(again.job())
            };
            return Ok(gate::stop(campaign, preview, text, read_again)?);
        }
        if preview.readings().is_empty() {
            bail!(
                "{}\n{}",
                why_no_results(&preview, campaign),
                text.join("\n")
            );
        }
        let results = count(preview.readings().len(), "result");
        let mut title = format!("Record {results}?");
        let mut questions = preview.questions.iter();
        match questions.find(|question| matches!(question, Question::WhichPlate(_))) {
            Some(Question::WhichPlate(plate)) => {
                title = format!("Is this really plate {plate}? If so, record {results}?")
            }
            _ => text.insert(0, sentence(&preview.verdict(campaign))),
        }
        let record = gate::save_or_ask_about_scans(campaign, preview, Rulings::default());
        Ok(Effect::question(title, text, record))
    }
}

pub(super) fn add_samples(session: &Session, mut arguments: Arguments) -> Reply {
    let default = arguments.named("prior")?.unwrap_or_default();
    let path = arguments.path().ok_or_else(|| arguments.usage())?;
    let campaign = session.campaign().clone();
    let database = session.path().map(Path::to_path_buf);
    Ok(Effect::spawn("Reading", move |_| {
        let late = read_delivery(
            &path,
            &campaign,
            database.as_deref(),
            &default,
            &Given::default(),
        )?;
        let title = format!("Add {}?", count(late.value.samples.len(), "late sample"));
        let action = Action::AddSamples(late.value);
        let mut preface = late.notices;
        preface.extend(action.doubt(&campaign).map(|doubt| {
            format!(
                "STOP: {} If you go on, that column is passed over.",
                sentence(&doubt.to_string())
            )
        }));
        Ok(confirm::ask(&campaign, &title, preface, action)?)
    }))
}

/// Without a name, it lists the folder's sheets that no campaign has.
pub(super) fn add_batch(session: &Session, arguments: Arguments) -> Reply {
    let database = session
        .path()
        .ok_or(NotDone::PracticeHasNoBatches)?
        .to_owned();
    let operator = session.operator().clone();
    let offer = move |sheet: PathBuf| {
        let (database, operator) = (database.clone(), operator.clone());
        Effect::spawn("Planning", move |_| {
            let offer = JoinOffer::new(&sheet, &database, &Given::default(), &operator)?;
            Ok(joining::ask(offer, &operator, None))
        })
    };
    if let Some(sheet) = arguments.path() {
        return Ok(offer(sheet));
    }
    let operator = session.operator().clone();
    Ok(Effect::spawn("Looking", move |_| {
        let mut sheets = folder::list(&operator)?.listings;
        sheets.retain(|listing| listing.standing == FileStatus::Sheet);
        ensure!(
            !sheets.is_empty(),
            "this folder has no new sheet: type add-batch and the name of one"
        );
        let choices = sheets.into_iter().map(|sheet| {
            (
                format!("{}  {}", local_minute(sheet.date), shown(&sheet.path)),
                offer(sheet.path),
            )
        });
        Ok(Effect::pick(
            "Which sheet has the new tubes?",
            Vec::new(),
            choices.collect(),
        ))
    }))
}
