//! Dividing the terminal. Drawing and clicking both ask here, so they agree.

use ratatui::layout::{Constraint, Layout, Rect};

/// A long message takes both; a short one has a rule above it.
const MESSAGE_ROWS: u16 = 2;
/// The rows that are not the screen's own: the message, and one each for title, entry and footer.
pub(in crate::tui) const FRAME_ROWS: u16 = MESSAGE_ROWS + 3;
/// On a narrower screen the tabs would crowd out the campaign's name.
const NARROWEST_WITH_TABS: u16 = 72;

pub(in crate::tui) struct FrameAreas {
    pub(in crate::tui) title: Rect,
    /// The line of tests against entropy. It has no height before there is a campaign.
    pub(in crate::tui) score: Rect,
    pub(in crate::tui) body: Rect,
    pub(in crate::tui) message: Rect,
    pub(in crate::tui) entry: Rect,
    pub(in crate::tui) footer: Rect,
}

impl FrameAreas {
    pub(in crate::tui) fn new(terminal: Rect, has_a_score: bool) -> Self {
        let [title, rest, message, entry, footer] = Layout::vertical([
            Constraint::Length(1),
            Constraint::Fill(1),
            Constraint::Length(MESSAGE_ROWS),
            Constraint::Length(1),
            Constraint::Length(1),
        ])
        .areas(terminal);
        let [score, body] = split_top(rest, usize::from(has_a_score));
        Self {
            title,
            score,
            body,
            message,
            entry,
            footer,
        }
    }
}

/// Takes `rows` off the bottom of an area.
pub(in crate::tui) fn split_bottom(area: Rect, rows: usize) -> [Rect; 2] {
    split_top(area, usize::from(area.height).saturating_sub(rows))
}

/// Takes `rows` off the top of an area.
pub(in crate::tui) fn split_top(area: Rect, rows: usize) -> [Rect; 2] {
    let height = rows.min(area.height.into()) as u16;
    [
        Rect { height, ..area },
        Rect {
            y: area.y + height,
            height: area.height - height,
            ..area
        },
    ]
}

/// Takes so many columns off the left of an area.
pub(in crate::tui) fn split_left(area: Rect, columns: u16) -> [Rect; 2] {
    let width = columns.min(area.width);
    [
        Rect { width, ..area },
        Rect {
            x: area.x + width,
            width: area.width - width,
            ..area
        },
    ]
}

/// Takes so many columns off the right of an area.
pub(in crate::tui) fn split_right(area: Rect, columns: u16) -> [Rect; 2] {
    split_left(area, area.width.saturating_sub(columns))
}

/// Side by side, each with its share of the width.
pub(in crate::tui) fn columns<const N: usize>(area: Rect, shares: [u16; N]) -> [Rect; N] {
    Layout::horizontal(shares.map(Constraint::Fill)).areas(area)
}

/// Two panes that share a border. The upper one has `rows`, or all of the area if that would leave the
/// lower one fewer than its `fewest`. Both count the borders.
pub(in crate::tui) fn stack(area: Rect, rows: usize, fewest: usize) -> [Rect; 2] {
    if rows == 0 {
        return [Rect { height: 0, ..area }, area];
    }
    if rows.saturating_add(fewest) - 1 > area.height.into() {
        return split_top(area, usize::MAX);
    }
    [split_top(area, rows)[0], split_top(area, rows - 1)[1]]
}

/// The campaign's name, and the tabs.
pub(in crate::tui) fn split_title(area: Rect, tabs_width: usize) -> [Rect; 2] {
    let has_room = area.width >= NARROWEST_WITH_TABS;
    split_right(area, if has_room { tabs_width as u16 } else { 0 })
}
