//! Pieces that several screens draw, and the division of the terminal among them.

mod areas;
mod charts;
mod pager;
mod pane;
mod table;
mod text;

pub(super) use areas::{
    FRAME_ROWS, FrameAreas, columns, split_bottom, split_left, split_right, split_title, split_top,
    stack,
};
pub(super) use charts::{Bar, bars, bars_height, chart_of_bits, gauge};
pub(super) use pager::Pager;
pub(super) use pane::{BORDER_COLUMNS, BORDER_ROWS, main_pane, pane, text_height, text_pane};
pub(super) use table::{Column, Listed};
pub(super) use text::{Text, end_of, fitted, laid_out, lines, rule, wrap};
