//! The terminal interface.
//!
//! A key becomes an [`Action`](keys::Action). [`App::update`] changes only what is on screen, and may
//! return an [`Effect`](effects::Effect); [`App::perform`] does the I/O, handing long work to a
//! [`Job`](jobs::Job). Drawing only reads. There is one entry line, and only a whole line ever acts,
//! because a barcode scanner types like a keyboard.

mod app;
mod commands;
mod dialog;
mod draw;
mod effects;
mod files;
mod jobs;
mod keys;
mod screens;
#[cfg(test)]
mod tests;
mod theme;
mod widgets;
mod work;

use std::io::{IsTerminal, Write, stdin, stdout};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Context, Result};
use crossterm::event::{self, DisableBracketedPaste, EnableBracketedPaste};
use crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use ratatui::prelude::{CrosstermBackend, Terminal};

use self::app::App;
use crate::campaign::Operator;
use crate::catalogue::{Found, Listing};
use crate::import::Loaded;

/// How often other terminals' entries and finished jobs are looked for.
const IDLE_TICK: Duration = Duration::from_millis(250);
const BUSY_TICK: Duration = Duration::from_millis(25);

const TERMINAL_LOST: &str =
    "the terminal was closed or failed; whatever it had confirmed is in the database";

static TAKEN_OVER: AtomicBool = AtomicBool::new(false);

pub(crate) enum Opening {
    Folder(Vec<Listing>),
    Campaign(Loaded<Found>),
}

pub(crate) fn run(opening: Opening, operator: Operator) -> Result<()> {
    let colour = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let mut app = App::new(opening, operator, theme::Theme { colour });
    std::thread::spawn(leave_if_the_terminal_closes);
    let result = take_terminal().and_then(|()| event_loop(&mut app));
    restore_terminal();
    result.context(TERMINAL_LOST)
}

/// Where the hang-up signal is ignored, crossterm would read a closed terminal for ever.
/// Leaving at any moment is safe: an entry is in the database whole or not at all.
fn leave_if_the_terminal_closes() {
    while stdin().is_terminal() {
        std::thread::sleep(IDLE_TICK);
    }
    writeln!(std::io::stderr(), "poolwise: {TERMINAL_LOST}").ok();
    std::process::exit(1);
}

fn take_terminal() -> Result<()> {
    TAKEN_OVER.store(true, Ordering::SeqCst);
    terminal::enable_raw_mode()?;
    crossterm::execute!(stdout(), EnterAlternateScreen)?;
    // Old Windows consoles lack it.
    crossterm::execute!(stdout(), EnableBracketedPaste).ok();
    Ok(())
}

/// Safe to call at any time, and from a panic.
pub(crate) fn restore_terminal() {
    if TAKEN_OVER.swap(false, Ordering::SeqCst) {
        crossterm::execute!(stdout(), DisableBracketedPaste).ok();
        crossterm::execute!(stdout(), LeaveAlternateScreen, crossterm::cursor::Show).ok();
        terminal::disable_raw_mode().ok();
    }
}

fn event_loop(app: &mut App) -> Result<()> {
    // Never dropped: on a closed terminal its destructor would panic, printing that it is closed.
    let mut terminal = std::mem::ManuallyDrop::new(Terminal::new(CrosstermBackend::new(
        std::io::BufWriter::new(stdout()),
    ))?);
    // A panic on a worker thread gives the terminal back, and ends this loop too.
    while !app.has_quit && TAKEN_OVER.load(Ordering::SeqCst) {
        app.size = terminal.size()?;
        app.poll();
        terminal.draw(|frame| draw::draw(frame, app))?;
        if std::mem::take(&mut app.ring) {
            stdout()
                .write_all(b"\x07")
                .and_then(|()| stdout().flush())?;
        }
        if !app.save()
            && !app.await_young_job()
            && event::poll(if app.is_busy() { BUSY_TICK } else { IDLE_TICK })?
        {
            keys::action(&event::read()?)
                .into_iter()
                .for_each(|action| app.handle(action));
        }
    }
    Ok(())
}
