//! The moves that are still to make, for a lab that pools by its racks.

use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use crate::campaign::{Campaign, Moves};
use crate::evidence::Test;
use crate::model::text::count;
use crate::tui::theme::{BOLD, DIM};
use crate::tui::widgets::wrap;

/// Open pools with a tube that has not been scanned.
pub(super) fn to_make(campaign: &Campaign) -> impl Iterator<Item = &Test> + Clone {
    let tests = campaign.evidence().latest_run().iter();
    tests
        .filter(|test| test.is_open() && !test.contents().all(|member| campaign.is_scanned(member)))
}

/// `None` for a lab that pools by risk. Only whole moves are shown, since the end of one may leave a tube out.
pub(super) fn list(campaign: &Campaign, first: usize, area: Rect) -> Option<Vec<Line<'static>>> {
    let room = usize::from(area.height).saturating_sub(1);
    let in_view = to_make(campaign).skip(first).take(room);
    let moves = Moves::of(campaign, in_view.clone())?;
    let all = to_make(campaign).count();
    let mut text = vec![Line::styled(
        format!("{} to make:", count(all, "pool")),
        BOLD,
    )];
    let mut shown = 0;
    for test in in_view {
        let mut words = format!("  {}  {}", test.pool.id, moves.describe(test));
        if let Some(volume) = campaign.microlitres_each(&test.pool) {
            words += &format!(", {volume:.1} µL each");
        }
        let rows = wrap(&words, area.width, Style::new());
        if text.len() + rows.len() > room {
            break;
        }
        text.extend(rows);
        shown += 1;
    }
    if first + shown < all {
        text.push(Line::styled(
            format!("↓ {} more: Down or PgDn", all - first - shown),
            DIM,
        ));
    }
    Some(text)
}
