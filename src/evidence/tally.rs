//! Running counts for each sample, so that a call never needs a pass over all the tests.

use super::test::{Test, TestState};
use crate::model::{Outcome, Purpose};

/// How many tests of each kind a sample has joined.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Tally {
    /// Tests that were not cancelled. Each takes an aliquot.
    pub(crate) aliquots_used: i32,
    pub(crate) open: i32,
    /// Tests that read positive or negative.
    pub(crate) answered: i32,
    /// Negative pools of two or more that it was really in.
    pub(crate) negative_pools: i32,
    pub(crate) own_positive: i32,
    pub(crate) own_negative: i32,
    /// Own tests that were invalid or inconclusive.
    pub(crate) own_failed: i32,
    pub(crate) own_inconclusive: i32,
    /// Answered own tests that were made to settle a contradiction.
    pub(crate) retested: i32,
    pub(crate) withdrawn: bool,
    /// It is withdrawn, and whatever its tests show is of somebody else.
    pub(crate) retracted: bool,
}

/// Adds a test to its members' tallies with a `step` of 1, or takes it out again with -1.
pub(super) fn count(tallies: &mut [Tally], test: &Test, step: i32) {
    let open = step * i32::from(test.is_open());
    let answered = step * i32::from(test.reading().is_some());
    let negative_pool = step * i32::from(test.is_negative() && !test.is_own_test());
    for &member in test.members() {
        let tally = &mut tallies[member];
        tally.aliquots_used += step;
        tally.open += open;
        tally.answered += answered;
        tally.negative_pools += negative_pool;
    }
    for &member in &test.absent {
        tallies[member].negative_pools -= negative_pool;
    }
    for &member in &test.left_out {
        tallies[member].aliquots_used -= step;
        tallies[member].answered -= answered;
    }
    // A signal shows that the tube went in after all, though it was not scanned.
    let has_a_signal = matches!(
        test.outcome,
        Some(Outcome::Positive | Outcome::Inconclusive)
    );
    if let &[sample] = test.members()
        && test.state == TestState::Valid
        && (test.left_out.is_empty() || has_a_signal)
    {
        count_own_test(&mut tallies[sample], test, step);
    }
}

fn count_own_test(tally: &mut Tally, test: &Test, step: i32) {
    match test.outcome {
        Some(Outcome::Positive) => tally.own_positive += step,
        Some(Outcome::Negative) if test.absent.is_empty() => tally.own_negative += step,
        Some(Outcome::Invalid) => tally.own_failed += step,
        Some(Outcome::Inconclusive) => {
            tally.own_failed += step;
            tally.own_inconclusive += step;
        }
        Some(Outcome::Negative) | None => {}
    }
    if test.reading().is_some() && test.pool.purpose == Purpose::Retest {
        tally.retested += step;
    }
}
