//! One sheet's cells, which may arrive in any order, on their way to rows.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use calamine::Data;

use super::cell_text::{self, NO_VALUE};
use super::layout::{Area, Layout};
use super::number_format::NumberFormat;
use super::{Row, check_size, check_text};

pub(super) struct Cells<'a> {
    rows: BTreeMap<usize, RowCells>,
    size: &'a mut Size,
}

/// Over all sheets, since the limits are the workbook's.
#[derive(Default)]
pub(super) struct Size {
    cells: usize,
    text: usize,
}

#[derive(Default)]
struct RowCells {
    texts: Vec<String>,
    spoiled: Vec<usize>,
    merged: Vec<Area>,
}

impl RowCells {
    fn filled(&self) -> impl Iterator<Item = usize> {
        (0..self.texts.len()).filter(|&column| !self.texts[column].is_empty())
    }
}

impl<'a> Cells<'a> {
    pub(super) fn new(size: &'a mut Size) -> Self {
        Self {
            rows: BTreeMap::new(),
            size,
        }
    }

    pub(super) fn put(
        &mut self,
        row: usize,
        column: usize,
        data: &Data,
        format: &NumberFormat,
    ) -> Result<()> {
        match cell_text::as_shown(data, format) {
            Some(text) => self.set(row, column, text, cell_text::is_spoiled(data)),
            None => Ok(()),
        }
    }

    fn set(&mut self, row: usize, column: usize, text: String, is_spoiled: bool) -> Result<()> {
        let row_count = self.rows.len();
        let cells = self.rows.entry(row).or_default();
        let width = cells.texts.len().max(column + 1);
        // A cell that is written again counts again, which bounds the work as well as the memory.
        self.size.cells += (width - cells.texts.len()).max(1);
        check_size(row_count, self.size.cells)?;
        self.size.text += text.len();
        check_text(self.size.text)?;
        cells.texts.resize(width, String::new());
        cells.texts[column] = text;
        cells.spoiled.retain(|&spoiled| spoiled != column);
        if is_spoiled {
            cells.spoiled.push(column);
        }
        Ok(())
    }

    /// Marks the formulas that have no value, and gives a merged range's value to its cells.
    pub(super) fn apply(&mut self, layout: &Layout) -> Result<()> {
        for area in &layout.without_value {
            for row in area.top..=area.bottom {
                for column in area.columns() {
                    self.set(row, column, NO_VALUE.to_owned(), true)?;
                }
            }
        }
        if layout.merged.is_empty() {
            return Ok(());
        }
        let used_columns = self.rows.values().flat_map(RowCells::filled).collect();
        for &area in &layout.merged {
            self.spread(area, &used_columns)?;
        }
        Ok(())
    }

    /// Forms merge cells just to make them wider or taller, so a row or a column that holds nothing
    /// of its own stays empty. A title, alone in its row, stays one cell.
    fn spread(&mut self, area: Area, used_columns: &BTreeSet<usize>) -> Result<()> {
        let mut text = String::new();
        let mut is_spoiled = false;
        if let Some(first_row) = self.rows.get(&area.top) {
            text = first_row.texts.get(area.left).cloned().unwrap_or_default();
            is_spoiled = first_row.spoiled.contains(&area.left);
        }
        let mut targets = Vec::new();
        for (&row, cells) in self.rows.range_mut(area.top..=area.bottom) {
            if cells.filled().next().is_none() {
                continue;
            }
            cells.merged.push(area);
            let is_title = row == area.top && cells.filled().eq([area.left]);
            if !is_title {
                targets.push(row);
            }
        }
        for row in targets {
            for &column in used_columns.range(area.columns()) {
                self.set(row, column, text.clone(), is_spoiled)?;
            }
        }
        Ok(())
    }

    /// Each row is as wide as any above it, so that a blank cell under a heading is there.
    pub(super) fn into_rows(self) -> Result<Vec<Row>> {
        let mut rows = Vec::new();
        let mut width = 0;
        for (index, mut cells) in self.rows {
            width = cells.texts.len().max(width);
            self.size.cells += width - cells.texts.len();
            check_size(0, self.size.cells)?;
            cells.texts.resize(width, String::new());
            if let Some(mut row) = Row::new(index + 1, cells.texts.iter().map(String::as_str)) {
                row.spoiled.extend(cells.spoiled);
                row.spoiled.sort_unstable();
                row.spoiled.dedup();
                row.merged = cells.merged;
                rows.push(row);
            }
        }
        Ok(rows)
    }
}
