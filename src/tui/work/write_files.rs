//! The commands that write a file. Each becomes a job, and none overwrites without asking.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::export::{Order, Out, Report, ReportFormat, Worklist, WorklistFormat};
use crate::files::{self, Existing, shown};
use crate::tui::not_done::NotDone;

use crate::actions;
use crate::campaign::Refusal;
use crate::export::report::write_client_reports;
use crate::model::text::{count, printable};
use crate::model::{PoolId, Word, tag_of_clients};
use crate::store::{self, Session};
use crate::tui::commands::Arguments;
use crate::tui::effect::{Effect, Reply};
use crate::tui::jobs::Cancellation;

/// With one more for the whole, each choice has a number of one digit.
const MOST_CHOICES: usize = 8;

/// Fills a file.
type Content = Box<dyn FnOnce(Out) -> Result<Remarks> + Send>;

/// About what was written.
#[derive(Default)]
struct Remarks {
    note: Option<String>,
    warnings: Vec<String>,
}

/// Makes the report of this moment, on whichever thread calls it.
pub(super) fn reporter(
    session: &Session,
    batch: Option<usize>,
) -> impl FnOnce() -> Result<Report> + Send + use<> {
    let campaign = session.campaign().clone();
    let hash = session.log_hash().to_owned();
    let made = store::now(session.operator());
    move || Report::of_batch(campaign, batch, &hash, made)
}

/// Of several batches, it writes the one that was `chosen` on the report screen, and else asks which.
pub(super) fn export(session: &Session, mut arguments: Arguments, chosen: Option<usize>) -> Reply {
    let mut named_format = arguments.optional(|word| ReportFormat::from_word(word).ok());
    let tag: Option<String> = arguments.named("by")?;
    named_format =
        named_format.or_else(|| arguments.optional(|word| ReportFormat::from_word(word).ok()));
    let path = arguments.path();
    let format = match (named_format, &path) {
        (Some(format), _) => format,
        (None, Some(path)) if tag.is_none() => {
            ReportFormat::of_file(path).ok_or_else(|| arguments.usage())?
        }
        (None, _) => ReportFormat::Html,
    };
    let campaign = session.campaign();
    let kept_apart = campaign.protocol().keep_apart_by.as_deref();
    let clients = kept_apart
        .or_else(|| tag_of_clients(campaign.population().samples()))
        .filter(|_| path.is_none());
    let write = |batch| match (&tag, clients) {
        (Some(tag), _) => write_for_clients(session, batch, tag, format, path.clone()),
        (None, None) => write_report(session, batch, format, path.clone()),
        (None, Some(tag)) => {
            let choices = vec![
                (
                    "The lab: one report of every sample".into(),
                    write_report(session, batch, format, None),
                ),
                (
                    format!(
                        "The clients: one report for each {}, with only its samples",
                        printable(tag)
                    ),
                    write_for_clients(session, batch, tag, format, None),
                ),
            ];
            Effect::pick("Whom is the report for?", Vec::new(), choices)
        }
    };
    if chosen.is_some() || !campaign.has_several_batches() {
        return Ok(write(chosen));
    }
    let mut choices = Vec::new();
    for (place, batch) in campaign
        .batches()
        .iter()
        .enumerate()
        .rev()
        .take(MOST_CHOICES)
    {
        let standing = if campaign.is_final_for(&batch.samples) {
            "final"
        } else {
            "not finished"
        };
        let tally = campaign.tally(batch.samples.clone());
        choices.push((
            format!("{}: {standing}, {tally}", printable(&batch.name)),
            write(Some(place)),
        ));
    }
    choices.push(("All batches together".into(), write(None)));
    let mut text = Vec::new();
    if campaign.batches().len() > MOST_CHOICES {
        text.push("For an earlier batch, first show it: type report and its name.".into());
    }
    Ok(Effect::pick("Which report?", text, choices))
}

fn write_report(
    session: &Session,
    batch: Option<usize>,
    format: ReportFormat,
    path: Option<PathBuf>,
) -> Effect {
    let make_report = reporter(session, batch);
    let content: Content = Box::new(move |out| {
        make_report()?.write(format, out)?;
        Ok(Remarks::default())
    });
    write_or_ask(
        path,
        UsualName::new(session, &report_name(session, batch), format.ending()),
        content,
    )
}

fn report_name(session: &Session, batch: Option<usize>) -> String {
    match batch {
        Some(batch) => format!(
            "report-{}",
            files::safe_name(&session.campaign().batches()[batch].name)
        ),
        None => "report".into(),
    }
}

/// Into a new folder, unless one is named.
fn write_for_clients(
    session: &Session,
    batch: Option<usize>,
    tag: &str,
    format: ReportFormat,
    folder: Option<PathBuf>,
) -> Effect {
    let what = format!(
        "{}-by-{}",
        report_name(session, batch),
        files::safe_name(tag)
    );
    let usual_name = UsualName::new(session, &what, "");
    let (make_report, tag) = (reporter(session, batch), tag.to_owned());
    Effect::spawn("Writing", move |_| {
        let folder = folder.unwrap_or_else(|| usual_name.first_unused());
        let written = write_client_reports(&make_report()?, &tag, format, &folder, Existing::Keep)?;
        let wrote = format!(
            "Wrote {} in the folder {}.",
            count(written.files.len(), "report"),
            shown(&folder)
        );
        Ok(match written.warning {
            Some(warning) => Effect::page("Please note", [wrote, warning]),
            None => Effect::Say(wrote),
        })
    })
}

/// A names list is of one plate: the `highlighted` one, unless another is named.
pub(super) fn worklist(
    session: &Session,
    mut arguments: Arguments,
    highlighted: Option<u32>,
) -> Reply {
    let format = arguments
        .optional(|word| WorklistFormat::from_word(word).ok())
        .unwrap_or(WorklistFormat::Html);
    let mut plate = arguments.named("plate")?;
    if format == WorklistFormat::Names {
        plate = plate.or(highlighted);
    }
    let order = match arguments.remainder() {
        Some(word) => Order::from_word(word).map_err(|_| arguments.usage())?,
        None => Order::Pool,
    };
    let whole = Worklist::new(session.campaign(), plate, order)
        .map_err(|why| Refusal::Because(why.to_string()))?;
    let later_starts = whole.later_starts(format);
    let write_from = |first| write_worklist(session, format, plate, order, first);
    if later_starts.is_empty() {
        return Ok(write_from(None));
    }
    let mut choices = vec![("Every open pool: none is made yet".into(), write_from(None))];
    for &first in later_starts.iter().rev().take(MOST_CHOICES).rev() {
        let label = format!("From {first} on: the pools before it are made");
        choices.push((label, write_from(Some(first))));
    }
    let text = vec!["Some pools were issued after the others. No well may be filled twice.".into()];
    Ok(Effect::pick(
        "Which pools are still to be made?",
        text,
        choices,
    ))
}

fn write_worklist(
    session: &Session,
    format: WorklistFormat,
    plate: Option<u32>,
    order: Order,
    first: Option<PoolId>,
) -> Effect {
    let ending = match format {
        WorklistFormat::Echo => "echo.csv",
        WorklistFormat::Names => "names.csv",
        WorklistFormat::Opentrons => "py",
        other => other.word(),
    };
    let campaign = session.campaign().clone();
    let part = match (first, plate) {
        (Some(first), _) => format!("from-{first}"),
        (None, Some(plate)) => format!("plate-{plate}"),
        (None, None) => files::safe_name(&campaign.latest_run_in_words()),
    };
    let usual_name = UsualName::new(session, &part, ending);
    let content: Content = Box::new(move |out| {
        let mut worklist = Worklist::new(&campaign, plate, order)?;
        if let Some(first) = first {
            worklist = worklist.starting_at(first)?;
        }
        worklist.write(format, out)?;
        Ok(Remarks {
            note: worklist.most_from_a_tube(),
            warnings: worklist.warnings(),
        })
    });
    write_or_ask(None, usual_name, content)
}

pub(super) fn backup(session: &Session, arguments: Arguments) -> Reply {
    let Some(database) = session.path().map(Path::to_path_buf) else {
        return Err(NotDone::PracticeHasNoBackup);
    };
    let path = arguments.path();
    let usual_name = UsualName::new(session, "backup", "db");
    if session.has_lost_its_file() {
        return Ok(rescue(session, path, usual_name));
    }
    let operator = session.operator().clone();
    Ok(Effect::spawn("Copying", move |cancellation| {
        // The screen keeps its own connection, so the job opens another.
        let session = Session::open(&database, operator)?;
        let path = path.unwrap_or_else(|| usual_name.first_unused());
        cancellation.check()?;
        session.backup(&path)?;
        Ok(Effect::Say(format!("Wrote and verified {}.", shown(&path))))
    }))
}

/// The file no longer holds this window's entries, so they are written out from memory.
fn rescue(session: &Session, path: Option<PathBuf>, usual_name: UsualName) -> Effect {
    let campaign = session.campaign().clone();
    Effect::spawn("Copying", move |cancellation| {
        let path = path.unwrap_or_else(|| usual_name.first_unused());
        cancellation.check()?;
        actions::rescue(campaign, &path)?;
        let text = [
            format!("{} has the campaign as this window shows it.", shown(&path)),
            "Quit, and compare its history with that of the database. Go on with one of the two, \
             and enter again any result that it lacks."
                .into(),
        ];
        Ok(Effect::page("Your entries are kept", text))
    })
}

/// What a file is called when the user gives no name. It stands beside the database.
pub(super) struct UsualName {
    stem: OsString,
    /// A folder's is empty.
    ending: &'static str,
}

impl UsualName {
    pub(super) fn new(session: &Session, what: &str, ending: &'static str) -> Self {
        let mut stem = match session.path() {
            Some(database) => database.with_extension("").into_os_string(),
            None => "practice".into(),
        };
        stem.push(format!("-{what}"));
        Self { stem, ending }
    }

    pub(super) fn first_unused(&self) -> PathBuf {
        (1..)
            .map(|copy| self.numbered(copy))
            .find(|path| !path.exists())
            .unwrap_or_default()
    }

    fn numbered(&self, copy: usize) -> PathBuf {
        let mut name = self.stem.clone();
        if copy > 1 {
            name.push(format!("-{copy}"));
        }
        PathBuf::from(name).with_added_extension(self.ending)
    }
}

fn write_or_ask(path: Option<PathBuf>, usual_name: UsualName, content: Content) -> Effect {
    Effect::spawn("Writing", move |cancellation| {
        let path = path.unwrap_or_else(|| usual_name.first_unused());
        // Replacing a database is never offered: the write refuses it, and says why.
        if !path.exists() || files::is_database(&path) {
            return write(&path, Existing::Keep, content, cancellation);
        }
        let text = [format!("{} exists already.", shown(&path))];
        let replace = Effect::spawn("Writing", move |cancellation| {
            write(&path, Existing::Replace, content, cancellation)
        });
        Ok(Effect::question("Replace the file?", text, replace))
    })
}

fn write(
    path: &Path,
    existing: Existing,
    content: Content,
    cancellation: &Cancellation,
) -> Result<Effect> {
    let mut remarks = Remarks::default();
    files::write(path, existing, |out| {
        remarks = content(out)?;
        cancellation.check()
    })?;
    let Remarks { note, warnings } = remarks;
    let wrote = format!("Wrote {}. {}", shown(path), note.unwrap_or_default())
        .trim_end()
        .to_owned();
    if warnings.is_empty() {
        return Ok(Effect::Say(wrote));
    }
    let mut text = vec![wrote];
    text.extend(warnings);
    Ok(Effect::page("Please note", text))
}
