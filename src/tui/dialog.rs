//! A page over the screen: something to read, or a question that takes a typed yes or no.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::widgets::{Block, Clear, Padding};

use super::keys::Move;
use super::theme::Theme;
use super::widgets::{Pager, wrap};

/// Fits inside the border on 80 columns.
const WIDTH: u16 = 76;
/// One above the text and one below.
const BORDER_ROWS: usize = 2;

/// `Yes` is what a question leads to. The dialog only keeps it until the answer comes.
pub(super) struct Dialog<Yes> {
    title: String,
    pager: Pager,
    /// Without it there is no question. Boxed, since it may hold a dialog in turn.
    on_yes: Option<Box<Yes>>,
}

impl<Yes> Dialog<Yes> {
    pub(super) fn page(title: impl Into<String>, text: impl IntoIterator<Item = String>) -> Self {
        let lines = text
            .into_iter()
            .flat_map(|line| wrap(&line, WIDTH, Style::new()));
        Self {
            title: title.into(),
            pager: Pager::new(lines.collect()),
            on_yes: None,
        }
    }

    pub(super) fn question(
        title: impl Into<String>,
        text: impl IntoIterator<Item = String>,
        on_yes: Yes,
    ) -> Self {
        Self {
            on_yes: Some(Box::new(on_yes)),
            ..Self::page(title, text)
        }
    }

    pub(super) fn is_question(&self) -> bool {
        self.on_yes.is_some()
    }

    pub(super) fn answer_yes(self) -> Option<Yes> {
        self.on_yes.map(|on_yes| *on_yes)
    }

    pub(super) fn scroll(&mut self, step: Move, height: usize) {
        self.pager.scroll(step, height.saturating_sub(BORDER_ROWS));
    }

    pub(super) fn draw(&self, frame: &mut Frame, area: Rect, theme: Theme) {
        let block = Block::bordered()
            .title(format!(" {} ", self.title))
            .padding(Padding::horizontal(1));
        let block = if self.is_question() {
            block
                .border_style(theme.caution())
                .title_bottom(" Type yes or no, then Enter ")
        } else {
            block
                .border_style(theme.accent())
                .title_bottom(" Esc closes ")
        };
        frame.render_widget(Clear, area);
        frame.render_widget(&block, area);
        self.pager.draw(frame, block.inner(area));
    }
}
