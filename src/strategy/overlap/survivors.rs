//! The exact cost of any pools followed by an own test for everyone whom they do not clear.

use std::collections::HashMap;

use crate::strategy::Pools;
use crate::strategy::forecast::Exact;
use crate::strategy::line::mass_of;

/// The sum has a term for each subset of a sample's pools.
const MOST_SEATS: usize = 8;
const MOST_WORK: usize = 50_000_000;

/// By inclusion and exclusion over which of a sample's pools hold no other positive.
pub(super) fn two_rounds(pools: &Pools, priors: &[f64]) -> Option<Exact> {
    let mut seats: HashMap<usize, Vec<usize>> = HashMap::new();
    for (index, pool) in pools.iter().enumerate() {
        pool.iter()
            .for_each(|&member| seats.entry(member).or_default().push(index));
    }
    let work: usize = pools.iter().map(|pool| pool.len().pow(2)).sum();
    if work > MOST_WORK || seats.values().any(|seats| seats.len() > MOST_SEATS) {
        return None;
    }
    let mut seats: Vec<(usize, Vec<usize>)> = seats.into_iter().collect();
    seats.sort_unstable();
    let masses: Vec<f64> = priors.iter().map(|&prior| mass_of(prior)).collect();
    let mut among = vec![0; priors.len()];
    let mut retests = 0.0;
    for (sample, seats) in seats
        .iter()
        .filter(|(_, seats)| seats.iter().all(|&pool| pools[pool].len() > 1))
    {
        let others = || {
            seats
                .iter()
                .enumerate()
                .flat_map(|(bit, &pool)| pools[pool].iter().map(move |&other| (bit, other)))
        };
        others()
            .filter(|each| each.1 != *sample)
            .for_each(|(bit, other)| among[other] |= 1 << bit);
        // First the mass that sits in exactly these pools, then in none but these.
        let mut mass = vec![0.0; 1 << seats.len()];
        others().for_each(|(_, other)| mass[std::mem::take(&mut among[other])] += masses[other]);
        mass[0] = 0.0;
        for bit in (0..seats.len()).map(|bit| 1 << bit) {
            (0..mass.len())
                .filter(|set| set & bit != 0)
                .for_each(|set| mass[set] += mass[set ^ bit]);
        }
        let all = mass.len() - 1;
        let term = |set: usize| {
            (mass[all ^ set] - mass[all]).exp()
                * if set.count_ones().is_multiple_of(2) {
                    1.0
                } else {
                    -1.0
                }
        };
        retests +=
            priors[*sample] + (1.0 - priors[*sample]) * (0..=all).map(term).sum::<f64>().max(0.0);
    }
    let largest_pool = pools.iter().map(Vec::len).max().unwrap_or(0);
    Some(Exact {
        tests: pools.len() as f64 + retests,
        transfers: pools.iter().map(Vec::len).sum::<usize>() as f64 + retests,
        rounds: largest_pool.min(2),
        largest_pool,
        found: seats.iter().map(|each| priors[each.0]).sum(),
        false_positives: 0.0,
    })
}
