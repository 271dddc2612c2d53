//! xlsx, xls and ods, told by their content.

use std::cell::Cell;
use std::collections::HashMap;
use std::io::{Cursor, Read};

use anyhow::{Result, anyhow, ensure};
use calamine::{Data, Range, Reader, SheetVisible, Sheets, Xlsx};

use super::cells::{Cells, Size};
use super::hidden::Hidden;
use super::layout::{Area, Layout};
use super::number_format::NumberFormat;
use super::xml::Archive;
use super::{Table, ods_layout, xlsx_layout};
use crate::model::text::printable;

/// A small archive can unpack to more than the memory holds.
const LARGEST_UNPACKED_MB: u64 = 1024;
const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

type Book<'a> = Sheets<Cursor<&'a [u8]>>;

#[derive(Default)]
pub(super) struct Workbook {
    pub(super) tables: Vec<Table>,
    /// Their names. They are not read.
    pub(super) hidden_sheets: Vec<String>,
}

thread_local!(static READING: Cell<bool> = const { Cell::new(false) });

/// A panic at this moment is the workbook library's, on a damaged file, and is reported as an error.
pub(crate) fn is_reading_a_workbook() -> bool {
    READING.get()
}

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

pub(super) fn read(bytes: &[u8], is_wanted: fn(&str) -> bool) -> Result<Workbook> {
    if bytes.starts_with(ZIP) {
        check_unpacked_size(bytes)?;
        ods_layout::check_extent(&mut Archive::new(Cursor::new(bytes)).map_err(damaged)?)?;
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
    let mut archive = Archive::new(Cursor::new(bytes)).map_err(damaged)?;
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

fn sheets(bytes: &[u8], is_wanted: fn(&str) -> bool) -> Result<Workbook> {
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(damaged)?;
    let mut workbook = Workbook::default();
    let mut names = Vec::new();
    for sheet in book.sheets_metadata() {
        if sheet.visible == SheetVisible::Visible {
            names.push(sheet.name.clone());
        } else {
            workbook.hidden_sheets.push(sheet.name.clone());
        }
    }
    // A sheet with the expected name spares reading the raw data beside it.
    if names.iter().any(|name| is_wanted(name)) {
        names.retain(|name| is_wanted(name));
    }
    let mut size = Size::default();
    for name in names {
        let mut cells = Cells::new(&mut size);
        if let Sheets::Xlsx(book) = &mut book {
            stream(book, &name, &mut cells)?;
        } else {
            let range = book.worksheet_range(&name).map_err(damaged)?;
            copy_range(&range, &mut cells)?;
        }
        let layout = layout_of(&mut book, bytes, &name).map_err(damaged)?;
        cells.apply(&layout)?;
        let rows = cells.into_rows()?;
        workbook.tables.push(Table {
            name,
            hidden: Hidden::among(&rows, &layout),
            rows,
            hides_percent: !matches!(book, Sheets::Xlsx(_)),
        });
    }
    Ok(workbook)
}

/// Of the binary formats, only the merged ranges are known.
fn layout_of(book: &mut Book, bytes: &[u8], name: &str) -> Result<Layout> {
    let merged = match book {
        Sheets::Xlsx(_) => return xlsx_layout::read(&mut Archive::new(Cursor::new(bytes))?, name),
        Sheets::Ods(_) => return ods_layout::read(&mut Archive::new(Cursor::new(bytes))?, name),
        Sheets::Xls(book) => book.merge_cells_by_sheet_name(name)?,
        Sheets::Xlsb(book) => book.merge_cells_by_sheet_name(name)?,
    };
    Ok(Layout {
        merged: merged.into_iter().map(Area::from).collect(),
        ..Layout::default()
    })
}

/// For xls and ods, whose number formats cannot be read.
fn copy_range(range: &Range<Data>, cells: &mut Cells) -> Result<()> {
    let (top, left) = range.start().unwrap_or_default();
    let format = NumberFormat::default();
    for (row, column, data) in range.used_cells() {
        cells.put(top as usize + row, left as usize + column, data, &format)?;
    }
    Ok(())
}

/// Cell by cell: as a whole range, one stray cell far down would take gigabytes.
fn stream(book: &mut Xlsx<Cursor<&[u8]>>, name: &str, cells: &mut Cells) -> Result<()> {
    let mut reader = match book.worksheet_cells_reader(name) {
        Err(calamine::XlsxError::NotAWorksheet(_)) => return Ok(()),
        reader => reader.map_err(damaged)?,
    };
    let mut formats = HashMap::new();
    while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
        let format = formats
            .entry(style)
            .or_insert_with(|| number_format(reader.styles().get(style)));
        let (row, column) = cell.get_position();
        let data = Data::from(cell.get_value().clone());
        cells.put(row as usize, column as usize, &data, format)?;
    }
    Ok(())
}

fn number_format(style: Option<&calamine::Style>) -> NumberFormat {
    match style.and_then(|style| style.number_format.as_ref()) {
        Some(format) => NumberFormat::parse(&format.format_code),
        None => NumberFormat::default(),
    }
}
