//! A plate, drawn as it stands on the bench.

use std::collections::HashMap;

use ratatui::Frame;
use ratatui::layout::{Margin, Rect};
use ratatui::text::Line;

use crate::tui::widgets::{lines, pane};

use super::grid::{Grid, Mark};
use crate::campaign::Campaign;
use crate::evidence::Test;
use crate::model::{Slot, Well};
use crate::tui::theme::DIM;

/// One plate of a round.
#[derive(Clone, Copy)]
pub(super) struct Plate<'c> {
    campaign: &'c Campaign,
    round: &'c [Test],
    number: u32,
}

impl<'c> Plate<'c> {
    pub(super) fn holding(campaign: &'c Campaign, test: &Test) -> Self {
        Self {
            campaign,
            round: campaign.evidence().tests_run_with(test),
            number: test.pool.place.plate,
        }
    }

    /// `None` for pools that stand in tubes.
    pub(super) fn grid(self) -> Option<Grid> {
        let (rows, columns) = self.campaign.layout_of(self.number).format.grid()?;
        (!self.campaign.has_an_analyser()).then(|| Grid::compact(rows, columns))
    }

    /// A round is in the order of its plates, so a huge one need not be read through.
    fn tests(self) -> impl Iterator<Item = &'c Test> {
        let first = self
            .round
            .partition_point(|test| test.pool.place.plate < self.number);
        self.round[first..]
            .iter()
            .take_while(move |test| test.pool.place.plate == self.number)
    }

    pub(super) fn test_in(self, well: Well) -> Option<&'c Test> {
        self.tests()
            .find(|test| test.pool.place.slot.well() == Some(well))
    }

    /// In a pane of its own, which takes the `area`.
    pub(super) fn draw(
        self,
        frame: &mut Frame,
        area: Rect,
        grid: Grid,
        mark: impl Fn(&Test) -> Mark,
    ) {
        let inside = Self::grid_area(area, grid);
        pane(
            frame,
            area,
            &(self.title() + &grid.rows_in_view(inside.height)),
        );
        lines(frame, inside, self.lines(grid, mark));
    }

    /// The grid stands in the middle of its pane.
    pub(super) fn grid_area(area: Rect, grid: Grid) -> Rect {
        area.inner(Margin::new(
            (area.width.saturating_sub(grid.width()) / 2).max(2),
            1,
        ))
    }

    fn lines(self, grid: Grid, mark: impl Fn(&Test) -> Mark) -> Vec<Line<'static>> {
        let mut marks = HashMap::new();
        for test in self.tests() {
            if let Some(well) = test.pool.place.slot.well() {
                marks.insert(well, mark(test));
            }
        }
        let layout = self.campaign.layout_of(self.number);
        grid.lines(|well| {
            if let Some(mark) = marks.get(&well) {
                return Some(mark.clone());
            }
            let control = layout.control_at(Slot::Well(well))?;
            Some(Mark {
                caption: "ctrl".into(),
                ..Mark::new(&control.label()[..1], DIM)
            })
        })
    }

    fn title(self) -> String {
        let number = self.number;
        match self.round {
            [first, .., last] if last.pool.place.plate > first.pool.place.plate => {
                format!("Plate {number} of {}", last.pool.place.plate)
            }
            _ => format!("Plate {number}"),
        }
    }
}
