//! Pieces that several screens draw, and the division of the terminal among them.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Position, Rect};
use ratatui::style::Style;
use ratatui::text::Line;
use ratatui::widgets::Paragraph;

use super::keys::Move;
use super::theme::{DIM, HIGHLIGHT};

/// A long message takes both; a short one has a rule above it.
const MESSAGE_ROWS: u16 = 2;
/// The rows that are not the screen's own: the message, and one each for title, entry and footer.
pub(super) const FRAME_ROWS: u16 = MESSAGE_ROWS + 3;

/// On a narrower screen the tabs would crowd out the campaign's name.
const NARROWEST_WITH_TABS: u16 = 72;
/// Leaves room for words after the deepest indent, however narrow the screen.
const NARROWEST_WRAP: usize = 8;
/// A deeper one would leave little of a narrow line.
const DEEPEST_INDENT: usize = 4;
/// Rows of the last page that a page key leaves in view, so that the reader keeps their place.
const PAGE_OVERLAP: usize = 2;

pub(super) struct FrameAreas {
    pub(super) title: Rect,
    pub(super) body: Rect,
    pub(super) message: Rect,
    pub(super) entry: Rect,
    pub(super) footer: Rect,
}

impl FrameAreas {
    pub(super) fn new(terminal: Rect) -> Self {
        let [title, body, message, entry, footer] = Layout::vertical([
            Constraint::Length(1),
            Constraint::Fill(1),
            Constraint::Length(MESSAGE_ROWS),
            Constraint::Length(1),
            Constraint::Length(1),
        ])
        .areas(terminal);
        Self {
            title,
            body,
            message,
            entry,
            footer,
        }
    }
}

/// Takes only as many lines as fit, so a long iterator costs nothing.
pub(super) fn lines<'a>(frame: &mut Frame, area: Rect, lines: impl IntoIterator<Item = Line<'a>>) {
    let in_view: Vec<Line> = lines.into_iter().take(area.height.into()).collect();
    frame.render_widget(Paragraph::new(in_view), area);
}

pub(super) fn rule(width: u16) -> Line<'static> {
    Line::styled("─".repeat(width.into()), DIM)
}

/// Breaks text at spaces, keeping its indent.
pub(super) fn wrap(text: &str, width: u16, style: Style) -> Vec<Line<'static>> {
    let leading_spaces = text.len() - text.trim_start_matches(' ').len();
    let indent = &text[..leading_spaces.min(DEEPEST_INDENT)];
    let options = textwrap::Options::new(usize::from(width).max(NARROWEST_WRAP))
        .subsequent_indent(indent)
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::wrap(text, options)
        .into_iter()
        .map(|line| Line::styled(line.into_owned(), style))
        .collect()
}

/// Takes `rows` off the bottom of an area.
pub(super) fn split_bottom(area: Rect, rows: usize) -> [Rect; 2] {
    let rows = rows.min(area.height.into()) as u16;
    Layout::vertical([Constraint::Fill(1), Constraint::Length(rows)]).areas(area)
}

/// Takes `rows` off the top of an area.
pub(super) fn split_top(area: Rect, rows: usize) -> [Rect; 2] {
    let rows = rows.min(area.height.into()) as u16;
    Layout::vertical([Constraint::Length(rows), Constraint::Fill(1)]).areas(area)
}

/// Takes `columns` off the left of an area, and leaves a gap after them.
pub(super) fn split_left(area: Rect, columns: u16) -> [Rect; 2] {
    Layout::horizontal([Constraint::Length(columns), Constraint::Fill(1)])
        .spacing(1)
        .areas(area)
}

/// Takes `columns` off the right of an area, and leaves a gap before them.
pub(super) fn split_right(area: Rect, columns: u16) -> [Rect; 2] {
    Layout::horizontal([Constraint::Fill(1), Constraint::Length(columns)])
        .spacing(1)
        .areas(area)
}

/// The campaign's name, and the tabs.
pub(super) fn split_title(area: Rect, tabs_width: usize) -> [Rect; 2] {
    let has_room = area.width >= NARROWEST_WITH_TABS;
    split_right(area, if has_room { tabs_width as u16 } else { 0 })
}

/// The part of a list around its cursor. Only rows in view are made, so its length costs nothing.
pub(super) fn list<'a>(
    frame: &mut Frame,
    area: Rect,
    len: usize,
    cursor: usize,
    row: impl Fn(usize) -> Line<'a>,
) {
    let first = first_in_view(area, len, cursor);
    let rows = (first..len).map(|index| with_margin(row(index), index == cursor));
    lines(frame, area, rows);
}

fn first_in_view(area: Rect, len: usize, cursor: usize) -> usize {
    let height = usize::from(area.height);
    cursor
        .saturating_sub(height / 2)
        .min(len.saturating_sub(height))
}

/// The row of a [`list`] that is under the pointer.
pub(super) fn row_at(area: Rect, len: usize, cursor: usize, pointer: Position) -> Option<usize> {
    if !area.contains(pointer) {
        return None;
    }
    let row = first_in_view(area, len, cursor) + usize::from(pointer.y - area.y);
    Some(row).filter(|&row| row < len)
}

fn with_margin(mut row: Line<'_>, is_highlighted: bool) -> Line<'_> {
    if is_highlighted {
        row.spans.insert(0, ">".into());
        row.patch_style(HIGHLIGHT)
    } else {
        row.spans.insert(0, " ".into());
        row
    }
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
        let page = height.saturating_sub(PAGE_OVERLAP).max(1);
        self.top = step.along(self.top, self.last_top(height), page);
    }

    pub(super) fn rows(&self) -> usize {
        self.text.len()
    }

    fn last_top(&self, height: usize) -> usize {
        self.text.len().saturating_sub(height)
    }

    pub(super) fn draw(&self, frame: &mut Frame, area: Rect) {
        let last_top = self.last_top(area.height.into());
        let top = self.top.min(last_top);
        let is_cut = top < last_top && area.height > 1;
        let [body, bottom] = split_bottom(area, usize::from(is_cut));
        lines(frame, body, self.text.iter().skip(top).cloned());
        let hidden = self
            .text
            .len()
            .saturating_sub(top + usize::from(body.height));
        let more = format!("↓ {hidden} more lines: Down or PgDn");
        lines(frame, bottom, [Line::styled(more, DIM)]);
    }
}
