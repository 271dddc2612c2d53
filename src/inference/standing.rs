//! What the readings prove about each sample, before any rule of the lab applies.

use super::{Case, Test};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Known {
    Nothing,
    /// Its own tests disagree, in equal numbers.
    Split,
    /// The only member of a positive pool that is not cleared.
    Inferred,
    Positive,
    Negative,
    Cleared,
}

impl Known {
    pub(super) fn is_negative(self) -> bool {
        matches!(self, Self::Negative | Self::Cleared)
    }
}

pub(super) struct Deductions<'a> {
    pub(super) known: Vec<Known>,
    /// Positive pools whose members are all negative.
    pub(super) discordant: Vec<&'a Test>,
    /// For each positive pool with no known positive in it: the members that could be the one.
    pub(super) unexplained: Vec<Vec<usize>>,
}

impl<'a> Case<'a> {
    pub(super) fn deduce(&self) -> Deductions<'a> {
        let doubted = self.doubted();
        let direct = self
            .evidence
            .tallies()
            .iter()
            .enumerate()
            .map(
                |(sample, tally)| match tally.own_positive.cmp(&tally.own_negative) {
                    std::cmp::Ordering::Greater => Known::Positive,
                    std::cmp::Ordering::Less => Known::Negative,
                    _ if tally.own_positive > 0 => Known::Split,
                    _ if tally.negative_pools == 0 || tally.own_inconclusive > 0 => Known::Nothing,
                    _ if doubted.as_ref().is_some_and(|doubted| doubted[sample]) => Known::Nothing,
                    _ => Known::Cleared,
                },
            );
        let mut known: Vec<Known> = direct.collect();
        let (mut discordant, mut unexplained) = (Vec::new(), Vec::new());
        // Latest first: later pools are the smaller ones, and settle the earlier ones cheaply.
        for test in self.evidence.tests().iter().rev() {
            if test.reading() != Some(true) || test.is_own_test() {
                continue;
            }
            if test
                .members()
                .iter()
                .any(|&member| matches!(known[member], Known::Positive | Known::Inferred))
            {
                continue;
            }
            let left: Vec<usize> = test
                .members()
                .iter()
                .copied()
                .filter(|&i| !known[i].is_negative())
                .collect();
            match left[..] {
                [] => discordant.push(test),
                [only] if known[only] == Known::Nothing && !test.absent.contains(&only) => {
                    known[only] = Known::Inferred
                }
                _ => unexplained.push(left),
            }
        }
        unexplained.retain(|left| left.iter().all(|&member| known[member] != Known::Inferred));
        discordant.reverse();
        Deductions {
            known,
            discordant,
            unexplained,
        }
    }
}
