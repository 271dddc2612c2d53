//! The help page, made from the commands' own records.

use crate::model::{Target, Targets, Word};
use crate::tui::commands::{Command, Scope, Task, Verb};
use crate::tui::dialog::Dialog;
use crate::tui::effect::Effect;
use crate::tui::widgets::Text;

/// Fits the longest command with its usage.
const TYPED_WIDTH: usize = 40;

const INTRODUCTION: &str =
    "Type a line, then Enter. For a command, try a plain word, such as spilled.";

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

const SCORE_LEGEND: &str = "It counts the samples that have their call, the positives, and the tests used. Planned is the number \
of tests that was forecast at the start. The entropy is the fewest tests that any plan could average, given each sample's risk.";

/// Where the user is.
pub(in crate::tui) struct Here {
    pub(in crate::tui) scope: Scope,
    /// The commands that the screen's footer offers.
    pub(in crate::tui) verbs: &'static [Verb],
    pub(in crate::tui) is_at_the_bench: bool,
    pub(in crate::tui) has_plates: bool,
}

pub(in crate::tui) fn page(here: Here, targets: &Targets) -> Effect {
    let usable = || {
        Command::all_in(here.scope).filter(|command| command.usage_in(here.has_plates).is_some())
    };
    let rows_of = |is_wanted: &dyn Fn(&Command) -> bool| -> Vec<String> {
        let wanted = usable().filter(|command| is_wanted(command));
        wanted
            .map(|command| row(&synopsis(command, here.has_plates), command.help))
            .collect()
    };
    let mut at_the_bench = Vec::new();
    if here.scope == Scope::Work {
        let more = if here.has_plates {
            &AT_THE_BENCH[..]
        } else {
            &AT_AN_ANALYSER
        };
        at_the_bench = result_rows(targets);
        at_the_bench.extend(more.iter().map(|(typed, meaning)| row(typed, meaning)));
        at_the_bench.extend(here.has_plates.then(|| PLATE_LEGEND.into()));
    }
    let mut first = rows_of(&|command| here.verbs.contains(&command.verb));
    if here.is_at_the_bench {
        first.splice(0..0, at_the_bench.drain(..result_rows(targets).len()));
    }
    if here.scope == Scope::Work && !here.has_plates {
        first.extend(at_the_bench.drain(at_the_bench.len() - AT_AN_ANALYSER.len()..));
    }
    let mut groups = vec![("On this screen", first)];
    for &task in Task::ALL {
        let mut rows = rows_of(&|command| {
            command.task == task
                && (here.scope == Scope::Work || !here.verbs.contains(&command.verb))
        });
        if task == Task::Results {
            rows.append(&mut at_the_bench);
        }
        groups.push((task.word(), rows));
    }
    groups.push((
        "The line under the tabs",
        Vec::from_iter((here.scope == Scope::Work).then(|| SCORE_LEGEND.into())),
    ));

    let mut text = vec![Text::Plain(INTRODUCTION.into())];
    for (heading, rows) in groups.into_iter().filter(|(_, rows)| !rows.is_empty()) {
        text.extend([Text::BLANK, Text::Heading(heading.into())]);
        text.extend(rows.into_iter().map(Text::Plain));
    }
    Effect::Show(Dialog::of("Help", text))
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

fn synopsis(command: &Command, has_plates: bool) -> String {
    match command.shortcut {
        "" => command.synopsis(has_plates),
        key => format!("{} ({key})", command.synopsis(has_plates)),
    }
}
