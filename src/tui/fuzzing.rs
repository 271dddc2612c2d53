//! Any text is typed into a practice campaign, which may refuse it but must not panic.

use std::time::Duration;

use anyhow::Result;
use crossterm::event::{Event, KeyCode};
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::layout::Size;

use super::app::App;
use super::theme::Theme;
use super::{Opening, draw, keys};
use crate::campaign::Draft;
use crate::import::{Example, Loaded};
use crate::intake::Found;

const SIZE: Size = Size::new(80, 24);
const PATIENCE: Duration = Duration::from_secs(60);

/// Returns the last screen's text. Commands may write files, but only in the working folder: no path is typed.
pub(crate) fn type_in(text: &str) -> Result<String> {
    let example = if text.starts_with('#') {
        Example::Respiratory
    } else {
        Example::FirstTry
    };
    let draft = example.draft()?;
    let draft = Draft {
        settings: draft.settings.with([("seed", 4)])?,
        practice: true,
        ..draft
    };
    let found = Loaded {
        value: Found::New(Box::new(draft), Box::default()),
        notices: Vec::new(),
    };
    let mut app = App::new(
        Opening::Campaign(found),
        "tech".parse()?,
        Theme { colour: true },
    );
    app.size = SIZE;
    let mut display = Terminal::new(TestBackend::new(SIZE.width, SIZE.height))?;
    for line in ["start", "bench"].into_iter().chain(text.lines()) {
        for letter in line.chars().filter(|letter| !"/\\~%".contains(*letter)) {
            press(&mut app, KeyCode::Char(letter));
        }
        press(&mut app, KeyCode::Enter);
        display.draw(|frame| draw::draw(frame, &app))?;
    }
    Ok(display.backend().to_string())
}

fn press(app: &mut App, key: KeyCode) {
    if let Some(action) = keys::action(&Event::Key(key.into())) {
        app.handle(action);
    }
    app.save();
    while app.job.is_some() {
        app.collect_job(PATIENCE);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn what_is_typed_reaches_the_bench() {
        assert!(
            super::type_in("P002 pos 24.5")
                .unwrap()
                .contains("recorded P002 positive")
        );
    }
}
