//! Text with commas, semicolons, tabs or bars between its cells.

use std::io::Read;
use std::ops::ControlFlow;

use anyhow::{Result, bail};
use csv::StringRecord;

use super::{HEADER_DEPTH, MOST_COLUMNS, Row, Table, check_size};

/// On a tie the later wins: a comma beside a semicolon is a decimal comma.
const DELIMITERS: [u8; 4] = [b'|', b',', b';', b'\t'];
/// Appended as a last line. If it does not come out as a row, a quotation mark swallowed it.
const END: &str = "\0";
/// A single delimiter inside quotation marks is ordinary text, as in "Smith, J".
const FEWEST_CELLS_IN_A_SWALLOWED_ROW: usize = 3;

pub(super) fn read(text: &str, is_heading: fn(&str) -> bool) -> Result<Table> {
    // Counting is far quicker than reading.
    check_size(
        0,
        most_delimiters(text) + occurrences(b'\n', text.as_bytes()),
    )?;
    read_up_to(usize::MAX, text, is_heading)
}

/// The rows among which a header is looked for.
pub(super) fn top(text: &str, is_heading: fn(&str) -> bool) -> Result<Table> {
    read_up_to(HEADER_DEPTH, text, is_heading)
}

fn read_up_to(rows: usize, text: &str, is_heading: fn(&str) -> bool) -> Result<Table> {
    let mut table = Table::default();
    let mut cell_count = 0;
    each_record(text, is_heading, |line, record| {
        table.rows.extend(Row::new(line, record.iter()));
        cell_count += record.len();
        check_size(table.rows.len(), cell_count)?;
        if table.rows.len() < rows {
            Ok(ControlFlow::Continue(()))
        } else {
            Ok(ControlFlow::Break(()))
        }
    })?;
    Ok(table)
}

/// `visit` gets each record with the number of its line.
pub(super) fn each_record(
    text: &str,
    is_heading: fn(&str) -> bool,
    mut visit: impl FnMut(usize, &StringRecord) -> Result<ControlFlow<()>>,
) -> Result<()> {
    let is_too_wide =
        |line: &str| line.len() > MOST_COLUMNS && most_delimiters(line) >= MOST_COLUMNS;
    if let Some(line) = text.lines().position(is_too_wide) {
        bail!(
            "row {} has more columns than the limit of {MOST_COLUMNS}",
            line + 1
        );
    }
    let declared = declared_delimiter(text);
    let delimiter = match declared {
        Some(delimiter) if delimiter.is_ascii() => delimiter,
        _ => detect(text, is_heading),
    };
    let last_line = format!("\n{END}");
    let mut reader = reader(text.as_bytes().chain(last_line.as_bytes()), delimiter);
    let mut lines = LineCounter::new(text);
    let mut record = StringRecord::new();
    while reader.read_record(&mut record)? {
        if record.len() == 1 && &record[0] == END {
            break;
        }
        let line = lines.advance_to(&record);
        if swallows_rows(&record, delimiter) {
            bail!(
                "row {line} opens a quotation mark that swallows the rows below: close it or remove it"
            );
        }
        let is_declaration = line == 1 && declared.is_some();
        if !is_declaration && visit(line, &record)?.is_break() {
            break;
        }
    }
    Ok(())
}

/// Excel's first line, such as `sep=;`.
fn declared_delimiter(text: &str) -> Option<u8> {
    const PREFIX: &str = "sep=";
    let first_line = text.lines().next()?.trim_start_matches('"');
    let (start, rest) = first_line.split_at_checked(PREFIX.len())?;
    if start.eq_ignore_ascii_case(PREFIX) {
        rest.bytes().next()
    } else {
        None
    }
}

/// Numbers records as an editor numbers lines, in one pass over the text.
struct LineCounter<'a> {
    text: &'a [u8],
    offset: usize,
    /// The line that `offset` is on.
    line: usize,
}

impl<'a> LineCounter<'a> {
    fn new(text: &'a str) -> Self {
        Self {
            text: text.as_bytes(),
            offset: 0,
            line: 1,
        }
    }

    /// The line on which `record` starts. Records must come in order.
    fn advance_to(&mut self, record: &StringRecord) -> usize {
        let mut start = record
            .position()
            .map_or(self.offset, |position| position.byte() as usize);
        // The reader's position stands before any empty lines that it skipped.
        while self.text.get(start) == Some(&b'\n') {
            start += 1;
        }
        self.line += occurrences(b'\n', &self.text[self.offset..start]);
        self.offset = start;
        self.line
    }
}

fn most_delimiters(text: &str) -> usize {
    let counts = DELIMITERS.map(|delimiter| occurrences(delimiter, text.as_bytes()));
    counts.into_iter().max().unwrap_or(0)
}

fn occurrences(wanted: u8, bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte == wanted).count()
}

/// A cell may run over several lines, but not over lines that look like rows themselves.
fn swallows_rows(record: &StringRecord, delimiter: u8) -> bool {
    let row_width = record.len().max(FEWEST_CELLS_IN_A_SWALLOWED_ROW);
    if !record.as_slice().contains('\n') {
        return false;
    }
    for cell in record {
        for later_line in cell.split('\n').skip(1) {
            let width = occurrences(delimiter, later_line.as_bytes()) + 1;
            if width >= row_width || later_line.ends_with(END) {
                return true;
            }
        }
    }
    false
}

fn reader<R: Read>(text: R, delimiter: u8) -> csv::Reader<R> {
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text)
}

fn detect(text: &str, is_heading: fn(&str) -> bool) -> u8 {
    DELIMITERS
        .into_iter()
        .max_by_key(|&delimiter| Fit::of(delimiter, text, is_heading))
        .unwrap_or(b',')
}

/// How well a delimiter suits the top of a file. The fields are compared in this order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    /// The most that it reveals in one row.
    headings: Option<usize>,
    /// Counted up to two: with one heading, whether the header is split at all says more than rows
    /// that may hold decimal commas.
    header_width: usize,
    /// Zero unless it splits at least half of the rows.
    rows_split: usize,
    /// A single column is read as comma-separated.
    is_fallback: bool,
}

impl Fit {
    fn of(delimiter: u8, text: &str, is_heading: fn(&str) -> bool) -> Self {
        let mut reader = reader(text.as_bytes(), delimiter);
        let rows: Vec<StringRecord> = reader.records().take(HEADER_DEPTH).flatten().collect();
        let headings = rows
            .iter()
            .map(|row| row.iter().filter(|cell| is_heading(cell)).count())
            .max();
        let header = rows.iter().find(|row| row.iter().any(is_heading));
        let rows_split = rows.iter().filter(|row| row.len() > 1).count();
        let splits_half = 2 * rows_split >= rows.len();
        Self {
            headings,
            header_width: header.map_or(0, |header| header.len().min(2)),
            rows_split: if splits_half { rows_split } else { 0 },
            is_fallback: delimiter == b',' && !splits_half,
        }
    }
}
