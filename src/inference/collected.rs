//! Samples that were pooled at collection. Their pool can be run again, but never split.

use std::collections::HashMap;

use super::demands::remedy;
use super::target_case::TargetCase;
use crate::evidence::TestState;
use crate::model::Purpose;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Collected {
    InAPositivePool,
    InAFailedPool,
}

/// For those whom only a new specimen can settle.
pub(super) fn unsettled(case: TargetCase) -> HashMap<usize, Collected> {
    let mut unsettled = HashMap::new();
    let tests = case
        .evidence
        .tests()
        .iter()
        .filter(|_| case.protocol.pooled_at_collection);
    for test in tests
        .filter(|test| test.pool.purpose != Purpose::Added && test.state != TestState::Cancelled)
    {
        for &member in test
            .members()
            .iter()
            .filter(|&&member| case.has_no_tube(member))
        {
            if unsettled.get(&member) == Some(&Collected::InAPositivePool) {
                continue;
            }
            if test.is_positive() {
                unsettled.insert(member, Collected::InAPositivePool);
            } else if test.has_failed() && remedy(case, test) == Purpose::FollowUp {
                unsettled.insert(member, Collected::InAFailedPool);
            } else {
                unsettled.remove(&member);
            }
        }
    }
    unsettled
}
