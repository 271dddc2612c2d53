//! From each target's findings to the sample's: one call, and one well for whatever is demanded of it.

use super::flags::Flag;
use std::collections::BTreeMap;

use super::case::Case;
use super::demands::WantedPool;
use super::findings::Findings;
use super::rules::Verdict;
use crate::model::{Basis, Call, Calls, PoolId, Purpose, Target};

impl Findings {
    /// One for each target, and at least one.
    pub(super) fn joined(case: Case, mut by_target: Vec<Self>) -> Self {
        if by_target.len() == 1 {
            return by_target.remove(0);
        }
        let samples = 0..case.population.len();
        let verdicts: Vec<Verdict> = samples
            .map(|sample| deciding_verdict(&by_target, sample))
            .collect();
        let mut flags = Vec::new();
        let mut unexplained = Vec::new();
        let mut plannable = vec![false; verdicts.len()];
        for findings in &mut by_target {
            for flag in &findings.flags {
                let is_the_same = |known: &Flag| (known.kind, known.pool) == (flag.kind, flag.pool);
                if flag.kind.is_of_one_target() || !flags.iter().any(is_the_same) {
                    flags.push(*flag);
                }
            }
            unexplained.append(&mut findings.unexplained);
            for (is_plannable, &for_this_target) in plannable.iter_mut().zip(&findings.plannable) {
                *is_plannable |= for_this_target;
            }
        }
        let demanded = demanded(case, &by_target, &plannable);
        for &member in demanded.iter().flat_map(|pool| &pool.members) {
            plannable[member] = false;
        }
        Self {
            pending: super::findings::count(&verdicts, Call::Pending),
            verdicts,
            flags,
            demanded,
            unexplained,
            plannable,
            by_target,
        }
    }

    /// With one target, that is these findings themselves.
    pub(crate) fn of(&self, target: Target) -> &Self {
        self.by_target.get(target.index()).unwrap_or(self)
    }

    pub(crate) fn is_co_infected(&self, sample: usize) -> bool {
        let calls = self.calls_of(sample);
        calls.iter().filter(|&&call| call == Call::Positive).count() > 1
    }

    /// The best basis among the targets that a sample is positive for, even if another is pending.
    pub(crate) fn basis_of_a_positive(&self, sample: usize) -> Option<Basis> {
        let verdicts =
            Target::all(self.by_target.len().max(1)).map(|target| self.of(target).verdicts[sample]);
        let positives = verdicts.filter(|verdict| verdict.call == Call::Positive);
        positives.map(|verdict| verdict.basis).min()
    }

    pub(crate) fn calls_of(&self, sample: usize) -> Calls {
        Calls::from_fn(self.by_target.len(), |target| {
            self.of(target).verdicts[sample].call
        })
    }
}

/// Of the targets whose call is the sample's own. One positive makes a positive, so its best basis
/// counts; a negative needs them all, and is only as good as the weakest.
fn deciding_verdict(by_target: &[Findings], sample: usize) -> Verdict {
    let verdict_of = |target: Target| by_target[target.index()].verdicts[sample];
    let call = Calls::from_fn(by_target.len(), |target| verdict_of(target).call).overall();
    let deciding = Target::all(by_target.len())
        .map(verdict_of)
        .filter(|verdict| verdict.call == call);
    let verdict = match call {
        Call::Negative => deciding.max_by_key(|verdict| verdict.basis),
        _ => deciding.min_by_key(|verdict| verdict.basis),
    };
    verdict.unwrap_or(verdict_of(Target::FIRST))
}

/// In another pool it would hide that target in all the other members.
fn is_known_carrier(by_target: &[Findings], sample: usize) -> bool {
    let mut verdicts = by_target.iter().map(|findings| findings.verdicts[sample]);
    verdicts.any(|verdict| verdict.call == Call::Positive || verdict.basis == Basis::Inferred)
}

/// An own test answers for every target, so it takes a sample out of any pool that is repeated.
fn demanded(case: Case, by_target: &[Findings], plannable: &[bool]) -> Vec<WantedPool> {
    let mut alone: BTreeMap<usize, Purpose> = BTreeMap::new();
    let mut repeated: BTreeMap<usize, (PoolId, Purpose)> = BTreeMap::new();
    for pool in by_target.iter().flat_map(|findings| &findings.demanded) {
        for &sample in &pool.members {
            match pool.repeats {
                Some(failed)
                    if !is_known_carrier(by_target, sample)
                        || case.protocol.has_no_tube(&case.population[sample]) =>
                {
                    repeated.entry(sample).or_insert((failed, pool.purpose));
                }
                // A retest is the last of these purposes, and must be counted as one.
                _ => {
                    let purpose = alone.entry(sample).or_insert(pool.purpose);
                    *purpose = pool.purpose.max(*purpose);
                }
            }
        }
    }
    for (sample, &is_plannable) in plannable.iter().enumerate() {
        if is_plannable && is_known_carrier(by_target, sample) {
            alone.entry(sample).or_insert(Purpose::Planned);
        }
    }
    repeated.retain(|sample, _| !alone.contains_key(sample));
    let mut pools = repeats(case, repeated);
    for (sample, purpose) in alone {
        pools.push(WantedPool::new(vec![sample], purpose));
    }
    pools
}

/// Each failed pool once, with the members that any target still needs.
fn repeats(case: Case, repeated: BTreeMap<usize, (PoolId, Purpose)>) -> Vec<WantedPool> {
    let mut members_of: BTreeMap<(PoolId, Purpose), Vec<usize>> = BTreeMap::new();
    for (sample, failed) in repeated {
        members_of.entry(failed).or_default().push(sample);
    }
    let mut pools = Vec::new();
    for ((failed, purpose), members) in members_of {
        let is_one_tube = case.protocol.has_no_tube(&case.population[members[0]]);
        if is_one_tube || case.protocol.check_pool(case.population, &members).is_ok() {
            pools.push(WantedPool {
                repeats: Some(failed),
                ..WantedPool::new(members, purpose)
            });
            continue;
        }
        for sample in members {
            pools.push(WantedPool::new(vec![sample], Purpose::FollowUp));
        }
    }
    pools
}
