//! Results that are drawn as a plate, unfolded into a table with a row for each well.
//!
//! A grid starts with the columns' numbers. Each of its rows has a letter, and perhaps a label such
//! as `Sample` or `Cq`, in which case one letter has several rows.

use crate::import::table::words::{outcome, says_no_amplification};
use crate::import::table::{Row, ct_heading};
use crate::model::LabWords;
use crate::model::Well;
use crate::model::text::number_in;

/// Where Cts lie. A grid with no label and other numbers may be of anything.
const USUAL_CTS: std::ops::RangeInclusive<f64> = 5.0..=50.0;

struct Grid<'a> {
    title: Option<&'a Row>,
    numbers: &'a Row,
    /// Where the plate's column 1 is: 1, or 2 if there are labels.
    first_column: usize,
    /// Each with the plate's row that it belongs to.
    lines: Vec<(usize, &'a Row)>,
}

/// Empty if there is no grid.
pub(crate) fn unfold(rows: &[Row]) -> Vec<Row> {
    let mut unfolded = Vec::new();
    for grid in grids(rows) {
        let Some(labels) = grid.labels() else {
            continue;
        };
        if let Some(title) = grid.title_text() {
            unfolded.extend(Row::new(grid.numbers.number, [title].into_iter()));
        }
        let header = ["Well"].into_iter().chain(labels.iter().copied());
        unfolded.extend(Row::new(grid.numbers.number, header));
        for lines in grid.lines.chunk_by(|a, b| a.0 == b.0) {
            unfolded.extend(grid.wells(lines, &labels));
        }
    }
    unfolded
}

fn grids(rows: &[Row]) -> Vec<Grid<'_>> {
    let mut grids: Vec<Grid> = Vec::new();
    let mut is_in_a_grid = false;
    let mut title = None;
    for row in rows {
        if let Some(first_column) = start_of_numbers(row) {
            grids.push(Grid {
                title: title.take(),
                numbers: row,
                first_column,
                lines: Vec::new(),
            });
            is_in_a_grid = true;
        } else if is_in_a_grid
            && let Some(grid) = grids.last_mut()
            && let Some(plate_row) = grid.plate_row_of(row)
        {
            grid.lines.push((plate_row, row));
        } else {
            is_in_a_grid = false;
            title = Some(row);
        }
    }
    grids
}

/// The place of the 1 in a row that counts 1, 2, 3 to its end.
fn start_of_numbers(row: &Row) -> Option<usize> {
    if row_letter(row.get(0)).is_some() {
        return None;
    }
    let first = [1, 2]
        .into_iter()
        .find(|&column| row.get(column).parse() == Ok(1))?;
    let counts =
        (first..row.width()).all(|column| row.get(column).parse() == Ok(column - first + 1));
    Some(first).filter(|_| counts)
}

fn row_letter(cell: &str) -> Option<usize> {
    let well: Well = format!("{cell}1").parse().ok()?;
    Some(well.row()).filter(|_| cell.len() == 1)
}

impl<'a> Grid<'a> {
    fn has_labels(&self) -> bool {
        self.first_column == 2
    }

    /// A labelled line may leave its letter to the line above.
    fn plate_row_of(&self, row: &Row) -> Option<usize> {
        if self.has_labels() && row.get(0).is_empty() {
            return Some(self.lines.last()?.0);
        }
        row_letter(row.get(0))
    }

    /// The line above the grid, or else its corner.
    fn title_text(&self) -> Option<&'a str> {
        let above = self.title.map(|title| title.get(0));
        above
            .or(Some(self.numbers.get(0)))
            .filter(|text| !text.is_empty())
    }

    /// `None` if nothing says what its cells are.
    fn labels(&self) -> Option<Vec<&'a str>> {
        if !self.has_labels() {
            return Some(vec![self.implied_label()?]);
        }
        let first_row = self.lines.chunk_by(|a, b| a.0 == b.0).next()?;
        Some(first_row.iter().map(|(_, line)| line.get(1)).collect())
    }

    fn implied_label(&self) -> Option<&'a str> {
        for stated in [Some(self.numbers.get(0)), self.title_text()]
            .into_iter()
            .flatten()
        {
            if ct_heading::channel_of(stated).is_some() {
                return Some(stated);
            }
        }
        let cells = || self.lines.iter().flat_map(|(_, line)| line.texts().skip(1));
        let numbers: Vec<f64> = cells().filter_map(number_in).collect();
        if numbers.is_empty() && cells().any(|cell| outcome(cell, &LabWords::default()).is_some()) {
            return Some("Result");
        }
        let are_cts = numbers.iter().all(|number| USUAL_CTS.contains(number))
            && numbers.iter().any(|number| number.fract() != 0.0);
        Some("Ct").filter(|_| are_cts || cells().any(says_no_amplification))
    }

    /// The wells of one plate row. A line out of step with the labels leaves them all unread.
    fn wells(&self, lines: &[(usize, &Row)], labels: &[&str]) -> Vec<Row> {
        let (plate_row, first_line) = lines[0];
        let own_labels = lines.iter().map(|(_, line)| line.get(1));
        let is_in_step = lines.len() == labels.len()
            && (!self.has_labels() || own_labels.eq(labels.iter().copied()))
            && lines
                .iter()
                .all(|(_, line)| line.width() <= self.numbers.width());
        let mut wells = Vec::new();
        for column in self.first_column..self.numbers.width() {
            let Some(well) = Well::at(plate_row, column - self.first_column) else {
                break;
            };
            let well = well.to_string();
            let mut cells = vec![well.as_str()];
            if is_in_step {
                // A line that is cut short has no blank cell there, which might pass for a negative.
                cells.extend(
                    lines
                        .iter()
                        .map_while(|(_, line)| line.cells.get(column))
                        .map(|cell| &**cell),
                );
            } else {
                cells.extend(labels.iter().map(|_| "cells out of step"));
            }
            wells.extend(Row::new(first_line.number, cells.into_iter()));
        }
        wells
    }
}
