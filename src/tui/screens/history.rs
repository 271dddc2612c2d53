//! The log, latest first.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use super::Scene;
use crate::campaign::{Campaign, Entry};
use crate::model::text::local_minute;
use crate::tui::keys::Move;
use crate::tui::theme::DIM;
use crate::tui::widgets::{
    BORDER_ROWS, Column, Listed, Text, lines, main_pane, pane, stack, text_pane, wrap,
};

/// For the highlighted entry, which its row may cut short.
const DETAIL_ROWS: usize = 6;

#[derive(Default)]
pub(in crate::tui) struct History {
    /// Counts back from the latest entry.
    cursor: usize,
}

impl History {
    pub(in crate::tui) fn step(&mut self, campaign: &Campaign, step: Move, height: usize) {
        let page = height.saturating_sub(DETAIL_ROWS + 2).max(1);
        self.cursor = step.along(self.cursor, campaign.log().len() - 1, page);
    }

    pub(in crate::tui) fn draw(&self, frame: &mut Frame, area: Rect, scene: Scene) {
        let Scene {
            campaign, theme, ..
        } = scene;
        let rows = campaign.log().len();
        let [own, side] = Scene::split_off_the_side(area);
        let most_rows = (usize::from(own.height) + 1).saturating_sub(DETAIL_ROWS);
        let [list, detail] = stack(
            own,
            most_rows.min(rows + 1 + BORDER_ROWS).max(DETAIL_ROWS),
            DETAIL_ROWS,
        );
        let cell = |text: fn(&Campaign, &Entry) -> String| {
            move |row: usize| {
                let entry = nth_latest(campaign, row);
                Line::styled(
                    text(campaign, entry),
                    if campaign.is_undone(entry) {
                        DIM
                    } else {
                        Style::new()
                    },
                )
            }
        };
        let columns = vec![
            Column::new(
                "No.",
                rows.to_string().len(),
                cell(|_, entry| entry.number.to_string()),
            )
            .of_numbers(),
            Column::new("Time", 16, cell(|_, entry| local_minute(entry.stamp.at))),
            Column::new("Who did what", 0, cell(Campaign::who_did_what)).filling(),
        ];
        let area = main_pane(frame, list, "History, latest first", theme);
        Listed {
            area,
            rows,
            cursor: Some(self.cursor),
        }
        .draw(frame, columns);
        let entry = nth_latest(campaign, self.cursor);
        let title = format!("Entry {}, {}", entry.number, entry.stamp.local_time());
        scene.draw_above_the_bars(frame, detail, DETAIL_ROWS, |frame, area| {
            text_pane(
                frame,
                area,
                &title,
                &[Text::Plain(campaign.who_did_what(entry))],
                " in a larger window",
                theme,
            );
        });
        scene.draw_side(frame, side, None);
    }
}

fn nth_latest(campaign: &Campaign, index: usize) -> &Entry {
    let log = campaign.log();
    &log[log.len() - 1 - index]
}

/// As many whole entries as fit, for somebody who comes back to the bench.
pub(super) fn draw_latest(frame: &mut Frame, area: Rect, scene: Scene) {
    let inside = pane(frame, area, "Latest entries");
    let mut rows = Vec::new();
    for entry in scene.campaign.log().iter().rev() {
        let text = format!(
            "{} {}",
            entry.stamp.at.with_timezone(&chrono::Local).format("%H:%M"),
            scene.campaign.who_did_what(entry)
        );
        let text = wrap(
            &text,
            inside.width,
            if rows.is_empty() { Style::new() } else { DIM },
        );
        if rows.len() + text.len() > inside.height.into() {
            break;
        }
        rows.extend(text);
    }
    lines(frame, inside, rows);
}
