//! The checks, a file each. `docs/checks.md` has the same table, and a test keeps the two alike.

mod campaign;
mod controls;
mod orientation;
mod other_plate;
mod plate_size;
mod remarks;
mod repeat;
mod run_date;
mod stray_signal;
mod target;
mod tubes;
mod unreadable;
mod unscanned;

use std::fmt::Display;

use super::CheckedRun;
use super::judge::Judge;
use crate::campaign::{Campaign, Problem, Remedy};
use crate::model::text::some_of;
use crate::model::{Check, Word};

/// More names would push the advice off the screen.
const MOST_NAMED: usize = 4;

/// The function that makes a check, and what is known to be right when it finds nothing.
fn entry(check: Check) -> (fn(&Examined, &mut Objections), &'static str) {
    match check {
        Check::Campaign => (campaign::check, "nothing ties it to another campaign"),
        Check::Repeat => (repeat::check, "it repeats no run that is on record"),
        Check::RunDate => (run_date::check, "it has no run date"),
        Check::PlateSize => (plate_size::check, "nothing shows a larger plate than ours"),
        Check::Orientation => (orientation::check, "it fits no better turned round"),
        Check::Controls => (controls::check, "no controls in the file"),
        Check::Target => (target::check, "it names no target"),
        Check::StraySignal => (stray_signal::check, "every signal is accounted for"),
        Check::Unreadable => (unreadable::check, "every row was understood"),
        Check::Unscanned => (unscanned::check, "no negative pool waits for a scan"),
    }
}

pub(super) fn assurance(check: Check) -> &'static str {
    entry(check).1
}

/// All that a check may look at.
struct Examined<'a> {
    run: &'a CheckedRun,
    campaign: &'a Campaign,
    judge: Judge<'a>,
}

pub(super) struct Objections {
    /// The check that is being made.
    check: Check,
    pub(super) problems: Vec<Problem>,
    /// These stop nothing.
    pub(super) warnings: Vec<String>,
    pub(super) questions: Vec<Question>,
}

/// What one of the warnings is about, if somebody at the terminal could settle it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Question {
    /// Whether this is the export of that plate.
    WhichPlate(u32),
    /// Whether the internal control of this name is added to every well.
    ControlInEveryWell(String),
}

/// After an internal control's name and `=`, this entry of `ignore` says that it amplifies even without a sample.
pub(crate) const IN_EVERY_WELL: &str = "NTC";

pub(super) fn examine(run: &CheckedRun, campaign: &Campaign) -> Objections {
    let case = Examined {
        run,
        campaign,
        judge: run.judge(),
    };
    let mut found = Objections {
        check: Check::Campaign,
        problems: Vec::new(),
        warnings: Vec::new(),
        questions: Vec::new(),
    };
    for &check in Check::ALL {
        found.check = check;
        (entry(check).0)(&case, &mut found);
    }
    // Only new readings can be those of a rerun.
    if found
        .problems
        .iter()
        .any(|problem| matches!(problem.check, Check::Repeat | Check::RunDate))
    {
        found
            .problems
            .retain(|problem| problem.remedy != Remedy::ReadAsReruns);
    }
    found
}

impl Objections {
    /// Stops the run until somebody overrules the check.
    fn stop(&mut self, message: String, remedy: Remedy) {
        self.add(message, remedy, true);
    }

    /// Stops the run whatever anybody rules.
    fn refuse(&mut self, message: String, remedy: Remedy) {
        self.add(message, remedy, false);
    }

    fn add(&mut self, message: String, remedy: Remedy, can_be_overruled: bool) {
        let problem = Problem {
            check: self.check,
            message,
            remedy,
            can_be_overruled,
        };
        if !self.problems.contains(&problem) {
            self.problems.push(problem);
        }
    }

    fn warn(&mut self, warning: String) {
        self.warnings.push(warning);
    }
}

/// The first few, or `None` if there are none.
fn listed(items: impl IntoIterator<Item = impl Display>) -> Option<String> {
    let list = some_of(items, MOST_NAMED);
    (!list.is_empty()).then_some(list)
}
