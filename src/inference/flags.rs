//! Results that contradict each other.

use super::standing::{Deductions, Standing};
use super::target_case::TargetCase;
use crate::evidence::{Evidence, Tally, Test};
use crate::model::{PoolId, Target};

words! {
    pub(crate) enum FlagKind {
        /// A positive pool whose members are all negative.
        DiscordantPool = "discordant-pool",
        /// A negative pool that held a positive sample.
        DiscordantNegative = "discordant-negative",
        /// A sample's own tests disagree.
        ConflictingTests = "conflicting-tests",
        /// A positive pool that only a withdrawn sample can explain.
        WithdrawnSuspect = "withdrawn-suspect",
        /// A pool was far stronger than the positives found in it can explain. It changes no call.
        UnexplainedSignal = "unexplained-signal",
        /// A pool amplified just past the cut-off, so one of its samples may be a weak positive.
        LateSignal = "late-signal",
        /// A channel that is no target of the campaign amplified. It changes no call.
        OtherSignal = "other-signal",
        /// The row of a negative said something that is not known to be harmless. It changes no call.
        Remark = "remark",
        /// A control of the pool's plate failed, so every call that rests on the pool is held.
        FailedControl = "failed-control",
    }
}

impl FlagKind {
    pub(crate) fn is_of_one_target(self) -> bool {
        !matches!(self, Self::OtherSignal | Self::Remark | Self::FailedControl)
    }

    /// Whether it doubts only how one well was read, so that a sample's own later test answers it.
    pub(super) fn is_of_one_reading(self) -> bool {
        matches!(self, Self::LateSignal | Self::Remark)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Flag {
    pub(crate) kind: FlagKind,
    pub(crate) pool: PoolId,
    pub(crate) target: Target,
}

pub(super) fn raise(case: TargetCase, deductions: &Deductions) -> Vec<Flag> {
    let TargetCase {
        evidence, target, ..
    } = case;
    let mut flags = Vec::new();
    for test in &deductions.discordant {
        flags.push(Flag {
            kind: FlagKind::DiscordantPool,
            pool: test.pool.id,
            target,
        });
    }
    // Spares most campaigns a pass over every member of every pool.
    if !evidence.tallies().iter().any(could_cause_a_flag) {
        return flags;
    }
    for test in evidence.tests() {
        if let Some(kind) = contradiction(test, evidence, &deductions.standings) {
            let pool = test.pool.id;
            flags.push(Flag { kind, pool, target });
        }
    }
    flags
}

fn could_cause_a_flag(tally: &Tally) -> bool {
    tally.withdrawn || (tally.own_positive > 0 && tally.negative_pools + tally.own_negative > 0)
}

fn contradiction(test: &Test, evidence: &Evidence, standings: &[Standing]) -> Option<FlagKind> {
    if let &[sample] = test.members() {
        if test.is_positive() && evidence.tally(sample).own_negative > 0 {
            return Some(FlagKind::ConflictingTests);
        }
    } else if test.is_negative() {
        if test
            .contents()
            .any(|member| standings[member] == Standing::PositiveAlone)
        {
            return Some(FlagKind::DiscordantNegative);
        }
    } else if test.is_positive() && all_suspects_are_withdrawn(test, evidence, standings) {
        return Some(FlagKind::WithdrawnSuspect);
    }
    None
}

fn all_suspects_are_withdrawn(test: &Test, evidence: &Evidence, standings: &[Standing]) -> bool {
    let mut has_a_suspect = false;
    for &member in test.members() {
        if standings[member].is_negative() {
            continue;
        }
        if standings[member] == Standing::PositiveAlone || !evidence.tally(member).withdrawn {
            return false;
        }
        has_a_suspect = true;
    }
    has_a_suspect
}
