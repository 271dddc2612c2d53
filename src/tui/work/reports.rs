//! `export`: which report, and for whom.

use std::path::PathBuf;

use anyhow::Result;

use super::write_files::{Content, MOST_CHOICES, Remarks, UsualName, write_or_ask};
use crate::actions::Operation;
use crate::export::report::write_client_reports;
use crate::export::{Report, ReportFormat};
use crate::files::{self, Existing, shown};
use crate::import::{Given, Lab};
use crate::model::text::{count, printable};
use crate::model::{Word, tag_of_clients};
use crate::settings::Stated;
use crate::store::{self, Session};
use crate::tui::commands::Arguments;
use crate::tui::dialog::Dialog;
use crate::tui::effect::{Effect, Reply};

const LAB: &str = "lab";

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
    let for_clients = |batch, tag: &str| {
        let (tag, folder) = (tag.to_owned(), path.clone());
        ForClients {
            batch,
            tag,
            format,
            folder,
        }
        .write_once_the_lab_is_named(session)
    };
    let clients_in = |batch: Option<usize>| {
        let samples = &campaign.population().samples()[campaign.samples_of(batch)];
        clients.filter(|&tag| samples.iter().any(|sample| sample.tag(tag).is_some()))
    };
    let write = |batch| match (&tag, clients_in(batch)) {
        (Some(tag), _) => for_clients(batch, tag),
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
                    for_clients(batch, tag),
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
        let standing = match campaign.is_final_for(&batch.samples) {
            true if is_written(session, place) => "final, written",
            true => "final, NOT YET WRITTEN",
            false => "not finished",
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
        usual_name(session, batch, "report", format.ending()),
        content,
    )
}

fn usual_name(
    session: &Session,
    batch: Option<usize>,
    what: &str,
    ending: &'static str,
) -> UsualName {
    if batch.is_none() && session.campaign().has_several_batches() {
        return UsualName::new(session, &format!("all-batches-{what}"), ending);
    }
    UsualName::of_batch(session, batch, what, ending)
}

/// Whether a report under the batch's usual name is as new as its calls.
fn is_written(session: &Session, batch: usize) -> bool {
    let mut log = session.campaign().log().iter();
    let finishing = log.rfind(|entry| {
        let mut finished = entry.closing.iter().flat_map(|closing| &closing.finished);
        finished.any(|finished| finished.batch == batch)
    });
    let written = usual_name(session, Some(batch), "report", "").last_written();
    written
        .zip(finishing)
        .is_some_and(|(written, entry)| written >= entry.stamp.at)
}

/// The reports that are to be written for the clients.
#[derive(Clone)]
struct ForClients {
    batch: Option<usize>,
    tag: String,
    format: ReportFormat,
    /// Without one, they go into a new folder.
    folder: Option<PathBuf>,
}

impl ForClients {
    /// The lab's name is asked for once, and kept in the lab file.
    fn write_once_the_lab_is_named(self, session: &Session) -> Effect {
        let is_named = session.campaign().settings().stated().contains_key(LAB);
        let Some(database) = session.path().filter(|_| !is_named) else {
            return self.write(session);
        };
        if let Some(name) = Lab::beside(database)
            .ok()
            .and_then(|mut lab| lab.stated.remove(LAB))
        {
            return self.write_as(&name);
        }
        let text = [
            "Each client's report is headed with your lab's name and address. Type them on one line, such as:".into(),
            "  Dale Veterinary Laboratory, 4 Mill Lane".into(),
            "Type none to leave the heading out. You are asked only once: to change it later, type set lab and the new name.".into(),
        ];
        let question = Dialog::page("What is your lab called?", text).yes_or_no(None, None);
        Effect::Show(question.or_in_words("the lab's name", move |line| {
            let is_a_slip = ["y", "yes"].contains(&line.to_ascii_lowercase().as_str())
                || line.parse::<u32>().is_ok();
            (!is_a_slip).then(|| Ok(self.clone().write_as(line)))
        }))
    }

    fn write_as(self, lab: &str) -> Effect {
        let named = Stated::from([(LAB.into(), lab.into())]);
        let set = Box::new(Operation::Set(named.clone()).into());
        Effect::Save(
            set,
            Some(Box::new(move |session| {
                // Without it the next campaign only asks again.
                session
                    .path()
                    .map(|database| Lab::keep(database, &Given::default(), &named));
                self.write(session)
            })),
        )
    }

    fn write(self, session: &Session) -> Effect {
        let what = format!("report-by-{}", files::safe_name(&self.tag));
        let usual_name = usual_name(session, self.batch, &what, "");
        let make_report = reporter(session, self.batch);
        Effect::spawn("Writing", move |_| {
            let folder = self.folder.unwrap_or_else(|| usual_name.first_unused());
            let written = write_client_reports(
                &make_report()?,
                &self.tag,
                self.format,
                &folder,
                Existing::Keep,
            )?;
            let wrote = format!(
                "Wrote {} in the folder {}.",
                count(written.files.len(), "report"),
                shown(&folder)
            );
            Ok(if written.warnings.is_empty() {
                Effect::Say(wrote)
            } else {
                Effect::page("Please note", [wrote].into_iter().chain(written.warnings))
            })
        })
    }
}
