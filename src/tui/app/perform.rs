//! Carrying effects out, and telling the user when one fails.

use anyhow::Result;

use super::{App, Stage};
use crate::catalogue::Found;
use crate::import::Loaded;
use crate::model::text::printable;
use crate::store::Session;
use crate::tui::dialog::Dialog;
use crate::tui::effect::Effect;
use crate::tui::jobs::Job;
use crate::tui::keys::Action;
use crate::tui::message::Message;
use crate::tui::not_done::with_advice;
use crate::tui::screens::{Preview, ReportView};
use crate::tui::work::Work;

/// With "Not done" before it, this fills the message's two rows of 80 columns.
const LONGEST_REFUSAL: usize = 145;

impl App {
    /// Does what the action asks for, except that a write waits for [`App::save`].
    pub(in crate::tui) fn handle(&mut self, action: Action) {
        match self.update(action) {
            Ok(effect) if effect.is_write() => {
                self.unsaved = Some(effect);
                self.message = Message::plain("Saving...");
            }
            reply => self.perform(reply.map_err(Into::into)),
        }
    }

    /// Returns whether a write was waiting.
    pub(in crate::tui) fn save(&mut self) -> bool {
        let Some(write) = self.unsaved.take() else {
            return false;
        };
        self.perform(Ok(write));
        true
    }

    pub(super) fn perform(&mut self, effect: Result<Effect>) {
        if let Err(error) = effect.and_then(|effect| self.try_perform(effect)) {
            let is_under_way = matches!(self.stage, Stage::Work(_));
            self.refuse(&with_advice(&error, is_under_way));
        }
    }

    /// An effect that was meant for another stage is out of date, and is dropped.
    fn try_perform(&mut self, effect: Effect) -> Result<()> {
        match effect {
            Effect::Nothing => {}
            Effect::Quit => self.has_quit = true,
            Effect::Say(text) => self.message = Message::plain(text),
            Effect::Show(dialog) => {
                self.dialog = Some(dialog);
                self.message = Message::default();
            }
            Effect::Spawn { label, task } => {
                self.job = Some(Job::spawn(label, task));
                self.message = Message::default();
            }
            Effect::Opened(found) => self.open(found),
            Effect::Started(session) => self.start(*session),
            Effect::Planned { made_for, plan } => {
                if let Stage::Preview(preview) = &mut self.stage {
                    preview.planned(&made_for, plan);
                }
            }
            Effect::Reported { report, text } => {
                if let Stage::Work(work) = &mut self.stage {
                    work.report = Some(ReportView::new(*report, text));
                }
            }
            Effect::Save(operation) => {
                if let Stage::Work(work) = &mut self.stage {
                    let saved = work.session.perform(operation).map(|entry| entry.is_some());
                    self.message = work.after_write(saved)?;
                }
            }
            Effect::SavePrepared { event, log_length } => {
                if let Stage::Work(work) = &mut self.stage {
                    let entry = work.session.save_if_unchanged(&event, log_length);
                    let saved = entry.map(|entry| entry.is_some());
                    self.message = work.after_write(saved)?;
                }
            }
        }
        Ok(())
    }

    fn open(&mut self, found: Loaded<Found>) {
        match found.value {
            Found::New(draft, database) => {
                self.message = Message::plain("Type start and press Enter to begin.");
                self.stage = Stage::Preview(Box::new(Preview::new(*draft, database)));
            }
            Found::Resumed(session) => {
                let work = Work::new(*session);
                self.message = Message::plain(format!("Resumed. Last: {}.", work.last_entry()));
                self.stage = Stage::Work(Box::new(work));
            }
        }
        self.dialog = None;
        if !found.notices.is_empty() {
            self.dialog = Some(Dialog::page("Please note", found.notices));
        }
    }

    fn start(&mut self, session: Session) {
        let work = Work::new(session);
        self.message = Message::saved(work.acknowledgement());
        self.stage = Stage::Work(Box::new(work));
        // The preview's plan is no longer wanted.
        self.background = None;
    }

    /// A long reason gets a page of its own, unless that would cover a question or a stop sign.
    fn refuse(&mut self, why: &str) {
        self.ring = true;
        let is_on_the_screen = match &mut self.stage {
            Stage::Work(work) => work.refused(why),
            Stage::Folder(_) | Stage::Preview(_) => false,
        };
        let is_long = why.len() > LONGEST_REFUSAL || why.contains('\n');
        if is_long && !self.is_asking() && !is_on_the_screen {
            let text = why.lines().map(|line| printable(line).into_owned());
            self.dialog = Some(Dialog::page("Not done", text));
            self.message = Message::refused("Not done: see above.");
        } else {
            let sentence = format!("Not done: {}.", printable(why.trim_end_matches('.')));
            self.message = Message::refused(sentence.replace("?.", "?"));
        }
    }
}
