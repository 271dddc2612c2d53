//! A table with a highlighted row. Only the rows in view are made, so its length costs nothing.

use ratatui::Frame;
use ratatui::layout::{Alignment, Constraint, Position, Rect};
use ratatui::text::Line;
use ratatui::widgets::{Row, Scrollbar, ScrollbarOrientation, ScrollbarState, Table, TableState};
use unicode_width::UnicodeWidthStr;

use super::text::fitted;
use crate::tui::theme::{DIM, HIGHLIGHT};

/// Columns get the wider gap where there is room for it.
const GAPS: [usize; 2] = [2, 1];

pub(in crate::tui) struct Column<'a> {
    heading: String,
    width: usize,
    alignment: Alignment,
    /// It takes whatever width the others leave, and its text is shortened to that.
    fills: bool,
    cell: Box<dyn Fn(usize) -> Line<'static> + 'a>,
}

impl<'a> Column<'a> {
    /// `cell` is given the number of a row.
    pub(in crate::tui) fn new<T: Into<Line<'static>>>(
        heading: impl Into<String>,
        width: usize,
        cell: impl Fn(usize) -> T + 'a,
    ) -> Self {
        let heading = heading.into();
        Self {
            width: width.max(heading.width()),
            heading,
            alignment: Alignment::Left,
            fills: false,
            cell: Box::new(move |row| cell(row).into()),
        }
    }

    pub(in crate::tui) fn of_numbers(self) -> Self {
        Self {
            alignment: Alignment::Right,
            ..self
        }
    }

    pub(in crate::tui) fn filling(self) -> Self {
        Self {
            fills: true,
            ..self
        }
    }

    /// What these take inside a pane, at the least.
    pub(in crate::tui) fn width_of(columns: &[Self]) -> usize {
        width_with(columns, 1)
    }

    fn cell(&self, row: usize) -> Line<'static> {
        let mut line = (self.cell)(row);
        if line.width() > self.width {
            line = Line::styled(fitted(&line.to_string(), self.width), line.style);
        }
        line.alignment(self.alignment)
    }
}

fn width_with(columns: &[Column], gap: usize) -> usize {
    let widths = columns.iter().map(|column| column.width + gap);
    widths.sum::<usize>().saturating_sub(gap)
}

/// The rows of a table, inside its pane.
#[derive(Clone, Copy)]
pub(in crate::tui) struct Listed {
    pub(in crate::tui) area: Rect,
    pub(in crate::tui) rows: usize,
    pub(in crate::tui) cursor: Option<usize>,
}

impl Listed {
    fn rows_in_view(self) -> usize {
        self.area.height.saturating_sub(1).into()
    }

    fn first_in_view(self) -> usize {
        let centred = self
            .cursor
            .unwrap_or(0)
            .saturating_sub(self.rows_in_view() / 2);
        centred.min(self.rows.saturating_sub(self.rows_in_view()))
    }

    /// The row that is under the pointer.
    pub(in crate::tui) fn row_at(self, pointer: Position) -> Option<usize> {
        let below_the_headings = pointer
            .y
            .checked_sub(self.area.y + 1)
            .filter(|_| self.area.contains(pointer))?;
        Some(self.first_in_view() + usize::from(below_the_headings)).filter(|&row| row < self.rows)
    }

    /// The last columns are left out whole, if there is no room for them.
    pub(in crate::tui) fn draw(self, frame: &mut Frame, mut columns: Vec<Column>) {
        if self.area.is_empty() {
            return;
        }
        let room = usize::from(self.area.width);
        while columns.len() > 1 && Column::width_of(&columns) > room {
            columns.pop();
        }
        let gap = GAPS
            .into_iter()
            .find(|&gap| width_with(&columns, gap) <= room)
            .unwrap_or(1);
        let spare = room.saturating_sub(width_with(&columns, gap));
        if let Some(column) = columns.iter_mut().find(|column| column.fills) {
            column.width += spare;
        }
        let first = self.first_in_view();
        let rows = (first..self.rows)
            .take(self.rows_in_view())
            .map(|row| Row::new(columns.iter().map(|column| column.cell(row))));
        let headings = columns
            .iter()
            .map(|column| Line::from(column.heading.clone()).alignment(column.alignment));
        let table = Table::new(
            rows,
            columns
                .iter()
                .map(|column| Constraint::Length(column.width as u16)),
        )
        .header(Row::new(headings).style(DIM))
        .column_spacing(gap as u16)
        .row_highlight_style(HIGHLIGHT);
        let selected = self
            .cursor
            .filter(|_| self.rows > 0)
            .map(|cursor| cursor - first);
        frame.render_stateful_widget(
            table,
            self.area,
            &mut TableState::new().with_selected(selected),
        );
        if let Some(row) = selected.filter(|&row| row < self.rows_in_view()) {
            // The mark stands in the pane's margin.
            frame.buffer_mut().set_string(
                self.area.x.saturating_sub(1),
                self.area.y + 1 + row as u16,
                ">",
                HIGHLIGHT,
            );
        }
        self.draw_scrollbar(frame, first);
    }

    /// On the pane's border, if some rows are out of view.
    fn draw_scrollbar(self, frame: &mut Frame, first: usize) {
        let out_of_view = self.rows.saturating_sub(self.rows_in_view());
        let border = Rect {
            x: self.area.right() + 1,
            width: 1,
            ..self.area
        }
        .intersection(frame.area());
        if out_of_view == 0 || border.is_empty() {
            return;
        }
        let bar = Scrollbar::new(ScrollbarOrientation::VerticalRight)
            .begin_symbol(Some("↑"))
            .end_symbol(Some("↓"))
            .track_symbol(None);
        let mut state = ScrollbarState::new(out_of_view + 1)
            .position(first)
            .viewport_content_length(self.rows_in_view());
        frame.render_stateful_widget(bar, border, &mut state);
    }
}
