//! Where each pane of the bench goes. Drawing and clicking both ask here, so they agree.

use ratatui::layout::{Rect, Size};

use super::racks::Racks;
use crate::campaign::Campaign;
use crate::evidence::Test;
use crate::tui::screens::Scene;
use crate::tui::screens::grid::Grid;
use crate::tui::screens::plate::Plate;
use crate::tui::widgets::{BORDER_COLUMNS, BORDER_ROWS, split_left, stack};

/// Fits a pool's id, well, size and result.
const NARROWEST_LIST: u16 = 31;
const WIDEST_LIST: u16 = 48;
const NARROWEST_WITH_A_RACK: u16 = 30;
/// A pane under the list needs this many rows to be worth having.
const SHORTEST_UNDER_THE_LIST: usize = 6;
/// The card has at least this many rows, borders and all. Otherwise it stands beside the plate.
const SHORTEST_CARD: u16 = 6;

#[derive(Default)]
pub(super) struct Areas {
    pub(super) list: Rect,
    pub(super) under_the_list: Rect,
    pub(super) plate: Rect,
    /// `None` for pools that stand in tubes.
    pub(super) plate_grid: Option<Grid>,
    pub(super) card: Rect,
    pub(super) racks: Rect,
    pub(super) side: Rect,
}

impl Areas {
    pub(super) fn new(area: Rect, rows: usize, campaign: &Campaign, current: &Test) -> Self {
        let [own, side] = Scene::split_off_the_side(area);
        let grid = Plate::holding(campaign, current).grid();
        let share = if grid.is_some() { 3 } else { 2 };
        let [left, middle] =
            split_left(own, (own.width / share).clamp(NARROWEST_LIST, WIDEST_LIST));
        let [list, under_the_list] = stack(left, rows + 1 + BORDER_ROWS, SHORTEST_UNDER_THE_LIST);
        let mut areas = Self {
            list,
            under_the_list,
            card: middle,
            side,
            ..Self::default()
        };
        let racks = Racks::of(campaign, current).map(|racks| racks.height());
        if let Some(grid) = grid {
            areas.place_the_plate(grid, current);
        }
        if let Some(rack_rows) = racks.filter(|_| areas.card.width >= NARROWEST_WITH_A_RACK) {
            let card_rows = (usize::from(areas.card.height) + 1).saturating_sub(rack_rows);
            [areas.card, areas.racks] =
                stack(areas.card, card_rows.max(SHORTEST_CARD.into()), rack_rows);
        }
        areas
    }

    /// It takes its room from the card.
    fn place_the_plate(&mut self, compact: Grid, current: &Test) {
        let area = self.card;
        let borders = BORDER_ROWS as u16;
        let rows = area
            .height
            .saturating_sub(SHORTEST_CARD + 1)
            .min((area.height * 3 / 5).max(compact.height()));
        let room = Size::new(area.width.saturating_sub(BORDER_COLUMNS), rows);
        let grid = compact.enlarged(room).unwrap_or(compact);
        [self.plate, self.card] = if grid.height() <= room.height {
            stack(area, (grid.height() + borders).into(), SHORTEST_CARD.into())
        } else {
            split_left(area, grid.width() + BORDER_COLUMNS)
        };
        let row = current.pool.place.slot.well().map_or(0, |well| well.row());
        self.plate_grid = Some(grid.cut_to(self.plate.height.saturating_sub(borders), row));
    }
}
