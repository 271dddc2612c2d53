//! A campaign under way, and which of its screens is showing.

mod amend;
mod entry;

pub(super) use amend::question;

use anyhow::Result;
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::Span;

use super::app::Tone;
use super::commands::{Command, Verb};
use super::effects::Effect;
use super::jobs::Task;
use super::keys::Move;
use super::screens::{Bench, History, Pooling, ReportView, Samples};
use super::theme::{DIM, HIGHLIGHT, Theme};
use crate::campaign::{Campaign, Event};
use crate::export::Report;
use crate::model::text::UNCHANGED;
use crate::store::{self, Session};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Screen {
    Bench,
    Pooling,
    Samples,
    History,
    Report,
}

const SCREENS: [(Screen, Verb); 5] = [
    (Screen::Bench, Verb::Bench),
    (Screen::Pooling, Verb::Pooling),
    (Screen::Samples, Verb::Samples),
    (Screen::History, Verb::History),
    (Screen::Report, Verb::Report),
];

pub(super) struct Work {
    pub(super) session: Session,
    screen: Screen,
    bench: Bench,
    pooling: Pooling,
    samples: Samples,
    history: History,
    /// Made in the background, and shown only while it is up to date.
    pub(super) report: Option<ReportView>,
    /// Entries up to this one were made before this terminal opened.
    opened_at: usize,
}

impl Work {
    pub(super) fn new(session: Session) -> Self {
        let campaign = session.campaign();
        Self {
            screen: Screen::Bench,
            bench: Bench::new(campaign),
            pooling: Pooling::default(),
            samples: Samples::default(),
            history: History::default(),
            report: None,
            opened_at: campaign.log().len(),
            session,
        }
    }

    pub(super) fn campaign(&self) -> &Campaign {
        self.session.campaign()
    }

    pub(super) fn last_deed(&self) -> String {
        let last = self.campaign().log().last();
        last.map(|entry| {
            format!(
                "{}, {}",
                entry.stamp.local_time(),
                self.campaign().deed(entry)
            )
        })
        .unwrap_or_default()
    }

    /// Only for an entry that has been committed.
    pub(super) fn acknowledgement(&self) -> String {
        let campaign = self.campaign();
        let last = campaign.log().last();
        let done = last
            .map(|entry| campaign.describe(entry))
            .unwrap_or_default();
        let place = match last.map(|entry| &entry.event) {
            Some(Event::Recorded { readings, .. }) if readings.len() == 1 => {
                campaign.evidence().test(readings[0].pool)
            }
            _ => None,
        };
        let place = place
            .map(|test| format!(" at {}", test.pool.place))
            .unwrap_or_default();
        format!(
            "{}: {done}{place}.",
            if campaign.start().practice {
                "Practice"
            } else {
                "Saved"
            }
        )
    }

    /// Follows what this terminal has just written. Even a refusal may have taken in others' entries.
    pub(super) fn after_write(&mut self, saved: Result<bool>) -> Result<(Tone, String)> {
        self.changed();
        let campaign = self.session.campaign();
        // Results typed ahead of a failure were meant for the pools after this one.
        let saved = saved.inspect_err(|error| {
            if error.is::<store::Trouble>() {
                self.bench.hold("The disk did not take the last entry");
            }
        })?;
        let Some(entry) = saved.then(|| campaign.log().last()).flatten() else {
            return Ok((Tone::Plain, UNCHANGED.into()));
        };
        let moved = self
            .bench
            .follow(campaign, &entry.event)
            .map(|moved| format!(" {moved}"));
        self.pooling.follow(&entry.event);
        if matches!(entry.event, Event::RoundIssued { .. }) && self.screen != Screen::Pooling {
            self.screen = Screen::Bench;
        }
        Ok((
            Tone::Saved,
            self.acknowledgement() + &moved.unwrap_or_default(),
        ))
    }

    pub(super) fn changed(&mut self) {
        if self.screen == Screen::Samples {
            self.samples.refresh(self.session.campaign());
        }
    }

    /// Returns whether the screen itself now says why.
    pub(super) fn refused(&mut self, why: &str) -> bool {
        self.pooling.refused(why)
    }

    fn current_report(&self) -> Option<&ReportView> {
        self.report
            .as_ref()
            .filter(|view| view.report.campaign.log().len() == self.campaign().log().len())
    }

    /// Makes the report of this moment, on whichever thread calls it.
    pub(super) fn reporter(&self) -> impl FnOnce() -> Result<Report> + Send + use<> {
        let (campaign, hash, made) = (
            self.campaign().clone(),
            self.session.log_hash().to_owned(),
            store::now(self.session.operator()),
        );
        move || Report::new(campaign, &hash, made)
    }

    pub(super) fn missing(&self, theme: Theme) -> Option<Task> {
        let is_wanted = matches!(self.screen, Screen::Samples | Screen::Report)
            && self.current_report().is_none();
        let report = is_wanted.then(|| self.reporter())?;
        Some(Box::new(move |_| {
            Ok(Effect::Reported(Box::new(ReportView::new(
                report()?,
                theme,
            ))))
        }))
    }

    pub(super) fn step(&mut self, step: Move, height: usize) {
        let campaign = self.session.campaign();
        match self.screen {
            Screen::Bench => self.bench.step(campaign, step, height),
            Screen::Samples => self.samples.step(step, height),
            Screen::History => self.history.step(campaign, step, height),
            Screen::Report => self
                .report
                .iter_mut()
                .for_each(|view| view.scroll(step, height)),
            Screen::Pooling => {}
        }
    }

    /// Esc: clears a search, or else goes back to the bench.
    pub(super) fn back(&mut self) {
        if self.screen == Screen::Samples && self.samples.is_filtered() {
            self.samples.search(self.session.campaign(), "");
        } else if std::mem::replace(&mut self.screen, Screen::Bench) == Screen::Bench {
            self.bench.release();
        }
    }

    pub(super) fn tabs(&self) -> Vec<Span<'static>> {
        let tab = |&(screen, verb): &(Screen, Verb)| {
            let command = Command::of(verb)?;
            Some(Span::styled(
                format!(" {} {}", command.shortcut, command.word),
                if screen == self.screen {
                    HIGHLIGHT
                } else {
                    DIM
                },
            ))
        };
        SCREENS.iter().filter_map(tab).collect()
    }

    fn is_at_open_round(&self) -> bool {
        let evidence = self.campaign().evidence();
        self.bench.current(self.campaign()).is_some_and(|test| {
            evidence
                .tests_in_round(test.pool.round)
                .iter()
                .any(|test| test.is_open())
        })
    }

    pub(super) fn hints(&self) -> (&'static [&'static str], &'static [Verb]) {
        match self.screen {
            Screen::Bench if self.is_at_open_round() => (
                &["p positive", "n negative"],
                &[
                    Verb::Rest,
                    Verb::Undo,
                    Verb::Import,
                    Verb::Quit,
                    Verb::Worklist,
                ],
            ),
            Screen::Bench if self.campaign().is_complete() => (
                &[],
                &[
                    Verb::Report,
                    Verb::Export,
                    Verb::Undo,
                    Verb::Correct,
                    Verb::Quit,
                ],
            ),
            Screen::Bench => (&[], &[Verb::Next, Verb::Undo, Verb::Correct, Verb::Quit]),
            Screen::Pooling => (
                &["scan a tube"],
                &[Verb::Undo, Verb::Worklist, Verb::Bench, Verb::Quit],
            ),
            Screen::Samples => (
                &["↑↓ choose", "type text or a call to filter", "Esc back"],
                &[Verb::Note, Verb::Quit],
            ),
            Screen::History => (
                &["↑↓ choose", "Esc back"],
                &[Verb::Undo, Verb::Correct, Verb::Quit],
            ),
            Screen::Report => (
                &["↑↓ scroll", "Esc back"],
                &[Verb::Export, Verb::Backup, Verb::Quit],
            ),
        }
    }

    pub(super) fn draw(&self, frame: &mut Frame, area: Rect, theme: Theme) {
        let campaign = self.campaign();
        match (self.screen, self.current_report()) {
            (Screen::Bench, _) => self.bench.draw(frame, area, campaign, theme),
            (Screen::Pooling, _) => self.pooling.draw(frame, area, campaign, theme),
            (Screen::Samples, view) => {
                self.samples
                    .draw(frame, area, campaign, view.map(|view| &view.report), theme)
            }
            (Screen::History, _) => self.history.draw(frame, area, campaign),
            (Screen::Report, Some(view)) => view.draw(frame, area, theme),
            (Screen::Report, None) => {
                super::widgets::lines(frame, area, ["Preparing the report...".into()])
            }
        }
    }
}
