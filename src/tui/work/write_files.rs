//! The commands that write a file. Each becomes a job, and none overwrites without asking.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::Result;
use chrono::{DateTime, Utc};

use crate::export::{Order, Out, Worklist, WorklistFormat};
use crate::files::{self, Existing, shown};
use crate::tui::not_done::NotDone;

use crate::actions;
use crate::campaign::Refusal;
use crate::model::{PoolId, Word};
use crate::store::Session;
use crate::tui::commands::Arguments;
use crate::tui::effect::{Effect, Reply};
use crate::tui::jobs::Cancellation;

/// With one more for the whole, each choice has a number of one digit.
pub(super) const MOST_CHOICES: usize = 8;

/// Fills a file.
pub(super) type Content = Box<dyn FnOnce(Out) -> Result<Remarks> + Send>;

/// About what was written.
#[derive(Default)]
pub(super) struct Remarks {
    note: Option<String>,
    warnings: Vec<String>,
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

    /// The first batch goes by the campaign's name.
    pub(super) fn of_batch(
        session: &Session,
        batch: Option<usize>,
        what: &str,
        ending: &'static str,
    ) -> Self {
        let (Some(batch @ 1..), Some(database)) = (batch, session.path()) else {
            return Self::new(session, what, ending);
        };
        let name = files::safe_name(&session.campaign().batches()[batch].name);
        let stem = database.with_file_name(format!("{name}-{what}")).into();
        Self { stem, ending }
    }

    /// Of the latest file or folder whose name begins as this one does.
    pub(super) fn last_written(&self) -> Option<DateTime<Utc>> {
        let path = std::path::absolute(&self.stem).ok()?;
        let start = files::name_of(&path);
        let entries = path.parent()?.read_dir().ok()?.flatten();
        let alike = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(&start));
        alike
            .filter_map(|entry| entry.metadata().ok()?.modified().ok())
            .max()
            .map(Into::into)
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

pub(super) fn write_or_ask(
    path: Option<PathBuf>,
    usual_name: UsualName,
    content: Content,
) -> Effect {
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
