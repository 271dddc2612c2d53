//! What the readings show of each sample, before any rule of the lab applies.

use super::chances::Chances;
use super::target_case::TargetCase;
use crate::evidence::{Tally, Test};

/// Own tests that disagree settle a sample only if they leave it at least this sure, either way.
const SURE: f64 = 0.9;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    /// Its own tests show it positive.
    PositiveAlone,
    /// Its own tests show it negative.
    NegativeAlone,
    /// Its own tests disagree, and neither side prevails.
    OwnTestsDisagree,
    /// It was in a negative pool, and nothing speaks against that.
    Cleared,
    /// The only member of a positive pool that is not cleared.
    OnlySuspect,
    Unknown,
}

impl Standing {
    /// From its own tests, by their majority, and else from its negative pools.
    pub(super) fn by_count(tally: &Tally, is_doubted: bool) -> Self {
        if tally.own_positive > tally.own_negative {
            Self::PositiveAlone
        } else if tally.own_positive < tally.own_negative {
            Self::NegativeAlone
        } else if tally.own_positive > 0 {
            Self::OwnTestsDisagree
        } else if tally.negative_pools > 0 && tally.own_inconclusive == 0 && !is_doubted {
            Self::Cleared
        } else {
            Self::Unknown
        }
    }

    /// For own tests that disagree, where the assay says how often each kind errs.
    fn by_likelihood(case: TargetCase, sample: usize, chances: &Chances) -> Self {
        let tally = case.evidence.tally(sample);
        // A lab that retests never settles a sample on one test against one.
        if tally.own_positive + tally.own_negative == 2 && case.may_retest(sample) {
            return Self::OwnTestsDisagree;
        }
        let probability = chances.of(sample);
        if probability.get() >= SURE {
            Self::PositiveAlone
        } else if probability.complement() >= SURE {
            Self::NegativeAlone
        } else {
            Self::OwnTestsDisagree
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

/// `standings` are the [`direct`] ones.
pub(super) fn deduce(case: TargetCase<'_>, mut standings: Vec<Standing>) -> Deductions<'_> {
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

/// From each sample's own tests and negative pools.
pub(super) fn direct(case: TargetCase, chances: &Chances) -> Vec<Standing> {
    let assay = case.assay;
    let own_tests_can_err =
        assay.reads_positive(1, 1.0) < 1.0 || assay.reads_positive(1, 0.0) > 0.0;
    let doubted = case.interpretation.doubted(case.data());
    let mut standings = Vec::with_capacity(case.population.len());
    for (sample, tally) in case.evidence.tallies().iter().enumerate() {
        let is_doubted = doubted.as_ref().is_some_and(|doubted| doubted[sample]);
        standings.push(
            if own_tests_can_err && tally.own_positive > 0 && tally.own_negative > 0 {
                Standing::by_likelihood(case, sample, chances)
            } else {
                Standing::by_count(tally, is_doubted)
            },
        );
    }
    standings
}

fn is_explained(members: &[usize], standings: &[Standing]) -> bool {
    members
        .iter()
        .any(|&member| standings[member].explains_a_positive_pool())
}
