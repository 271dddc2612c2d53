//! The rows and columns of a plate or a rack, at whichever size there is room for.

use ratatui::layout::{Position, Rect, Size};
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use crate::model::Well;
use crate::tui::theme::DIM;

/// The row's letter and a space.
const MARGIN: usize = 2;
/// The columns' numbers.
const HEADING_ROWS: usize = 1;
/// The columns of a 96-well plate.
const USUAL_COLUMNS: usize = 12;

/// The room for one well, with the gap after it.
#[derive(Clone, Copy)]
struct Cell {
    width: usize,
    height: usize,
}

/// The narrowest that has room for its column's number.
const LABELLED: Cell = Cell::new(3, 1);
/// The largest first.
const LARGE_CELLS: [Cell; 7] = [
    Cell::new(7, 3),
    Cell::new(7, 2),
    Cell::new(5, 2),
    Cell::new(4, 2),
    Cell::new(4, 1),
    LABELLED,
    Cell::new(2, 1),
];

impl Cell {
    const fn new(width: usize, height: usize) -> Self {
        Self { width, height }
    }
}

/// What a well shows.
#[derive(Clone)]
pub(in crate::tui) struct Mark {
    pub(in crate::tui) symbol: String,
    /// Under the symbol, in a well that is large enough.
    pub(in crate::tui) caption: String,
    pub(in crate::tui) style: Style,
}

impl Mark {
    pub(in crate::tui) fn new(symbol: impl Into<String>, style: Style) -> Self {
        Self {
            symbol: symbol.into(),
            caption: String::new(),
            style,
        }
    }
}

#[derive(Clone, Copy)]
pub(in crate::tui) struct Grid {
    rows: usize,
    columns: usize,
    cell: Cell,
    /// The rows above it are out of view.
    first_row: usize,
}

impl Grid {
    pub(in crate::tui) fn compact(rows: usize, columns: usize) -> Self {
        // Without gaps, 24 columns take no more room than 12.
        let width = if columns > USUAL_COLUMNS { 1 } else { 2 };
        Self {
            rows,
            columns,
            cell: Cell::new(width, 1),
            first_row: 0,
        }
    }

    /// Just wide enough for every column to have its number.
    pub(in crate::tui) fn labelled(self) -> Self {
        Self {
            cell: LABELLED,
            ..self
        }
    }

    /// `None` if there is no room for a gap between its columns.
    pub(in crate::tui) fn enlarged(self, room: Size) -> Option<Self> {
        LARGE_CELLS
            .into_iter()
            .map(|cell| Self { cell, ..self })
            .find(|grid| grid.width() <= room.width && grid.height() <= room.height)
    }

    /// One that is too tall loses its top rows, so that `row` stays in view.
    pub(in crate::tui) fn cut_to(mut self, height: u16, row: usize) -> Self {
        let rows_in_view = usize::from(height).saturating_sub(HEADING_ROWS);
        self.first_row = (row + 1).saturating_sub(rows_in_view).min(row);
        self
    }

    /// Such as ", rows C to P", if not all are in view in so many lines.
    pub(in crate::tui) fn rows_in_view(self, height: u16) -> String {
        let rows = usize::from(height).saturating_sub(HEADING_ROWS).max(1);
        if self.height() <= height {
            return String::new();
        }
        let last = (self.first_row + rows).min(self.rows) - 1;
        format!(
            ", rows {} to {}",
            Well::row_letter(self.first_row),
            Well::row_letter(last)
        )
    }

    pub(in crate::tui) fn width(self) -> u16 {
        (MARGIN + self.columns * self.cell.width) as u16
    }

    pub(in crate::tui) fn height(self) -> u16 {
        (HEADING_ROWS + self.rows * self.cell.height) as u16
    }

    /// The well under the pointer, when the grid is drawn in `area`.
    pub(in crate::tui) fn well_at(self, area: Rect, pointer: Position) -> Option<Well> {
        if !area.contains(pointer) {
            return None;
        }
        let x = usize::from(pointer.x - area.x).checked_sub(MARGIN)?;
        let y = usize::from(pointer.y - area.y).checked_sub(HEADING_ROWS)?;
        let row = self.first_row + y / self.cell.height;
        let column = x / self.cell.width;
        if row >= self.rows || column >= self.columns {
            return None;
        }
        Well::at(row, column)
    }

    pub(in crate::tui) fn lines(self, mark: impl Fn(Well) -> Option<Mark>) -> Vec<Line<'static>> {
        let mut map = vec![self.column_numbers()];
        for row in self.first_row..self.rows {
            let marks: Vec<Mark> = (0..self.columns)
                .filter_map(|column| Well::at(row, column))
                .map(|well| mark(well).unwrap_or_else(|| Mark::new("·", DIM)))
                .collect();
            let letter = Well::row_letter(row).to_string();
            map.push(self.line_of_wells(&letter, &marks, |mark| &mark.symbol));
            if self.cell.height > 1 {
                map.push(self.line_of_wells("", &marks, |mark| &mark.caption));
            }
            for _ in 2..self.cell.height {
                map.push(Line::default());
            }
        }
        map
    }

    fn line_of_wells(self, letter: &str, marks: &[Mark], text: fn(&Mark) -> &str) -> Line<'static> {
        let width = self.ink_width();
        let gap = " ".repeat(self.cell.width - width);
        let mut line = Line::from(Span::styled(format!("{letter:<MARGIN$}"), DIM));
        for mark in marks {
            // A pool's id that was cut short would name another pool.
            let fits = text(mark).chars().count() <= width;
            let shown = if fits { text(mark) } else { "" };
            line.push_span(Span::styled(format!("{shown:^width$}"), mark.style));
            line.push_span(gap.clone());
        }
        line
    }

    /// A well's width without its gap.
    fn ink_width(self) -> usize {
        (self.cell.width - 1).max(1)
    }

    /// A compact grid has room to number only some columns; each number starts above its own.
    fn column_numbers(self) -> Line<'static> {
        const COMPACT_NUMBER_WIDTH: usize = 4;
        let mut numbers = " ".repeat(MARGIN);
        if self.cell.width >= LABELLED.width {
            let width = self.ink_width();
            for column in 1..=self.columns {
                numbers += &format!("{column:^width$} ");
            }
        } else {
            for column in (1..=self.columns).step_by(COMPACT_NUMBER_WIDTH / self.cell.width) {
                numbers += &format!("{column:<COMPACT_NUMBER_WIDTH$}");
            }
        }
        Line::styled(numbers, DIM)
    }
}
