//! The columns of a sheet that has no header. Only a few layouts are unmistakable.

use std::collections::HashSet;

use super::columns::Columns;
use super::ids;
use super::rack_names::sounds_like_a_rack;
use crate::import::table::Row;
use crate::model::text::quoted;
use crate::model::{PlateFormat, Slot};

/// Enough to outvote a few odd rows, without going through a long sheet.
const ROWS_INSPECTED: usize = 200;
/// More than any layout has, so that a wider sheet is seen to fit none.
const COLUMNS_INSPECTED: usize = 8;

pub(super) fn columns(rows: &[Row]) -> Result<Columns, String> {
    let rows = &rows[..rows.len().min(ROWS_INSPECTED)];
    let width = usual_width(rows);
    let mut columns = Columns {
        width,
        ..Columns::default()
    };
    match width {
        1 if starts_with_an_id(rows) => columns.id = 0,
        2 if mostly(rows, 1, is_prior) => {
            columns.id = 0;
            columns.prior = Some(1);
        }
        2 if mostly(rows, 0, is_well) && !mostly(rows, 1, is_well) => {
            columns.position = Some(0);
            columns.id = 1;
        }
        2 if mostly(rows, 1, is_well) && !mostly(rows, 0, is_well) => {
            columns.id = 0;
            columns.position = Some(1);
        }
        3 if mostly(rows, 0, is_well)
            && mostly(rows, 2, is_prior)
            && !mostly(rows, 2, is_small_count) =>
        {
            columns.position = Some(0);
            columns.id = 1;
            columns.prior = Some(2);
        }
        3 if !mostly(rows, 2, is_prior)
            && let Some(scan) = likeliest_scan(rows) =>
        {
            columns.rack = Some(scan.rack);
            columns.position = Some(scan.well);
            columns.id = scan.id;
        }
        _ => {
            return Err(format!(
                "no column is headed id, sample or barcode; row {} starts with {}. Add a header such as id,prior",
                rows.first().map_or(1, |row| row.number),
                quoted(first_cell(rows))
            ));
        }
    }
    Ok(columns)
}

/// The columns of a rack scan.
#[derive(Clone, Copy, PartialEq)]
struct Scan {
    rack: usize,
    well: usize,
    id: usize,
}

impl Scan {
    const USUAL: Self = Self {
        rack: 0,
        well: 1,
        id: 2,
    };

    fn all_orders() -> Vec<Self> {
        let orders = [
            [0, 1, 2],
            [0, 2, 1],
            [1, 0, 2],
            [1, 2, 0],
            [2, 0, 1],
            [2, 1, 0],
        ];
        orders
            .map(|[rack, well, id]| Self { rack, well, id })
            .into()
    }

    fn fit(self, rows: &[Row]) -> Fit {
        Fit {
            ids: variety(rows, self.id),
            wells: variety(rows, self.well),
            rack_is_named_so: mostly(rows, self.rack, sounds_like_a_rack),
            is_usual: self == Self::USUAL,
        }
    }
}

/// Ids differ in every row and wells within a rack, while a rack repeats. Compared in this order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    ids: usize,
    wells: usize,
    rack_is_named_so: bool,
    is_usual: bool,
}

/// `None` if two orders fit equally well.
fn likeliest_scan(rows: &[Row]) -> Option<Scan> {
    let mut scans = Scan::all_orders();
    scans.retain(|scan| mostly(rows, scan.well, is_well));
    scans.sort_by_cached_key(|scan| scan.fit(rows));
    let best = scans.pop()?;
    if scans
        .pop()
        .is_some_and(|next| next.fit(rows) == best.fit(rows))
    {
        return None;
    }
    let has_racks = best == Scan::USUAL || mostly(rows, best.rack, could_be_a_rack);
    has_racks.then_some(best)
}

/// How many different texts the column has. `EMPTY` and `NO READ` stand for a different id each time.
fn variety(rows: &[Row], column: usize) -> usize {
    let mut texts = HashSet::new();
    let mut stand_ins = 0;
    for row in rows {
        let text = row.get(column);
        if ids::means_no_tube(text) || ids::is_unread(text) {
            stand_ins += 1;
        } else if !text.is_empty() {
            texts.insert(text);
        }
    }
    texts.len() + stand_ins
}

/// Not a status such as "OK", a prior, a date or a time.
fn could_be_a_rack(text: &str) -> bool {
    let is_date = text
        .get(..10)
        .is_some_and(|start| start.parse::<chrono::NaiveDate>().is_ok());
    let is_code =
        text.contains(|c: char| c.is_ascii_digit()) && !text.contains(['/', ':', '.', ',', '%']);
    sounds_like_a_rack(text) || (is_code && !is_date)
}

/// Shows the user how a rack scan in an unusual order was understood.
pub(super) fn guessed_rack(columns: &Columns, rows: &[Row]) -> Option<String> {
    let scan = Scan {
        rack: columns.rack?,
        well: columns.position?,
        id: columns.id,
    };
    let row = rows.first().filter(|_| scan != Scan::USUAL)?;
    Some(format!(
        "it has no header, so row {} is read as tube {} in rack {}; if that is wrong, add a header",
        row.number,
        quoted(row.get(scan.id)),
        quoted(row.get(scan.rack))
    ))
}

/// One column, which starts with several words.
pub(super) fn is_only_words(rows: &[Row]) -> bool {
    usual_width(rows) == 1 && first_cell(rows).contains(' ')
}

/// Up to the last column that most rows fill.
fn usual_width(rows: &[Row]) -> usize {
    (0..COLUMNS_INSPECTED)
        .rfind(|&column| mostly(rows, column, |text| !text.is_empty()))
        .map_or(1, |last| last + 1)
}

fn mostly(rows: &[Row], column: usize, holds: fn(&str) -> bool) -> bool {
    let matching = rows.iter().filter(|row| holds(row.get(column))).count();
    2 * matching > rows.len()
}

fn first_cell(rows: &[Row]) -> &str {
    rows.first().map_or("", |row| row.get(0))
}

/// A title or an unknown heading has no digit, or has spaces where the ids have none.
fn starts_with_an_id(rows: &[Row]) -> bool {
    let first = first_cell(rows);
    let has_a_digit = first.contains(|c: char| c.is_ascii_digit());
    has_a_digit && (!first.contains(' ') || mostly(rows, 0, |id| id.contains(' ')))
}

fn is_well(text: &str) -> bool {
    text.parse::<Slot>()
        .is_ok_and(|slot| PlateFormat::Wells384.holds(slot))
}

/// A whole number of several digits is more likely a barcode.
fn is_prior(text: &str) -> bool {
    let number = text.trim_end_matches('%').trim().replace(',', ".");
    number.parse::<f64>().is_ok() && (text.contains(['.', ',', '%']) || text.len() == 1)
}

/// More likely a rack's number than a prior, but it could be either.
fn is_small_count(text: &str) -> bool {
    matches!(text.as_bytes(), [b'1'..=b'9'])
}
