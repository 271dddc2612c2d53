//! Letters that can be read from across the bench.

use font8x8::legacy::BASIC_LEGACY;
use ratatui::style::Style;
use ratatui::text::Line;

fn is_inked(letter: u8, x: usize, y: usize) -> bool {
    BASIC_LEGACY
        .get(usize::from(letter))
        .is_some_and(|glyph| glyph[y] >> x & 1 == 1)
}

/// 16 columns and 8 rows for each letter.
pub(super) fn huge(text: &str, style: Style) -> Vec<Line<'static>> {
    let row = |y| {
        text.bytes()
            .flat_map(|letter| {
                (0..8).map(move |x| {
                    if is_inked(letter, x, y) {
                        "██"
                    } else {
                        "  "
                    }
                })
            })
            .collect::<String>()
    };
    (0..8)
        .map(|y| Line::styled(row(y), style).centered())
        .collect()
}

/// 8 columns and 4 rows for each letter.
pub(super) fn large(text: &str, style: Style) -> Vec<Line<'static>> {
    let cell = |letter, x, y| {
        [' ', '▀', '▄', '█']
            [usize::from(is_inked(letter, x, y)) + 2 * usize::from(is_inked(letter, x, y + 1))]
    };
    let row = |y| {
        text.bytes()
            .flat_map(|letter| (0..8).map(move |x| cell(letter, x, y)))
            .collect::<String>()
    };
    (0..8)
        .step_by(2)
        .map(|y| Line::styled(row(y), style).centered())
        .collect()
}
