//! The log, latest first.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use crate::campaign::{Campaign, Entry};
use crate::tui::keys::Move;
use crate::tui::theme::DIM;
use crate::tui::widgets::{lines, list, rule, split_bottom, wrap};

/// A rule, and three lines for the highlighted entry, which its row may cut short.
const DETAIL_ROWS: usize = 4;

#[derive(Default)]
pub(in crate::tui) struct History {
    /// Counts back from the latest entry.
    cursor: usize,
}

impl History {
    pub(in crate::tui) fn step(&mut self, campaign: &Campaign, step: Move, height: usize) {
        let page = height.saturating_sub(DETAIL_ROWS);
        self.cursor = step.along(self.cursor, campaign.log().len() - 1, page);
    }

    pub(in crate::tui) fn draw(&self, frame: &mut Frame, area: Rect, campaign: &Campaign) {
        let [rows, detail] = split_bottom(area, DETAIL_ROWS);
        list(frame, rows, campaign.log().len(), self.cursor, |index| {
            entry_row(campaign, nth_latest(campaign, index))
        });
        let entry = nth_latest(campaign, self.cursor);
        let in_full = format!("Entry {}: {}", entry.number, campaign.who_did_what(entry));
        let mut text = vec![rule(detail.width)];
        text.extend(wrap(&in_full, detail.width, Style::new()));
        lines(frame, detail, text);
    }
}

fn nth_latest(campaign: &Campaign, index: usize) -> &Entry {
    let log = campaign.log();
    &log[log.len() - 1 - index]
}

fn entry_row(campaign: &Campaign, entry: &Entry) -> Line<'static> {
    let text = format!(
        "{:>3} {} {}",
        entry.number,
        entry.stamp.local_time(),
        campaign.who_did_what(entry)
    );
    let style = if campaign.is_undone(entry) {
        DIM
    } else {
        Style::new()
    };
    Line::styled(text, style)
}
