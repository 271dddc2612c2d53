//! Calls, and the work that is still needed to settle the rest.

use super::bounds::negligible_prior;
use super::case::Case;
use super::decode::{self, Decoded};
use super::demands::{Demands, WantedPool};
use super::flags::{self, Flag};
use super::retests;
use super::rules::{Facts, Verdict};
use super::standing::{self, Standing};
use crate::evidence::Test;
use crate::model::{Call, Purpose};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Findings {
    pub(crate) verdicts: Vec<Verdict>,
    pub(crate) flags: Vec<Flag>,
    /// Tests that the lab's rules demand, whatever the strategy. They share no sample.
    pub(crate) demanded: Vec<WantedPool>,
    /// For each positive pool with no known positive in it: the members that could be the one.
    pub(crate) unexplained: Vec<Vec<usize>>,
    /// Pending samples that are left to the strategy.
    pub(crate) plannable: Vec<bool>,
    pub(crate) pending: usize,
}

impl Findings {
    pub(crate) fn count(&self, call: Call) -> usize {
        count(&self.verdicts, call)
    }

    /// Whether an open pool can still settle anything.
    pub(crate) fn needs(&self, test: &Test) -> bool {
        let mut members = test.members().iter();
        test.pool.purpose == Purpose::Added
            || members.any(|&member| self.verdicts[member].call == Call::Pending)
    }
}

impl Case<'_> {
    /// O(samples + members of positive pools), unless the plan retests by probability.
    pub(crate) fn findings(self) -> Findings {
        let deductions = standing::deduce(self);
        let standings = &deductions.standings;
        let flags = flags::raise(self.evidence, &deductions);
        let in_doubt = retests::in_doubt(self, &deductions, &flags);
        let mut verdicts = apply_rules(self, standings, &in_doubt, &[]);

        let mut demands = Demands::for_the_pending(&verdicts);
        demands.add_retests(standings, &in_doubt);
        demands.add_repeats(self);

        // The decoder has its say last: only the demands show whether its round is really over.
        if self.protocol.is_one_round_design {
            let unproven = decode::unproven(self, &demands.plannable);
            demands.leave_to_the_decoder(&unproven);
            if !unproven.is_empty() && self.evidence.open_count() == 0 && demands.pools.is_empty() {
                let decoded = decode::decode(self, &deductions, &unproven);
                verdicts = apply_rules(self, standings, &in_doubt, &decoded);
            }
        }
        demands.add_own_tests(self.evidence, standings);

        Findings {
            pending: count(&verdicts, Call::Pending),
            verdicts,
            flags,
            demanded: demands.pools,
            unexplained: deductions.unexplained,
            plannable: demands.plannable,
        }
    }
}

/// `decoded` is empty until the decoder has had its say.
fn apply_rules(
    case: Case,
    standings: &[Standing],
    in_doubt: &[bool],
    decoded: &[Option<Decoded>],
) -> Vec<Verdict> {
    let must_be_confirmed = case.protocol.confirms_positives();
    let negligible = negligible_prior(case.population, case.protocol);
    let mut verdicts = Vec::with_capacity(standings.len());
    for (index, sample) in case.population.samples().iter().enumerate() {
        verdicts.push(Verdict::of(&Facts {
            standing: standings[index],
            tally: case.evidence.tally(index),
            awaits_retest: in_doubt[index],
            must_be_confirmed,
            has_an_aliquot: case.aliquots_left(index) > 0,
            may_be_skipped: negligible
                .is_some_and(|negligible| sample.prior <= negligible && !sample.test_alone),
            decoded: decoded.get(index).copied().flatten(),
        }));
    }
    verdicts
}

fn count(verdicts: &[Verdict], call: Call) -> usize {
    verdicts
        .iter()
        .filter(|verdict| verdict.call == call)
        .count()
}
