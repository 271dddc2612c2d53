//! From terminal events to actions. No letter acts by itself.

use crossterm::event::{
    Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use ratatui::layout::Position;
use tui_input::InputRequest;

use super::commands::{COMMANDS, Verb};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Move {
    Up,
    Down,
    Left,
    Right,
    PageUp,
    PageDown,
    Home,
    End,
}

impl Move {
    /// Where this takes a cursor whose last place is `last`.
    pub(super) fn along(self, at: usize, last: usize, page: usize) -> usize {
        let to = match self {
            Self::Up => at.saturating_sub(1),
            Self::Down => at + 1,
            Self::PageUp => at.saturating_sub(page),
            Self::PageDown => at + page,
            Self::Home => 0,
            Self::End => last,
            Self::Left | Self::Right => at,
        };
        to.min(last)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Action {
    Edit(InputRequest),
    Paste(String),
    Submit,
    /// Ends a line that is one cell of a pasted table.
    EndOfCell,
    /// A control character that some scanners send in place of Enter.
    ControlSuffix {
        /// What it means after anything but a barcode.
        or_else: Option<Verb>,
    },
    Move(Move),
    Escape,
    Shortcut(Verb),
    Click(Position),
    Wheel(Move),
}

pub(super) fn action(event: &Event) -> Option<Action> {
    match event {
        Event::Paste(text) => Some(Action::Paste(text.clone())),
        Event::Key(key) if key.kind != KeyEventKind::Release => key_action(key),
        Event::Mouse(mouse) => mouse_action(*mouse),
        _ => None,
    }
}

fn mouse_action(mouse: MouseEvent) -> Option<Action> {
    match mouse.kind {
        MouseEventKind::Down(MouseButton::Left) => {
            Some(Action::Click(Position::new(mouse.column, mouse.row)))
        }
        MouseEventKind::ScrollUp => Some(Action::Wheel(Move::Up)),
        MouseEventKind::ScrollDown => Some(Action::Wheel(Move::Down)),
        _ => None,
    }
}

fn key_action(key: &KeyEvent) -> Option<Action> {
    // Control with Alt is how Windows reports AltGr, which types characters.
    let control =
        key.modifiers.contains(KeyModifiers::CONTROL) && !key.modifiers.contains(KeyModifiers::ALT);
    Some(match key.code {
        KeyCode::Enter | KeyCode::Tab => Action::Submit,
        KeyCode::Char(letter) if control => control_action(letter)?,
        KeyCode::Char(letter) if !letter.is_control() => {
            Action::Edit(InputRequest::InsertChar(letter))
        }
        KeyCode::F(number) => shortcut(&format!("F{number}"))?,
        KeyCode::Backspace => Action::Edit(InputRequest::DeletePrevChar),
        KeyCode::Delete => Action::Edit(InputRequest::DeleteNextChar),
        KeyCode::Esc => Action::Escape,
        KeyCode::Up => Action::Move(Move::Up),
        KeyCode::Down => Action::Move(Move::Down),
        KeyCode::Left => Action::Move(Move::Left),
        KeyCode::Right => Action::Move(Move::Right),
        KeyCode::PageUp => Action::Move(Move::PageUp),
        KeyCode::PageDown => Action::Move(Move::PageDown),
        KeyCode::Home => Action::Move(Move::Home),
        KeyCode::End => Action::Move(Move::End),
        _ => return None,
    })
}

fn control_action(letter: char) -> Option<Action> {
    match letter {
        // The line feed of a scanner's CR LF.
        'j' | 'm' => Some(Action::Submit),
        'c' => Some(Action::ControlSuffix {
            or_else: Some(Verb::Quit),
        }),
        'd' => Some(Action::ControlSuffix { or_else: None }),
        'h' => Some(Action::Edit(InputRequest::DeletePrevChar)),
        'u' => Some(Action::Edit(InputRequest::DeleteLine)),
        'w' => Some(Action::Edit(InputRequest::DeletePrevWord)),
        _ => shortcut(&format!("Ctrl-{}", letter.to_ascii_uppercase())),
    }
}

fn shortcut(key_name: &str) -> Option<Action> {
    let command = COMMANDS
        .iter()
        .find(|command| command.shortcut == key_name)?;
    Some(Action::Shortcut(command.verb))
}
