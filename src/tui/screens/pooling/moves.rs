//! The moves that are still to make, for a lab that pools by its racks.

use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use crate::campaign::{Campaign, Moves};
use crate::evidence::Test;
use crate::model::count_tests;
use crate::model::text::some_of;
use crate::tui::theme::{BOLD, DIM};
use crate::tui::widgets::wrap;

/// Open pools with a tube that has not been scanned.
fn to_make(campaign: &Campaign) -> impl Iterator<Item = &Test> + Clone {
    let tests = campaign.evidence().latest_run().iter();
    tests
        .filter(|test| test.is_open() && !test.contents().all(|member| campaign.is_scanned(member)))
}

/// The pools of each move.
pub(super) fn by_move<'a>(campaign: &'a Campaign, moves: &Moves) -> Vec<Vec<&'a Test>> {
    let tests: Vec<&Test> = to_make(campaign).collect();
    let together = tests.chunk_by(|upper, lower| moves.go_together(upper, lower));
    together.map(<[_]>::to_vec).collect()
}

/// `None` for a lab that pools by risk. Only whole moves are shown, since the end of one may leave a tube out.
pub(super) fn list(campaign: &Campaign, first: usize, area: Rect) -> Option<Vec<Line<'static>>> {
    let room = usize::from(area.height).saturating_sub(1);
    let moves = Moves::of(campaign)?;
    let by_move = by_move(campaign, &moves);
    let pools = count_tests(by_move.iter().flatten().map(|test| &test.pool));
    let all = by_move.len();
    let mut text = vec![Line::styled(format!("{pools} to make:"), BOLD)];
    let mut shown = 0;
    for tests in by_move.iter().skip(first) {
        let mut words = format!("  {}  {}", ids_of(tests), moves.describe(tests));
        words += &volumes_of(tests, campaign);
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

fn ids_of(tests: &[&Test]) -> String {
    match tests {
        [first, .., last] => format!("{}-{}", first.pool.id, last.pool.id),
        _ => some_of(tests.iter().map(|test| test.pool.id), 1),
    }
}

/// A smaller pool takes more of each tube, so it is named if it is not like the first.
fn volumes_of(tests: &[&Test], campaign: &Campaign) -> String {
    let mut words = String::new();
    let mut usual = None;
    for test in tests {
        match (campaign.microlitres_each(&test.pool), usual) {
            (Some(volume), None) => {
                words += &format!(", {volume:.1} µL each");
                usual = Some(volume);
            }
            (Some(volume), Some(usual)) if volume != usual => {
                words += &format!(", but {volume:.1} into {}", test.pool.place.slot)
            }
            _ => {}
        }
    }
    words
}
