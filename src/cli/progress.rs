//! Signs of life during long work.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::console::say;

/// Often enough to look alive.
const SPINNER_TICK: Duration = Duration::from_millis(200);

/// Shows a spinner while the work lasts. Ctrl-C is safe at any moment.
pub(super) fn with_spinner<T>(what: &'static str, work: impl FnOnce() -> T) -> T {
    let spinner = ProgressBar::new_spinner().with_message(what);
    let style = ProgressStyle::with_template("{spinner} {msg} ({elapsed}; Ctrl-C stops)");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_spinner());
    // The usual ones are Braille, which the classic Windows console lacks.
    spinner.set_style(style.tick_chars(r"|/-\ "));
    if !spinner.is_hidden() {
        spinner.enable_steady_tick(SPINNER_TICK);
    }
    let result = work();
    spinner.finish_and_clear();
    result
}

/// Gives the work a function to call after each of `total` trials.
pub(super) fn with_progress<T>(total: usize, work: impl FnOnce(&(dyn Fn() + Sync)) -> T) -> T {
    let bar = ProgressBar::new(total as u64);
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} trials, {eta} left");
    bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let result = work(&|| bar.inc(1));
    bar.finish_and_clear();
    result
}

/// For work of minutes. A log or a pipe cannot show a bar, so it gets a line for each tenth.
pub(super) fn with_lasting_progress<T>(
    total: usize,
    work: impl FnOnce(&(dyn Fn() + Sync)) -> T,
) -> T {
    if std::io::stderr().is_terminal() {
        return with_progress(total, work);
    }
    say(format!("Playing {total} trials."));
    let done = AtomicUsize::new(0);
    work(&|| {
        let before = done.fetch_add(1, Ordering::Relaxed);
        let tenths = (before + 1) * 10 / total;
        if tenths > before * 10 / total {
            say(format!("{}% of the trials are done.", tenths * 10));
        }
    })
}
