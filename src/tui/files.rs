//! The commands that read or write files. Each becomes a job, and none overwrites without asking.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::app::Reply;
use super::commands::Arguments;
use super::dialog::Dialog;
use super::effects::Effect;
use super::jobs::Wanted;
use super::work::{Work, question};
use crate::campaign::{Campaign, Run};
use crate::export::{Order, Out, ReportFormat, Worklist, WorklistFormat};
use crate::files::{self, Existing, shown};
use crate::import::instrument::{self, ControlFailed, Request};
use crate::import::{Input, read_late_samples};
use crate::model::Invalid;
use crate::model::text::{Word, count};

pub(super) fn export(work: &Work, mut arguments: Arguments) -> Reply {
    let named = arguments.optional(|word| ReportFormat::from_word(word).ok());
    let path = arguments.remainder().map(PathBuf::from);
    let by_ending = path.as_ref().map(|path| {
        ReportFormat::from_word(&path.extension().unwrap_or_default().to_string_lossy())
    });
    let format = named
        .map(Ok)
        .or(by_ending)
        .unwrap_or(Ok(ReportFormat::Html))
        .map_err(|_| arguments.usage())?;
    let ending = if format == ReportFormat::Text {
        "txt"
    } else {
        format.word()
    };
    let report = work.reporter();
    Ok(write(
        path,
        Unused::new(work, "report", ending),
        move |out| report()?.write(format, out).map(|()| Vec::new()),
    ))
}

pub(super) fn worklist(work: &Work, mut arguments: Arguments) -> Reply {
    let format = arguments
        .optional(|word| WorklistFormat::from_word(word).ok())
        .unwrap_or(WorklistFormat::Html);
    let order = arguments
        .remainder()
        .map_or(Ok(Order::Pool), Order::from_word)
        .map_err(|_| arguments.usage())?;
    let campaign = work.campaign().clone();
    let ending = if format == WorklistFormat::Echo {
        "echo.csv"
    } else {
        format.word()
    };
    Ok(write(
        None,
        Unused::new(
            work,
            &format!("round-{}", campaign.evidence().round()),
            ending,
        ),
        move |out| {
            let worklist = Worklist::new(&campaign, None, order)?;
            worklist.write(format, out).map(|()| worklist.warnings())
        },
    ))
}

pub(super) fn backup(work: &Work, arguments: Arguments) -> Reply {
    let Some(database) = work.session.path().map(Path::to_path_buf) else {
        return Err(Invalid(
            "practice is not stored, so it has no backup".into(),
        ));
    };
    let (path, usual, operator) = (
        arguments.remainder().map(PathBuf::from),
        Unused::new(work, "backup", "db"),
        work.session.operator().clone(),
    );
    Ok(Effect::spawn("Copying", move |wanted| {
        let (session, path) = (
            crate::store::Session::open(&database, operator)?,
            path.unwrap_or_else(|| usual.find()),
        );
        wanted.check().and_then(|()| session.backup(&path))?;
        Ok(Effect::Say(format!("Wrote and verified {}.", shown(&path))))
    }))
}

pub(super) fn import(work: &Work, mut arguments: Arguments) -> Reply {
    let (plate, control) = (
        arguments.named("plate")?,
        arguments.named::<PathBuf>("control")?,
    );
    let (path, campaign) = (PathBuf::from(arguments.text()?), work.campaign().clone());
    Ok(Effect::spawn("Reading", move |_| {
        let request = Request {
            rules: &campaign.settings().ct,
            plate,
            control_file: control.as_deref().map(Input::open).transpose()?,
        };
        let loaded = match instrument::preview(Input::open(&path)?, &campaign, request) {
            Ok(loaded) => loaded,
            Err(error) => {
                return offer_to_void(&campaign, &error.downcast().map_err(in_our_words)?);
            }
        };
        let preview = loaded.value;
        let text = [preview.summary()]
            .into_iter()
            .chain(loaded.notices)
            .chain([String::new()])
            .chain(preview.lines(&campaign));
        let text: Vec<String> = text.take(5000).collect();
        if preview.readings.is_empty() {
            bail!("{}\n{}", instrument::NO_MATCH, text.join("\n"));
        }
        let title = format!("Record {}?", count(preview.readings.len(), "result"));
        let record = Effect::save(move |session| {
            session
                .campaign()
                .record(&preview.readings, Some(&preview.source))
        });
        Ok(Effect::Show(Dialog::question(title, text, record)))
    }))
}

/// The readers' advice names flags, which here are commands.
fn in_our_words(error: anyhow::Error) -> anyhow::Error {
    let swaps = [
        ("--target, or target under [assay]", "set target NAME"),
        (
            "give --ct-cutoff, or ct_cutoff under [assay]",
            "type set ct_cutoff NUMBER",
        ),
        ("--plate", "import plate N FILE"),
        (
            "give --default-prior (default_prior in a campaign file)",
            "type add-samples prior P FILE",
        ),
    ];
    anyhow::Error::msg(
        swaps
            .into_iter()
            .fold(format!("{error:#}"), |text, (flag, command)| {
                text.replace(flag, command)
            }),
    )
}

fn offer_to_void(campaign: &Campaign, failed: &ControlFailed) -> Result<Effect> {
    let event = campaign.void(Run::Plate(failed.plate), failed.what.parse()?)?;
    let text = vec![
        format!("Nothing was imported: {failed}. If the plate is voided, its pools are run again."),
        String::new(),
    ];
    Ok(Effect::Show(question(
        campaign,
        &format!("Void plate {}?", failed.plate),
        text,
        event,
    )?))
}

pub(super) fn add_samples(work: &Work, mut arguments: Arguments) -> Reply {
    let default = arguments.named("prior")?;
    let (path, campaign) = (PathBuf::from(arguments.text()?), work.campaign().clone());
    Ok(Effect::spawn("Reading", move |_| {
        let late =
            read_late_samples(&path, campaign.population(), default).map_err(in_our_words)?;
        let title = format!("Add {}?", count(late.value.len(), "late sample"));
        Ok(Effect::Show(question(
            &campaign,
            &title,
            late.notices,
            campaign.add_samples(late.value)?,
        )?))
    }))
}

/// A name beside the database that no file has yet.
struct Unused {
    stem: std::ffi::OsString,
    ending: &'static str,
}

impl Unused {
    fn new(work: &Work, what: &str, ending: &'static str) -> Self {
        let mut stem = work.session.path().map_or("practice".into(), |path| {
            path.with_extension("").into_os_string()
        });
        stem.push(format!("-{what}"));
        Self { stem, ending }
    }

    fn find(&self) -> PathBuf {
        let name = |copy: usize| {
            let mut name = self.stem.clone();
            name.push(if copy == 1 {
                format!(".{}", self.ending)
            } else {
                format!("-{copy}.{}", self.ending)
            });
            PathBuf::from(name)
        };
        (1..)
            .map(name)
            .find(|path| !path.exists())
            .unwrap_or_default()
    }
}

/// `content` returns warnings.
fn write(
    path: Option<PathBuf>,
    usual: Unused,
    content: impl FnOnce(Out) -> Result<Vec<String>> + Send + 'static,
) -> Effect {
    let finish = |path: PathBuf, existing: Existing, wanted: &Wanted| {
        let mut warnings = Vec::new();
        files::write(&path, existing, |out| {
            content(out)
                .map(|given| warnings = given)
                .and_then(|()| wanted.check())
        })?;
        let wrote = format!("Wrote {}.", shown(&path));
        Ok(if warnings.is_empty() {
            Effect::Say(wrote)
        } else {
            Effect::Show(Dialog::page(
                "Please note",
                [wrote].into_iter().chain(warnings),
            ))
        })
    };
    Effect::spawn("Writing", move |wanted| {
        let path = path.unwrap_or_else(|| usual.find());
        if !path.exists() || files::is_database(&path) {
            return finish(path, Existing::Keep, wanted);
        }
        let text = [format!("{} exists already.", shown(&path))];
        Ok(Effect::Show(Dialog::question(
            "Replace the file?",
            text,
            Effect::spawn("Writing", move |wanted| {
                finish(path, Existing::Replace, wanted)
            }),
        )))
    })
}
