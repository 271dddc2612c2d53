//! A campaign under way, and which of its screens is showing.
//!
//! `entry` takes results and scans. `run` hands each command to `daily`, `amend`, `read_files` or
//! `write_files`; `gate` asks about a run that fails a check, and `confirm` about a change to calls.
//! `course` says which screen comes when. `view` and `tabs` draw, and `mouse` takes clicks.

mod amend;
mod confirm;
mod course;
mod daily;
mod entry;
mod explaining;
mod gate;
mod limits;
mod mouse;
mod next;
mod read_files;
mod release;
mod reports;
mod review;
mod run;
mod tabs;
mod typed_line;
mod unknowns;
mod view;
mod write_files;

use anyhow::Result;

use super::commands::Verb;
use super::dialog::Dialog;
use super::effect::Effect;
use super::jobs::Task;
use super::keep;
use super::keys::Move;
use super::message::Message;
use super::screens::{Bench, History, NARROWEST_WITH_A_SIDE, Pooling, ReportView, Samples};
use crate::campaign::{Campaign, Entry, Event, Score};
use crate::evidence::Test;
use crate::export::report::Outlook;
use crate::intake::{PoolScanner, Request};
use crate::tui::not_done::NotDone;

use crate::model::Outcome;
use crate::model::text::{UNCHANGED, count, printable, some_of};
use crate::store::{self, Session};

/// One result with its well.
const LONGEST_BEFORE_A_MOVE: usize = 60;
/// A longer list of results would be cut off, after the news of batches that they finish.
const LONGEST_LIST: usize = 60;
/// The score, the next step, a pane's borders and its headings.
const ROWS_AROUND_A_LIST: usize = 5;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Screen {
    Bench,
    Pooling,
    Samples,
    History,
    Report,
}

impl Screen {
    /// In the order of their tabs.
    const ALL: [Self; 5] = [
        Self::Bench,
        Self::Pooling,
        Self::Samples,
        Self::History,
        Self::Report,
    ];

    /// The command that shows it.
    fn verb(self) -> Verb {
        match self {
            Self::Bench => Verb::Bench,
            Self::Pooling => Verb::Pooling,
            Self::Samples => Verb::Samples,
            Self::History => Verb::History,
            Self::Report => Verb::Report,
        }
    }
}

pub(super) struct Work {
    pub(super) session: Session,
    screen: Screen,
    /// The bench or the pooling screen, if the user left that for the one that is showing.
    came_from: Option<Screen>,
    bench: Bench,
    pooling: Pooling,
    samples: Samples,
    history: History,
    /// Made in the background, and shown only while it is up to date.
    pub(super) report: Option<ReportView>,
    /// Made in the background too, but shown until a newer one comes.
    pub(super) outlook: Option<Outlook>,
    /// Of the work in hand.
    score: Score,
    /// The batch whose report was asked for, by its place among several.
    chosen_batch: Option<usize>,
    /// Entries up to this one were made before this terminal opened.
    opened_at: usize,
    /// The lab file's lower limits are offered once.
    has_offered_limits: bool,
}

impl Work {
    /// It has a `scanner` if the user has just asked to make pools by scanning.
    pub(super) fn new(session: Session, scanner: Option<PoolScanner>) -> Self {
        let campaign = session.campaign();
        let screen = match scanner {
            Some(_) => Screen::Pooling,
            None => Screen::where_work_stopped(campaign),
        };
        // If this fails, the campaign still opens, and scan-pools says why.
        let usual = || PoolScanner::for_the_campaign(&session, &Request::default()).ok();
        let scanner = scanner.or_else(|| campaign.takes_scans().then(usual)?);
        Self {
            screen,
            came_from: None,
            bench: Bench::new(campaign),
            pooling: Pooling::with(scanner),
            samples: Samples::default(),
            history: History::default(),
            report: None,
            outlook: None,
            score: campaign.score_of(&campaign.in_hand()),
            chosen_batch: None,
            opened_at: campaign.log().len(),
            has_offered_limits: false,
            session,
        }
    }

    pub(super) fn campaign(&self) -> &Campaign {
        self.session.campaign()
    }

    fn highlighted(&self) -> Result<&Test, NotDone> {
        self.bench
            .current(self.campaign())
            .ok_or(NotDone::NoPoolYet)
    }

    pub(super) fn last_entry(&self) -> String {
        match self.campaign().log().last() {
            Some(entry) => self.when_and_what(entry),
            None => String::new(),
        }
    }

    fn when_and_what(&self, entry: &Entry) -> String {
        format!(
            "{}, {}",
            entry.stamp.local_time(),
            self.campaign().who_did_what(entry)
        )
    }

    /// Only for an entry that has been committed.
    pub(super) fn acknowledgement(&self) -> String {
        let campaign = self.campaign();
        let mut done = String::new();
        if let Some(entry) = campaign.log().last() {
            done = campaign.describe_at_the_bench(entry);
            if let Event::Recorded(results) = &entry.event
                && done.len() > LONGEST_LIST
                && results.is_routine()
                && campaign.has_several_batches()
            {
                let positives = results
                    .readings
                    .iter()
                    .filter(|reading| reading.outcomes.contains(&Outcome::Positive));
                done = format!(
                    "{}, {} positive",
                    count(results.readings.len(), "result"),
                    positives.count()
                );
            }
            // A single result names its well, to be checked against the plate.
            if let Event::Recorded(results) = &entry.event
                && results.overruled.is_empty()
                && let [reading] = &results.readings[..]
                && reading.left_out.is_empty()
                && let Some(test) = campaign.evidence().test(reading.pool)
            {
                done += &format!(" at {}", campaign.where_it_is(test));
            }
        }
        if campaign.start().practice {
            format!("Practice: {done}.")
        } else {
            format!("Saved: {done}.")
        }
    }

    /// Follows what this terminal has just written. `saved` is false if there was nothing to write.
    pub(super) fn after_write(&mut self, saved: Result<bool>) -> Result<Message> {
        // Even a refusal may have taken in others' entries.
        self.refresh();
        // Results typed ahead of a failure were meant for the pools after this one.
        match &saved {
            Err(error) if error.is::<store::Trouble>() => {
                self.bench.hold("The disk did not take the last entry")
            }
            Err(_) => self.doubt_the_highlight("The last entry was not saved"),
            Ok(_) => {}
        }
        let is_saved = saved?;
        let campaign = self.session.campaign();
        let entry = match campaign.log().last() {
            Some(entry) if is_saved => entry,
            _ => return Ok(Message::plain(UNCHANGED)),
        };
        let mut text = self.acknowledgement();
        if let Some(moved) = self.bench.follow(campaign, &entry.event) {
            // The end of a long message may be cut off, and the move must be seen.
            text = if text.len() > LONGEST_BEFORE_A_MOVE {
                format!("{moved} {text}")
            } else {
                format!("{text} {moved}")
            };
        }
        if let Some(alert) = campaign.recall_alert(&campaign.everyone()) {
            text += &format!(" {alert}");
        }
        if let Some(finished) = batches_finished_by(entry, campaign) {
            text = format!("{finished} {text}");
        }
        self.pooling.follow(campaign, &entry.event);
        self.go_on_to(self.screen.after(&entry.event, campaign));
        text += &self.issue_due_retests();
        Ok(Message::saved(text))
    }

    /// Esc does not lead back from a screen that the work itself has led to.
    fn go_on_to(&mut self, screen: Screen) {
        if screen != self.screen {
            (self.screen, self.came_from) = (screen, None);
        }
    }

    pub(super) fn show_the_last_scan(&mut self) {
        let campaign = self.session.campaign();
        if let Some(entry) = campaign.log().last() {
            self.pooling.follow(campaign, &entry.event);
        }
    }

    /// What there is to ask just after an entry.
    pub(super) fn follow_up_question(&mut self) -> Option<Dialog<Effect>> {
        self.question_about_the_last_entry()
            .or_else(|| self.offer_lower_limits())
    }

    fn question_about_the_last_entry(&self) -> Option<Dialog<Effect>> {
        let mut entries = self.campaign().log().iter();
        match &entries
            .rfind(|entry| !matches!(entry.event, Event::RoundIssued { .. }))?
            .event
        {
            Event::Started(start) => {
                amend::ask_about_rejected(self.campaign(), start.samples.len())
            }
            Event::SamplesAdded(addition) => {
                amend::ask_about_rejected(self.campaign(), addition.samples.len())
            }
            Event::SettingsChanged { changes, .. } => {
                keep::offer(changes, self.campaign().settings(), self.session.path())
            }
            Event::Approved { .. } => {
                let campaign = self.campaign();
                review::held_page(campaign, campaign.held_calls(&campaign.everyone()))
            }
            _ => None,
        }
    }

    /// Not while pooling, where a line picks no pool.
    pub(super) fn doubt_the_highlight(&mut self, why: impl Into<String>) {
        if self.screen != Screen::Pooling {
            self.bench.hold(why);
        }
    }

    /// The score and the list of samples are not read afresh from the campaign for each frame.
    pub(super) fn refresh(&mut self) {
        self.score = self.campaign().score_of(&self.campaign().in_hand());
        if self.screen == Screen::Samples {
            self.samples.refresh(self.session.campaign());
        }
    }

    /// Returns whether the screen itself now says why.
    pub(super) fn refused(&mut self, why: &str) -> bool {
        self.pooling.refused(why)
    }

    /// Of several batches, the report screen shows one: unless another is chosen, the last that is finished.
    fn batch_in_view(&self) -> Option<usize> {
        let campaign = self.campaign();
        if self.screen != Screen::Report || !campaign.has_several_batches() {
            return None;
        }
        let mut batches = campaign.batches().iter();
        let last_finished = batches.rposition(|batch| campaign.has_finished(&batch.samples));
        Some(self.chosen_batch.or(last_finished).unwrap_or(0))
    }

    fn current_report(&self) -> Option<&ReportView> {
        let log_length = self.campaign().log().len();
        self.report.as_ref().filter(|view| {
            view.report.campaign.log().len() == log_length
                && view.report.batch() == self.batch_in_view()
        })
    }

    /// Makes what the screen needs at this `width`, if it has none that is up to date.
    pub(super) fn background_task(&self, width: u16) -> Option<Task<Effect>> {
        if self.screen == Screen::Report {
            if self.current_report().is_some() {
                return None;
            }
            let make_report = reports::reporter(&self.session, self.batch_in_view());
            return Some(Box::new(move |_| Ok(ReportView::prepare(make_report()?))));
        }
        let is_wanted = self.screen == Screen::Samples || width >= NARROWEST_WITH_A_SIDE;
        let is_current = |outlook: &Outlook| {
            let mut since = self.campaign().log().iter().skip(outlook.entries);
            since.all(|entry| matches!(entry.event, Event::Scanned { .. }))
        };
        if !is_wanted || self.outlook.as_ref().is_some_and(is_current) {
            return None;
        }
        let campaign = self.campaign().clone();
        Some(Box::new(move |_| {
            Ok(Effect::Surveyed(Outlook::of(&campaign)))
        }))
    }

    pub(super) fn step(&mut self, step: Move, height: usize) {
        let campaign = self.session.campaign();
        let height = height.saturating_sub(ROWS_AROUND_A_LIST);
        match self.screen {
            Screen::Bench => self.bench.step(campaign, step, height),
            Screen::Pooling => self.pooling.step(campaign, step, height),
            Screen::Samples => self.samples.step(step, height),
            Screen::History => self.history.step(campaign, step, height),
            Screen::Report
                if matches!(step, Move::Left | Move::Right) && campaign.has_several_batches() =>
            {
                let last = campaign.batches().len() - 1;
                self.chosen_batch = self.batch_in_view().map(|batch| match step {
                    Move::Left => batch.saturating_sub(1),
                    _ => last.min(batch + 1),
                });
            }
            Screen::Report => {
                if let Some(view) = &mut self.report {
                    view.scroll(step);
                }
            }
        }
    }

    /// Esc: clears a search, or else goes back to where the user was.
    pub(super) fn back(&mut self) {
        match self.screen {
            Screen::Samples if self.samples.is_filtered() => {
                self.samples.search(self.session.campaign(), "");
            }

            Screen::Bench => {}
            Screen::Pooling => self.screen = self.came_from.take().unwrap_or(Screen::Pooling),
            _ => {
                let is_pooling = Screen::where_work_stopped(self.campaign()) == Screen::Pooling;
                let usual = if is_pooling {
                    Screen::Pooling
                } else {
                    Screen::Bench
                };
                self.screen = self.came_from.take().unwrap_or(usual);
            }
        }
    }
}

/// `None` in a campaign of one batch, whose screen says that it is complete.
fn batches_finished_by(entry: &Entry, campaign: &Campaign) -> Option<String> {
    let finished = &entry
        .closing
        .as_ref()
        .filter(|_| campaign.has_several_batches())?
        .finished;
    // More specimens may yet be scanned into today's batch.
    let over = campaign.batches().len() - usize::from(campaign.is_scanning_a_batch());
    let finished: Vec<_> = finished.iter().filter(|each| each.batch < over).collect();
    let names = finished
        .iter()
        .map(|each| printable(&campaign.batches()[each.batch].name));
    (!finished.is_empty()).then(|| {
        format!(
            "Finished: {} (type export for the report).",
            some_of(names, 3)
        )
    })
}
