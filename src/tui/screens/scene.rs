//! What each screen of a campaign is drawn from, and the panes that a wide window adds beside it.

use ratatui::Frame;
use ratatui::layout::Rect;

use super::why::Why;
use super::{map, score};
use crate::campaign::{Campaign, Score};
use crate::evidence::Test;
use crate::export::report::Outlook;
use crate::tui::theme::Theme;
use crate::tui::widgets::{chart_of_bits, split_right, stack};

pub(in crate::tui) const NARROWEST_WITH_A_SIDE: u16 = 112;
/// A map in fewer rows is mostly its legend.
const SHORTEST_MAP: usize = 7;
const SHORTEST_CHART: usize = 9;
/// A pane with this many rows to spare gives them to the bars.
const SHORTEST_BARS: usize = 12;

#[derive(Clone, Copy)]
pub(in crate::tui) struct Scene<'a> {
    pub(in crate::tui) campaign: &'a Campaign,
    pub(in crate::tui) score: &'a Score,
    /// It is made in the background, so it may be missing, or an entry behind.
    pub(in crate::tui) outlook: Option<&'a Outlook>,
    pub(in crate::tui) theme: Theme,
}

impl Scene<'_> {
    /// The screen's own part, and the side. That is empty in a narrow window.
    pub(super) fn split_off_the_side(area: Rect) -> [Rect; 2] {
        split_right(
            area,
            if area.width < NARROWEST_WITH_A_SIDE {
                0
            } else {
                area.width * 3 / 10
            },
        )
    }

    /// Draws a pane that needs only so many `rows`, and the bars under it if much is left.
    pub(super) fn draw_above_the_bars(
        self,
        frame: &mut Frame,
        area: Rect,
        rows: usize,
        draw: impl FnOnce(&mut Frame, Rect),
    ) {
        let [own, rest] = stack(area, rows, SHORTEST_BARS);
        draw(frame, own);
        score::draw_bars(frame, rest, self.score, self.theme);
    }

    /// Why this `test` exists, the map and the chart: as many of them as there is room for.
    pub(super) fn draw_side(self, frame: &mut Frame, mut area: Rect, test: Option<&Test>) {
        if area.is_empty() {
            return;
        }
        let height = usize::from(area.height);
        if let Some(why) = test.map(|test| Why::of(test, area.width, self)) {
            // A fixed share, so that the map stays put while the highlight moves.
            let [top, rest] = stack(area, (height / 5).max(SHORTEST_MAP + 1), SHORTEST_MAP);
            why.draw(frame, top);
            area = rest;
        }
        let chart_rows = (height / 4).max(SHORTEST_CHART);
        let map_rows = (usize::from(area.height) + 1)
            .saturating_sub(chart_rows)
            .max(SHORTEST_MAP + 3);
        let [top, bottom] = stack(area, map_rows, SHORTEST_CHART);
        map::draw_calls(frame, top, self);
        let curve = self.outlook.map_or(&[][..], |outlook| &outlook.curve);
        chart_of_bits(frame, bottom, curve, self.score.planned, self.theme);
    }
}
