//! The terminal interface.
//!
//! There is one entry line, and only a whole line ever acts, because a barcode scanner types like
//! a keyboard.
//!
//! # How the types fit
//!
//! A key becomes an [`Action`](keys::Action), which [`App::handle`] takes. A finished line goes to
//! the [`Stage`](app::Stage) that is showing: the folder, the setting up of a campaign, its
//! preview, or the [`Work`](work::Work) on a campaign under way. The stage changes only what is on screen, and
//! replies with an [`Effect`](effect::Effect) or a refusal. [`App::perform`] carries the effect out,
//! and the user sees a [`Message`](message::Message) or a [`Dialog`](dialog::Dialog).
//!
//! Effects lead to effects: a question holds the one that `yes` performs, and a [`Job`](jobs::Job)
//! does long work on another thread and returns the one to perform next. Drawing only reads.
//!
//! # Layers
//!
//! A module uses only those in the rows below its own.
//!
//! | Modules | Job |
//! |---|---|
//! | this one | The event loop |
//! | `draw` | The frame around every screen |
//! | `app` | All the state; takes actions, and performs effects |
//! | `work`, `setup` | A campaign under way, and its commands; what comes before there is one |
//! | `screens` | Each screen's own state and drawing |
//! | `joining`, `keep` | The pages on which a sheet joins a campaign, and on which settings become the lab's |
//! | `effect` | What a line or a job may ask for |
//! | `dialog`, `not_done` | A page or a question over the screen; why a line was refused |
//! | `widgets` | Panes, tables, charts, pagers and wrapped text |
//! | `keyboard` | Tells pastes and scanners' frames from typing |
//! | `keys` | From terminal events to actions |
//! | `alt_codes`, `commands`, `jobs`, `message`, `paths`, `scanner`, `symbols`, `terminal`, `theme` | Parts that use no other |

mod alt_codes;
mod app;
mod commands;
mod dialog;
mod draw;
mod effect;
#[cfg(any(test, fuzzing))]
pub(crate) mod fuzzing;
mod jobs;
mod joining;
mod keep;
mod keyboard;
mod keys;
mod message;
mod not_done;
mod paths;
mod scanner;
mod screens;
mod setup;
mod symbols;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod widgets;
mod work;

pub(crate) use app::Opening;
pub(crate) use terminal::restore as restore_terminal;

use std::io::{BufWriter, stdout};
use std::mem::ManuallyDrop;
use std::time::Duration;

use anyhow::{Context, Result};
use crossterm::event;
use ratatui::Terminal;
use ratatui_crossterm::CrosstermBackend;

use self::app::App;
use self::keyboard::Keyboard;
use self::theme::Theme;
use crate::campaign::Operator;

/// Other terminals' entries show promptly, yet the database is asked only a few times a second.
const IDLE_TICK: Duration = Duration::from_millis(250);
/// A job's result shows with no delay that the eye would notice.
const BUSY_TICK: Duration = Duration::from_millis(25);

/// Unless it `knows_the_operator`, it asks when a campaign was last worked by somebody else.
pub(crate) fn run(opening: Opening, operator: Operator, knows_the_operator: bool) -> Result<()> {
    let colour = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let mut app = App::new(opening, operator, Theme { colour });
    if !knows_the_operator {
        app.doubt_the_operator();
    }
    std::thread::spawn(|| terminal::exit_when_closed(IDLE_TICK));
    #[cfg(unix)]
    terminal::restore_on_a_signal()?;
    let result = terminal::take_over().and_then(|()| event_loop(&mut app));
    terminal::restore();
    result.context(terminal::LOST)
}

fn event_loop(app: &mut App) -> Result<()> {
    let backend = CrosstermBackend::new(BufWriter::new(stdout()));
    // Never dropped: on a closed terminal its destructor would panic, printing that it is closed.
    let mut display = ManuallyDrop::new(Terminal::new(backend)?);
    let mut keyboard = Keyboard::default();
    let lacks_symbols = symbols::are_lacking();
    // A panic on a worker thread gives the terminal back, and ends this loop too.
    while !app.has_quit && terminal::is_taken_over() {
        app.size = display.size()?;
        app.poll();
        display.draw(|frame| {
            draw::draw(frame, app);
            if lacks_symbols {
                symbols::replace_with_ascii(frame.buffer_mut());
            }
        })?;
        if std::mem::take(&mut app.ring) {
            terminal::ring_bell()?;
        }
        // What comes of a write or a quick job is drawn before the next key is read.
        if app.save() || app.await_young_job() {
            continue;
        }
        let tick = if app.is_busy() { BUSY_TICK } else { IDLE_TICK };
        if let Some(action) = keyboard.next(tick, next_event)? {
            app.handle(action);
        }
    }
    Ok(())
}

fn next_event(patience: Duration) -> std::io::Result<Option<event::Event>> {
    if !event::poll(patience)? {
        return Ok(None);
    }
    event::read().map(Some)
}
