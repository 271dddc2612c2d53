//! Signs of life during long work. They show only on a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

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
