//! What a line or a finished job asks for. These only describe it; the app performs them.

use std::path::PathBuf;

use anyhow::Result;

use super::dialog::Dialog;
use super::jobs::{Cancellation, Task};
use super::message::Message;
use super::not_done::NotDone;
use super::widgets::Text;
use crate::actions::{Action, Operation};
use crate::campaign::Operator;
use crate::export::Report;
use crate::export::plan::PlanSummary;
use crate::export::report::Outlook;
use crate::folder::{Home, LastCampaigns};
use crate::import::Loaded;
use crate::intake::{Found, Request};
use crate::settings::Settings;
use crate::store::Session;

/// What a line leads to, or why it was refused.
pub(super) type Reply = Result<Effect, NotDone>;

pub(super) type Sequel = Box<dyn FnOnce(&Session) -> Effect + Send>;

pub(super) enum Effect {
    Nothing,
    Say(String),
    /// With the bell, for a user who may think that more was done.
    Alert(String),
    Show(Dialog<Effect>),
    Quit,
    /// Starts a job that the user waits for.
    Spawn {
        label: &'static str,
        task: Task<Effect>,
    },
    /// The sequel is for whatever needs the campaign as the action leaves it.
    Save(Box<Action>, Option<Sequel>),
    HandOver(Operator),
    Home(Home),
    Open(Box<Request>),
    /// To this file, or to one with the usual name.
    Release(Option<PathBuf>),
    Opened(Loaded<Found>),
    /// A scan before there was a campaign, or its undoing, has been taken.
    Scanned(Found, Message),
    Started(Box<Session>),
    Planned {
        made_for: Box<Settings>,
        /// Or why these settings allow none.
        plan: Result<PlanSummary, String>,
    },
    Offered(Option<LastCampaigns>),
    Reported(Box<Report>, Vec<Text>),
    Surveyed(Outlook),
}

impl Effect {
    pub(super) fn page(title: impl Into<String>, text: impl IntoIterator<Item = String>) -> Self {
        Self::Show(Dialog::page(title, text))
    }

    pub(super) fn question(
        title: impl Into<String>,
        text: impl IntoIterator<Item = String>,
        on_yes: Self,
    ) -> Self {
        Self::Show(Dialog::page(title, text).yes_or_no(Some(on_yes), None))
    }

    pub(super) fn pick(
        title: impl Into<String>,
        text: Vec<String>,
        choices: Vec<(String, Self)>,
    ) -> Self {
        Self::Show(Dialog::numbered(title, text, choices))
    }

    pub(super) fn spawn(
        label: &'static str,
        task: impl FnOnce(&Cancellation) -> Result<Self> + Send + 'static,
    ) -> Self {
        Self::Spawn {
            label,
            task: Box::new(task),
        }
    }

    pub(super) fn save(action: impl Into<Action>) -> Self {
        Self::Save(Box::new(action.into()), None)
    }

    /// One entry after another.
    pub(super) fn save_all(operations: Vec<Operation>) -> Self {
        Self::save_all_then(operations, Self::Nothing)
    }

    pub(super) fn save_all_then(mut operations: Vec<Operation>, last: Self) -> Self {
        if operations.is_empty() {
            return last;
        }
        let first = Box::new(operations.remove(0).into());
        Self::Save(
            first,
            Some(Box::new(|_| Self::save_all_then(operations, last))),
        )
    }

    pub(super) fn is_write(&self) -> bool {
        matches!(self, Self::Save(..) | Self::Release(_))
    }
}
