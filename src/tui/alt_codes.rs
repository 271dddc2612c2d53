//! Characters typed by Alt code, as some scanners send them so that no keyboard layout can garble them.
//!
//! Windows reports such a character only when Alt is let go, as the release of a key that was never
//! pressed. Other systems report no releases.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

#[derive(Default)]
pub(super) struct HeldKeys {
    /// The earliest first.
    letters: Vec<char>,
}

/// Where no releases come, the list would otherwise grow with every new character.
const MOST_HELD: usize = 8;

impl HeldKeys {
    /// An Alt code becomes the press that it stands for. Any other event stays as it is.
    pub(super) fn as_typed(&mut self, event: Event) -> Event {
        let Event::Key(KeyEvent {
            code: KeyCode::Char(letter),
            kind,
            modifiers,
            ..
        }) = event
        else {
            return event;
        };
        let place = self.letters.iter().position(|&held| held == letter);
        if kind != KeyEventKind::Release {
            if place.is_none() && self.letters.len() < MOST_HELD {
                self.letters.push(letter);
            }
        } else if self.letters.is_empty() {
            // A terminal keeps the press of its own shortcuts, such as Ctrl+V, and passes the release on.
            if !modifiers.contains(KeyModifiers::CONTROL) {
                return Event::Key(press_of(letter));
            }
        } else {
            // If Shift is let go first, a key is released as another character than it was pressed as.
            self.letters.remove(place.unwrap_or(0));
        }
        event
    }
}

fn press_of(letter: char) -> KeyEvent {
    match letter {
        '\r' | '\n' => KeyCode::Enter.into(),
        '\t' => KeyCode::Tab.into(),
        '\x01'..='\x1a' => KeyEvent::new(
            KeyCode::Char((b'a' + letter as u8 - 1).into()),
            KeyModifiers::CONTROL,
        ),
        _ => KeyCode::Char(letter).into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each key follows `v` for down or `^` for up. Returns what is pressed.
    fn typed(keys: &str) -> String {
        let mut held = HeldKeys::default();
        let mut typed = String::new();
        for pair in keys.as_bytes().chunks(2) {
            let kind = if pair[0] == b'v' {
                KeyEventKind::Press
            } else {
                KeyEventKind::Release
            };
            let key =
                KeyEvent::new_with_kind(KeyCode::Char(pair[1].into()), KeyModifiers::NONE, kind);
            if let Some(key) = held.as_typed(Event::Key(key)).as_key_press_event() {
                typed.push(if key.code == KeyCode::Enter {
                    '$'
                } else {
                    key.code.as_char().unwrap()
                });
            }
        }
        typed
    }

    #[test]
    fn a_release_with_no_press_is_typed() {
        assert_eq!(typed("^S^1^1^\r"), "S11$");
        assert_eq!(typed("vS^S^-v1^1"), "S-1");
    }

    #[test]
    fn the_release_of_a_shortcut_that_the_terminal_kept_is_not_typed() {
        let release = Event::Key(KeyEvent::new_with_kind(
            KeyCode::Char('v'),
            KeyModifiers::CONTROL,
            KeyEventKind::Release,
        ));
        assert!(!HeldKeys::default().as_typed(release).is_key_press());
    }

    #[test]
    fn ordinary_keys_are_typed_once_however_they_are_let_go() {
        assert_eq!(typed("vavb^a^b"), "ab");
        assert_eq!(typed("v!^1vA^a^7"), "!A7");
        assert_eq!(typed("vavava^a^7"), "aaa7");
    }
}
