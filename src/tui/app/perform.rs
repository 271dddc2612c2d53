//! Carrying effects out, and telling the user when one fails.

use anyhow::Result;

use super::{App, Stage};
use crate::actions;
use crate::campaign::Event;
use crate::files::shown;
use crate::import::Loaded;
use crate::intake::{Found, PoolScanner, Request};
use crate::model::text::printable;
use crate::store::Session;
use crate::tui::dialog::Dialog;
use crate::tui::effect::Effect;
use crate::tui::jobs::Job;
use crate::tui::joining;
use crate::tui::keep;
use crate::tui::keys::Action;
use crate::tui::message::{Message, Tone};
use crate::tui::not_done::with_advice;
use crate::tui::screens::{Folder, Pooling, Preview, ReportView};
use crate::tui::setup::SetupScreen;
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
        self.ask_what_is_due();
    }

    /// An effect that was meant for another stage is out of date, and is dropped.
    fn try_perform(&mut self, effect: Effect) -> Result<()> {
        match effect {
            Effect::Nothing => {}
            Effect::Quit => self.has_quit = true,
            Effect::Say(text) => self.message = Message::plain(text),
            Effect::Alert(text) => (self.message, self.ring) = (Message::refused(text), true),
            Effect::Home(home) => {
                self.stage = Stage::Folder(Folder::new(home, self.operator.clone()));
                (self.message, self.background) = (Message::default(), None);
            }
            Effect::Show(dialog) => {
                self.dialog = Some(dialog);
                self.message = Message::default();
            }
            Effect::Spawn { label, task } => {
                self.job = Some(Job::spawn(label, task));
                self.message = Message::default();
            }
            Effect::HandOver(operator) => self.hand_over_to(operator),
            Effect::Open(request) => {
                let operator = self.operator.clone();
                self.job = Some(Job::spawn(
                    "Opening",
                    Box::new(move |_| request.open(&operator).map(Effect::Opened)),
                ));
            }
            Effect::Scanned(value, message) => {
                self.open(Loaded {
                    value,
                    notices: Vec::new(),
                });
                match &mut self.stage {
                    Stage::Work(work) => work.show_the_last_scan(),
                    Stage::Setup(setup) => setup.show_the_last_scan(),
                    Stage::Folder(_) | Stage::Preview(_) => {}
                }
                self.message = message;
            }
            Effect::Opened(found) => self.open(found),
            Effect::Started(session) => self.start(*session),
            Effect::Planned { made_for, plan } => {
                if let Stage::Preview(preview) = &mut self.stage {
                    preview.planned(&made_for, plan);
                }
            }
            Effect::Offered(offer) => {
                if let Stage::Preview(preview) = &mut self.stage {
                    preview.offered(offer);
                }
            }
            Effect::Reported(report, text) => {
                if let Stage::Work(work) = &mut self.stage {
                    work.report = Some(ReportView::new(*report, text));
                }
            }
            Effect::Surveyed(outlook) => {
                if let Stage::Work(work) = &mut self.stage {
                    work.outlook = Some(outlook);
                }
            }
            Effect::Release(file) => {
                if let Stage::Work(work) = &mut self.stage {
                    self.message = work.release(file)?;
                }
            }
            Effect::Save(action, sequel) => {
                if let Stage::Work(work) = &mut self.stage {
                    let done = actions::perform(&mut work.session, &action);
                    let is_a_round = work
                        .campaign()
                        .log()
                        .last()
                        .is_some_and(|entry| matches!(entry.event, Event::RoundIssued { .. }));
                    self.message = work.after_write(done.map(|done| done.saved))?;
                    match sequel.map(|sequel| sequel(&work.session)) {
                        Some(effect) => self.try_perform(effect)?,
                        None if self.message.tone == Tone::Saved && !is_a_round => {
                            self.dialog = work.follow_up_question().or(self.dialog.take())
                        }
                        None => {}
                    }
                }
            }
        }
        Ok(())
    }

    fn open(&mut self, found: Loaded<Found>) {
        self.dialog = None;
        self.message = Message::default();
        match found.value {
            Found::New(draft, request) => {
                // What is being worked out is of the draft before.
                self.background = None;
                self.message = Message::plain("Type start and press Enter to begin.");
                self.stage = Stage::Preview(Box::new(Preview::new(*draft, *request)));
            }
            Found::Resumed(session) => self.resume(*session, None),
            Found::Incomplete(setup) => {
                self.stage = Stage::Setup(Box::new(SetupScreen::Questions(setup)))
            }
            Found::Scanning(rack) => self.stage = Stage::Setup(Box::new(SetupScreen::Rack(*rack))),
            Found::Pooling(scanner, None) => {
                self.stage = Stage::Setup(Box::new(SetupScreen::Pools(Box::new(Pooling::with(
                    *scanner,
                )))));
            }
            Found::Pooling(scanner, Some(session)) => self.resume(*session, Some(*scanner)),
            Found::Superseded(session, new) => {
                self.dialog = Some(offer_a_new_campaign(&session, new));
                self.resume(*session, None);
            }
            Found::Joinable(offer, otherwise) => {
                self.open(Loaded {
                    value: *otherwise,
                    notices: Vec::new(),
                });
                let separate = Some("Start a separate campaign, with runs of its own");
                return self.perform(Ok(joining::ask(*offer, &self.operator, separate)));
            }
        }
        if !found.notices.is_empty() {
            self.dialog = Some(Dialog::page("Please note", found.notices));
        }
    }

    fn resume(&mut self, mut session: Session, scanner: Option<PoolScanner>) {
        session.hand_over_to(self.operator.clone());
        let mut work = Work::new(session, scanner);
        self.dialog = self.dialog.take().or_else(|| work.say_of_lower_limits());
        self.background = None;
        self.message = Message::plain(format!("Resumed. Last: {}.", work.last_entry()));
        self.stage = Stage::Work(Box::new(work));
    }

    fn start(&mut self, session: Session) {
        if let Stage::Preview(preview) = &self.stage
            && !preview.has_kept
        {
            self.dialog = keep::offer(
                &preview.changed,
                session.campaign().settings(),
                session.path(),
            );
        }
        let mut work = Work::new(session, None);
        self.message = Message::saved(work.acknowledgement());
        self.dialog = work.follow_up_question().or(self.dialog.take());
        self.stage = Stage::Work(Box::new(work));
        // The preview's plan is no longer wanted.
        self.background = None;
    }

    /// A long reason gets a page of its own, unless that would cover a question or a stop sign.
    fn refuse(&mut self, why: &str) {
        self.ring = true;
        let is_on_the_screen = match &mut self.stage {
            Stage::Work(work) => work.refused(why),
            Stage::Setup(setup) => setup.refused(why),
            Stage::Folder(_) | Stage::Preview(_) => false,
        };
        let is_long = why.len() > LONGEST_REFUSAL || why.contains('\n');
        if is_long && !self.is_asking() && !is_on_the_screen {
            let text = why.lines().map(|line| printable(line).into_owned());
            self.dialog = Some(Dialog::page("Not done", text));
            self.message = Message::refused("Not done: see above.");
        } else if is_long && is_on_the_screen {
            self.message = Message::refused("Not done: see above.");
        } else {
            let sentence = format!("Not done: {}.", printable(why.trim_end_matches('.')));
            self.message = Message::refused(sentence.replace("?.", "?"));
        }
    }
}

fn offer_a_new_campaign(stored: &Session, new: Box<Request>) -> Dialog<Effect> {
    let file = new.file.as_deref().map(shown).unwrap_or_default();
    let old = stored.path().map(shown).unwrap_or_default();
    let text = [
        format!("{file} has changed since the campaign in {old} was started from it."),
        String::new(),
        "yes  Start a new campaign from it. The earlier one is kept as it is.".into(),
        format!(
            "no   Go on with the earlier one ({}).",
            stored.campaign().progress()
        ),
    ];
    Dialog::page("Start a new campaign?", text).yes_or_no(Some(Effect::Open(new)), None)
}
