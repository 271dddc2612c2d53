//! A page over the screen: something to read, or a question that takes a typed answer.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::widgets::{Block, Clear, Padding};
use unicode_width::UnicodeWidthStr;

use super::keys::Move;
use super::theme::{DIM, Theme};
use super::widgets::{Pager, split_bottom, wrap};
use crate::campaign::Reason;

/// Fits inside the border on 80 columns.
const WIDTH: u16 = 76;
/// The border and the padding, on both sides.
const BORDER_COLUMNS: usize = 4;
/// One above the text and one below.
const BORDER_ROWS: usize = 2;

/// What each answer leads to. One that is absent is not taken, except that `no` then cancels.
pub(super) struct Answers<Then> {
    pub(super) yes: Option<Then>,
    pub(super) no: Option<Then>,
    /// For `accept REASON`, which overrules a check.
    pub(super) accept: Option<Box<dyn FnOnce(Reason) -> Then + Send>>,
}

enum Answer {
    Yes,
    No,
    Accept(Reason),
}

impl<Then> Answers<Then> {
    fn prompt(&self) -> &'static str {
        match (&self.yes, &self.no, &self.accept) {
            (Some(_), None, None) => "yes or no",
            (_, Some(_), None) => "yes or no (Esc saves nothing)",
            (Some(_), _, Some(_)) => "yes, no, or accept and a reason",
            (None, _, _) => "no, or accept and a reason",
        }
    }

    fn read(&self, line: &str) -> Option<Answer> {
        let (word, rest) = line.split_once(' ').unwrap_or((line, ""));
        match (word.to_ascii_lowercase().as_str(), rest) {
            ("y" | "yes", "") if self.yes.is_some() => Some(Answer::Yes),
            ("no", "") => Some(Answer::No),
            // Where no saves something, a negative that was typed ahead must not pass for it.
            ("n", "") if self.no.is_none() => Some(Answer::No),
            ("accept", _) if self.accept.is_some() => rest.parse().ok().map(Answer::Accept),
            _ => None,
        }
    }
}

/// `Then` is what an answer leads to. The dialog only keeps it until the answer comes.
pub(super) struct Dialog<Then> {
    title: String,
    pager: Pager,
    /// Without them there is no question. Boxed, since they may hold a dialog in turn.
    answers: Option<Box<Answers<Then>>>,
    /// What to do, on a page without answers.
    footer: &'static str,
}

impl<Then> Dialog<Then> {
    pub(super) fn page(title: impl Into<String>, text: impl IntoIterator<Item = String>) -> Self {
        let lines = text
            .into_iter()
            .flat_map(|line| wrap(&line, WIDTH, Style::new()));
        Self {
            title: title.into(),
            pager: Pager::new(lines.collect()),
            answers: None,
            footer: "Esc closes",
        }
    }

    pub(super) fn with_footer(self, footer: &'static str) -> Self {
        Self { footer, ..self }
    }

    pub(super) fn question(
        title: impl Into<String>,
        text: impl IntoIterator<Item = String>,
        answers: Answers<Then>,
    ) -> Self {
        Self {
            answers: Some(Box::new(answers)),
            ..Self::page(title, text)
        }
    }

    /// The answers that it takes, in words. `None` if it is no question.
    pub(super) fn prompt(&self) -> Option<&'static str> {
        self.answers.as_ref().map(|answers| answers.prompt())
    }

    /// What the line leads to, or `None` to cancel. A line that is no answer gives the dialog back.
    pub(super) fn answer(self, line: &str) -> Result<Option<Then>, Self> {
        let answer = self.answers.as_ref().and_then(|answers| answers.read(line));
        let Some(answer) = answer else {
            return Err(self);
        };
        Ok(self.answers.and_then(|answers| match answer {
            Answer::Yes => answers.yes,
            Answer::No => answers.no,
            Answer::Accept(reason) => answers.accept.map(|accept| accept(reason)),
        }))
    }

    pub(super) fn scroll(&mut self, step: Move, height: usize) {
        self.pager.scroll(step, height.saturating_sub(BORDER_ROWS));
    }

    /// As tall as its text, and just above the entry line, where its answer is typed.
    fn area_in(&self, screen: Rect) -> Rect {
        let [_, area] = split_bottom(screen, self.pager.rows() + BORDER_ROWS);
        let width = self.title.width().max(WIDTH.into()) + BORDER_COLUMNS;
        Rect {
            width: width.min(area.width.into()) as u16,
            ..area
        }
    }

    pub(super) fn draw(&self, frame: &mut Frame, screen: Rect, theme: Theme) {
        let area = self.area_in(screen);
        let block = Block::bordered()
            .title(format!(" {} ", self.title))
            .padding(Padding::horizontal(1));
        let block = if let Some(prompt) = self.prompt() {
            block
                .border_style(theme.caution())
                .title_bottom(format!(" Type {prompt}, then Enter "))
        } else {
            block
                .border_style(theme.accent())
                .title_bottom(format!(" {} ", self.footer))
        };
        frame.buffer_mut().set_style(screen, DIM);
        // Whole rows, so that no half of a line shows beside it.
        frame.render_widget(
            Clear,
            Rect {
                width: screen.width,
                ..area
            },
        );
        frame.render_widget(&block, area);
        self.pager.draw(frame, block.inner(area));
    }
}
