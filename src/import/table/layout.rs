//! What a sheet says about its cells besides their values.

use std::ops::RangeInclusive;

/// Rows and columns count from 0.
#[derive(Debug, Default)]
pub(super) struct Layout {
    pub(super) merged: Vec<Area>,
    /// Formulas that were never calculated.
    pub(super) without_value: Vec<Area>,
    /// By hand or by a filter, in order.
    pub(super) hidden_rows: Vec<RangeInclusive<usize>>,
    pub(super) hidden_columns: Vec<RangeInclusive<usize>>,
}

/// A rectangle of cells, with both ends included. Rows and columns count from 0.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::import) struct Area {
    pub(in crate::import) top: usize,
    pub(in crate::import) left: usize,
    pub(in crate::import) bottom: usize,
    pub(in crate::import) right: usize,
}

impl Area {
    pub(super) fn cell(row: usize, column: usize) -> Self {
        Self {
            top: row,
            left: column,
            bottom: row,
            right: column,
        }
    }

    /// Reads `B2` and `B2:C4`.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let (first, last) = text.split_once(':').unwrap_or((text, text));
        let (top, left) = parse_cell(first)?;
        let (bottom, right) = parse_cell(last)?;
        Some(Self {
            top: top.min(bottom),
            left: left.min(right),
            bottom: top.max(bottom),
            right: left.max(right),
        })
    }

    pub(in crate::import) fn columns(self) -> RangeInclusive<usize> {
        self.left..=self.right
    }
}

impl From<calamine::Dimensions> for Area {
    fn from(area: calamine::Dimensions) -> Self {
        let ((top, left), (bottom, right)) = (area.start, area.end);
        Self {
            top: top.min(bottom) as usize,
            left: left.min(right) as usize,
            bottom: top.max(bottom) as usize,
            right: left.max(right) as usize,
        }
    }
}

impl std::fmt::Display for Area {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (left, right) = (column_letters(self.left), column_letters(self.right));
        write!(f, "{left}{}:{right}{}", self.top + 1, self.bottom + 1)
    }
}

/// Its row and its column.
fn parse_cell(name: &str) -> Option<(usize, usize)> {
    let (letters, digits) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
    if letters.len() > 3 {
        return None;
    }
    let mut column = 0_usize;
    for letter in letters.bytes().filter(u8::is_ascii_alphabetic) {
        column = 26 * column + usize::from(letter.to_ascii_uppercase() - b'A') + 1;
    }
    let row = digits.parse::<u32>().ok()?.checked_sub(1)?;
    Some((row as usize, column.checked_sub(1)?))
}

/// As a spreadsheet heads it: 0 is `A`, and 26 is `AA`.
pub(in crate::import) fn column_letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    match column / 26 {
        0 => last.to_string(),
        before => format!("{}{last}", column_letters(before - 1)),
    }
}
