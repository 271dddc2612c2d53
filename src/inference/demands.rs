//! The tests that pending samples must have, whatever the strategy.

use super::target_case::TargetCase;

use super::standing::Standing;
use crate::evidence::{Evidence, Test, TestState};
use crate::model::{Call, OnInvalid, Outcome, PoolId, Purpose};

/// A pool that is yet to be given its id and its well.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct WantedPool {
    pub(crate) members: Vec<usize>,
    pub(crate) purpose: Purpose,
    /// The failed pool whose members it puts together again.
    pub(crate) repeats: Option<PoolId>,
}

impl WantedPool {
    pub(crate) fn new(members: Vec<usize>, purpose: Purpose) -> Self {
        Self {
            members,
            purpose,
            repeats: None,
        }
    }
}

/// Each pending sample goes to the first demand that wants it, or else is left to the strategy.
pub(super) struct Demands {
    pub(super) pools: Vec<WantedPool>,
    /// Pending, and not yet spoken for.
    pub(super) plannable: Vec<bool>,
}

impl Demands {
    pub(super) fn for_the_pending(calls: impl Iterator<Item = Call>) -> Self {
        Self {
            pools: Vec::new(),
            plannable: calls.map(|call| call == Call::Pending).collect(),
        }
    }

    fn demand(&mut self, pool: WantedPool) {
        for &member in &pool.members {
            self.plannable[member] = false;
        }
        self.pools.push(pool);
    }

    fn demand_own_test(&mut self, sample: usize, purpose: Purpose) {
        self.demand(WantedPool::new(vec![sample], purpose));
    }

    /// For those whom the decoder will call, or that only wait for others' results.
    pub(super) fn want_no_test_of(&mut self, samples: &[usize]) {
        for &sample in samples {
            self.plannable[sample] = false;
        }
    }

    /// One more own test, if the sample is pending and not yet spoken for.
    pub(super) fn add_retest(&mut self, sample: usize) {
        if self.plannable[sample] {
            self.demand_own_test(sample, Purpose::Retest);
        }
    }

    /// Follows up each test that gave no answer, for the members that no later round has taken.
    pub(super) fn add_repeats(&mut self, case: TargetCase) {
        let tests = case.evidence.tests();
        let mut failed: Vec<&Test> = tests.iter().filter(|test| test.has_failed()).collect();
        if failed.is_empty() {
            return;
        }
        // Where a sample is in two failed pools, testing it alone wins.
        failed.sort_by_key(|test| remedy(case, test) != Purpose::FollowUp);
        let last_round = last_round_of_each(case.evidence);
        for test in failed {
            let mut waiting = test.members().to_vec();
            waiting
                .retain(|&member| self.plannable[member] && last_round[member] == test.pool.round);
            self.add_repeat(case, test, waiting);
        }
    }

    fn add_repeat(&mut self, case: TargetCase, failed: &Test, waiting: Vec<usize>) {
        let remedy = remedy(case, failed);
        let may_pool_again = remedy != Purpose::FollowUp
            && case.protocol.check_pool(case.population, &waiting).is_ok();
        let mut together = Vec::new();
        for sample in waiting {
            // The last aliquot is kept for an own test.
            let is_the_same_tube = case.has_no_tube(sample) && remedy != Purpose::FollowUp;
            if is_the_same_tube || (may_pool_again && case.aliquots_left(sample) > 1) {
                together.push(sample);
            } else {
                self.demand_own_test(sample, Purpose::FollowUp);
            }
        }
        if !together.is_empty() {
            self.demand(WantedPool {
                repeats: Some(failed.pool.id),
                ..WantedPool::new(together, remedy)
            });
        }
    }

    /// For those whom no further pool would settle: a pool's only suspect, and a sample whose own test
    /// was inconclusive.
    pub(super) fn add_own_tests(&mut self, evidence: &Evidence, standings: &[Standing]) {
        for (sample, tally) in evidence.tallies().iter().enumerate() {
            if !self.plannable[sample] {
                continue;
            }
            if tally.own_inconclusive > 0 {
                self.demand_own_test(sample, Purpose::FollowUp);
            } else if standings[sample] == Standing::OnlySuspect {
                self.demand_own_test(sample, Purpose::Planned);
            }
        }
    }
}

/// What follows a test that gave no answer.
pub(super) fn remedy(case: TargetCase, failed: &Test) -> Purpose {
    let may_repeat =
        case.protocol.on_invalid == OnInvalid::Repeat && failed.pool.purpose != Purpose::Repeat;
    if failed.state == TestState::Voided {
        Purpose::Rerun
    } else if failed.outcome == Some(Outcome::Invalid) && may_repeat {
        Purpose::Repeat
    } else {
        Purpose::FollowUp
    }
}

fn last_round_of_each(evidence: &Evidence) -> Vec<u32> {
    let mut last_round = vec![0; evidence.tallies().len()];
    for test in evidence.tests() {
        if test.state != TestState::Cancelled {
            for &member in test.members() {
                last_round[member] = test.pool.round;
            }
        }
    }
    last_round
}
