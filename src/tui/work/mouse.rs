//! Clicks on tabs, pools and wells.

use ratatui::layout::Position;

use super::{Screen, Work, tabs};
use crate::tui::effect::Effect;
use crate::tui::keys::Move;
use crate::tui::theme::Theme;
use crate::tui::widgets::FrameAreas;

impl Work {
    pub(in crate::tui) fn click(
        &mut self,
        areas: &FrameAreas,
        pointer: Position,
        theme: Theme,
    ) -> Effect {
        if let Some(screen) = tabs::screen_at(areas.title, pointer) {
            self.screen = screen;
            self.refresh();
            return Effect::Say(String::new());
        }
        if self.screen != Screen::Bench {
            return Effect::Nothing;
        }
        let campaign = self.session.campaign();
        match self.bench.test_at(
            self.panes_and_advice(areas.body, theme).0,
            pointer,
            campaign,
        ) {
            Some(test) => Effect::Say(self.bench.pick(campaign, test)),
            None => Effect::Nothing,
        }
    }

    /// Returns whether the bench is showing, and so took the wheel's step.
    pub(in crate::tui) fn roll_bench(&mut self, step: Move) -> bool {
        if self.screen != Screen::Bench {
            return false;
        }
        self.bench.roll(self.session.campaign(), step);
        true
    }
}
