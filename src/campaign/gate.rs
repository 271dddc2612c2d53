//! The one gate that every result passes, typed or imported.
//!
//! Results come with each [`Problem`] that the checks found in them. Nothing is
//! recorded until the technician's [`Rulings`] deal with every one.

use std::collections::BTreeMap;

use super::{Campaign, Event, Overruled, Reading, Reason, Recorded, Refusal};
use crate::model::Check;

const NO_REASON: &str = "no reason was given";
const ACCEPTED_FOR_GOOD: &str = "the campaign's accept_checks names this check";

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Problem {
    pub(crate) check: Check,
    /// What is wrong, safe to print. It names no flag or command.
    pub(crate) message: String,
    pub(crate) remedy: Remedy,
    pub(crate) can_be_overruled: bool,
}

/// What would put a problem right. Where that takes a command, the terminal and the command line
/// each word their own.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Remedy {
    ReadTurnedRound,
    /// Read the labels of voided pools as those of their reruns.
    ReadAsReruns,
    VoidPlate(u32),
    /// Say that the instrument's software was told wrongly which wells hold controls.
    IgnoreTasks,
    NameTheTarget,
    /// Declare that this value stands for no amplification.
    DeclareNoAmplification(String),
    /// Declare what this word means.
    DeclareWord(String),
    /// Say whether the column with this heading bears on results.
    DeclareColumn(String),
    /// Say that the lab lays out its own plates.
    OwnLayout,
    /// Say whether the tubes went in.
    AccountForTubes,
    /// Something to do outside poolwise, as a sentence.
    Other(&'static str),
}

impl Remedy {
    pub(crate) const RIGHT_FILE: Self =
        Self::Other("Check that this is the export of this campaign's run.");
    pub(crate) const MEND_THE_FILE: Self =
        Self::Other("Export the run again, or put those rows right.");
    pub(crate) const LOOK_AT_THE_PLATE: Self =
        Self::Other("Look at the plate: a pool may be in the wrong well.");
    pub(crate) const LOOK_AT_THE_CURVE: Self =
        Self::Other("Look at that well in the instrument's software, and give it one result.");
}

impl Problem {
    pub(crate) fn is_a_failed_control(&self) -> bool {
        matches!(self.remedy, Remedy::VoidPlate(_))
    }

    /// Each once. The wrong file, or a plate that lies backwards, explains whatever else failed.
    pub(crate) fn remedies(problems: &[Self]) -> Vec<&Remedy> {
        let mut remedies = Vec::new();
        for Self { remedy, .. } in problems {
            if !remedies.contains(&remedy) {
                remedies.push(remedy);
            }
            if [
                Remedy::RIGHT_FILE,
                Remedy::ReadTurnedRound,
                Remedy::ReadAsReruns,
            ]
            .contains(remedy)
            {
                break;
            }
        }
        remedies
    }
}

/// What the technician has decided about failed checks.
#[derive(Debug, Clone, Default)]
pub(crate) struct Rulings {
    pub(crate) accepted: BTreeMap<Check, Reason>,
    /// Overrules only the problems whose remedy is [`Remedy::IgnoreTasks`].
    pub(crate) tasks_ignored: Option<Reason>,
    /// Tubes that were not scanned did not go in, and stay pending.
    pub(crate) leaves_out_unscanned: bool,
    /// Why a control that had failed is now typed as passed.
    pub(crate) retyped: Option<Reason>,
}

/// A problem, and the reason for which it is overruled, if it is.
pub(crate) struct Ruled {
    pub(crate) problem: Problem,
    pub(crate) reason: Option<Reason>,
}

impl Ruled {
    pub(crate) fn overruled_line(&self) -> Option<String> {
        let Problem { check, message, .. } = &self.problem;
        Some(format!(
            "Overruled ({check}): {message}. Reason: {}.",
            self.reason.as_ref()?
        ))
    }
}

impl Campaign {
    /// All or nothing. `None` if every result is there already.
    pub(crate) fn record(
        &self,
        offered: &Recorded,
        problems: &[Problem],
        rulings: &Rulings,
    ) -> Result<Option<Event>, Refusal> {
        let mut results = self.what_is_new(offered)?;
        let mut stops = Vec::new();
        for Ruled { problem, reason } in self.judge(problems, rulings) {
            match reason {
                Some(reason) => results.overruled.push(Overruled {
                    check: problem.check,
                    problem: problem.message,
                    reason,
                }),
                None => stops.push(problem),
            }
        }
        // A failed control that is typed by itself goes on record, and from then on holds its plate.
        let is_only_controls = offered.readings.is_empty() && results.source.is_none();
        let has_only_failed = stops.iter().all(Problem::is_a_failed_control);
        let is_a_failed_control_alone = is_only_controls && has_only_failed;
        if !stops.is_empty() && !is_a_failed_control_alone {
            return Err(Refusal::Stopped(stops));
        }
        if results.readings.is_empty() && results.controls.is_empty() {
            return Ok(None);
        }
        if self.failure_retyped_by(&results).is_some() {
            results.retyped = rulings.retyped.clone().or(NO_REASON.parse().ok());
        }
        if rulings.leaves_out_unscanned {
            self.leave_out_unscanned(&mut results.readings);
        }
        Ok(Some(Event::Recorded(results)))
    }

    /// Every problem, in the order of the checks.
    pub(crate) fn judge(&self, problems: &[Problem], rulings: &Rulings) -> Vec<Ruled> {
        let mut problems = problems.to_vec();
        problems
            .retain(|problem| !(rulings.leaves_out_unscanned && problem.check == Check::Unscanned));
        let mut ruled = Vec::new();
        for problem in problems {
            let reason = self.reason_to_overrule(&problem, rulings);
            ruled.push(Ruled { problem, reason });
        }
        ruled
    }

    /// The problems that nobody has overruled.
    pub(crate) fn stops(&self, problems: &[Problem], rulings: &Rulings) -> Vec<Problem> {
        let ruled = self.judge(problems, rulings).into_iter();
        ruled
            .filter(|ruled| ruled.reason.is_none())
            .map(|ruled| ruled.problem)
            .collect()
    }

    fn reason_to_overrule(&self, problem: &Problem, rulings: &Rulings) -> Option<Reason> {
        if !problem.can_be_overruled {
            return None;
        }
        if let Some(reason) = rulings.accepted.get(&problem.check) {
            return Some(reason.clone());
        }
        if problem.remedy == Remedy::IgnoreTasks {
            return rulings.tasks_ignored.clone();
        }
        if self.rules.settings.accepted_checks.contains(&problem.check) {
            return ACCEPTED_FOR_GOOD.parse().ok();
        }
        None
    }

    fn leave_out_unscanned(&self, readings: &mut [Reading]) {
        let scans = self.scans(readings.iter().map(|reading| reading.pool));
        for reading in readings {
            if let Some(test) = self.evidence.test(reading.pool) {
                reading.left_out = scans.wrongly_cleared(test, reading.outcomes);
            }
        }
    }
}
