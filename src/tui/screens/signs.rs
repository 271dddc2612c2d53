//! What a scan shows, large enough to be read with one's eyes on the tubes.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;
use ratatui::widgets::Block;

use super::large_type::TypeSize;
use crate::tui::theme::{HIGHLIGHT, Theme};
use crate::tui::widgets::{lines, wrap};

/// The eight rows of huge letters, with a blank line above and the reason below.
const SHORTEST_HUGE_STOP: u16 = 12;

pub(in crate::tui) fn draw_stop(frame: &mut Frame, area: Rect, why: &str, theme: Theme) {
    const STOP: &str = "STOP";
    frame.render_widget(Block::new().style(theme.alarm().patch(HIGHLIGHT)), area);
    let mut text = vec![Line::default()];
    if area.height >= SHORTEST_HUGE_STOP && TypeSize::Huge.letters_in(area.width) >= STOP.len() {
        text.extend(TypeSize::Huge.render(STOP, Style::new()));
    } else {
        text.push(Line::from(STOP).centered());
    }
    text.extend(centred("DO NOT PIPETTE", area.width, Style::new()));
    text.extend(centred(why, area.width, Style::new()));
    lines(frame, area, text);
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
