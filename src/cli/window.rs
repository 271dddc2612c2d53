//! A window that Windows opened for a double click, or for a dropped file, closes when the program ends.

use std::ffi::OsString;
use std::io::stdin;
use std::path::Path;

use super::console::say;
use super::run::has_terminal;

/// Keeps a failure on screen until it has been read. Scripts, which name a command, never wait.
pub(super) fn wait_if_it_would_close() {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    if cfg!(windows) && has_terminal() && could_come_from_the_desktop(&arguments) {
        say("Press Enter to close.");
        stdin().read_line(&mut String::new()).ok();
    }
}

/// The desktop passes nothing but whole paths.
fn could_come_from_the_desktop(arguments: &[OsString]) -> bool {
    arguments
        .iter()
        .all(|argument| Path::new(argument).is_absolute())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_start_with_no_command_could_be_a_double_click() {
        let file = OsString::from(std::env::temp_dir().join("day.db"));
        assert!(could_come_from_the_desktop(&[]));
        assert!(could_come_from_the_desktop(std::slice::from_ref(&file)));
        assert!(!could_come_from_the_desktop(&["next".into(), file]));
    }
}
