//! Before there is a campaign: scanning its tubes or pools, and the questions about what its sheet lacks.

mod pools;
mod questions;
mod rack;

use ratatui::Frame;
use ratatui::layout::Rect;

pub(super) use pools::PoolsScreen;

use super::commands::{Hints, Verb};
use super::effect::Reply;
use super::theme::Theme;
use crate::catalogue::{ScannedRack, Setup};

pub(super) enum SetupScreen {
    Questions(Box<Setup>),
    Rack(ScannedRack),
    Pools(PoolsScreen),
}

impl SetupScreen {
    /// A question may have a usual answer, which a bare Enter takes.
    pub(super) fn takes_an_empty_line(&self) -> bool {
        matches!(self, Self::Questions(_))
    }

    pub(super) fn enter(&mut self, line: &str) -> Reply {
        match self {
            Self::Questions(setup) => questions::answer(setup, line),
            Self::Rack(rack) => rack::enter(rack, line),
            Self::Pools(pools) => pools.enter(line),
        }
    }

    pub(super) fn draw(&self, frame: &mut Frame, area: Rect, theme: Theme) {
        match self {
            Self::Questions(setup) => questions::draw(frame, area, setup, theme),
            Self::Rack(rack) => rack::draw(frame, area, rack, theme),
            Self::Pools(pools) => pools.draw(frame, area, theme),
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
