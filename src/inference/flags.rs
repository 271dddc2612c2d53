//! Results that contradict each other, and who must be retested to settle them.

use super::standing::{Deductions, Known};
use super::{Case, Test};
use crate::model::text::some_of;
use crate::model::{OnDiscordant, PoolId};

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
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Flag {
    pub(crate) kind: FlagKind,
    pub(crate) pool: PoolId,
}

impl Case<'_> {
    pub(super) fn flags(&self, deductions: &Deductions) -> Vec<Flag> {
        let known = &deductions.known;
        let tallies = self.evidence.tallies();
        let flag = |kind, test: &Test| Flag {
            kind,
            pool: test.pool.id,
        };
        let mut flags: Vec<Flag> = deductions
            .discordant
            .iter()
            .map(|test| flag(FlagKind::DiscordantPool, test))
            .collect();
        let troubled = |tally: &super::evidence::Tally| {
            tally.withdrawn
                || (tally.own_positive > 0 && tally.negative_pools + tally.own_negative > 0)
        };
        if !tallies.iter().any(troubled) {
            return flags;
        }
        for test in self.evidence.tests() {
            let kind = match (test.reading(), test.members()) {
                (Some(true), &[sample]) if tallies[sample].own_negative > 0 => {
                    FlagKind::ConflictingTests
                }
                (_, [_]) => continue,
                (Some(false), _) if test.witnesses().any(|i| known[i] == Known::Positive) => {
                    FlagKind::DiscordantNegative
                }
                (Some(true), members) => {
                    let mut left = members
                        .iter()
                        .filter(|&&i| !known[i].is_negative())
                        .peekable();
                    if left.peek().is_none()
                        || !left.all(|&i| tallies[i].withdrawn && known[i] != Known::Positive)
                    {
                        continue;
                    }
                    FlagKind::WithdrawnSuspect
                }
                _ => continue,
            };
            flags.push(flag(kind, test));
        }
        flags
    }

    /// The samples whose negative call a contradiction puts in doubt, until they are retested once.
    pub(super) fn needing_retest(&self, deductions: &Deductions, flags: &[Flag]) -> Vec<usize> {
        if flags.is_empty() || self.settings.on_discordant == OnDiscordant::Accept {
            return Vec::new();
        }
        let mut samples = Vec::new();
        // A discordant pool inside another accounts for both, so only the inner one is retested.
        let mut smallest_first = deductions.discordant.clone();
        smallest_first.sort_by_key(|test| test.members().len());
        let mut inner: std::collections::HashMap<usize, Vec<&Test>> =
            std::collections::HashMap::new();
        for test in smallest_first {
            let within = |small: &&Test| {
                small
                    .members()
                    .iter()
                    .all(|i| test.members().binary_search(i).is_ok())
            };
            if !test
                .members()
                .iter()
                .filter_map(|first| inner.get(first))
                .flatten()
                .any(within)
            {
                samples.extend(test.members());
                inner.entry(test.members()[0]).or_default().push(test);
            }
        }
        // A pool that missed one positive cannot be trusted to have cleared the others.
        let mut distrusted: std::collections::HashMap<usize, i32> =
            std::collections::HashMap::new();
        let missed = flags
            .iter()
            .filter(|flag| flag.kind == FlagKind::DiscordantNegative);
        for member in missed
            .filter_map(|flag| self.evidence.test(flag.pool))
            .flat_map(Test::witnesses)
        {
            *distrusted.entry(member).or_default() += 1;
        }
        let only_by_those = |&(i, pools): &(usize, i32)| {
            deductions.known[i] == Known::Cleared && self.evidence.tally(i).negative_pools == pools
        };
        samples.extend(
            distrusted
                .into_iter()
                .filter(only_by_those)
                .map(|(sample, _)| sample),
        );
        samples.retain(|&sample| self.evidence.tally(sample).retested == 0);
        // Until the round is over they all wait; then those that other pools clear well enough are let go.
        if let Some(threshold) = self
            .evidence
            .doubt_above
            .filter(|_| !samples.is_empty() && self.evidence.open_count() == 0)
        {
            let posterior = self.posterior();
            samples.retain(|&sample| posterior.probability[sample] > threshold);
        }
        samples.sort_unstable();
        samples.dedup();
        samples
    }

    /// What conflicts and what to do, in a technician's words.
    pub(crate) fn explain(&self, flag: Flag, findings: &super::Findings) -> String {
        let members = self.evidence.test(flag.pool).map_or(&[][..], Test::members);
        let named = |wanted: &dyn Fn(usize) -> bool| {
            some_of(
                members
                    .iter()
                    .filter(|&&i| wanted(i))
                    .map(|&i| &self.population[i].id),
                3,
            )
        };
        let pool = flag.pool;
        let waiting = members
            .iter()
            .any(|&i| findings.verdicts[i].call == crate::model::Call::Pending);
        let advice = if waiting {
            "Check the entries, and correct any slip. If they are right, go on: those in doubt get a new test each."
        } else {
            "Check the entries, and correct any slip. If they are right, have the calls reviewed before release."
        };
        match flag.kind {
            FlagKind::DiscordantPool => {
                format!(
                    "{pool} was positive, but each of its samples was negative in another test. {advice}"
                )
            }
            FlagKind::DiscordantNegative => {
                let positives =
                    named(&|i| findings.verdicts[i].call == crate::model::Call::Positive);
                format!(
                    "{pool} was negative, but held {positives}, positive when tested alone; that result stands. {advice}"
                )
            }
            FlagKind::ConflictingTests => {
                format!(
                    "{} was positive in {pool}, but negative in another test of its own. {advice}",
                    named(&|_| true)
                )
            }
            FlagKind::WithdrawnSuspect => {
                let withdrawn = named(&|i| self.evidence.tally(i).withdrawn);
                format!(
                    "{pool} was positive, and only withdrawn {withdrawn} can explain it. Collect a new sample."
                )
            }
        }
    }
}
