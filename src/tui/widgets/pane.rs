//! The titled box around each part of a screen.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::{Color, Modifier, Style};
use ratatui::symbols::merge::MergeStrategy;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, Padding};

use super::text::{Text, fitted, laid_out, lines};
use crate::model::text::count;
use crate::tui::theme::{BOLD, DIM, Theme};

/// The border and the margin, on both sides.
pub(in crate::tui) const BORDER_COLUMNS: u16 = 4;
/// One above and one below.
pub(in crate::tui) const BORDER_ROWS: usize = 2;

/// Returns the area inside it.
pub(in crate::tui) fn pane(frame: &mut Frame, area: Rect, title: &str) -> Rect {
    draw(frame, area, title, DIM.fg(Color::Reset))
}

/// The one pane of a screen on which the arrows act. It is drawn before any that shares its lower border.
pub(in crate::tui) fn main_pane(frame: &mut Frame, area: Rect, title: &str, theme: Theme) -> Rect {
    draw(frame, area, title, theme.accent())
}

fn draw(frame: &mut Frame, area: Rect, title: &str, border: Style) -> Rect {
    let title = fitted(title, area.width.saturating_sub(BORDER_COLUMNS).into());
    let style = BOLD.fg(Color::Reset).remove_modifier(Modifier::DIM);
    let block = Block::bordered()
        .border_style(border)
        .merge_borders(MergeStrategy::Exact)
        .padding(Padding::horizontal(1))
        .title(Span::styled(format!(" {title} "), style));
    frame.render_widget(&block, area);
    block.inner(area)
}

/// The rows that a pane of this width needs for the text.
pub(in crate::tui) fn text_height(text: &[Text], width: u16, theme: Theme) -> usize {
    laid_out(text, width.saturating_sub(BORDER_COLUMNS), theme).len() + BORDER_ROWS
}

/// If the text does not fit, its last row says so, and ends with `where_else`.
pub(in crate::tui) fn text_pane(
    frame: &mut Frame,
    area: Rect,
    title: &str,
    text: &[Text],
    where_else: &str,
    theme: Theme,
) {
    let inside = pane(frame, area, title);
    let mut rows = laid_out(text, inside.width, theme);
    if rows.len() > inside.height.into() {
        let left_out = rows.split_off(usize::from(inside.height).saturating_sub(1));
        let more = format!("{}{where_else}", count(left_out.len(), "more line"));
        rows.push(Line::styled(fitted(&more, inside.width.into()), DIM));
    }
    lines(frame, inside, rows);
}
