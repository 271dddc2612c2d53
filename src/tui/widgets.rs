//! Pieces that several screens draw.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::Line;
use ratatui::widgets::Paragraph;

use super::keys::Move;
use super::theme::{DIM, HIGHLIGHT};

pub(super) fn lines<'a>(frame: &mut Frame, area: Rect, lines: impl IntoIterator<Item = Line<'a>>) {
    frame.render_widget(
        Paragraph::new(
            lines
                .into_iter()
                .take(area.height.into())
                .collect::<Vec<_>>(),
        ),
        area,
    );
}

/// Breaks text at spaces, keeping its indent.
pub(super) fn wrap(text: &str, width: u16, style: Style) -> Vec<Line<'static>> {
    let width = usize::from(width).max(8);
    let indent = &text[..(text.len() - text.trim_start_matches(' ').len()).min(4)];
    let options = textwrap::Options::new(width)
        .subsequent_indent(indent)
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::wrap(text, options)
        .into_iter()
        .map(|line| Line::styled(line.into_owned(), style))
        .collect()
}

/// Takes `rows` off the bottom of an area.
pub(super) fn split_bottom(area: Rect, rows: usize) -> [Rect; 2] {
    Layout::vertical([
        Constraint::Fill(1),
        Constraint::Length(rows.min(area.height.into()) as u16),
    ])
    .areas(area)
}

pub(super) fn split_top(area: Rect, rows: usize) -> [Rect; 2] {
    Layout::vertical([
        Constraint::Length(rows.min(area.height.into()) as u16),
        Constraint::Fill(1),
    ])
    .areas(area)
}

/// The part of a list around its cursor. Only rows in view are made, so its length costs nothing.
pub(super) fn list<'a>(
    frame: &mut Frame,
    area: Rect,
    len: usize,
    cursor: usize,
    row: impl Fn(usize) -> Line<'a>,
) {
    let height = usize::from(area.height);
    let first = cursor
        .saturating_sub(height / 2)
        .min(len.saturating_sub(height));
    let marked = (first..len).map(|index| {
        let mut line = row(index);
        line.spans
            .insert(0, if index == cursor { ">" } else { " " }.into());
        if index == cursor {
            line.patch_style(HIGHLIGHT)
        } else {
            line
        }
    });
    lines(frame, area, marked);
}

/// Text that may be longer than the screen.
#[derive(Debug, Clone, Default)]
pub(super) struct Pager {
    text: Vec<Line<'static>>,
    top: usize,
}

impl Pager {
    pub(super) fn new(text: Vec<Line<'static>>) -> Self {
        Self { text, top: 0 }
    }

    pub(super) fn scroll(&mut self, step: Move, height: usize) {
        self.top = step.along(
            self.top,
            self.last_top(height),
            height.saturating_sub(2).max(1),
        );
    }

    fn last_top(&self, height: usize) -> usize {
        self.text.len().saturating_sub(height)
    }

    pub(super) fn draw(&self, frame: &mut Frame, area: Rect) {
        let top = self.top.min(self.last_top(area.height.into()));
        let is_cut = top < self.last_top(area.height.into()) && area.height > 1;
        let [body, more] = split_bottom(area, usize::from(is_cut));
        lines(frame, body, self.text.iter().skip(top).cloned());
        let hidden = self
            .text
            .len()
            .saturating_sub(top + usize::from(body.height));
        lines(
            frame,
            more,
            [Line::styled(
                format!("↓ {hidden} more lines: Down or PgDn"),
                DIM,
            )],
        );
    }
}
