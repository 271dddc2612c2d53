//! What a decoder makes of the samples that a one-round design leaves unproven.

use super::case::Case;
use super::probability::likeliest;
use super::standing::{Deductions, Standing};
use crate::model::{Decoder, Probability};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Decoded {
    Picked,
    PassedOver,
    InNoPool,
}

/// The pending samples for which the design's one round is all that there will be.
pub(super) fn unproven(case: Case, plannable: &[bool]) -> Vec<usize> {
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

/// For each sample of the population; `None` for all but the `unproven`.
pub(super) fn decode(
    case: Case,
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

fn picks(case: Case, deductions: &Deductions) -> Vec<bool> {
    match case.protocol.decoder {
        Decoder::Elimination => vec![true; case.population.len()],
        Decoder::Likeliest if case.protocol.assay.is_perfect() => {
            let mut picked = likeliest::cover(case.population.priors(), &deductions.unexplained);
            for (picked, &standing) in picked.iter_mut().zip(&deductions.standings) {
                *picked |= standing == Standing::OnlySuspect;
            }
            picked
        }
        // With errors a positive pool need not be covered, so each sample goes by its own odds.
        Decoder::Likeliest => {
            let probabilities = case.posterior().probability;
            probabilities
                .iter()
                .map(|&each| each > Probability::HALF)
                .collect()
        }
    }
}
