//! The help page, made from the commands' own records.

use crate::tui::commands::{Command, Scope};
use crate::tui::dialog::Dialog;

const AT_THE_BENCH: [(&str, &str); 6] = [
    ("p  +  pos  positive", "The highlighted pool is positive"),
    ("n  -  neg  negative", "It is negative"),
    ("invalid  inconclusive", "It gave no answer"),
    ("P007 pos  or  B3 pos", "Record that pool"),
    (
        "a pool, well, sample, or plate 2",
        "Jump to it; a scan records nothing",
    ),
    ("arrows  PgUp  PgDn", "Move over the plate"),
];

pub(in crate::tui) fn page(scope: Scope) -> Dialog {
    let row = |left: &str, right: &str| format!("{left:<40} {right}");
    let mut text = vec![
        "Type a whole line, then Enter. → completes a command; Esc clears or leaves.".to_owned(),
        String::new(),
    ];
    if scope == Scope::Work {
        text.extend(AT_THE_BENCH.map(|(left, right)| row(left, right)));
    }
    text.extend(Command::all_in(scope).map(|command| {
        let shortcut = if command.shortcut.is_empty() {
            String::new()
        } else {
            format!(" ({})", command.shortcut)
        };
        row(
            format!("{}{shortcut} {}", command.word, command.usage).trim_end(),
            command.help,
        )
    }));
    if scope == Scope::Work {
        text.extend([String::new(), "Plate: o open, + positive, - negative, ! invalid, ? inconclusive, x voided or cancelled, P N = control wells.".into()]);
    }
    Dialog::page("Help", text)
}
