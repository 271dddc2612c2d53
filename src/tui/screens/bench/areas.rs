//! Where each part of the bench goes. Drawing and clicking both ask here, so they agree.

use ratatui::layout::{Rect, Size};

use super::racks::Racks;
use crate::campaign::Campaign;
use crate::evidence::Test;
use crate::tui::screens::grid::Grid;
use crate::tui::screens::plate::Plate;
use crate::tui::widgets::{split_bottom, split_left, split_top};

/// Fits a pool's id, well, size and result.
const LIST_WIDTH: u16 = 25;
/// Fits a row's letter and 12 spaced or 24 unspaced wells.
const COMPACT_MAP_WIDTH: u16 = 26;
/// The lines of a compact 96-well map.
const COMPACT_MAP_HEIGHT: u16 = 10;
/// Beside a large plate: a tube's id, its rack and its position.
const NARROWEST_CARD: u16 = 34;
/// The rack's map gives way unless the card has room for this many tubes.
const FEWEST_TUBES_SHOWN: usize = 8;
/// The pool's title, the practice reading and a note.
const CARD_HEADING_ROWS: usize = 3;

#[derive(Default)]
pub(super) struct Areas {
    pub(super) progress: Rect,
    pub(super) list_heading: Rect,
    pub(super) list: Rect,
    pub(super) plate: Rect,
    /// `None` for pools that stand in tubes.
    pub(super) plate_grid: Option<Grid>,
    pub(super) racks: Rect,
    pub(super) card: Rect,
    pub(super) advice: Rect,
}

impl Areas {
    pub(super) fn new(area: Rect, advice_rows: usize, campaign: &Campaign, current: &Test) -> Self {
        let [progress, rest] = split_top(area, 1);
        let [main, advice] = split_bottom(rest, advice_rows);
        let [left, right] = split_left(main, LIST_WIDTH);
        let [list_heading, list] = split_top(left, 1);

        let grid = Plate::holding(campaign, current).grid();
        let rack_rows = Racks::of(campaign, current).map_or(0, |racks| racks.height());
        let room = Size::new(
            right.width.saturating_sub(NARROWEST_CARD),
            right.height.saturating_sub(rack_rows),
        );
        let maps = match grid.and_then(|grid| grid.enlarged(room)) {
            Some(large) => Self::around_large_plate(right, large),
            None => Self::around_compact_plate(right, grid, rack_rows, current),
        };
        Self {
            progress,
            list_heading,
            list,
            advice,
            ..maps
        }
    }

    /// The card beside the plate, and the racks in a row under both.
    fn around_large_plate(area: Rect, grid: Grid) -> Self {
        let [top, racks] = split_top(area, grid.height().into());
        let [plate, card] = split_left(top, grid.width());
        Self {
            plate,
            plate_grid: Some(grid),
            racks,
            card,
            ..Self::default()
        }
    }

    fn around_compact_plate(
        area: Rect,
        grid: Option<Grid>,
        rack_rows: u16,
        current: &Test,
    ) -> Self {
        let plate_rows = grid.map_or(0, Grid::height);
        let [plate, side] = split_left(area, COMPACT_MAP_WIDTH);
        let [racks, card] = if plate_rows > COMPACT_MAP_HEIGHT {
            // A tall plate takes its whole column, and leaves the other to the rack and the card.
            let card_rows = CARD_HEADING_ROWS + current.members().len().min(FEWEST_TUBES_SHOWN);
            let has_room = usize::from(side.height) >= usize::from(rack_rows) + card_rows;
            split_top(side, if has_room { rack_rows.into() } else { 0 })
        } else {
            let map_rows = plate_rows.max(rack_rows).min(COMPACT_MAP_HEIGHT);
            let [beside_plate, _] = split_top(side, COMPACT_MAP_HEIGHT.into());
            let [_, below_maps] = split_top(area, map_rows.into());
            [beside_plate, below_maps]
        };
        let row = current.pool.place.slot.well().map_or(0, |well| well.row());
        Self {
            plate,
            plate_grid: grid.map(|grid| grid.cut_to(area.height, row)),
            racks,
            card,
            ..Self::default()
        }
    }
}
