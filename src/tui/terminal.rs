//! Taking the terminal over, and giving it back however the program ends.

use std::io::{IsTerminal, Write, stderr, stdin, stdout};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::Result;
use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
};
use crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};

pub(super) const LOST: &str =
    "the terminal was closed or failed; whatever it had confirmed is in the database";

static TAKEN_OVER: AtomicBool = AtomicBool::new(false);

pub(super) fn take_over() -> Result<()> {
    TAKEN_OVER.store(true, Ordering::SeqCst);
    terminal::enable_raw_mode()?;
    crossterm::execute!(stdout(), EnterAlternateScreen)?;
    // Old Windows consoles lack it.
    crossterm::execute!(stdout(), EnableBracketedPaste).ok();
    // All that the mouse does can be done by keys, so a terminal without one will do.
    capture_mouse().ok();
    Ok(())
}

fn capture_mouse() -> std::io::Result<()> {
    /// Each move of the pointer would otherwise be reported, and draw a frame.
    const BUTTONS_ONLY: &str = "\x1b[?1003l\x1b[?1002l\x1b[?1000h";
    crossterm::execute!(stdout(), EnableMouseCapture)?;
    if cfg!(unix) {
        crossterm::execute!(stdout(), crossterm::style::Print(BUTTONS_ONLY))?;
    }
    Ok(())
}

pub(super) fn is_taken_over() -> bool {
    TAKEN_OVER.load(Ordering::SeqCst)
}

/// Safe to call at any time, and from a panic.
pub(crate) fn restore() {
    if TAKEN_OVER.swap(false, Ordering::SeqCst) {
        crossterm::execute!(stdout(), DisableMouseCapture).ok();
        crossterm::execute!(stdout(), DisableBracketedPaste).ok();
        crossterm::execute!(stdout(), LeaveAlternateScreen, crossterm::cursor::Show).ok();
        terminal::disable_raw_mode().ok();
    }
}

pub(super) fn ring_bell() -> std::io::Result<()> {
    stdout().write_all(b"\x07")?;
    stdout().flush()
}

/// Where the hang-up signal is ignored, crossterm would read a closed terminal for ever.
/// Leaving at any moment is safe: an entry is in the database whole or not at all.
pub(super) fn exit_when_closed(check_every: Duration) {
    while stdin().is_terminal() {
        std::thread::sleep(check_every);
    }
    writeln!(stderr(), "poolwise: {LOST}").ok();
    std::process::exit(1);
}

/// The process still dies of the signal, as whoever sent it expects.
#[cfg(unix)]
pub(super) fn restore_on_a_signal() -> std::io::Result<()> {
    use signal_hook::consts::{SIGINT, SIGQUIT, SIGTERM};

    let mut signals = signal_hook::iterator::Signals::new([SIGTERM, SIGINT, SIGQUIT])?;
    std::thread::spawn(move || {
        if let Some(signal) = signals.forever().next() {
            // Held to the end, so that no frame is drawn on the restored screen.
            let _screen = stdout().lock();
            restore();
            signal_hook::low_level::emulate_default_handler(signal).ok();
        }
    });
    Ok(())
}
