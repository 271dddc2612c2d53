//! What a scan shows, large enough to be read with one's eyes on the tubes.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;
use ratatui::widgets::Block;

use super::large_type::TypeSize;
use crate::tui::theme::{HIGHLIGHT, Theme};
use crate::tui::widgets::{lines, split_top, wrap};

pub(in crate::tui) fn draw_stop(frame: &mut Frame, area: Rect, why: &str, theme: Theme) {
    const STOP: &str = "STOP";
    frame.render_widget(Block::new().style(theme.alarm().patch(HIGHLIGHT)), area);
    let mut words = centred("DO NOT PIPETTE", area.width, Style::new());
    words.extend(centred(why, area.width, Style::new()));
    let rows = usize::from(area.height).saturating_sub(words.len());
    let mut text = largest_sign(STOP, area.width, rows, Style::new());
    if text.is_empty() {
        text.push(Line::from(STOP).centered());
    }
    text.extend(words);
    draw_in_the_middle(frame, area, text);
}

pub(in crate::tui) fn draw_in_the_middle(frame: &mut Frame, area: Rect, text: Vec<Line<'static>>) {
    let [_, rest] = split_top(
        area,
        usize::from(area.height).saturating_sub(text.len()) / 2,
    );
    lines(frame, rest, text);
}

pub(in crate::tui) fn centred(text: &str, width: u16, style: Style) -> Vec<Line<'static>> {
    wrap(text, width, style)
        .into_iter()
        .map(Line::centered)
        .collect()
}

/// Empty if no size fits: a well that is cut short or broken over two lines would mislead.
pub(in crate::tui) fn largest_sign(
    wells: &str,
    width: u16,
    rows: usize,
    style: Style,
) -> Vec<Line<'static>> {
    for size in [TypeSize::Huge, TypeSize::Large] {
        let letters = size.letters_in(width);
        if wells.split(' ').any(|well| well.len() > letters) {
            continue;
        }
        let mut sign = Vec::new();
        for line in textwrap::wrap(wells, letters.max(1)) {
            sign.extend(size.render(&line, style));
        }
        if sign.len() <= rows {
            return sign;
        }
    }
    Vec::new()
}
