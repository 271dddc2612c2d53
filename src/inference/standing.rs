//! What the readings show of each sample, before any rule of the lab applies.

use super::case::Case;
use crate::evidence::{Tally, Test};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    /// Most of its own tests are positive.
    PositiveAlone,
    /// Most of its own tests are negative.
    NegativeAlone,
    /// Its own tests disagree, in equal numbers.
    OwnTestsTied,
    /// It was in a negative pool, and nothing speaks against that.
    Cleared,
    /// The only member of a positive pool that is not cleared.
    OnlySuspect,
    Unknown,
}

impl Standing {
    /// From the sample's own tests and negative pools alone.
    fn direct(tally: &Tally, is_doubted: bool) -> Self {
        if tally.own_positive > tally.own_negative {
            Self::PositiveAlone
        } else if tally.own_positive < tally.own_negative {
            Self::NegativeAlone
        } else if tally.own_positive > 0 {
            Self::OwnTestsTied
        } else if tally.negative_pools > 0 && tally.own_inconclusive == 0 && !is_doubted {
            Self::Cleared
        } else {
            Self::Unknown
        }
    }

    pub(super) fn is_negative(self) -> bool {
        matches!(self, Self::NegativeAlone | Self::Cleared)
    }

    fn explains_a_positive_pool(self) -> bool {
        matches!(self, Self::PositiveAlone | Self::OnlySuspect)
    }
}

pub(super) struct Deductions<'a> {
    pub(super) standings: Vec<Standing>,
    /// Positive pools whose members are all negative, in order of issue.
    pub(super) discordant: Vec<&'a Test>,
    /// For each positive pool with no known positive in it: the members that could be the one.
    pub(super) unexplained: Vec<Vec<usize>>,
}

pub(super) fn deduce(case: Case<'_>) -> Deductions<'_> {
    let mut standings = direct_standings(case);
    let mut discordant = Vec::new();
    let mut unexplained: Vec<Vec<usize>> = Vec::new();
    // Latest first: later pools are the smaller ones, and settle the earlier ones cheaply.
    for test in case.evidence.tests().iter().rev() {
        if !test.is_positive() || test.is_own_test() || is_explained(test.members(), &standings) {
            continue;
        }
        let mut suspects = test.members().to_vec();
        suspects.retain(|&member| !standings[member].is_negative());
        match suspects[..] {
            [] => discordant.push(test),
            [only] if standings[only] == Standing::Unknown && !test.absent.contains(&only) => {
                standings[only] = Standing::OnlySuspect;
            }
            _ => unexplained.push(suspects),
        }
    }
    // An earlier pool may since have singled out one of a later pool's suspects.
    unexplained.retain(|suspects| !is_explained(suspects, &standings));
    discordant.reverse();
    Deductions {
        standings,
        discordant,
        unexplained,
    }
}

fn direct_standings(case: Case) -> Vec<Standing> {
    let priors = case.population.priors();
    let doubted = case
        .interpretation
        .doubted(priors, &case.protocol.assay, case.evidence);
    let tallies = case.evidence.tallies().iter().enumerate();
    tallies
        .map(|(sample, tally)| {
            let is_doubted = doubted.as_ref().is_some_and(|doubted| doubted[sample]);
            Standing::direct(tally, is_doubted)
        })
        .collect()
}

fn is_explained(members: &[usize], standings: &[Standing]) -> bool {
    members
        .iter()
        .any(|&member| standings[member].explains_a_positive_pool())
}
