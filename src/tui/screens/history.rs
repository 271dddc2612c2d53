//! The log, latest first.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use crate::campaign::Campaign;
use crate::tui::keys::Move;
use crate::tui::theme::DIM;
use crate::tui::widgets::{lines, list, split_bottom, wrap};

#[derive(Default)]
pub(in crate::tui) struct History {
    cursor: usize,
}

impl History {
    pub(in crate::tui) fn step(&mut self, campaign: &Campaign, step: Move, height: usize) {
        self.cursor = step.along(
            self.cursor,
            campaign.log().len() - 1,
            height.saturating_sub(4),
        );
    }

    pub(in crate::tui) fn draw(&self, frame: &mut Frame, area: Rect, campaign: &Campaign) {
        let log = campaign.log();
        let nth = |index: usize| &log[log.len() - 1 - index];
        let [rows, detail] = split_bottom(area, 4);
        list(frame, rows, log.len(), self.cursor, |index| {
            let entry = nth(index);
            let text = format!(
                "{:>3} {} {}",
                entry.number,
                entry.stamp.local_time(),
                campaign.deed(entry)
            );
            Line::styled(
                text,
                if campaign.is_undone(entry) {
                    DIM
                } else {
                    Style::new()
                },
            )
        });
        let whole = format!(
            "Entry {}: {}",
            nth(self.cursor).number,
            campaign.deed(nth(self.cursor))
        );
        let rule = Line::styled("─".repeat(detail.width.into()), DIM);
        lines(
            frame,
            detail,
            [rule]
                .into_iter()
                .chain(wrap(&whole, detail.width, Style::new())),
        );
    }
}
