//! Text that may be longer than its pane. It is wrapped to the width at which it is drawn.

use std::cell::{Cell, RefCell};

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::areas::split_bottom;
use super::text::{Text, laid_out, lines};
use crate::model::text::count;
use crate::tui::keys::Move;
use crate::tui::theme::{DIM, Theme};

/// Rows of the last page that a page key leaves in view, so that the reader keeps their place.
const PAGE_OVERLAP: usize = 2;

#[derive(Debug, Clone, Default)]
pub(in crate::tui) struct Pager {
    text: Vec<Text>,
    /// With the width that they were wrapped to, since wrapping thousands of lines would slow each frame.
    rows: RefCell<(u16, Vec<Line<'static>>)>,
    /// As it was last drawn.
    height: Cell<usize>,
    top: usize,
}

impl Pager {
    pub(in crate::tui) fn new(text: Vec<Text>) -> Self {
        Self {
            text,
            ..Self::default()
        }
    }

    pub(in crate::tui) fn scroll(&mut self, step: Move) {
        let page = self.height.get().saturating_sub(PAGE_OVERLAP).max(1);
        self.top = step.along(self.top.min(self.last_top()), self.last_top(), page);
    }

    pub(in crate::tui) fn is_at_the_top(&self) -> bool {
        self.top == 0
    }

    pub(in crate::tui) fn rows_at(&self, width: u16, theme: Theme) -> usize {
        let mut rows = self.rows.borrow_mut();
        if rows.0 != width {
            *rows = (width, laid_out(&self.text, width, theme));
        }
        rows.1.len()
    }

    fn last_top(&self) -> usize {
        self.rows.borrow().1.len().saturating_sub(self.height.get())
    }

    pub(in crate::tui) fn draw(&self, frame: &mut Frame, area: Rect, theme: Theme) {
        let rows = self.rows_at(area.width, theme);
        self.height.set(area.height.into());
        let top = self.top.min(self.last_top());
        let is_cut = top < self.last_top() && area.height > 1;
        let [body, bottom] = split_bottom(area, usize::from(is_cut));
        lines(frame, body, self.rows.borrow().1.iter().skip(top).cloned());
        let hidden = rows.saturating_sub(top + usize::from(body.height));
        let more = format!("↓ {}: Down or PgDn", count(hidden, "more line"));
        lines(frame, bottom, [Line::styled(more, DIM)]);
    }
}
