//! The tabs at the right of the title.

use ratatui::layout::{Position, Rect};
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::{Screen, Work};
use crate::tui::commands::Command;
use crate::tui::theme::{DIM, HIGHLIGHT};
use crate::tui::widgets::split_title;

impl Work {
    pub(in crate::tui) fn tabs(&self) -> Line<'static> {
        let mut tabs = Line::default();
        for screen in Screen::ALL {
            let style = if screen == self.screen {
                HIGHLIGHT
            } else {
                DIM
            };
            tabs.push_span(Span::styled(label(screen), style));
        }
        tabs
    }
}

fn label(screen: Screen) -> String {
    match Command::of(screen.verb()) {
        Some(command) => format!(" {} {}", command.shortcut, command.word),
        None => String::new(),
    }
}

pub(super) fn screen_at(title: Rect, pointer: Position) -> Option<Screen> {
    let widths = Screen::ALL.map(|screen| label(screen).width());
    let [_, tabs] = split_title(title, widths.iter().sum());
    if !tabs.contains(pointer) {
        return None;
    }
    let mut right_edge = usize::from(tabs.x);
    for (screen, width) in Screen::ALL.into_iter().zip(widths) {
        right_edge += width;
        if usize::from(pointer.x) < right_edge {
            return Some(screen);
        }
    }
    None
}
