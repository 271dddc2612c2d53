//! A pool map with a row for each pool, whose members stand in several columns or are listed in one cell.

use std::collections::HashSet;

use super::headings::{ID, own_id_column};
use crate::import::table::headings::is_one_of;
use crate::import::table::{Row, Table, heading};
use crate::model::{Sample, shape_of};

/// With or without a number, as in `Sample 3`.
const MEMBERS: [&str; 8] = [
    "samples",
    "sampleids",
    "specimens",
    "ids",
    "member",
    "members",
    "animal",
    "animals",
];

/// Gives each member a row of its own, under the heading `id`. Any other table stays as it is.
pub(super) fn unfold(table: &mut Table, id_column: Option<&str>) {
    let has_both = |row: &Row| {
        row.texts().any(Sample::is_a_heading_of_pools) && !member_columns(row, id_column).is_empty()
    };
    let Some(place) = table.header(Sample::is_a_heading_of_pools, has_both) else {
        return;
    };
    let (header, body) = (&table.rows[place], &table.rows[place + 1..]);
    let columns = member_columns(header, id_column);
    let pool = header
        .filled()
        .find(|(_, cell)| Sample::is_a_heading_of_pools(cell))
        .map(|(column, _)| column);
    let mut pools = HashSet::new();
    let has_a_row_for_each = body
        .iter()
        .all(|row| row.get(pool).is_empty() || pools.insert(row.get(pool)));
    let has_lists = || body.iter().any(|row| ids_in(row.get(columns[0])).len() > 1);
    if columns.len() == 1 && !(has_a_row_for_each && has_lists()) {
        return;
    }
    let mut rows = Vec::from_iter(with_the_id(header, &columns, "id"));
    for row in body {
        for &column in &columns {
            for id in ids_in(row.get(column)) {
                let mut own = with_the_id(row, &columns, id);
                if let Some(own) = own.as_mut().filter(|_| row.spoiled.contains(&column)) {
                    own.spoiled.push(columns[0]);
                }
                rows.extend(own);
            }
        }
    }
    table.rows.splice(place.., rows);
}

/// Those that are numbered, if there are several and no column holds the ids by itself.
fn member_columns(header: &Row, id_column: Option<&str>) -> Vec<usize> {
    let is_of_members =
        |cell: &str| is_one_of(cell, &[ID]) || MEMBERS.contains(&heading(cell).as_str());
    let unnumbered = |cell: &'_ str| {
        cell.trim_end_matches(|letter: char| letter.is_ascii_digit())
            .to_owned()
    };
    let (plain, numbered): (Vec<_>, Vec<_>) = header
        .filled()
        .filter(|(_, cell)| is_of_members(&unnumbered(cell)))
        .partition(|(_, cell)| is_of_members(cell));
    let own = own_id_column(header, id_column)
        .filter(|own| numbered.iter().all(|(column, _)| column != own));
    match own
        .or(header.field(ID))
        .or(plain.first().map(|&(column, _)| column))
    {
        Some(only) => vec![only],
        None => numbered.into_iter().map(|(column, _)| column).collect(),
    }
}

fn with_the_id(row: &Row, columns: &[usize], id: &str) -> Option<Row> {
    let cells = (0..row.cells.len()).map(|column| match column {
        _ if column == columns[0] => id,
        _ if columns.contains(&column) => "",
        _ => row.get(column),
    });
    Row::new(row.number, cells)
}

/// A name such as `Smith, J` is one id, and so is an ear tag such as `UK 123456 700001`.
pub(super) fn ids_in(cell: &str) -> Vec<&str> {
    let split = |marks: &[char]| -> Vec<&str> {
        cell.split(marks)
            .map(str::trim)
            .filter(|id| !id.is_empty())
            .collect()
    };
    let is_numbered = |id: &&str| id.contains(|letter: char| letter.is_ascii_digit());
    let (listed, spaced) = (split(&[';', ',', '|', '\n']), split(&[' ']));
    let is_like_the_first =
        |id: &&str| id.starts_with(char::is_alphabetic) && shape_of(id) == shape_of(spaced[0]);
    if listed.len() != 1 && listed.iter().all(is_numbered) {
        listed
    } else if spaced
        .iter()
        .all(|id| is_numbered(id) && is_like_the_first(id))
    {
        spaced
    } else {
        vec![cell]
    }
}
