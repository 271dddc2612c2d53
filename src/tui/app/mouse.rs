//! What a click or the wheel does. They only change what is in view, and never record.

use ratatui::layout::{Position, Rect};

use super::{App, Stage};
use crate::tui::effect::Effect;
use crate::tui::keys::Move;

impl App {
    /// Nothing behind a dialog can be clicked, and nothing while the user waits for a job.
    pub(super) fn click(&mut self, pointer: Position) -> Effect {
        let areas = self.areas(Rect::from((Position::ORIGIN, self.size)));
        let Stage::Work(work) = &mut self.stage else {
            return Effect::Nothing;
        };
        if self.dialog.is_some() || self.job.is_some() {
            return Effect::Nothing;
        }
        work.click(&areas, pointer, self.theme)
    }

    pub(super) fn turn_wheel(&mut self, step: Move) {
        if self.dialog.is_none()
            && let Stage::Work(work) = &mut self.stage
            && work.roll_bench(step)
        {
            return;
        }
        self.move_on_screen(step);
    }
}
