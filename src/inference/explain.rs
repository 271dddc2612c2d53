//! What conflicts and what to do, in a technician's words.

use super::findings::Findings;
use super::flags::{Flag, FlagKind};
use super::signal;
use super::target_case::TargetCase;
use crate::evidence::Test;
use crate::model::text::{quoted, some_of};
use crate::model::{Call, Quantity};

/// More would push the advice off a screen's three lines.
const MOST_NAMED: usize = 3;

impl TargetCase<'_> {
    pub(crate) fn explain(&self, flag: Flag, findings: &Findings) -> String {
        let pool = flag.pool;
        let members = self.evidence.test(pool).map_or(&[][..], Test::members);
        let advice = advice(members, findings);
        match flag.kind {
            FlagKind::DiscordantPool => format!(
                "{pool} was positive, but each of its samples was negative in another test. \
                 {advice}"
            ),
            FlagKind::DiscordantNegative => {
                let positives = self.name(members, |member| {
                    findings.verdicts[member].call == Call::Positive
                });
                format!(
                    "{pool} was negative, but held {positives}, positive when tested alone; \
                     that result stands. {advice}"
                )
            }
            FlagKind::ConflictingTests => {
                let sample = self.name(members, |_| true);
                format!(
                    "{sample} was positive in {pool}, but negative in another test of its own. \
                     {advice}"
                )
            }
            FlagKind::UnexplainedSignal => self.explain_signal(flag, findings),
            FlagKind::LateSignal => self.explain_late_signal(flag),
            FlagKind::OtherSignal => {
                let channels = self
                    .evidence
                    .test(pool)
                    .into_iter()
                    .flat_map(Test::other_signals);
                format!(
                    "{} amplified in {pool}, and is no target of this campaign. The calls of its samples say nothing of it.",
                    some_of(channels.map(quoted), MOST_NAMED)
                )
            }
            FlagKind::Remark => {
                let remarks = self.evidence.test(pool).into_iter().flat_map(Test::remarks);
                let remarks = remarks
                    .map(|(heading, text)| format!("{} under {}", quoted(text), quoted(heading)));
                format!(
                    "{pool} read negative, but its row says {}. Look at that result on the instrument.",
                    some_of(remarks, MOST_NAMED)
                )
            }
            FlagKind::FailedControl => {
                format!("{pool} is held, since a control of its plate failed. Void the plate.")
            }
            FlagKind::WithdrawnSuspect => {
                let withdrawn = self.name(members, |member| self.evidence.tally(member).withdrawn);
                format!(
                    "{pool} was positive, and only withdrawn {withdrawn} can explain it. \
                     Collect a new sample."
                )
            }
        }
    }

    fn explain_late_signal(&self, flag: Flag) -> String {
        let Some(test) = self.evidence.test(flag.pool) else {
            return String::new();
        };
        let advice = if test.is_negative() {
            "Its samples are negative; to be sure, test them alone."
        } else {
            "Its samples are tested alone."
        };
        format!(
            "{} amplified at Ct {:.1}, just past the cut-off. A weak positive reads that late in a pool of {}. {advice}",
            flag.pool,
            Quantity::mean(&test.cts).map_or(0.0, Quantity::get),
            test.members().len()
        )
    }

    fn explain_signal(&self, flag: Flag, findings: &Findings) -> String {
        let Some(test) = self.evidence.test(flag.pool) else {
            return String::new();
        };
        let own_cts = self.evidence.own_cts();
        let is_found = |member: usize| {
            own_cts.contains_key(&member) && findings.verdicts[member].call != Call::Negative
        };
        let predicted = signal::predicted_ct(test, &own_cts, |member| !is_found(member));
        format!(
            "{} had Ct {:.1}, far stronger than the {:.1} expected from {} tested alone. A positive may have been \
             missed, or tubes swapped: check the entries, and consider retesting its other samples.",
            flag.pool,
            test.positive_ct().unwrap_or_default(),
            predicted.unwrap_or_default(),
            self.name(test.members(), is_found)
        )
    }

    fn name(&self, members: &[usize], is_wanted: impl Fn(usize) -> bool) -> String {
        let wanted = members.iter().filter(|&&member| is_wanted(member));
        some_of(
            wanted.map(|&member| &self.population[member].id),
            MOST_NAMED,
        )
    }
}

fn advice(members: &[usize], findings: &Findings) -> String {
    let mut calls = members.iter().map(|&member| findings.verdicts[member].call);
    let next_step = if calls.any(|call| call == Call::Pending) {
        "go on: those in doubt get a new test each"
    } else {
        "review the calls before they go out"
    };
    format!("Check the entries, and correct any slip. If they are right, {next_step}.")
}
