//! Stand-ins for the symbols that the classic Windows console has no glyph for.

use ratatui::buffer::Buffer;

/// `POOLWISE_ASCII` set to 1 or 0 decides. Else it goes by the terminal: those for Windows that have
/// the symbols say who they are.
pub(super) fn are_lacking() -> bool {
    let variable = |name: &str| std::env::var(name).ok().filter(|value| !value.is_empty());
    if let Some(wanted) = variable("POOLWISE_ASCII") {
        return wanted != "0";
    }
    if cfg!(windows) {
        return variable("WT_SESSION")
            .or(variable("TERM_PROGRAM"))
            .is_none();
    }
    variable("TERM").is_some_and(|name| name == "linux")
}

/// Lines, blocks and arrows stay: every console font has them.
pub(super) fn replace_with_ascii(screen: &mut Buffer) {
    for cell in &mut screen.content {
        let stand_in = match cell.symbol().chars().next() {
            Some('✓') => '*',
            Some('✗') => 'X',
            Some('●') => '#',
            Some('…') => '~',
            Some('\u{2800}') => ' ',
            // Braille, which draws the report's curve.
            Some('\u{2801}'..='\u{28ff}') => '*',
            _ => continue,
        };
        cell.set_char(stand_in);
    }
}
