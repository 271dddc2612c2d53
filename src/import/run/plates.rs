//! What a file says of its plate: how large it is, and which one it is.

use std::collections::HashSet;

use super::Format;
use super::blocks::Block;
use super::details::details;
use super::well::Well as RunWell;
use crate::import::table::{Row, heading};
use crate::model::{PlateFormat, Slot, Well};

const SIZE_LABELS: [&str; 6] = [
    "blocktype",
    "platetype",
    "platesize",
    "plateformat",
    "blocksize",
    "blockformat",
];

/// Wells in all, and in a row.
const SIZES: [(usize, usize); 3] = [(1536, 48), (384, 24), (96, 12)];

pub(crate) fn size(rows: &[Row], blocks: &[Block]) -> Option<usize> {
    stated_size(rows).max(size_by_well_numbers(blocks))
}

fn stated_size(rows: &[Row]) -> Option<usize> {
    let statement = details(rows)
        .find(|detail| {
            SIZE_LABELS
                .iter()
                .any(|known| detail.label.starts_with(known))
        })?
        .line();
    let mut sizes = SIZES.iter().map(|&(wells, _)| wells);
    sizes.find(|wells| statement.contains(&wells.to_string()))
}

/// Well 97 is on no 96-well plate, and only on a 384-well plate is well 25 called B1.
fn size_by_well_numbers(blocks: &[Block]) -> Option<usize> {
    for Block { columns, rows, .. } in blocks {
        for row in rows {
            let shows_384 = match columns.slot(row) {
                Some(Slot::Tube(number)) => {
                    number.get() > 96 && columns.format != Format::RotorGene
                }
                Some(Slot::Well(well)) => {
                    let number_among_384 = well.row() * 24 + well.column() + 1;
                    well.row() > 0 && row.get(columns.well_number).parse() == Ok(number_among_384)
                }
                None => false,
            };
            if shows_384 {
                return Some(384);
            }
        }
    }
    None
}

/// Applied Biosystems numbers wells along the rows.
pub(crate) fn name_numbered_wells(
    wells: &mut [RunWell],
    format: Format,
    plate_wells: Option<usize>,
    ours: PlateFormat,
) {
    if !matches!(format, Format::QuantStudio | Format::StepOne) {
        return;
    }
    let known = SIZES.iter().find(|&&(wells, _)| Some(wells) == plate_wells);
    let (_, in_a_row) = known.copied().or(ours.grid()).unwrap_or((96, 12));
    for well in wells {
        if let Some(Slot::Tube(number)) = well.slot {
            let index = number.get() as usize - 1;
            well.slot = Well::at(index / in_a_row, index % in_a_row).map(Slot::Well);
        }
    }
}

/// A number in a plain table is one of the campaign's plates. An instrument calls its only plate
/// "Plate 1" whichever it is, so there a number counts only if it tells several apart.
pub(crate) fn number_named_plates(wells: &mut [RunWell], format: Format) {
    let names: HashSet<&str> = wells.iter().map(|well| well.plate_name.as_str()).collect();
    let is_one_plate = names.iter().filter(|name| !name.is_empty()).count() <= 1;
    for well in wells {
        if is_one_plate {
            let number = well.plate_name.parse().ok();
            well.plate = number.filter(|_| format == Format::Plain);
            well.plate_name.clear();
        } else {
            let name = heading(&well.plate_name);
            well.plate = name.trim_start_matches("plate").parse().ok();
        }
    }
}
