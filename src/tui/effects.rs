//! Everything that touches the disk or another thread.

use std::time::Duration;

use anyhow::Result;

use super::app::{App, Stage, Tone};
use super::dialog::Dialog;
use super::jobs::{Job, Task, Wanted};
use super::screens::{Preview, ReportView};
use super::work::Work;
use crate::campaign::Event;
use crate::catalogue::Found;
use crate::import::Loaded;
use crate::model::text::printable;
use crate::model::{Invalid, Settings};
use crate::store::Session;
use crate::strategy::Comparison;

/// A job younger than this holds back the keys, so that typing ahead of a quick one is not refused.
const YOUNG: Duration = Duration::from_millis(400);
/// A longer message gets a page of its own.
const LONGEST_MESSAGE: usize = 145;

type Operation = Box<dyn Fn(&Session) -> Result<Option<Event>, Invalid> + Send>;

pub(super) enum Effect {
    Nothing,
    Say(String),
    Show(Dialog),
    Quit,
    Spawn(&'static str, Task),
    /// Judged afresh against whatever other terminals have done.
    Save(Operation),
    /// Prepared when the log had this many entries, and refused if it has moved on.
    SavePrepared(Event, usize),
    Opened(Loaded<Found>),
    Started(Box<Session>),
    /// With the settings that it was made for.
    Compared(Box<Settings>, Comparison),
    Reported(Box<ReportView>),
}

impl Effect {
    pub(super) fn spawn(
        label: &'static str,
        task: impl FnOnce(&Wanted) -> Result<Self> + Send + 'static,
    ) -> Self {
        Self::Spawn(label, Box::new(task))
    }

    pub(super) fn save<E: Into<Option<Event>>>(
        operation: impl Fn(&Session) -> Result<E, Invalid> + Send + 'static,
    ) -> Self {
        Self::Save(Box::new(move |session| operation(session).map(Into::into)))
    }
}

impl App {
    pub(super) fn perform(&mut self, effect: Result<Effect>) {
        let Err(error) = effect.and_then(|effect| self.try_perform(effect)) else {
            return;
        };
        let text = format!("{error:#}");
        self.ring = true;
        let is_on_the_screen = if let Stage::Work(work) = &mut self.stage {
            work.refused(&text)
        } else {
            false
        };
        if (text.len() > LONGEST_MESSAGE || text.contains('\n'))
            && !self.is_asking()
            && !is_on_the_screen
        {
            self.dialog = Some(Dialog::page(
                "Not done",
                text.lines().map(|line| printable(line).into_owned()),
            ));
            self.message = (Tone::Refused, "Not done: see above.".into());
        } else {
            self.message = (
                Tone::Refused,
                format!("Not done: {}.", printable(text.trim_end_matches('.'))).replace("?.", "?"),
            );
        }
    }

    fn try_perform(&mut self, effect: Effect) -> Result<()> {
        let said = |text: String| (Tone::Plain, text);
        match (effect, &mut self.stage) {
            (Effect::Quit, _) => self.has_quit = true,
            (Effect::Say(text), _) => self.message = said(text),
            (Effect::Show(dialog), _) => {
                (self.dialog, self.message) = (Some(dialog), said(String::new()))
            }
            (Effect::Spawn(label, task), _) => {
                (self.job, self.message) = (Some(Job::spawn(label, task)), said(String::new()))
            }
            (Effect::Opened(found), _) => self.open(found),
            (Effect::Started(session), _) => {
                let work = Work::new(*session);
                self.message = (Tone::Saved, work.acknowledgement());
                (self.stage, self.background) = (Stage::Work(Box::new(work)), None);
            }
            (Effect::Compared(settings, comparison), Stage::Preview(preview)) => {
                preview.compared(*settings, comparison)
            }
            (Effect::Reported(view), Stage::Work(work)) => work.report = Some(*view),
            (Effect::Save(operation), Stage::Work(work)) => {
                let saved = work.session.perform(operation).map(|entry| entry.is_some());
                self.message = work.after_write(saved)?;
            }
            (Effect::SavePrepared(event, length), Stage::Work(work)) => {
                let saved = work
                    .session
                    .save_if_unchanged(&event, length)
                    .map(|entry| entry.is_some());
                self.message = work.after_write(saved)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn open(&mut self, found: Loaded<Found>) {
        let greeting;
        (self.stage, greeting) = match found.value {
            Found::New(draft, database) => (
                Stage::Preview(Box::new(Preview::new(*draft, database))),
                "Type start and press Enter to begin. Up and Down choose another strategy.".into(),
            ),
            Found::Resumed(session) => {
                let work = Work::new(*session);
                let greeting = format!("Resumed. Last: {}.", work.last_deed());
                (Stage::Work(Box::new(work)), greeting)
            }
        };
        self.message = (Tone::Plain, greeting);
        self.dialog =
            (!found.notices.is_empty()).then(|| Dialog::page("Please note", found.notices));
    }

    /// Takes in finished jobs and other terminals' entries, and starts what the screen still lacks.
    pub(super) fn poll(&mut self) {
        self.collect(|app| &mut app.job, Duration::ZERO);
        self.collect(|app| &mut app.background, Duration::ZERO);
        if let Stage::Work(work) = &mut self.stage {
            match work.session.glance() {
                // A refusal stays up until the user has acted on it.
                Ok(true) if self.message.0 == Tone::Refused => work.changed(),
                Ok(true) => {
                    work.changed();
                    self.message = (
                        Tone::Plain,
                        format!("At another terminal: {}.", work.last_deed()),
                    );
                }
                Ok(false) => {}
                Err(trouble) => {
                    self.message = (
                        Tone::Refused,
                        format!("The database cannot be read: {trouble}."),
                    )
                }
            }
        }
        if self.background.is_none() {
            let task = match &self.stage {
                Stage::Folder(_) => None,
                Stage::Preview(preview) => preview.missing(),
                Stage::Work(work) => work.missing(self.theme),
            };
            self.background = task.map(|task| Job::spawn("Working", task));
        }
    }

    /// Returns whether there was such a job.
    pub(super) fn await_young_job(&mut self) -> bool {
        let patience = self
            .job
            .as_ref()
            .and_then(|job| YOUNG.checked_sub(job.since.elapsed()));
        patience
            .map(|patience| self.collect(|app| &mut app.job, patience))
            .is_some()
    }

    pub(super) fn collect(&mut self, slot: fn(&mut Self) -> &mut Option<Job>, patience: Duration) {
        if let Some(result) = slot(self).as_ref().and_then(|job| job.wait(patience)) {
            *slot(self) = None;
            self.perform(result);
        }
    }

    pub(super) fn is_busy(&self) -> bool {
        self.job.is_some() || self.background.is_some()
    }
}
