//! Racks drawn as they stand: column numbers along the top, row letters down the side, an id in each cell.

use std::ops::Range;

use anyhow::Result;

use super::columns::Columns;
use super::headings::{find_header, is_heading};
use super::{cells, ids, rack_names};
use crate::import::Input;
use crate::import::table::Problems;
use crate::import::table::{Row, Table};
use crate::model::text::{count, printable, quoted, some_of};
use crate::model::{Probability, Well};

/// The columns of the rows that [`unfold`] gives.
const RACK: usize = 0;
const POSITION: usize = 1;
const ID: usize = 2;

pub(super) fn columns() -> Columns {
    Columns {
        rack: Some(RACK),
        position: Some(POSITION),
        id: ID,
        width: 3,
        ..Columns::default()
    }
}

/// A list with a header of its own is read as a list, even with a map of the rack beside it.
pub(super) fn is_grid(table: &Table) -> bool {
    let is_list = find_header(table, None)
        .is_some_and(|index| table.rows[index].heading_count(is_heading) >= 2);
    !is_list && (0..table.rows.len()).any(|index| Frame::at(&table.rows[index..]).is_some())
}

/// Where a rack's cells are in the sheet.
struct Frame {
    /// The column of the row letters, and of the corner cell.
    letters: usize,
    ids: Range<usize>,
    /// The rack's own number for the first of those columns.
    first_number: usize,
}

impl Frame {
    /// If the first row numbers the columns of a rack, and the second is a row of it.
    fn at(rows: &[Row]) -> Option<Self> {
        let [top, first, ..] = rows else {
            return None;
        };
        let (letters, letter) = first.filled().next()?;
        // "A,1,2" is itself a row of a rack, whose ids are numbers.
        if rack_row(letter).is_none() || rack_row(top.get(letters)).is_some() {
            return None;
        }
        let start = letters + 1;
        let first_number: u8 = top.get(start).parse().ok()?;
        let first_number = usize::from(first_number);
        let width = (0..)
            .take_while(|offset| top.get(start + offset).parse() == Ok(first_number + offset))
            .count();
        let has_blank_corner = top.get(letters).is_empty();
        let is_clear = match width {
            1 => has_blank_corner && first_number == 1,
            _ => has_blank_corner || first_number == 1,
        };
        is_clear.then_some(Self {
            letters,
            ids: start..start + width,
            first_number,
        })
    }

    fn well(&self, row: &Row, column: usize) -> Option<Well> {
        let number = self.first_number + column - self.ids.start;
        Well::at(rack_row(row.get(self.letters))?, number.checked_sub(1)?)
    }

    fn has_letter(&self, row: &Row) -> bool {
        rack_row(row.get(self.letters)).is_some()
    }
}

/// `A` is 0.
fn rack_row(text: &str) -> Option<usize> {
    match text.as_bytes() {
        [letter] if letter.is_ascii_alphabetic() => {
            Some(usize::from(letter.to_ascii_uppercase() - b'A'))
        }
        _ => None,
    }
}

struct Rack<'a> {
    frame: Frame,
    titles: &'a [Row],
    numbers: &'a Row,
    rows: &'a [Row],
}

/// The racks from the top down, and the rows left below the last.
fn find_racks(mut rest: &[Row]) -> (Vec<Rack<'_>>, &[Row]) {
    let mut racks = Vec::new();
    let mut index = 0;
    while index < rest.len() {
        let Some(frame) = Frame::at(&rest[index..]) else {
            index += 1;
            continue;
        };
        let below = &rest[index + 1..];
        let mut height = 1;
        while height < below.len()
            && frame.has_letter(&below[height])
            && Frame::at(&below[height..]).is_none()
        {
            height += 1;
        }
        racks.push(Rack {
            frame,
            titles: &rest[..index],
            numbers: &rest[index],
            rows: &below[..height],
        });
        rest = &below[height..];
        index = 0;
    }
    (racks, rest)
}

/// A row of rack, position and id for each tube: rack by rack, and down the columns.
pub(super) fn unfold(input: &mut Input, table: &Table) -> Result<Vec<Row>> {
    let (racks, below) = find_racks(&table.rows);
    let mut problems = Problems::by("row");
    for row in below {
        problems.add(row.number, outside_the_rack(row.texts().next()));
    }
    let mut tubes = Vec::new();
    let mut names = Vec::new();
    for (index, rack) in racks.iter().enumerate() {
        let above = racks[..index].last();
        rack.check_titles(above, &mut problems);
        rack.check_rows(&mut problems);
        let corner = rack.numbers.get(rack.frame.letters);
        let name = match racks.len() {
            1 => rack_names::of_only_rack(rack.titles, corner),
            _ => rack_names::of_one_among_several(rack.titles, corner, index + 1),
        };
        rack.push_tubes(&name, &mut tubes, &mut problems);
        names.push(name);
    }
    problems.finish(input)?;
    mention(input, &racks, &names);
    Ok(without_empty_places(input, tubes))
}

fn outside_the_rack(text: Option<&str>) -> String {
    let text = quoted(text.unwrap_or_default());
    format!(
        "{text} is outside the rack's lettered rows and numbered columns: move it in, or remove it"
    )
}

impl Rack<'_> {
    /// A row of tubes that has lost its letter, or its place, must not pass for a title.
    fn check_titles(&self, above: Option<&Rack>, problems: &mut Problems) {
        for title in self.titles {
            let is_cut_off = self.frame.has_letter(title) && title.filled().count() > 1;
            let is_unlettered = above.is_some_and(|rack| rack.could_go_on_with(title));
            if is_cut_off || is_unlettered {
                problems.add(title.number, outside_the_rack(title.texts().next()));
            }
        }
    }

    fn could_go_on_with(&self, row: &Row) -> bool {
        let is_next = self
            .rows
            .last()
            .is_some_and(|last| last.number + 1 == row.number);
        let has_ids = row
            .filled()
            .any(|(column, _)| self.frame.ids.contains(&column));
        is_next && has_ids && rack_names::in_title(row).is_none()
    }

    fn check_rows(&self, problems: &mut Problems) {
        for row in self.rows {
            for error in cells::errors(row) {
                problems.add(row.number, error);
            }
            for (column, text) in row.filled() {
                // Some maps repeat the letter on the right.
                if !self.frame.ids.contains(&column) && text != row.get(self.frame.letters) {
                    problems.add(row.number, outside_the_rack(Some(text)));
                }
            }
        }
    }

    fn push_tubes(&self, name: &str, tubes: &mut Vec<Row>, problems: &mut Problems) {
        for column in self.frame.ids.clone() {
            for row in self.rows {
                if !row.get(column).is_empty() {
                    tubes.extend(problems.check(row.number, self.tube(name, row, column)));
                }
            }
        }
    }

    fn tube(&self, name: &str, row: &Row, column: usize) -> Result<Row, String> {
        let id = row.get(column);
        if !ids::means_no_tube(id) {
            cells::check_not_merged(row, column, |_| true).map_err(|why| why.to_string())?;
        }
        if id.contains(['.', ',', '%']) && id.parse::<Probability>().is_ok() {
            return Err(format!(
                "{} looks like a prior, but a grid holds only ids: list the samples under a header such as id,prior",
                quoted(id)
            ));
        }
        let well = self
            .frame
            .well(row, column)
            .ok_or("a rack's columns are numbered from 1 to 99")?;
        let cells = [name, &well.to_string(), id];
        let mut tube = Row::new(row.number, cells.into_iter()).ok_or("the cell is empty")?;
        if row.spoiled.contains(&column) {
            tube.spoiled.push(ID);
        }
        Ok(tube)
    }
}

fn mention(input: &mut Input, racks: &[Rack], names: &[String]) {
    let mut notice = format!(
        "read as a map of {}, down the columns",
        count(racks.len(), "rack")
    );
    if names.iter().any(|name| !name.is_empty()) {
        notice += &format!(": {}", some_of(names.iter().map(|name| quoted(name)), 8));
    }
    let titles: Vec<usize> = racks
        .iter()
        .flat_map(|rack| rack.titles)
        .map(|row| row.number)
        .collect();
    if !titles.is_empty() {
        notice += &format!("; rows taken as titles: {}", some_of(titles, 8));
    }
    input.notice(notice);
}

fn without_empty_places(input: &mut Input, places: Vec<Row>) -> Vec<Row> {
    let (empty, tubes): (Vec<Row>, Vec<Row>) = places
        .into_iter()
        .partition(|place| ids::means_no_tube(place.get(ID)));
    if !empty.is_empty() {
        let names = empty.iter().map(|place| {
            format!("{} {}", printable(place.get(RACK)), place.get(POSITION))
                .trim()
                .to_owned()
        });
        input.notice(format!(
            "no tube in {}: {}",
            count(empty.len(), "position"),
            some_of(names, 8)
        ));
    }
    tubes
}
