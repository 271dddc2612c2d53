//! Where a pool's tubes stand in their racks.

use std::collections::HashMap;

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::Line;

use crate::campaign::Campaign;
use crate::evidence::Test;
use crate::model::text::printable;
use crate::model::{RackFormat, Slot, Well};
use crate::tui::screens::grid::{Grid, Mark};
use crate::tui::theme::{BOLD, Theme};
use crate::tui::widgets::{BORDER_ROWS, lines, pane};

/// The rows and columns of a 96-tube rack.
const USUAL_FORMAT: (usize, usize) = (8, 12);
/// A well has room for one digit.
const MOST_RACKS_NUMBERED: usize = 9;
const GAP: u16 = 2;

struct Tube {
    /// Its place among the names. `None` if there were too many racks before its own.
    rack: Option<usize>,
    well: Well,
}

pub(super) struct Racks<'c> {
    names: Vec<&'c str>,
    tubes: Vec<Tube>,
    grid: Grid,
}

impl<'c> Racks<'c> {
    /// `None` if no tube's position is known.
    pub(super) fn of(campaign: &'c Campaign, test: &Test) -> Option<Self> {
        let format = campaign.settings().rack_format;
        let (mut rows, mut columns) = format.and_then(RackFormat::grid).unwrap_or(USUAL_FORMAT);
        let mut names = Vec::new();
        let mut tubes = Vec::new();
        for &member in test.members() {
            let sample = &campaign.population()[member];
            let Some(well) = sample.position.and_then(Slot::well) else {
                continue;
            };
            let name = sample.rack.as_deref().unwrap_or_default();
            if !names.contains(&name) && names.len() < MOST_RACKS_NUMBERED {
                names.push(name);
            }
            let rack = names.iter().position(|&known| known == name);
            tubes.push(Tube { rack, well });
            // The map grows to take in a tube that stands outside the stated format.
            rows = rows.max(well.row() + 1);
            columns = columns.max(well.column() + 1);
        }
        if tubes.is_empty() {
            return None;
        }
        let grid = Grid::compact(rows, columns);
        Some(Self { names, tubes, grid })
    }

    /// With the racks' names, and the pane's borders.
    pub(super) fn height(&self) -> usize {
        usize::from(self.grid.height()) + 1 + BORDER_ROWS
    }

    /// Side by side if there is room for them all, and else on one map.
    pub(super) fn draw(&self, frame: &mut Frame, area: Rect, theme: Theme) {
        let area = pane(frame, area, "Where its tubes stand");
        let count = self.names.len() as u16;
        let is_each_named = self.tubes.iter().all(|tube| tube.rack.is_some());
        let side_by_side = [self.grid.labelled(), self.grid]
            .into_iter()
            .find(|grid| count * (grid.width() + GAP) <= area.width + GAP);
        let Some(grid) = side_by_side.filter(|_| is_each_named) else {
            lines(frame, area, self.shared_map(theme));
            return;
        };
        let widths = vec![Constraint::Length(grid.width()); self.names.len()];
        let areas = Layout::horizontal(widths).spacing(GAP).split(area);
        for (rack, &area) in areas.iter().enumerate() {
            lines(frame, area, self.own_map(rack, grid, theme));
        }
    }

    fn own_map(&self, rack: usize, grid: Grid, theme: Theme) -> Vec<Line<'static>> {
        let title = format!("Rack {}", printable(self.names[rack]));
        let map = grid.lines(|well| {
            self.tubes
                .iter()
                .find(|tube| tube.rack == Some(rack) && tube.well == well)
                .map(|_| Mark::new("●", theme.accent()))
        });
        [vec![Line::styled(title, BOLD)], map].concat()
    }

    /// Each rack under its own digit.
    fn shared_map(&self, theme: Theme) -> Vec<Line<'static>> {
        if self.names.len() == 1 {
            return self.own_map(0, self.grid, theme);
        }
        let mut digits: HashMap<Well, String> = HashMap::new();
        for tube in &self.tubes {
            let digit = match tube.rack {
                Some(index) if !digits.contains_key(&tube.well) => (index + 1).to_string(),
                // The rack has no digit, or several racks have a tube in this place.
                _ => "*".into(),
            };
            digits.insert(tube.well, digit);
        }
        let mut legend = Vec::new();
        for (index, rack) in self.names.iter().enumerate() {
            let name = printable(rack).replace(", ", " ");
            legend.push(format!("{}={name}", index + 1));
        }
        let map = self
            .grid
            .lines(|well| Some(Mark::new(digits.get(&well)?, BOLD)));
        [vec![Line::styled(legend.join(" "), BOLD)], map].concat()
    }
}
