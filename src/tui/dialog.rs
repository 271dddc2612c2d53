//! A page over the screen: something to read, or a question that takes a typed yes or no.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::widgets::{Block, Clear, Padding};

use super::effects::Effect;
use super::keys::Move;
use super::theme::Theme;
use super::widgets::{Pager, wrap};

/// Fits inside the border on 80 columns.
const WIDTH: u16 = 76;

pub(super) struct Dialog {
    title: String,
    pager: Pager,
    /// What `yes` does. Without it there is no question.
    pub(super) on_yes: Option<Box<Effect>>,
}

impl Dialog {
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
        on_yes: Effect,
    ) -> Self {
        Self {
            on_yes: Some(Box::new(on_yes)),
            ..Self::page(title, text)
        }
    }

    pub(super) fn scroll(&mut self, step: Move, height: usize) {
        self.pager.scroll(step, height.saturating_sub(2));
    }

    pub(super) fn draw(&self, frame: &mut Frame, area: Rect, theme: Theme) {
        let (style, prompt) = match self.on_yes {
            Some(_) => (theme.caution(), " Type yes or no, then Enter "),
            None => (theme.accent(), " Esc closes "),
        };
        let block = Block::bordered()
            .border_style(style)
            .title(format!(" {} ", self.title))
            .title_bottom(prompt)
            .padding(Padding::horizontal(1));
        frame.render_widget(Clear, area);
        frame.render_widget(&block, area);
        self.pager.draw(frame, block.inner(area));
    }
}
