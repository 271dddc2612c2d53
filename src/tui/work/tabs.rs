//! The tabs at the right of the title.

use ratatui::Frame;
use ratatui::layout::{Position, Rect};
use ratatui::text::Span;
use ratatui::widgets::Tabs;

use super::{Screen, Work};
use crate::model::text::capitalised;
use crate::tui::commands::Command;
use crate::tui::theme::{BOLD, DIM, HIGHLIGHT};
use crate::tui::widgets::split_title;

impl Work {
    /// Returns the rest of the row.
    pub(in crate::tui) fn draw_tabs(&self, frame: &mut Frame, title: Rect) -> Rect {
        let [rest, area] = split(title);
        let tabs = Tabs::new(Screen::ALL.map(label))
            .select(Screen::ALL.iter().position(|&screen| screen == self.screen))
            .highlight_style(HIGHLIGHT.patch(BOLD))
            .padding("", "")
            .divider(Span::styled("│", DIM));
        frame.render_widget(tabs, area);
        rest
    }
}

fn label(screen: Screen) -> String {
    match Command::of(screen.verb()) {
        Some(command) => format!(" {} {} ", command.shortcut, capitalised(command.word)),
        None => String::new(),
    }
}

/// Each with the divider after it.
fn widths() -> [usize; Screen::ALL.len()] {
    Screen::ALL.map(|screen| label(screen).len() + 1)
}

fn split(title: Rect) -> [Rect; 2] {
    split_title(title, widths().iter().sum::<usize>() - 1)
}

pub(super) fn screen_at(title: Rect, pointer: Position) -> Option<Screen> {
    let [_, tabs] = split(title);
    let mut right_edge = usize::from(tabs.x);
    for (screen, width) in Screen::ALL.into_iter().zip(widths()) {
        right_edge += width;
        if tabs.contains(pointer) && usize::from(pointer.x) < right_edge {
            return Some(screen);
        }
    }
    None
}
