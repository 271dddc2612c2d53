//! The help page, made from the commands' own records.

use crate::model::{Target, Targets};
use crate::tui::commands::{Command, Scope};
use crate::tui::effect::Effect;

/// Fits the longest command with its usage.
const TYPED_WIDTH: usize = 40;

const INTRODUCTION: &str =
    "Type a whole line, then Enter. → completes a command; Esc clears or leaves.";

/// What to type, and what it does.
const AT_THE_BENCH: [(&str, &str); 4] = [
    ("PC pos  NC neg  or  H12 pos", "Record a control"),
    (
        "a pool, well, sample, or plate 2",
        "Jump to it; a scan records nothing",
    ),
    ("arrows  PgUp  PgDn", "Move over the plate"),
    ("a click, or the wheel", "Go there; it never records"),
];

const AT_AN_ANALYSER: [(&str, &str); 3] = [
    ("a barcode, or the arrows", "Pick that tube from the list"),
    ("close  or  done", "Stop filling one pool, or all"),
    ("group NAME", "The next specimens' risk group"),
];

const PLATE_LEGEND: &str = "Plate: o open, + positive, - negative, ! invalid, ? inconclusive, \
    x voided or cancelled, P N = control wells.";

pub(in crate::tui) fn page(scope: Scope, targets: &Targets, has_plates: bool) -> Effect {
    let mut text = vec![INTRODUCTION.to_owned(), String::new()];
    if scope == Scope::Work {
        text.extend(result_rows(targets));
        let rows = if has_plates {
            &AT_THE_BENCH[..]
        } else {
            &AT_AN_ANALYSER
        };
        text.extend(rows.iter().map(|(typed, meaning)| row(typed, meaning)));
    }
    for command in Command::all_in(scope) {
        text.extend(
            command
                .usage_in(has_plates)
                .map(|usage| row(&synopsis(command, usage), command.help)),
        );
    }
    if scope == Scope::Work && has_plates {
        text.push(String::new());
        text.push(PLATE_LEGEND.into());
    }
    Effect::page("Help", text)
}

fn result_rows(targets: &Targets) -> Vec<String> {
    let Some(first) = targets.label(Target::FIRST) else {
        return vec![
            row("p  +  pos  positive", "The highlighted pool is positive"),
            row("n  -  neg  negative", "It is negative"),
            row("invalid  inconclusive", "It gave no answer"),
            row("P007 pos  or  B3 C4 pos", "Record those pools"),
        ];
    };
    let both = targets.example();
    vec![
        format!("The targets are {targets}. One that a result does not name is negative."),
        row(
            &format!("{first}  or  {both}"),
            "The highlighted pool has these",
        ),
        row("n  -  neg  negative", "It is negative for all"),
        row("invalid  inconclusive", "It gave no answer for any"),
        row(
            &format!("{both}:inconclusive"),
            "One is found, the other in doubt",
        ),
        row(
            &format!("P007 {first}  or  B3 C4 {first}"),
            "Record those pools",
        ),
    ]
}

fn row(typed: &str, meaning: &str) -> String {
    format!("{typed:<TYPED_WIDTH$} {meaning}")
}

fn synopsis(command: &Command, usage: &str) -> String {
    let mut text = command.word.to_owned();
    if !command.shortcut.is_empty() {
        text += &format!(" ({})", command.shortcut);
    }
    if !usage.is_empty() {
        text += &format!(" {usage}");
    }
    text
}
