//! Letters that can be read from across the bench.

use font8x8::legacy::BASIC_LEGACY;
use ratatui::style::Style;
use ratatui::text::Line;

/// The font's letters are this many dots wide and high.
const DOTS: usize = 8;

#[derive(Clone, Copy)]
pub(super) enum TypeSize {
    /// Two cells for each dot, which makes it square: 16 columns and 8 rows for a letter.
    Huge,
    /// Half a cell for each dot: 8 columns and 4 rows for a letter.
    Large,
}

impl TypeSize {
    pub(super) fn letters_in(self, width: u16) -> usize {
        match self {
            Self::Huge => usize::from(width) / (2 * DOTS),
            Self::Large => usize::from(width) / DOTS,
        }
    }

    /// One line of text, centred.
    pub(super) fn render(self, text: &str, style: Style) -> Vec<Line<'static>> {
        let dots_per_row = match self {
            Self::Huge => 1,
            Self::Large => 2,
        };
        let mut rows = Vec::new();
        for y in (0..DOTS).step_by(dots_per_row) {
            let mut row = String::new();
            for letter in text.bytes() {
                for x in 0..DOTS {
                    row.push_str(self.cells(letter, x, y));
                }
            }
            rows.push(Line::styled(row, style).centered());
        }
        rows
    }

    fn cells(self, letter: u8, x: usize, y: usize) -> &'static str {
        match self {
            Self::Huge if is_inked(letter, x, y) => "██",
            Self::Huge => "  ",
            Self::Large => match (is_inked(letter, x, y), is_inked(letter, x, y + 1)) {
                (true, true) => "█",
                (true, false) => "▀",
                (false, true) => "▄",
                (false, false) => " ",
            },
        }
    }
}

fn is_inked(letter: u8, x: usize, y: usize) -> bool {
    BASIC_LEGACY
        .get(usize::from(letter))
        .is_some_and(|glyph| (glyph[y] >> x) & 1 == 1)
}
