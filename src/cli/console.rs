//! What every command shares: the operator, and how results and messages get out.

use std::fmt::Display;
use std::io::{BufWriter, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;

use crate::campaign::{Campaign, Event, Operator};
use crate::export::{Out, Report};
use crate::files::{self, Existing, shown};
use crate::import::Loaded;
use crate::model::Invalid;
use crate::model::text::{UNCHANGED, printable};
use crate::store::{self, Session};

pub(super) struct Console {
    pub(super) json: bool,
    pub(super) operator: Operator,
}

impl Console {
    pub(super) fn open(&self, database: &Path) -> Result<Session> {
        working("Opening", || Session::open(database, self.operator.clone()))
    }

    pub(super) fn report(&self, database: &Path) -> Result<Report> {
        let session = self.open(database)?;
        Report::new(
            session.campaign().clone(),
            session.log_hash(),
            store::now(&self.operator),
        )
    }

    /// Carries out an operation, and only then says that it is saved. Returns whether there was anything to save.
    pub(super) fn save<E: Into<Option<Event>>>(
        &self,
        session: &mut Session,
        operation: impl Fn(&Campaign) -> Result<E, Invalid>,
    ) -> Result<bool> {
        let saved = working("Working", || {
            session
                .perform(|session| operation(session.campaign()))
                .map(|entry| entry.is_some())
        })?;
        acknowledge(session, saved);
        Ok(saved)
    }

    /// The JSON of a command that has no result but what it saved.
    pub(super) fn receipt(&self, session: &Session, saved: bool) -> Result<()> {
        let campaign = session.campaign();
        let receipt = || json!({ "saved": saved, "entry": saved.then_some(campaign.log().len()), "complete": campaign.is_complete() });
        self.show(receipt, Vec::<String>::new)
    }

    pub(super) fn show<J: serde::Serialize, L: IntoIterator<Item: Display>>(
        &self,
        json: impl FnOnce() -> J,
        lines: impl FnOnce() -> L,
    ) -> Result<()> {
        print(|out| match self.json {
            true => Ok(writeln!(out, "{}", serde_json::to_string(&json())?)?),
            false => Ok(lines()
                .into_iter()
                .try_for_each(|line| writeln!(out, "{line}"))?),
        })
    }
}

/// Says what the last entry did, and what now needs the user's eye.
pub(super) fn acknowledge(session: &Session, saved: bool) {
    let campaign = session.campaign();
    match campaign.log().last().filter(|_| saved) {
        Some(entry) => say(format!("Saved: {}.", campaign.describe(entry))),
        None => say(UNCHANGED),
    }
    campaign.alerts(5).into_iter().for_each(say);
}

/// A message. If stderr is gone there is nobody to tell.
pub(super) fn say(message: impl Display) {
    writeln!(std::io::stderr(), "{}", safe_lines(&message.to_string())).ok();
}

fn safe_lines(text: &str) -> String {
    text.split('\n')
        .map(|line| printable(line.trim_end_matches('\r')))
        .collect::<Vec<_>>()
        .join("\n")
}

/// Passes on a reader's notices.
pub(super) fn heed<T>(loaded: Loaded<T>) -> T {
    loaded
        .notices
        .iter()
        .for_each(|notice| say(format!("Note: {notice}")));
    loaded.value
}

/// Exact bytes into a pipe or a file; on a terminal, control characters are escaped.
pub(super) fn print(content: impl FnOnce(Out) -> Result<()>) -> Result<()> {
    let mut out = BufWriter::new(std::io::stdout());
    if out.get_ref().is_terminal() {
        let mut bytes = Vec::new();
        content(&mut bytes)?;
        out.write_all(safe_lines(&String::from_utf8_lossy(&bytes)).as_bytes())?;
    } else {
        content(&mut out)?;
    }
    Ok(out.flush()?)
}

pub(super) fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error
        .chain()
        .filter_map(|cause| cause.downcast_ref::<std::io::Error>())
        .any(|io| io.kind() == ErrorKind::BrokenPipe)
}

#[derive(clap::Args)]
pub(super) struct Destination {
    /// Write to this file, not to stdout
    #[arg(long, short, value_name = "PATH")]
    pub(super) output: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

impl Destination {
    pub(super) fn write(&self, content: impl FnOnce(Out) -> Result<()>) -> Result<()> {
        let Some(path) = &self.output else {
            return print(content);
        };
        if path.exists() && !self.force && !files::is_database(path) {
            bail!(
                "{} exists already: choose another name, or give --force to replace it",
                shown(path)
            );
        }
        working("Writing", || {
            files::write(
                path,
                if self.force {
                    Existing::Replace
                } else {
                    Existing::Keep
                },
                content,
            )
        })?;
        say(format!("Wrote {}.", shown(path)));
        Ok(())
    }

    pub(super) fn or(self, usual: PathBuf) -> Self {
        Self {
            output: self.output.or(Some(usual)),
            ..self
        }
    }
}

/// Shows a spinner on a terminal while the work lasts. Ctrl-C is safe at any moment.
pub(super) fn working<T>(what: &'static str, work: impl FnOnce() -> T) -> T {
    let spinner = ProgressBar::new_spinner().with_message(what);
    spinner.set_style(
        ProgressStyle::with_template("{spinner} {msg} ({elapsed}; Ctrl-C stops)")
            .unwrap_or_else(|_| ProgressStyle::default_spinner()),
    );
    if !spinner.is_hidden() {
        spinner.enable_steady_tick(std::time::Duration::from_millis(200));
    }
    let result = work();
    spinner.finish_and_clear();
    result
}

/// Gives the work a function to call after each of `total` trials.
pub(super) fn with_progress<T>(total: usize, work: impl FnOnce(&(dyn Fn() + Sync)) -> T) -> T {
    let bar = ProgressBar::new(total as u64);
    bar.set_style(
        ProgressStyle::with_template("{wide_bar} {pos}/{len} trials, {eta} left")
            .unwrap_or_else(|_| ProgressStyle::default_bar()),
    );
    let result = work(&|| bar.inc(1));
    bar.finish_and_clear();
    result
}
