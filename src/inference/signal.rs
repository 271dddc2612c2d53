//! Flags that come from Cts: signals that gave no positive, and pools whose positives do not account for them.

use std::collections::BTreeMap;

use super::flags::{Flag, FlagKind};
use super::standing::Standing;
use super::target_case::TargetCase;
use crate::evidence::Test;
use crate::model::{Ct, CtSpread, Outcome, PoolId, Target};

/// A pool is flagged if it is earlier than predicted by this many times the noise. Stating less than
/// the usual noise does not narrow that: real tails are heavy, and false alarms teach people to ignore flags.
const TOO_EARLY: f64 = 3.0;
/// With fewer positives or fewer pools than this, one swapped tube could pass for a shift.
const FEWEST_FOR_A_SHIFT: usize = 5;

pub(super) fn flags(case: TargetCase, standings: &[Standing]) -> Vec<Flag> {
    let mut flags = unexplained(case, standings);
    for test in case
        .evidence
        .tests()
        .iter()
        .filter(|test| !test.signals.is_empty())
    {
        let (pool, target) = (test.pool.id, case.target);
        let is_first = target == Target::FIRST;
        for (is_raised, kind) in [
            (test.has_a_late_signal(target), FlagKind::LateSignal),
            (
                is_first && test.other_signals().next().is_some(),
                FlagKind::OtherSignal,
            ),
            (
                test.is_negative() && test.remarks().next().is_some(),
                FlagKind::Remark,
            ),
        ] {
            flags.extend(is_raised.then_some(Flag { kind, pool, target }));
        }
    }
    flags
}

/// Members of a pool whose late signal is to be followed up, and that another pool would clear.
pub(super) fn awaiting_an_own_test(case: TargetCase) -> Vec<usize> {
    let tests = case.evidence.tests().iter();
    let late = tests.filter(|test| {
        test.has_a_late_signal(case.target) && test.outcome == Some(Outcome::Inconclusive)
    });
    let mut samples: Vec<usize> = late.flat_map(Test::contents).collect();
    samples.retain(|&sample| {
        let tally = case.evidence.tally(sample);
        tally.negative_pools > 0 && tally.own_positive + tally.own_negative == 0
    });
    samples
}

fn unexplained(case: TargetCase, standings: &[Standing]) -> Vec<Flag> {
    let own_cts = case.evidence.own_cts();
    let mut flags = Vec::new();
    if own_cts.is_empty() {
        return flags;
    }
    let mut leads = Vec::new();
    for test in case.evidence.tests() {
        if !test.is_own_test()
            && let Some(ct) = test.positive_ct()
            && let Some(predicted) =
                predicted_ct(test, &own_cts, |member| standings[member].is_negative())
        {
            leads.push((test.pool.id, predicted - ct));
        }
    }
    let allowance = TOO_EARLY * case.assay.cts.noise.max(CtSpread::USUAL.noise);
    // A shift that is itself too early to be believed is flagged all the same.
    let shift = shared_lead(&leads, own_cts.len()).clamp(0.0, allowance);
    for (pool, lead) in leads {
        if lead > shift + allowance {
            flags.push(Flag {
                kind: FlagKind::UnexplainedSignal,
                pool,
                target: case.target,
            });
        }
    }
    flags
}

/// The cycles by which the median pool reads earlier than predicted. Pools that are concentrated, or
/// that are run on fresher samples than the own tests, all do.
fn shared_lead(leads: &[(PoolId, f64)], positives: usize) -> f64 {
    if positives.min(leads.len()) < FEWEST_FOR_A_SHIFT {
        return 0.0;
    }
    let mut cycles: Vec<f64> = leads.iter().map(|&(_, lead)| lead).collect();
    cycles.sort_by(f64::total_cmp);
    cycles[(cycles.len() - 1) / 2]
}

/// `None` if no member is positive, or if one that could be has no Ct of its own.
pub(super) fn predicted_ct(
    test: &Test,
    own_cts: &BTreeMap<usize, f64>,
    is_negative: impl Fn(usize) -> bool,
) -> Option<f64> {
    let mut of_positives = Vec::new();
    for &member in test
        .members()
        .iter()
        .filter(|&&member| !is_negative(member))
    {
        of_positives.push(*own_cts.get(&member)?);
    }
    if of_positives.is_empty() {
        return None;
    }
    Some(Ct::of_a_pool(&of_positives, test.members().len()))
}
