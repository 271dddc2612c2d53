//! The rows and columns of a plate or a rack, at whichever size there is room for.

use ratatui::layout::{Position, Rect, Size};
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use crate::model::Well;
use crate::tui::theme::{BOLD, DIM};

/// The row's letter and a space.
const MARGIN: usize = 2;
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
const LARGE_CELLS: [Cell; 5] = [
    Cell::new(7, 3),
    Cell::new(7, 2),
    Cell::new(5, 2),
    Cell::new(4, 1),
    LABELLED,
];

impl Cell {
    const fn new(width: usize, height: usize) -> Self {
        Self { width, height }
    }
}

/// What a well shows.
#[derive(Clone)]
pub(super) struct Mark {
    pub(super) symbol: String,
    /// Under the symbol, in a well that is large enough.
    pub(super) caption: String,
    pub(super) style: Style,
}

impl Mark {
    pub(super) fn new(symbol: impl Into<String>, style: Style) -> Self {
        Self {
            symbol: symbol.into(),
            caption: String::new(),
            style,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Grid {
    rows: usize,
    columns: usize,
    cell: Cell,
    has_title: bool,
    /// The rows above it are out of view.
    first_row: usize,
}

impl Grid {
    pub(super) fn compact(rows: usize, columns: usize) -> Self {
        // Without gaps, 24 columns take no more room than 12.
        let width = if columns > USUAL_COLUMNS { 1 } else { 2 };
        Self {
            rows,
            columns,
            cell: Cell::new(width, 1),
            has_title: true,
            first_row: 0,
        }
    }

    /// Just wide enough for every column to have its number.
    pub(super) fn labelled(self) -> Self {
        Self {
            cell: LABELLED,
            ..self
        }
    }

    /// `None` if there is no room to number every column.
    pub(super) fn enlarged(self, room: Size) -> Option<Self> {
        LARGE_CELLS
            .into_iter()
            .map(|cell| Self { cell, ..self })
            .find(|grid| grid.width() <= room.width && grid.height() <= room.height)
    }

    /// One that is too tall loses its title and then its top rows, so that `row` stays in view.
    pub(super) fn cut_to(mut self, height: u16, row: usize) -> Self {
        self.has_title = self.height() <= height;
        let rows_in_view = usize::from(height).saturating_sub(self.heading_rows());
        self.first_row = (row + 1).saturating_sub(rows_in_view).min(row);
        self
    }

    fn heading_rows(self) -> usize {
        1 + usize::from(self.has_title)
    }

    pub(super) fn width(self) -> u16 {
        (MARGIN + self.columns * self.cell.width) as u16
    }

    pub(super) fn height(self) -> u16 {
        (self.heading_rows() + self.rows * self.cell.height) as u16
    }

    /// The well under the pointer, when the grid is drawn in `area`.
    pub(super) fn well_at(self, area: Rect, pointer: Position) -> Option<Well> {
        if !area.contains(pointer) {
            return None;
        }
        let x = usize::from(pointer.x - area.x).checked_sub(MARGIN)?;
        let y = usize::from(pointer.y - area.y).checked_sub(self.heading_rows())?;
        let row = self.first_row + y / self.cell.height;
        let column = x / self.cell.width;
        if row >= self.rows || column >= self.columns {
            return None;
        }
        Well::at(row, column)
    }

    pub(super) fn lines(
        self,
        title: String,
        mark: impl Fn(Well) -> Option<Mark>,
    ) -> Vec<Line<'static>> {
        let mut map = Vec::new();
        if self.has_title {
            map.push(Line::styled(title, BOLD));
        }
        map.push(self.column_numbers());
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
