//! What a contradiction puts in doubt: negative results, until they are retested once, and the
//! inferences that rest on them.

use std::collections::{BTreeSet, HashMap};

use super::chances::Chances;
use super::flags::{Flag, FlagKind};
use super::standing::{Deductions, Standing};
use super::target_case::TargetCase;
use crate::evidence::{Evidence, Test};
use crate::model::OnDiscordant;

#[derive(Default)]
pub(super) struct Doubts {
    pub(super) awaiting_retest: BTreeSet<usize>,
    /// Each is a pool's only suspect merely because a contradicted result cleared the others.
    pub(super) unsound_inferences: BTreeSet<usize>,
}

impl Doubts {
    pub(super) fn of(
        case: TargetCase,
        deductions: &Deductions,
        flags: &[Flag],
        chances: &Chances,
    ) -> Self {
        if flags.is_empty() {
            return Self::default();
        }
        let standings = &deductions.standings;
        let contradicted = contradicted(case.evidence, deductions, flags);
        let mut awaiting_retest = BTreeSet::new();
        if case.protocol.on_discordant == OnDiscordant::Retest {
            for &(sample, round) in &contradicted {
                // A good test of its own stands if there can be no other.
                let has_had_its_last = standings[sample] == Standing::NegativeAlone
                    && case.is_spent(sample)
                    && !case.evidence.tally(sample).withdrawn;
                let threshold = case.interpretation.doubt_above(round);
                if !has_had_its_last
                    && threshold.is_none_or(|threshold| chances.of(sample) > threshold)
                {
                    awaiting_retest.insert(sample);
                }
            }
        }
        if case.protocol.on_discordant == OnDiscordant::Accept
            && case.protocol.targets.are_several()
        {
            awaiting_retest.extend(found_only_later(case.evidence, &contradicted));
        }
        let contradicted = contradicted.into_iter().map(|(sample, _)| sample).collect();
        Self {
            awaiting_retest,
            unsound_inferences: unsound_inferences(case.evidence, standings, &contradicted),
        }
    }
}

/// A pool that is split for one target may show another only in a part. That part was never narrowed
/// down, so it is followed up even by a lab that accepts contradictions.
fn found_only_later(evidence: &Evidence, contradicted: &[(usize, u32)]) -> Vec<usize> {
    let mut last_negative_round = vec![0; evidence.tallies().len()];
    for test in evidence.tests().iter().filter(|test| test.is_negative()) {
        for member in test.contents() {
            last_negative_round[member] = test.pool.round;
        }
    }
    let mut samples = Vec::new();
    for &(sample, round) in contradicted {
        if last_negative_round[sample] < round && evidence.tally(sample).own_negative == 0 {
            samples.push(sample);
        }
    }
    samples
}

/// Samples that have not been retested, each with the round of a pool that speaks against its negative.
pub(super) fn contradicted(
    evidence: &Evidence,
    deductions: &Deductions,
    flags: &[Flag],
) -> Vec<(usize, u32)> {
    let mut samples = members_of_innermost(&deductions.discordant);
    samples.extend(cleared_only_by_pools_that_missed(
        evidence,
        &deductions.standings,
        flags,
    ));
    samples.retain(|&(sample, _)| evidence.tally(sample).retested == 0);
    samples
}

fn unsound_inferences(
    evidence: &Evidence,
    standings: &[Standing],
    contradicted: &BTreeSet<usize>,
) -> BTreeSet<usize> {
    let mut unsound = BTreeSet::new();
    let mut sound = BTreeSet::new();
    for test in evidence.tests().iter().filter(|test| test.is_positive()) {
        let mut suspects = test
            .members()
            .iter()
            .filter(|&&member| !standings[member].is_negative());
        let (Some(&only), None) = (suspects.next(), suspects.next()) else {
            continue;
        };
        if test
            .members()
            .iter()
            .any(|member| contradicted.contains(member))
        {
            unsound.insert(only);
        } else {
            sound.insert(only);
        }
    }
    &unsound - &sound
}

/// A discordant pool inside another accounts for both, so only the inner one is retested.
fn members_of_innermost(discordant: &[&Test]) -> Vec<(usize, u32)> {
    let mut smallest_first = discordant.to_vec();
    smallest_first.sort_by_key(|test| test.members().len());
    let mut innermost_by_first_member: HashMap<usize, Vec<&Test>> = HashMap::new();
    let mut samples = Vec::new();
    for test in smallest_first {
        let mut smaller = test
            .members()
            .iter()
            .filter_map(|member| innermost_by_first_member.get(member))
            .flatten();
        if smaller.any(|inner| is_inside(inner, test)) {
            continue;
        }
        samples.extend(
            test.members()
                .iter()
                .map(|&member| (member, test.pool.round)),
        );
        innermost_by_first_member
            .entry(test.members()[0])
            .or_default()
            .push(test);
    }
    samples
}

fn is_inside(inner: &Test, outer: &Test) -> bool {
    inner
        .members()
        .iter()
        .all(|&member| outer.has_member(member))
}

/// A pool that missed one positive cannot be trusted to have cleared the others.
fn cleared_only_by_pools_that_missed(
    evidence: &Evidence,
    standings: &[Standing],
    flags: &[Flag],
) -> Vec<(usize, u32)> {
    let mut distrusted_pools: HashMap<usize, i32> = HashMap::new();
    let mut samples = Vec::new();
    for flag in flags
        .iter()
        .filter(|flag| flag.kind == FlagKind::DiscordantNegative)
    {
        let Some(test) = evidence.test(flag.pool) else {
            continue;
        };
        for member in test.contents() {
            let distrusted = distrusted_pools.entry(member).or_default();
            *distrusted += 1;
            let has_no_other = evidence.tally(member).negative_pools == *distrusted;
            if standings[member] == Standing::Cleared && has_no_other {
                samples.push((member, test.pool.round));
            }
        }
    }
    samples
}
