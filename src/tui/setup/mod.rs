//! Before there is a campaign: scanning its tubes or pools, and the questions about what its sheet lacks.

mod pools;
mod questions;
mod rack;

use ratatui::Frame;
use ratatui::layout::Rect;

use super::commands::{Hints, Verb};
use super::dialog::Dialog;
use super::effect::{Effect, Reply};
use super::theme::Theme;
use crate::intake::{ScannedPools, ScannedRack, Setup};

pub(super) enum SetupScreen {
    Questions(Box<Setup>),
    Rack(ScannedRack),
    Pools(Box<ScannedPools>),
}

impl SetupScreen {
    pub(super) fn question(&self) -> Option<Dialog<Effect>> {
        match self {
            Self::Questions(setup) => Some(questions::ask(setup)),
            Self::Rack(_) | Self::Pools(_) => None,
        }
    }

    pub(super) fn enter(&mut self, line: &str) -> Reply {
        match self {
            Self::Questions(_) => Ok(Effect::Nothing),
            Self::Rack(rack) => rack::enter(rack, line),
            Self::Pools(pools) => pools::enter(pools, line),
        }
    }

    pub(super) fn draw(&self, frame: &mut Frame, area: Rect, theme: Theme) {
        match self {
            Self::Questions(setup) => questions::draw(frame, area, setup),
            Self::Rack(rack) => rack::draw(frame, area, rack, theme),
            Self::Pools(pools) => pools::draw(frame, area, pools, theme),
        }
    }

    pub(super) fn hints(&self) -> Hints {
        let keys: &[&str] = match self {
            Self::Questions(_) => &["type the answer, then Enter", "back"],
            Self::Rack(_) => &["scan a tube", "group NAME", "undo", "done"],
            Self::Pools(_) => &[
                "scan a tube",
                "undo",
                "close (a pool early)",
                "group NAME",
                "done",
            ],
        };
        Hints {
            keys,
            verbs: &[Verb::Quit],
        }
    }
}
