//! What only the order and timing of keys can tell: a pasted table, and a scanner's frame.
//!
//! Some terminals, as on Windows, send a paste as keystrokes. A spreadsheet's cells then end in Tab, as
//! some scanners' barcodes do, but the next cell follows at once.

use std::io;
use std::time::Duration;

use crossterm::event::{Event, KeyCode, KeyEventKind, KeyModifiers};

use super::alt_codes::HeldKeys;
use super::keys::{self, Action};

/// Far less than a hand takes from a scanner to a key.
const AT_ONCE: Duration = Duration::from_millis(5);

/// A scanner may put a barcode between Ctrl-B and Ctrl-C, with or without an Enter inside.
#[derive(Default, Clone, Copy, PartialEq)]
enum Frame {
    #[default]
    None,
    Open,
    /// Its Enter has come, so only the Ctrl-C can be left.
    Entered,
}

#[derive(Default)]
pub(super) struct Keyboard {
    /// Read ahead, and not yet handed on.
    ahead: Option<Event>,
    /// The line that is being typed began right after a pasted cell.
    follows_a_cell: bool,
    frame: Frame,
    held: HeldKeys,
}

impl Keyboard {
    /// `read` waits at most so long for the terminal's next event.
    pub(super) fn next(
        &mut self,
        patience: Duration,
        mut read: impl FnMut(Duration) -> io::Result<Option<Event>>,
    ) -> io::Result<Option<Action>> {
        let event = match self.ahead.take() {
            Some(event) => Some(event),
            None => read(patience)?.map(|event| self.held.as_typed(event)),
        };
        let Some(event) = event.filter(|event| !is_a_release(event)) else {
            return Ok(None);
        };
        // The mouse may be nudged during a scan or a paste, and is no part of either.
        if matches!(event, Event::Mouse(_)) {
            let is_within_a_line = self.frame == Frame::Open || self.follows_a_cell;
            return Ok(keys::action(&event).filter(|_| !is_within_a_line));
        }
        if is_key(&event, KeyCode::Char('b'), KeyModifiers::CONTROL) {
            self.frame = Frame::Open;
        }
        let Some(action) = keys::action(&event).and_then(|action| self.unframed(action)) else {
            return Ok(None);
        };
        if action != Action::Submit {
            self.follows_a_cell &= matches!(action, Action::Edit(_));
            return Ok(Some(action));
        }
        let was_in_a_table = self.follows_a_cell;
        self.follows_a_cell = false;
        if was_in_a_table || is_key(&event, KeyCode::Tab, KeyModifiers::NONE) {
            self.follows_a_cell = self.text_follows(&mut read)?;
        }
        if was_in_a_table || self.follows_a_cell {
            return Ok(Some(Action::EndOfCell));
        }
        Ok(Some(action))
    }

    fn unframed(&mut self, action: Action) -> Option<Action> {
        let (frame, action) = match (self.frame, action) {
            (Frame::Open, Action::ControlSuffix { .. }) => (Frame::None, Some(Action::Submit)),
            (Frame::Entered, Action::ControlSuffix { .. }) => (Frame::None, None),
            (Frame::Open | Frame::Entered, Action::Submit) => {
                (Frame::Entered, Some(Action::Submit))
            }
            (Frame::Open, action @ Action::Edit(_)) => (Frame::Open, Some(action)),
            (_, action) => (Frame::None, Some(action)),
        };
        self.frame = frame;
        action
    }

    /// Looks past empty cells and lines, which would do nothing.
    fn text_follows(
        &mut self,
        read: &mut impl FnMut(Duration) -> io::Result<Option<Event>>,
    ) -> io::Result<bool> {
        while let Some(event) = read(AT_ONCE)? {
            let event = self.held.as_typed(event);
            let action = keys::action(&event);
            let is_the_mouse = matches!(event, Event::Mouse(_));
            if !is_a_release(&event) && !is_the_mouse && action != Some(Action::Submit) {
                self.ahead = Some(event);
                return Ok(matches!(action, Some(Action::Edit(_))));
            }
        }
        Ok(false)
    }
}

fn is_a_release(event: &Event) -> bool {
    matches!(event, Event::Key(key) if key.kind == KeyEventKind::Release)
}

fn is_key(event: &Event, code: KeyCode, modifiers: KeyModifiers) -> bool {
    matches!(event, Event::Key(key) if key.code == code && key.modifiers == modifiers)
}
