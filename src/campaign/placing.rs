//! The wells that a round's pools get. Stacked pools keep their rows, so that an 8-channel pipette
//! takes a column of a rack to a column of the plate.

use crate::model::{Fill, Layout, Place, PlateFormat, Slot, Well};

/// An 8-channel pipette's, and a 96-well plate's rows.
const CHANNELS: usize = 8;
/// If no column of these can take a stroke, then none of any plate can.
const WELLS_SEARCHED: usize = 2 * 96;

/// Whether two pools, which stand at these positions of their racks, can be made in one stroke.
pub(super) fn is_one_stroke(upper: Option<Well>, lower: Option<Well>) -> bool {
    upper.zip(lower).is_some_and(|(upper, lower)| {
        upper.column() == lower.column() && upper.row() < lower.row() && lower.row() < CHANNELS
    })
}

/// `sources` has, for each pool that is a stack, the position of its tubes. `free` is in filling order.
pub(super) fn place(
    sources: &[Option<Well>],
    layout: &Layout,
    mut free: impl Iterator<Item = Place> + Clone,
) -> Vec<Place> {
    let takes_strokes = layout.format == PlateFormat::Wells96 && layout.fill == Fill::Column;
    let mut places = Vec::with_capacity(sources.len());
    for stroke in sources.chunk_by(|&upper, &lower| is_one_stroke(upper, lower)) {
        let rows: Option<Vec<usize>> = stroke.iter().map(|&source| Some(source?.row())).collect();
        let column = rows.filter(|_| takes_strokes).and_then(|rows| {
            let mut ahead = free.clone().take(WELLS_SEARCHED);
            ahead.find_map(|top| column_from(top, &rows, layout))
        });
        match column {
            Some(column) => {
                free.find(|place| Some(place) == column.last());
                places.extend(column);
            }
            None => places.extend(free.by_ref().take(stroke.len())),
        }
    }
    places
}

/// These rows of a column. `None` unless the column is empty from `top` on, and has no control in them.
fn column_from(top: Place, rows: &[usize], layout: &Layout) -> Option<Vec<Place>> {
    let well = top.slot.well()?;
    let for_a_pool = |row| {
        let slot = Slot::Well(Well::at(row, well.column())?);
        let is_usable = row < CHANNELS && layout.control_at(slot).is_none();
        is_usable.then_some(Place { slot, ..top })
    };
    if (0..well.row()).any(|above| for_a_pool(above).is_some()) {
        return None;
    }
    rows.iter().map(|&row| for_a_pool(row)).collect()
}
