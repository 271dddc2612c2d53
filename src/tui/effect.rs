//! What a line or a finished job asks for. These only describe it; the app performs them.

use std::path::PathBuf;

use anyhow::Result;

use super::dialog::{Answers, Dialog};
use super::jobs::{Cancellation, Task};
use super::message::Message;
use super::setup::SetupScreen;
use super::widgets::Pager;
use crate::campaign::{Campaign, Event, Refusal};
use crate::catalogue::{Found, LastCampaigns, Request};
use crate::export::Report;
use crate::export::plan::Summary;
use crate::import::Loaded;
use crate::settings::Settings;
use crate::store::Session;
use crate::tui::not_done::NotDone;

/// What a line leads to, or why it was refused.
pub(super) type Reply = Result<Effect, NotDone>;

/// Gives the event to save, or `None` if nothing would change.
pub(super) type MakeEvent = Box<dyn Fn(&Session) -> Result<Option<Event>, Refusal> + Send>;

pub(super) type Sequel = Box<dyn FnOnce(&Session) -> Effect + Send>;

pub(super) enum Effect {
    Nothing,
    Say(String),
    Show(Dialog<Effect>),
    Quit,
    /// Starts a job that the user waits for.
    Spawn {
        label: &'static str,
        task: Task<Effect>,
    },
    /// Judged afresh against whatever other terminals have done.
    Save(MakeEvent),
    /// As `Save`, and then whatever needs the campaign as that leaves it.
    SaveThen(MakeEvent, Sequel),
    /// Refused if the log has moved on since the event was prepared.
    SavePrepared {
        event: Event,
        log_length: usize,
    },
    Open(Box<Request>),
    /// To this file, or to one with the usual name.
    Release(Option<PathBuf>),
    Opened(Loaded<Found>),
    /// Before there is a campaign: a scan, or its undoing, is on the disk or was stopped.
    Scanned {
        screen: Box<SetupScreen>,
        message: Message,
    },
    /// A page, on which a number picks one of the `choices`.
    Pick {
        page: Dialog<Effect>,
        choices: Vec<Effect>,
    },
    Started(Box<Session>),
    Planned {
        made_for: Box<Settings>,
        /// Or why these settings allow none.
        plan: Result<Summary, String>,
    },
    Offered(Option<LastCampaigns>),
    Reported {
        report: Box<Report>,
        text: Pager,
    },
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
        let answers = Answers {
            yes: Some(on_yes),
            no: None,
            accept: None,
        };
        Self::Show(Dialog::question(title, text, answers))
    }

    /// A page that lists the choices by number, below the `text`.
    pub(super) fn pick(
        title: impl Into<String>,
        mut text: Vec<String>,
        labelled: Vec<(String, Self)>,
    ) -> Self {
        text.push(String::new());
        let mut choices = Vec::new();
        for ((label, choice), number) in labelled.into_iter().zip(1..) {
            text.push(format!("{number:>2}  {label}"));
            choices.push(choice);
        }
        let page =
            Dialog::page(title, text).with_footer("Type a number, then Enter. Esc goes back");
        Self::Pick { page, choices }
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

    pub(super) fn save<E: Into<Option<Event>>>(
        operation: impl Fn(&Session) -> Result<E, Refusal> + Send + 'static,
    ) -> Self {
        Self::Save(Box::new(move |session| operation(session).map(Into::into)))
    }

    pub(super) fn save_prepared(event: Event, prepared_on: &Campaign) -> Self {
        Self::SavePrepared {
            event,
            log_length: prepared_on.log().len(),
        }
    }

    pub(super) fn is_write(&self) -> bool {
        matches!(
            self,
            Self::Save(_) | Self::SaveThen(..) | Self::SavePrepared { .. } | Self::Release(_)
        )
    }
}
