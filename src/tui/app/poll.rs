//! What happens between keys: jobs finish, and other terminals make entries.

use std::time::Duration;

use super::{App, Stage};
use crate::tui::jobs::Job;
use crate::tui::message::{Message, Tone};
use crate::tui::not_done::with_advice;

/// A younger job holds back the keys, so that typing ahead of a quick one is not refused.
const YOUNG_JOB: Duration = Duration::from_millis(400);

impl App {
    pub(in crate::tui) fn poll(&mut self) {
        self.collect_job(Duration::ZERO);
        self.collect_background(Duration::ZERO);
        self.follow_other_terminals();
        if self.background.is_none() {
            self.start_background();
        }
    }

    /// Returns whether there was such a job.
    pub(in crate::tui) fn await_young_job(&mut self) -> bool {
        let Some(job) = &self.job else {
            return false;
        };
        let Some(patience) = YOUNG_JOB.checked_sub(job.since.elapsed()) else {
            return false;
        };
        self.collect_job(patience);
        true
    }

    pub(in crate::tui) fn collect_job(&mut self, patience: Duration) {
        if let Some(job) = &self.job
            && let Some(result) = job.wait(patience)
        {
            self.job = None;
            self.perform(result);
        }
    }

    pub(in crate::tui) fn collect_background(&mut self, patience: Duration) {
        if let Some(job) = &self.background
            && let Some(result) = job.wait(patience)
        {
            self.background = None;
            self.perform(result);
        }
    }

    fn follow_other_terminals(&mut self) {
        let Stage::Work(work) = &mut self.stage else {
            return;
        };
        match work.session.glance() {
            Ok(false) => {}
            Ok(true) => {
                work.refresh();
                // A refusal stays up until the user has acted on it.
                if self.message.tone != Tone::Refused {
                    let news = format!("At another terminal: {}.", work.last_entry());
                    self.message = Message::plain(news);
                }
            }
            Err(trouble) => {
                let why = with_advice(&trouble.into(), true);
                self.message = Message::refused(format!("The database cannot be used: {why}."));
            }
        }
    }

    /// Starts on whatever the screen still lacks.
    fn start_background(&mut self) {
        let task = match &self.stage {
            Stage::Folder(_) | Stage::Setup(_) => None,
            Stage::Preview(preview) => preview.background_task(&self.operator),
            Stage::Work(work) => work.background_task(self.size.width),
        };
        if let Some(task) = task {
            self.background = Some(Job::spawn("Working", task));
        }
    }
}
