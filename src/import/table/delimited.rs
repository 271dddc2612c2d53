//! Text with commas, semicolons, tabs or bars between its cells.

use anyhow::{Result, bail};

use super::{HEADER_DEPTH, Row, Table, check_size};

/// On a tie the later wins: a comma beside a semicolon is a decimal comma.
const DELIMITERS: [u8; 4] = [b'|', b',', b';', b'\t'];
/// Appended as a last line. If it does not come out as a row, a quotation mark swallowed it.
const END: &str = "\0";

pub(super) fn read(text: &str, is_heading: fn(&str) -> bool) -> Result<Table> {
    let first = text
        .lines()
        .next()
        .unwrap_or_default()
        .trim_start_matches('"');
    let declared = first
        .get(..4)
        .filter(|start| start.eq_ignore_ascii_case("sep="))
        .and_then(|_| first.as_bytes().get(4));
    let delimiter = declared
        .copied()
        .filter(u8::is_ascii)
        .unwrap_or_else(|| detect(text, is_heading));
    let text = format!("{text}\n{END}");
    let (mut table, mut cells) = (Table::default(), 0);
    let mut reader = reader(&text, delimiter);
    let (mut record, mut line, mut counted) = (csv::StringRecord::new(), 1, 0);
    while reader.read_record(&mut record)? {
        // The reader's position stands before any empty lines that it skipped.
        let from = record
            .position()
            .map_or(counted, |position| position.byte() as usize);
        let start = from
            + text.as_bytes()[from..]
                .iter()
                .take_while(|&&byte| byte == b'\n')
                .count();
        line += text.as_bytes()[counted..start]
            .iter()
            .filter(|&&byte| byte == b'\n')
            .count();
        counted = start;
        if record.len() == 1 && &record[0] == END {
            break;
        }
        let holds_a_row = |later: &str| {
            later.ends_with(END)
                || later.bytes().filter(|&b| b == delimiter).count() >= record.len().max(3) - 1
        };
        if record
            .iter()
            .any(|cell| cell.split('\n').skip(1).any(holds_a_row))
        {
            bail!(
                "row {line} opens a quotation mark that swallows the rows below: close it or remove it"
            );
        }
        cells += record.len();
        table
            .rows
            .extend(Row::new(line, record.iter()).filter(|_| line > 1 || declared.is_none()));
        check_size(table.rows.len(), cells)?;
    }
    Ok(table)
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes())
}

/// The delimiter that reveals the most headings in one row, and then the one that splits the most rows.
fn detect(text: &str, is_heading: fn(&str) -> bool) -> u8 {
    let score = |&delimiter: &u8| {
        let mut reader = reader(text, delimiter);
        let rows: Vec<csv::StringRecord> = reader.records().take(HEADER_DEPTH).flatten().collect();
        let headings = rows
            .iter()
            .map(|row| row.iter().filter(|cell| is_heading(cell)).count())
            .max();
        // With one heading, the header's own width says more than rows that may hold decimal commas.
        let width = rows
            .iter()
            .find(|row| row.iter().any(is_heading))
            .map_or(0, |row| row.len().min(2));
        let split = rows.iter().filter(|row| row.len() > 1).count();
        (
            headings,
            width,
            if 2 * split >= rows.len() { split } else { 0 },
            delimiter == b',' && 2 * split < rows.len(),
        )
    };
    DELIMITERS.into_iter().max_by_key(score).unwrap_or(b',')
}
