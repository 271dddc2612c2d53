//! The flags that overrule a run's checks, and the advice for a run that is stopped.

use std::path::Path;

use anyhow::anyhow;

use super::flags::one_of;
use crate::campaign::{Problem, Reason, Refusal, Remedy, Rulings};
use crate::files::shown;
use crate::model::Check;
use crate::model::text::{quoted, sentence};

#[derive(clap::Args)]
pub(super) struct RulingFlags {
    /// Record although this check fails. Repeat the flag for more checks
    #[arg(long, value_name = "CHECK", value_parser = one_of::<Check>(), requires = "reason")]
    accept: Vec<Check>,
    /// Why it is overruled, or why a failed control now passes, for the log and the report
    #[arg(long, value_name = "TEXT")]
    reason: Vec<Reason>,
    /// Tubes that were not scanned did not go in: keep them pending
    #[arg(long)]
    leave_unscanned: bool,
}

impl RulingFlags {
    /// Reasons go with the checks in their order; the last one serves for any that are left.
    pub(super) fn rulings(&self) -> Rulings {
        let mut rulings = Rulings {
            leaves_out_unscanned: self.leave_unscanned,
            retyped: self.reason.last().cloned(),
            ..Rulings::default()
        };
        for (index, &check) in self.accept.iter().enumerate() {
            if let Some(reason) = self.reason.get(index).or(self.reason.last()) {
                rulings.accepted.insert(check, reason.clone());
            }
        }
        rulings
    }
}

/// Puts what to do into the error of a stopped run, and leaves any other as it is.
pub(super) fn explain_stop(error: anyhow::Error, database: &Path) -> anyhow::Error {
    match error.downcast_ref::<Refusal>() {
        Some(Refusal::Stopped(problems)) => {
            anyhow!(
                "nothing was saved.\n{}",
                stop_lines(problems, database).join("\n")
            )
        }
        _ => error,
    }
}

/// What is wrong, and what to do about it.
pub(super) fn stop_lines(problems: &[Problem], database: &Path) -> Vec<String> {
    let mut lines = Vec::new();
    for problem in problems {
        lines.push(format!(
            "STOP ({}): {}",
            problem.check,
            sentence(&problem.message)
        ));
    }
    for remedy in Problem::remedies(problems) {
        lines.push(advice(remedy, database));
    }
    if !problems.iter().all(|problem| problem.can_be_overruled) {
        return lines;
    }
    let mut flags: Vec<String> = problems
        .iter()
        .map(|problem| format!("--accept {}", problem.check))
        .collect();
    flags.dedup();
    lines.push(format!(
        "To record what could be read: {} --reason \"why\"",
        flags.join(" ")
    ));
    lines
}

fn advice(remedy: &Remedy, database: &Path) -> String {
    match remedy {
        Remedy::ReadTurnedRound => "If it was loaded backwards, give --turned-round.".into(),
        Remedy::ReadAsReruns => "If this is the rerun, under the labels of the first run, give --reruns.".into(),
        Remedy::VoidPlate(plate) => format!(
            "To void the plate and run its pools again:\n  \
             poolwise void {} --plate {plate} --reason \"control failed\"",
            shown(database)
        ),
        Remedy::IgnoreTasks => "If the pools were in those wells, give --ignore-tasks.".into(),
        Remedy::NameTheTarget => {
            "Name the target as the file does with --target, or export its name too.".into()
        }
        Remedy::DeclareNoAmplification(value) => format!(
            "If that stands for no amplification, give --no-amplification {}, or no_amplification under [assay].",
            quoted(value)
        ),
        Remedy::DeclareWord(word) => format!(
            "To say what it means, give --words {}, with positive, negative, invalid or inconclusive; or words under [assay].",
            quoted(&format!("{word}:OUTCOME"))
        ),
        Remedy::DeclareColumn(heading) => format!(
            "If that column does not bear on results, give --ignore {}, or ignore under [assay].",
            quoted(heading)
        ),
        Remedy::OwnLayout => "If the lab lays out its own plates, give --layout own, or layout = \"own\" under [bench]: results then go by names alone. Otherwise look at the plate.".into(),
        Remedy::AccountForTubes => {
            "If they did not go in, give --leave-unscanned: they stay pending.".into()
        }
        Remedy::Other(advice) => advice.to_string(),
    }
}
