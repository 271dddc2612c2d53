//! The calls that the first release made. Its files do not store them, and a report that it signed
//! must be shown as amended where today's rules differ.
//!
//! Never correct this file: its faults are the point. Later formats store their calls, and need no
//! such copy. The fixtures of format 1 pin it.

use super::bounds::negligible_prior;
use super::decode::{self, Decoded};
use super::demands::Demands;
use super::standing::{self, Standing};
use super::target_case::TargetCase;
use super::{flags, retests};
use crate::model::{Call, OnDiscordant};

impl TargetCase<'_> {
    /// For evidence with no open pool. `None` if the campaign was not finished by those rules.
    pub(crate) fn calls_of_format_1(self) -> Option<Vec<Call>> {
        let deductions = standing::deduce(self, standings(self));
        let in_doubt = in_doubt(self, &deductions);
        let mut calls = Vec::with_capacity(in_doubt.len());
        for (sample, &standing) in deductions.standings.iter().enumerate() {
            calls.push(call(self, sample, standing, in_doubt[sample]));
        }
        if self.protocol.is_one_round_design {
            let mut demands = Demands::for_the_pending(calls.iter().copied());
            for (sample, &standing) in deductions.standings.iter().enumerate() {
                if in_doubt[sample] || standing == Standing::OwnTestsDisagree {
                    demands.add_retest(sample);
                }
            }
            demands.add_repeats(self);
            let unproven = decode::unproven(self, &demands.plannable);
            for (sample, decoded) in decode::decode(self, &deductions, &unproven)
                .into_iter()
                .enumerate()
            {
                calls[sample] = match decoded {
                    Some(Decoded::InNoPool) => Call::Untested,
                    Some(Decoded::Picked) => Call::Suspected,
                    Some(Decoded::PassedOver) => Call::Inconclusive,
                    None => calls[sample],
                };
            }
        }
        Some(calls).filter(|calls| !calls.contains(&Call::Pending))
    }
}

/// Own tests went by vote, and the latest threshold and the last round of pools judged everyone.
fn standings(case: TargetCase) -> Vec<Standing> {
    let TargetCase {
        evidence,
        interpretation,
        ..
    } = case;
    let mut doubted = vec![false; case.population.len()];
    if let Some(threshold) = interpretation.doubt_above(u32::MAX) {
        let mut tests = evidence.tests().iter();
        let last_pool = tests.rfind(|test| !test.is_own_test() && test.reading().is_some());
        let round = last_pool.map_or(0, |test| test.pool.round);
        let probability = interpretation.after_round(round, case.data());
        doubted = probability.iter().map(|&each| each > threshold).collect();
    }
    let tallies = evidence.tallies().iter().zip(doubted);
    tallies
        .map(|(tally, is_doubted)| Standing::by_count(tally, is_doubted))
        .collect()
}

fn in_doubt(case: TargetCase, deductions: &standing::Deductions) -> Vec<bool> {
    let mut in_doubt = vec![false; case.population.len()];
    let flags = flags::raise(case, deductions);
    if flags.is_empty() || case.protocol.on_discordant == OnDiscordant::Accept {
        return in_doubt;
    }
    let threshold = case.interpretation.doubt_above(u32::MAX);
    let probability = case.posterior().probability;
    for (sample, _) in retests::contradicted(case.evidence, deductions, &flags) {
        in_doubt[sample] = threshold.is_none_or(|threshold| probability[sample] > threshold);
    }
    in_doubt
}

fn call(case: TargetCase, index: usize, standing: Standing, is_in_doubt: bool) -> Call {
    let tally = case.evidence.tally(index);
    let sample = &case.population[index];
    let was_skipped = tally.aliquots_used == 0
        && !sample.test_alone
        && negligible_prior(case.population, case.protocol)
            .is_some_and(|negligible| sample.prior <= negligible);
    if standing == Standing::PositiveAlone {
        Call::Positive
    } else if tally.withdrawn {
        Call::Withdrawn
    } else if standing.is_negative() && !is_in_doubt {
        Call::Negative
    } else if standing == Standing::OnlySuspect && !case.protocol.confirms_positives() {
        Call::Positive
    } else if case.is_spent(index) {
        Call::Inconclusive
    } else if was_skipped {
        Call::Untested
    } else {
        Call::Pending
    }
}
