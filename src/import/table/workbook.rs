//! xlsx, xls and ods, told by their content. Cells become the text that the user sees in them.

use std::cell::Cell;
use std::io::{Cursor, Read};

use anyhow::{Result, anyhow, ensure};
use calamine::{Data, Reader, Sheets, Xlsx};

use super::{Row, Table, check_size};
use crate::model::text::printable;

const LARGEST_UNPACKED_MB: u64 = 1024;
const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";
/// A spreadsheet keeps 15 digits of a number, and zeroes the rest.
const DIGITS_LOST_FROM: f64 = 1e15;

thread_local!(static READING: Cell<bool> = const { Cell::new(false) });

/// A panic at this moment is the workbook library's, on a damaged file, and is reported as an error.
pub(crate) fn is_reading_a_workbook() -> bool {
    READING.get()
}

pub(super) fn is_one(bytes: &[u8]) -> bool {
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
        ensure!(
            std::io::copy(&mut part.take(size + 1), &mut std::io::sink()).map_err(damaged)? <= size,
            damaged("a part is too long")
        );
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
    let (mut tables, mut cells) = (Vec::new(), 0);
    for name in names {
        let mut grid = Grid {
            rows: Default::default(),
            cells: &mut cells,
        };
        let hides_percent = !matches!(book, Sheets::Xlsx(_));
        if let Sheets::Xlsx(book) = &mut book {
            stream(book, &name, &mut grid)?;
        } else {
            let range = book.worksheet_range(&name).map_err(damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            range.used_cells().try_for_each(|(row, column, data)| {
                grid.put(top as usize + row, left as usize + column, data, "")
            })?;
        }
        tables.push(Table {
            name,
            rows: grid.into_rows()?,
            hides_percent,
        });
    }
    Ok(tables)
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
            .and_then(|style| style.number_format.as_ref());
        let (row, column) = cell.get_position();
        grid.put(
            row as usize,
            column as usize,
            &cell.get_value().clone().into(),
            format.map_or("", |format| &format.format_code),
        )?;
    }
    Ok(())
}

struct Grid<'a> {
    rows: std::collections::BTreeMap<usize, (Vec<String>, Vec<usize>)>,
    cells: &'a mut usize,
}

impl Grid<'_> {
    fn put(&mut self, row: usize, column: usize, data: &Data, format: &str) -> Result<()> {
        let text = match *data {
            Data::Empty => return Ok(()),
            Data::Int(number) => number_text(number as f64, format),
            Data::Float(number) => number_text(number, format),
            Data::DateTime(ref date) => date_text(date),
            ref other => other.to_string(),
        };
        let rows = self.rows.len();
        let (cells, spoiled) = self.rows.entry(row).or_default();
        *self.cells += (column + 1).saturating_sub(cells.len());
        check_size(rows, *self.cells)?;
        cells.resize(cells.len().max(column + 1), String::new());
        cells[column] = text;
        spoiled.extend(
            matches!(
                data,
                Data::DateTime(_) | Data::DateTimeIso(_) | Data::DurationIso(_) | Data::Error(_)
            )
            .then_some(column),
        );
        Ok(())
    }

    /// Each row is as wide as any above it, so that a blank cell under a heading is there.
    fn into_rows(self) -> Result<Vec<Row>> {
        let (mut rows, mut width) = (Vec::new(), 0);
        for (index, (mut cells, spoiled)) in self.rows {
            width = cells.len().max(width);
            *self.cells += width - cells.len();
            check_size(0, *self.cells)?;
            cells.resize(width, String::new());
            rows.extend(
                Row::new(index + 1, cells.iter().map(String::as_str))
                    .map(|row| Row { spoiled, ..row }),
            );
        }
        Ok(rows)
    }
}

fn number_text(number: f64, format: &str) -> String {
    if number.abs() >= DIGITS_LOST_FROM {
        format!("{number:E}").replace('E', "E+")
    } else if format.ends_with('%') {
        format!("{}%", format!("{number}e2").parse().unwrap_or(f64::NAN))
    } else {
        laid_out(number, format).unwrap_or_else(|| number.to_string())
    }
}

/// A whole number in a format of zeros and fixed text, such as `0000000` or `"S-"000-000`.
fn laid_out(number: f64, format: &str) -> Option<String> {
    let format = format
        .split(';')
        .next()
        .filter(|format| format.len() <= 64 && number.fract() == 0.0 && number >= 0.0)?;
    // `None` stands for a digit.
    let (mut pattern, mut letters) = (Vec::new(), format.chars());
    while let Some(letter) = letters.next() {
        match letter {
            '0' => pattern.push(None),
            '"' => pattern.extend(
                letters
                    .by_ref()
                    .take_while(|&letter| letter != '"')
                    .map(Some),
            ),
            '\\' => pattern.push(Some(letters.next()?)),
            '-' | ' ' => pattern.push(Some(letter)),
            _ => return None,
        }
    }
    let (first, places) = (
        pattern.iter().position(Option::is_none)?,
        pattern.iter().filter(|place| place.is_none()).count(),
    );
    let digits = format!("{number:0places$}");
    pattern.splice(first..first, vec![None; digits.len() - places]);
    let mut digits = digits.chars();
    pattern
        .into_iter()
        .map(|place| place.or_else(|| digits.next()))
        .collect()
}

fn date_text(date: &calamine::ExcelDateTime) -> String {
    match date.to_ymd_hms_milli() {
        (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
        (year, month, day, hour, minute, second, _) => {
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
    }
}
