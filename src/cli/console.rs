//! What every command shares: the operator, and how results and messages get out.

use std::fmt::Display;
use std::io::{BufWriter, ErrorKind, IsTerminal, Write};
use std::path::Path;

use anyhow::Result;
use serde::Serialize;
use serde_json::json;

use super::progress::with_spinner;
use crate::actions::{self, Action, Doubt};
use crate::campaign::{Campaign, Operator};
use crate::export::{Out, Report, plan};
use crate::files::shown;
use crate::folder::LoweredLimits;
use crate::import::Loaded;

use crate::model::text::{UNCHANGED, printable};
use crate::store::{self, Session};

/// Keeps alerts from burying a command's own result. `status` lists them all.
const MOST_ALERTS: usize = 5;

pub(super) struct Console {
    pub(super) json: bool,
    pub(super) operator: Operator,
    /// It was named, and is not just the login.
    pub(super) knows_the_operator: bool,
}

impl Console {
    pub(super) fn open(&self, database: &Path) -> Result<Session> {
        let session = with_spinner("Opening", || Session::open(database, self.operator.clone()))?;
        if let Some(lowered) = LoweredLimits::of(session.campaign(), database) {
            let settings = lowered.listed("=").replace(',', "");
            say(format!(
                "Warning: {lowered}. To take that up, between rounds: poolwise set {} {settings}",
                shown(database)
            ));
        }
        Ok(session)
    }

    pub(super) fn report(&self, database: &Path, batch: Option<&str>) -> Result<Report> {
        let session = self.open(database)?;
        let batch = batch.map(|name| session.campaign().batch_named(name));
        Report::of_batch(
            session.campaign().clone(),
            batch.transpose()?,
            session.log_hash(),
            store::now(&self.operator),
        )
    }

    /// Carries out an action, and only then says that it is saved. Returns whether there was
    /// anything to save.
    pub(super) fn save(&self, session: &mut Session, action: impl Into<Action>) -> Result<bool> {
        let done = with_spinner("Working", || actions::perform(session, &action.into()))?;
        warn_of(done.doubt);
        acknowledge(session, done.saved);
        Ok(done.saved)
    }

    /// The JSON of a command that has no result but what it saved.
    pub(super) fn receipt(&self, session: &Session, saved: bool) -> Result<()> {
        let campaign = session.campaign();
        let entry = if saved {
            Some(campaign.log().len())
        } else {
            None
        };
        self.show_if_json(json!({
            "saved": saved,
            "entry": entry,
            "complete": campaign.is_final(),
        }))
    }

    /// Prints a result in the form that the user asked for. The other form is never worked out.
    pub(super) fn show<J: Serialize, L: IntoIterator<Item: Display>>(
        &self,
        json: impl FnOnce() -> J,
        lines: impl FnOnce() -> L,
    ) -> Result<()> {
        if self.json {
            print_json(json())
        } else {
            print_lines(lines())
        }
    }

    /// The JSON of a command that writes files.
    pub(super) fn show_files(&self, files: impl IntoIterator<Item: AsRef<Path>>) -> Result<()> {
        let files: Vec<String> = files
            .into_iter()
            .map(|file| file.as_ref().to_string_lossy().into())
            .collect();
        self.show_if_json(json!({ "files": files }))
    }

    /// For a small result that has been told in messages already.
    pub(super) fn show_if_json(&self, result: impl Serialize) -> Result<()> {
        if self.json {
            print_json(result)?;
        }
        Ok(())
    }
}

/// A script has nobody to ask, so it goes on.
pub(super) fn warn_of(doubt: Option<Doubt>) {
    let Some(doubt) = doubt else { return };
    let advice = match doubt {
        Doubt::PendingElsewhere(_) => {
            "To join that campaign instead, use add-samples with --batch NAME --known skip. \
             If these are other tubes with the same ids, give --separate"
        }
        Doubt::MapWouldBeIgnored => {
            "The column is passed over. To test the sheet's own pools, first set pool_by=sheet"
        }
        Doubt::CallStands { .. } => "If it is from the wrong patient, withdraw it with --retract",
        Doubt::HasItsCall { .. } => {
            "A new specimen under that id comes in by add-samples with --known new"
        }
        Doubt::ControlRetyped(_) => {
            "The report says that no reason was given: next time, give --reason"
        }
    };
    say(format!("Warning: {doubt}. {advice}."));
}

/// Says what the last entry did, and what now needs the user's eye.
pub(super) fn acknowledge(session: &Session, saved: bool) {
    let campaign = session.campaign();
    if saved && let Some(entry) = campaign.log().last() {
        say(format!("Saved: {}.", campaign.describe(entry)));
    } else {
        say(UNCHANGED);
    }
    say_alerts(campaign);
}

pub(super) fn say_alerts(campaign: &Campaign) {
    for alert in campaign.alerts(MOST_ALERTS) {
        say(alert);
    }
}

/// Warns if a new campaign's plan does no better than testing everyone alone.
pub(super) fn say_plan_warning(campaign: &Campaign) {
    let forecast = &campaign.start().forecast;
    if let Some(warning) = plan::warning(
        campaign.population(),
        campaign.settings(),
        campaign.strategy(),
        forecast,
    ) {
        say(warning);
    }
}

/// Tells the user how a file was read, and returns what was in it.
pub(super) fn say_notices<T>(loaded: Loaded<T>) -> T {
    for notice in &loaded.notices {
        say(format!("Note: {notice}"));
    }
    loaded.value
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

pub(super) fn print_json(result: impl Serialize) -> Result<()> {
    let text = serde_json::to_string(&result)?;
    print_lines([text])
}

pub(super) fn print_lines(lines: impl IntoIterator<Item: Display>) -> Result<()> {
    print(|out| {
        for line in lines {
            writeln!(out, "{line}")?;
        }
        Ok(())
    })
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
