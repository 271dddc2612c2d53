//! xlsx, xls and ods, told by their content.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::io::{Cursor, Read};

use anyhow::{Result, anyhow, ensure};
use calamine::{Data, Range, Reader, Sheets, Xlsx};

use super::{Row, Table, cell_text, check_size};
use crate::model::text::printable;

/// A small archive can unpack to more than the memory holds.
const LARGEST_UNPACKED_MB: u64 = 1024;
const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

thread_local!(static READING: Cell<bool> = const { Cell::new(false) });

/// A panic at this moment is the workbook library's, on a damaged file, and is reported as an error.
pub(crate) fn is_reading_a_workbook() -> bool {
    READING.get()
}

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

pub(super) fn read(bytes: &[u8], is_wanted: fn(&str) -> bool) -> Result<Vec<Table>> {
    if bytes.starts_with(ZIP) {
        check_unpacked_size(bytes)?;
    }
    READING.set(true);
    let read = std::panic::catch_unwind(|| sheets(bytes, is_wanted));
    READING.set(false);
    read.unwrap_or_else(|_| Err(damaged("its structure is broken")))
}

fn damaged(why: impl ToString) -> anyhow::Error {
    anyhow!(
        "the workbook is damaged or has a password ({}): save it again",
        printable(&why.to_string())
    )
}

/// The declared sizes give a quick refusal; unpacking proves that they are true.
fn check_unpacked_size(bytes: &[u8]) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut left = LARGEST_UNPACKED_MB << 20;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let size = part.size();
        ensure!(
            size <= left,
            "unpacked, the workbook is larger than the limit of {LARGEST_UNPACKED_MB} MB"
        );
        let unpacked =
            std::io::copy(&mut part.take(size + 1), &mut std::io::sink()).map_err(damaged)?;
        ensure!(unpacked <= size, damaged("a part is too long"));
        left -= size;
    }
    Ok(())
}

fn sheets(bytes: &[u8], is_wanted: fn(&str) -> bool) -> Result<Vec<Table>> {
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(damaged)?;
    let mut names = book.sheet_names();
    // A sheet with the expected name spares reading the raw data beside it.
    if names.iter().any(|name| is_wanted(name)) {
        names.retain(|name| is_wanted(name));
    }
    let hides_percent = !matches!(book, Sheets::Xlsx(_));
    let mut tables = Vec::new();
    let mut cell_count = 0;
    for name in names {
        let mut grid = Grid {
            rows: BTreeMap::new(),
            cell_count: &mut cell_count,
        };
        if let Sheets::Xlsx(book) = &mut book {
            stream(book, &name, &mut grid)?;
        } else {
            let range = book.worksheet_range(&name).map_err(damaged)?;
            copy_range(&range, &mut grid)?;
        }
        tables.push(Table {
            name,
            rows: grid.into_rows()?,
            hides_percent,
        });
    }
    Ok(tables)
}

/// For xls and ods, whose number formats cannot be read.
fn copy_range(range: &Range<Data>, grid: &mut Grid) -> Result<()> {
    let (top, left) = range.start().unwrap_or_default();
    for (row, column, data) in range.used_cells() {
        grid.put(top as usize + row, left as usize + column, data, "")?;
    }
    Ok(())
}

/// Cell by cell: as a whole range, one stray cell far down would take gigabytes.
fn stream(book: &mut Xlsx<Cursor<&[u8]>>, name: &str, grid: &mut Grid) -> Result<()> {
    let mut reader = match book.worksheet_cells_reader(name) {
        Err(calamine::XlsxError::NotAWorksheet(_)) => return Ok(()),
        reader => reader.map_err(damaged)?,
    };
    while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
        let format = reader
            .styles()
            .get(style)
            .and_then(|style| style.number_format.as_ref())
            .map_or("", |format| &format.format_code);
        let (row, column) = cell.get_position();
        let data = Data::from(cell.get_value().clone());
        grid.put(row as usize, column as usize, &data, format)?;
    }
    Ok(())
}

/// One sheet's cells, which may arrive in any order.
struct Grid<'a> {
    rows: BTreeMap<usize, GridRow>,
    /// Over all sheets, since the limit is the workbook's.
    cell_count: &'a mut usize,
}

#[derive(Default)]
struct GridRow {
    cells: Vec<String>,
    spoiled: Vec<usize>,
}

impl Grid<'_> {
    fn put(&mut self, row: usize, column: usize, data: &Data, format: &str) -> Result<()> {
        let Some(text) = cell_text::as_shown(data, format) else {
            return Ok(());
        };
        let row_count = self.rows.len();
        let GridRow { cells, spoiled } = self.rows.entry(row).or_default();
        let width = cells.len().max(column + 1);
        *self.cell_count += width - cells.len();
        check_size(row_count, *self.cell_count)?;
        cells.resize(width, String::new());
        cells[column] = text;
        if cell_text::is_spoiled(data) {
            spoiled.push(column);
        }
        Ok(())
    }

    /// Each row is as wide as any above it, so that a blank cell under a heading is there.
    fn into_rows(self) -> Result<Vec<Row>> {
        let mut rows = Vec::new();
        let mut width = 0;
        for (index, GridRow { mut cells, spoiled }) in self.rows {
            width = cells.len().max(width);
            *self.cell_count += width - cells.len();
            check_size(0, *self.cell_count)?;
            cells.resize(width, String::new());
            if let Some(row) = Row::new(index + 1, cells.iter().map(String::as_str)) {
                rows.push(Row { spoiled, ..row });
            }
        }
        Ok(rows)
    }
}
