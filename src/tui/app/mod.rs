//! Everything that the interface remembers.
//!
//! `input` turns an action into an effect, with no I/O. `perform` carries effects out. `poll` takes
//! in what jobs and other terminals have done meanwhile.

mod input;
mod mouse;
mod operator;
mod perform;
mod poll;
mod settings_page;

use ratatui::layout::{Rect, Size};
use tui_input::Input;

use super::commands::{Hints, Scope, Verb};
use super::dialog::{Dialog, Manner};
use super::effect::Effect;
use super::jobs::Job;
use super::message::Message;
use super::screens::{Folder, Preview};
use super::setup::SetupScreen;
use super::theme::Theme;
use super::widgets::FrameAreas;
use super::work::Work;
use crate::campaign::Operator;
use crate::folder::Home;
use crate::import::Loaded;
use crate::intake::Found;

/// What the interface shows first.
pub(crate) enum Opening {
    Folder(Home),
    Campaign(Loaded<Found>),
}

pub(super) enum Stage {
    Folder(Folder),
    Setup(Box<SetupScreen>),
    Preview(Box<Preview>),
    Work(Box<Work>),
}

pub(super) struct App {
    pub(super) stage: Stage,
    pub(super) line: Input,
    pub(super) message: Message,
    pub(super) dialog: Option<Dialog<Effect>>,
    /// A write waits one frame, so that the last entry's "Saved" is never up while the disk works.
    unsaved: Option<Effect>,
    /// Work that the user is waiting for.
    pub(super) job: Option<Job<Effect>>,
    /// Work that only fills in a screen.
    pub(super) background: Option<Job<Effect>>,
    pub(super) operator: Operator,
    /// It is false while the name is only the login's, which labs share.
    knows_the_operator: bool,
    pub(super) theme: Theme,
    pub(super) size: Size,
    /// The bell is due, for a user whose eyes are on the tubes.
    pub(super) ring: bool,
    pub(super) has_quit: bool,
}

impl App {
    pub(super) fn new(opening: Opening, operator: Operator, theme: Theme) -> Self {
        let mut app = Self {
            stage: Stage::Folder(Folder::new(Home::default(), operator.clone())),
            line: Input::default(),
            message: Message::default(),
            dialog: None,
            knows_the_operator: true,
            unsaved: None,
            job: None,
            background: None,
            operator: operator.clone(),
            theme,
            // Until the terminal has been measured.
            size: Size::new(80, 24),
            ring: false,
            has_quit: false,
        };
        match opening {
            Opening::Folder(home) => app.stage = Stage::Folder(Folder::new(home, operator)),
            Opening::Campaign(found) => app.perform(Ok(Effect::Opened(found))),
        }
        app
    }

    pub(super) fn is_asking(&self) -> bool {
        self.question().is_some()
    }

    /// The open question, unless it gives way to any other line.
    fn question(&self) -> Option<&Dialog<Effect>> {
        self.dialog
            .as_ref()
            .filter(|dialog| dialog.manner != Manner::GivesWay)
    }

    /// The question without whose answer nothing can go on.
    fn question_due(&self) -> Option<Dialog<Effect>> {
        match &self.stage {
            Stage::Setup(setup) => setup.question(),
            Stage::Work(work) if !self.knows_the_operator => {
                operator::who_is_working(work.campaign(), &self.operator)
            }
            _ => None,
        }
    }

    fn ask_what_is_due(&mut self) {
        self.accept_an_undisputed_operator();
        if self.dialog.is_none() {
            self.dialog = self.question_due();
        }
    }

    pub(super) fn is_busy(&self) -> bool {
        self.job.is_some() || self.background.is_some()
    }

    pub(super) fn areas(&self, terminal: Rect) -> FrameAreas {
        FrameAreas::new(terminal, matches!(self.stage, Stage::Work(_)))
    }

    /// What works on the screen that is showing.
    pub(super) fn hints(&self) -> Hints {
        match &self.stage {
            Stage::Folder(_) => Hints {
                keys: &["↑↓ choose"],
                verbs: &[
                    Verb::Open,
                    Verb::Scan,
                    Verb::ScanPools,
                    Verb::Practice,
                    Verb::Operator,
                    Verb::Quit,
                ],
            },
            Stage::Preview(_) => Hints {
                keys: &[],
                verbs: &[
                    Verb::Start,
                    Verb::Set,
                    Verb::Details,
                    Verb::Home,
                    Verb::Quit,
                ],
            },
            Stage::Setup(setup) => setup.hints(),
            Stage::Work(work) => work.hints(),
        }
    }

    fn scope(&self) -> Scope {
        match self.stage {
            Stage::Folder(_) => Scope::Folder,
            Stage::Setup(_) => Scope::Setup,
            Stage::Preview(_) => Scope::Preview,
            Stage::Work(_) => Scope::Work,
        }
    }
}
