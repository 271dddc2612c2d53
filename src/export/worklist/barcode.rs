//! A pool's label as a Code 128 barcode, in SVG.

use barcoders::sym::code128::Code128;
use maud::{Markup, html};

use crate::model::PoolName;

/// The blank margin that a scanner needs on each side, in bar widths.
const QUIET_ZONE: usize = 10;
/// The width of the narrowest bar: about four dots at 300 dpi.
const BAR_MM: f64 = 0.34;
/// How `barcoders` is told to use character set B.
const SET_B: char = '\u{0181}';
/// How `barcoders` marks a bar, as against a space.
const BLACK: u8 = 1;

pub(super) fn barcode(pool: PoolName) -> Markup {
    let modules = Code128::new(format!("{SET_B}{pool}"))
        .map(|code| code.encode())
        .unwrap_or_default();
    let mut path = String::new();
    let mut x = QUIET_ZONE;
    for stripe in modules.chunk_by(|a, b| a == b) {
        if stripe[0] == BLACK {
            path += &format!("M{x} 0h{}v1H{x}z", stripe.len());
        }
        x += stripe.len();
    }
    let width = x + QUIET_ZONE;
    html! {
        svg.barcode
            width=(format!("{:.2}mm", width as f64 * BAR_MM))
            viewBox=(format!("0 0 {width} 1"))
            preserveAspectRatio="none"
            role="img"
            aria-label=(pool)
        {
            path d=(path) {}
        }
    }
}
