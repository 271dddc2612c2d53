//! Before there is a campaign: scanning its tubes or pools, and the questions about what its sheet lacks.

mod questions;
mod rack;

use ratatui::Frame;
use ratatui::layout::Rect;

use super::commands::{Hints, Verb};
use super::dialog::Dialog;
use super::effect::{Effect, Reply};
use super::message::Message;
use super::screens::{NARROWEST_WITH_A_SIDE, Pooling, about};
use super::theme::Theme;
use crate::campaign::Operator;
use crate::files::shown;
use crate::intake::{Found, ScannedRack, Setup};
use crate::tui::widgets::{laid_out, lines, split_bottom, split_right};

pub(super) enum SetupScreen {
    Questions(Box<Setup>),
    Rack(ScannedRack),
    /// Until the first specimen starts the campaign.
    Pools(Box<Pooling>),
}

impl SetupScreen {
    pub(super) fn question(&self) -> Option<Dialog<Effect>> {
        match self {
            Self::Questions(setup) => Some(questions::ask(setup)),
            Self::Rack(_) | Self::Pools(_) => None,
        }
    }

    pub(super) fn enter(&mut self, line: &str, operator: &Operator) -> Reply {
        match self {
            Self::Questions(_) => Ok(Effect::Nothing),
            Self::Rack(rack) => rack::enter(rack, line),
            Self::Pools(pools) => scan_the_first_pool(pools, line, operator),
        }
    }

    pub(super) fn show_the_last_scan(&mut self) {
        if let Self::Pools(pools) = self {
            pools.show_the_empty_tube();
        }
    }

    /// Returns whether the screen itself now says why.
    pub(super) fn refused(&mut self, why: &str) -> bool {
        match self {
            Self::Pools(pools) => pools.refused(why),
            Self::Questions(_) | Self::Rack(_) => false,
        }
    }

    pub(super) fn draw(&self, frame: &mut Frame, area: Rect, theme: Theme) {
        let advice = match self {
            Self::Questions(_) => Vec::new(),
            Self::Rack(rack) => rack::advice(rack),
            Self::Pools(pools) => pools.advice_on_filling(None),
        };
        let advice = laid_out(&advice, area.width, theme);
        let [area, bottom] = split_bottom(area, advice.len());
        lines(frame, bottom, advice);
        let is_wide = area.width >= NARROWEST_WITH_A_SIDE && !matches!(self, Self::Rack(_));
        let [area, side] = split_right(area, if is_wide { area.width / 2 } else { 0 });
        about::draw(frame, side, theme);
        match self {
            Self::Questions(setup) => questions::draw(frame, area, setup, theme),
            Self::Rack(rack) => rack::draw(frame, area, rack, theme),
            Self::Pools(pools) => pools.draw_filling(frame, area, None, theme),
        }
    }

    pub(super) fn hints(&self) -> Hints {
        let keys: &[&str] = match self {
            Self::Questions(_) => &["type the answer, then Enter", "back"],
            Self::Rack(_) => &["scan a tube", "group NAME", "undo", "done"],
            Self::Pools(_) => &["scan a tube", "undo", "group NAME"],
        };
        Hints {
            keys,
            verbs: &[Verb::Home, Verb::Quit],
        }
    }
}

fn scan_the_first_pool(pooling: &mut Pooling, line: &str, operator: &Operator) -> Reply {
    if line.eq_ignore_ascii_case("undo") {
        return Ok(Effect::Say(
            pooling
                .forget_the_last()
                .unwrap_or("Nothing has been scanned.".into()),
        ));
    }
    if let Some(reply) = pooling.take_word(None, line) {
        return reply;
    }
    let (scans, operator) = (pooling.read_code(None, line)?, operator.clone());
    let Some(mut scanner) = pooling.scanner.clone() else {
        return Ok(Effect::Nothing);
    };
    Ok(Effect::spawn("Saving", move |_| {
        let session = scanner.start_with(scans, &operator)?;
        let message = match session.as_ref().and_then(|session| session.path()) {
            Some(path) => Message::saved(format!(
                "Saved: the first specimen has started {}.",
                shown(path)
            )),
            None => Message::default(),
        };
        Ok(Effect::Scanned(
            Found::Pooling(Box::new(scanner), session.map(Box::new)),
            message,
        ))
    }))
}
