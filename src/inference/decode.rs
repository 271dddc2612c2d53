//! What a decoder makes of the samples that a one-round design leaves unproven.

use super::demands::WantedPool;
use super::probability::{likeliest, linked_groups};
use super::standing::{Deductions, Standing};
use super::target_case::TargetCase;
use crate::model::{Decoder, Probability};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Decoded {
    Picked,
    PassedOver,
    InNoPool,
}

/// The pending samples for which the design's one round is all that there will be.
pub(super) fn unproven(case: TargetCase, plannable: &[bool]) -> Vec<usize> {
    let mut was_issued = vec![false; plannable.len()];
    for test in case.evidence.tests() {
        for &member in test.members() {
            was_issued[member] = true;
        }
    }
    let mut unproven = Vec::new();
    for sample in 0..case.interpretation.decoded_below() {
        // A sample whose pools were all cancelled still has its turn to come.
        let had_its_turn = case.evidence.tally(sample).answered > 0 || !was_issued[sample];
        if plannable[sample] && had_its_turn {
            unproven.push(sample);
        }
    }
    unproven
}

/// Without those that share a pool, however remotely, with a sample whose test is open or demanded.
pub(super) fn whose_round_is_over(
    case: TargetCase,
    unproven: &[usize],
    demanded: &[WantedPool],
) -> Vec<usize> {
    let evidence = case.evidence;
    let mut must_wait: Vec<bool> = evidence
        .tallies()
        .iter()
        .map(|tally| tally.open > 0)
        .collect();
    for &member in demanded.iter().flat_map(|pool| &pool.members) {
        must_wait[member] = true;
    }
    if must_wait.contains(&true) {
        for group in linked_groups(must_wait.len(), evidence.tests()) {
            let is_under_way = group.iter().any(|&sample| must_wait[sample]);
            for sample in group {
                must_wait[sample] = is_under_way;
            }
        }
    }
    unproven
        .iter()
        .copied()
        .filter(|&sample| !must_wait[sample])
        .collect()
}

/// For each sample of the population; `None` for all but the `unproven`.
pub(super) fn decode(
    case: TargetCase,
    deductions: &Deductions,
    unproven: &[usize],
) -> Vec<Option<Decoded>> {
    let picked = picks(case, deductions);
    let mut decoded = vec![None; picked.len()];
    for &sample in unproven {
        decoded[sample] = Some(if case.evidence.tally(sample).answered == 0 {
            Decoded::InNoPool
        } else if picked[sample] {
            Decoded::Picked
        } else {
            Decoded::PassedOver
        });
    }
    decoded
}

fn picks(case: TargetCase, deductions: &Deductions) -> Vec<bool> {
    match case.protocol.decoder {
        Decoder::Elimination => vec![true; case.population.len()],
        Decoder::Likeliest if case.assay.is_perfect() => {
            let mut picked = likeliest::cover(case.priors, &deductions.unexplained);
            for (picked, &standing) in picked.iter_mut().zip(&deductions.standings) {
                *picked |= standing == Standing::OnlySuspect;
            }
            picked
        }
        // With errors a positive pool need not be covered, so each sample goes by its own odds.
        Decoder::Likeliest => {
            let probabilities = case.probabilities();
            probabilities
                .iter()
                .map(|&each| each > Probability::HALF)
                .collect()
        }
    }
}
