//! One module for each screen: its own state, how it moves, and how it is drawn.
//!
//! No screen uses another. What they share is in `labels`, `large_type`, `grid`, `plate`, `score`, `map`, `why` and `scene`.

pub(super) mod about;
mod bench;
mod folder;
mod grid;
pub(super) mod help;
mod history;
mod labels;
mod large_type;
mod map;
mod plate;
mod pooling;
mod preview;
mod report;
mod samples;
mod scene;
pub(super) mod score;
mod signs;
mod why;

pub(super) use bench::{Bench, members_page};
pub(super) use folder::{Folder, results_page};
pub(super) use grid::{Grid, Mark};
pub(super) use history::History;
pub(super) use pooling::{Pooling, could_be_a_code};
pub(super) use preview::Preview;
pub(super) use report::ReportView;
pub(super) use samples::Samples;
pub(super) use scene::{NARROWEST_WITH_A_SIDE, Scene};
pub(super) use signs::{centred, draw_in_the_middle, draw_stop, largest_sign};
