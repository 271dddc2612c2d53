//! The pools that the lab makes itself, as its sheet names them. No strategy has a say in them.

use std::collections::HashMap;

use crate::inference::{Case, Findings, WantedPool};
use crate::model::{Call, PoolId, Population, Protocol, Purpose};

/// Each pool's name and members. They are in the order of the sheet, or of their names where those
/// read like our own ids.
pub(crate) fn pool_map<'a>(
    population: &'a Population,
    protocol: &Protocol,
) -> Vec<(&'a str, Vec<usize>)> {
    let mut pools: Vec<(&str, Vec<usize>)> = Vec::new();
    if !protocol.pool_by.is_the_labs() {
        return pools;
    }
    let mut place_of: HashMap<&str, usize> = HashMap::new();
    for (index, sample) in population.samples().iter().enumerate() {
        if let Some(name) = sample.labs_pool() {
            let place = *place_of.entry(name).or_insert(pools.len());
            if place == pools.len() {
                pools.push((name, Vec::new()));
            }
            pools[place].1.push(index);
        }
    }
    pools.sort_by_cached_key(|(name, _)| name.parse().map_or(usize::MAX, PoolId::index));
    pools
}

/// Those that have not been issued. A withdrawn member stays in its pool, which may be made already.
pub(super) fn pools_due(case: Case, findings: &Findings) -> Vec<WantedPool> {
    let mut due = Vec::new();
    let map = pool_map(case.population, case.protocol);
    if map.is_empty() {
        return due;
    }
    let mut was_issued = vec![false; case.population.len()];
    let tests = case.evidence.tests().iter();
    for test in tests.filter(|test| {
        (test.is_open() || test.is_used())
            && matches!(test.pool.purpose, Purpose::Lab | Purpose::Planned)
    }) {
        for &member in test.members() {
            was_issued[member] = true;
        }
    }
    for (_, members) in map {
        // The first round has them all, so that pools that are named as our ids get those ids.
        let is_wanted = case.evidence.tests().is_empty()
            || members
                .iter()
                .any(|&member| findings.verdicts[member].call == Call::Pending);
        if is_wanted && !members.iter().any(|&member| was_issued[member]) {
            due.push(WantedPool::new(members, Purpose::Lab));
        }
    }
    due
}
