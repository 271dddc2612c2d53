//! Pooled testing in three pictures, for the screens that a newcomer sees first.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span};

use super::map::Shade;
use crate::tui::theme::Theme;
use crate::tui::widgets::{Text, lines, pane};

const TUBES: usize = 12;
const IN_A_POOL: usize = 4;
const THE_POSITIVE: usize = 6;
const STEPS: [&str; 3] = [
    "1. Twelve tubes are mixed into three pools.",
    "2. A negative pool clears all of its tubes.",
    "3. The others are tested again: 7 tests, and not 12.",
];
/// The pane is left out if it has fewer rows than this.
pub(in crate::tui) const SHORTEST: usize = 11;
const TALLEST_TUBE: usize = 8;

pub(in crate::tui) fn draw(frame: &mut Frame, area: Rect, theme: Theme) {
    let inside = pane(frame, area, "How it works");
    let bands: [Rect; 3] = Layout::vertical([Constraint::Fill(1); 3]).areas(inside);
    // Each pool has one more tube's room after it.
    let width = (usize::from(inside.width) / (TUBES + TUBES / IN_A_POOL - 1)).max(1);
    let ink = (width - 1).max(1);
    for (step, band) in bands.into_iter().enumerate() {
        let mut row = Line::default();
        for tube in 0..TUBES {
            let (symbol, style, _) = shade_of(tube, step).look(theme);
            let gap = width - ink
                + if tube % IN_A_POOL == IN_A_POOL - 1 {
                    width
                } else {
                    0
                };
            row.push_span(Span::styled(symbol.repeat(ink) + &" ".repeat(gap), style));
        }
        let mut text = Text::Plain(STEPS[step].into()).lines(band.width, theme);
        let height = usize::from(band.height)
            .saturating_sub(text.len() + 1)
            .clamp(1, TALLEST_TUBE);
        text.extend(vec![row; height]);
        lines(frame, band, text);
    }
}

fn shade_of(tube: usize, step: usize) -> Shade {
    match step {
        0 => Shade::Unlikely,
        1 if tube / IN_A_POOL == THE_POSITIVE / IN_A_POOL => Shade::InDoubt,
        2 if tube == THE_POSITIVE => Shade::Positive,
        _ => Shade::Clear,
    }
}
