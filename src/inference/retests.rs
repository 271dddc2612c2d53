//! Whose negative result a contradiction puts in doubt, until they are retested once.

use std::collections::HashMap;

use super::case::Case;
use super::flags::{Flag, FlagKind};
use super::standing::{Deductions, Standing};
use crate::evidence::{Evidence, Test};
use crate::model::OnDiscordant;

/// For each sample, whether it awaits a retest.
pub(super) fn in_doubt(case: Case, deductions: &Deductions, flags: &[Flag]) -> Vec<bool> {
    let mut in_doubt = vec![false; case.population.len()];
    if flags.is_empty() || case.protocol.on_discordant == OnDiscordant::Accept {
        return in_doubt;
    }
    let mut samples = members_of_innermost(&deductions.discordant);
    samples.extend(cleared_only_by_pools_that_missed(
        case.evidence,
        &deductions.standings,
        flags,
    ));
    samples.retain(|&sample| case.evidence.tally(sample).retested == 0);

    // Until the round is over they all wait; then those that other pools clear well enough go.
    if let Some(threshold) = case.interpretation.doubt_above()
        && !samples.is_empty()
        && case.evidence.open_count() == 0
    {
        let posterior = case.posterior();
        samples.retain(|&sample| posterior.probability[sample] > threshold);
    }
    for sample in samples {
        in_doubt[sample] = true;
    }
    in_doubt
}

/// A discordant pool inside another accounts for both, so only the inner one is retested.
fn members_of_innermost(discordant: &[&Test]) -> Vec<usize> {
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
        samples.extend(test.members());
        innermost_by_first_member
            .entry(test.members()[0])
            .or_default()
            .push(test);
    }
    samples
}

fn is_inside(inner: &Test, outer: &Test) -> bool {
    inner.members().iter().all(|&member| outer.holds(member))
}

/// A pool that missed one positive cannot be trusted to have cleared the others.
fn cleared_only_by_pools_that_missed(
    evidence: &Evidence,
    standings: &[Standing],
    flags: &[Flag],
) -> Vec<usize> {
    let mut distrusted_pools: HashMap<usize, i32> = HashMap::new();
    for flag in flags {
        if flag.kind == FlagKind::DiscordantNegative
            && let Some(test) = evidence.test(flag.pool)
        {
            for member in test.contents() {
                *distrusted_pools.entry(member).or_default() += 1;
            }
        }
    }
    let mut samples = Vec::new();
    for (sample, distrusted) in distrusted_pools {
        let has_no_other = evidence.tally(sample).negative_pools == distrusted;
        if standings[sample] == Standing::Cleared && has_no_other {
            samples.push(sample);
        }
    }
    samples
}
