//! The exact cost of any pools followed by an own test for everyone whom they do not clear.
//!
//! A negative sample survives if each of its pools holds another positive. That chance comes from
//! inclusion and exclusion over which of its pools hold none. A subset of a sample's pools is a
//! number with a bit for each of them.

use std::collections::BTreeMap;

use crate::model::Population;
use crate::strategy::kit::line::mass_of;
use crate::strategy::kit::{Expectation, Pools};

/// The sum has a term for each subset of a sample's pools.
const MOST_POOLS_A_SAMPLE: usize = 8;
/// Pairs of members, over all pools. Beyond this, simulation is quicker.
const MOST_PAIRS: usize = 50_000_000;

/// `None` if it would take too long.
pub(in crate::strategy) fn two_rounds(
    pools: &Pools,
    population: &Population,
) -> Option<Expectation> {
    let mut pools_of: BTreeMap<usize, Vec<&[usize]>> = BTreeMap::new();
    for pool in pools {
        for &member in pool {
            pools_of.entry(member).or_default().push(pool);
        }
    }
    let pairs: usize = pools.iter().map(|pool| pool.len().pow(2)).sum();
    if pairs > MOST_PAIRS || pools_of.values().any(|own| own.len() > MOST_POOLS_A_SAMPLE) {
        return None;
    }
    let priors = population.priors();
    let mut by_target = Vec::new();
    for target in population.targets() {
        let priors = population.priors_of(target);
        let neighbours = Neighbours {
            masses: priors.iter().map(|&prior| mass_of(prior)).collect(),
            shared_pools: vec![0; priors.len()],
        };
        by_target.push((priors, neighbours));
    }
    let mut own_tests = 0.0;
    let mut all_are_negative = 1.0;
    for (&sample, own_pools) in &pools_of {
        let is_tested_alone_already = own_pools.iter().any(|pool| pool.len() == 1);
        if is_tested_alone_already {
            continue;
        }
        // Targets are independent, and it survives if any leaves it uncleared.
        let mut survives = 0.0;
        for (priors, neighbours) in &mut by_target {
            let masked = chance_that_all_are_hit(neighbours.mass_by_subset(sample, own_pools));
            survives +=
                (1.0 - survives) * (priors[sample].get() + priors[sample].complement() * masked);
        }
        own_tests += survives;
        all_are_negative *= priors[sample].complement();
    }
    let largest_pool = pools.iter().map(Vec::len).max().unwrap_or(0);
    Some(Expectation {
        tests: pools.len() as f64 + own_tests,
        transfers: pools.iter().map(Vec::len).sum::<usize>() as f64 + own_tests,
        rounds: largest_pool.min(2),
        spared: vec![all_are_negative],
        largest_pool,
        found: pools_of.keys().map(|&sample| priors[sample].get()).sum(),
        false_positives: 0.0,
    })
}

struct Neighbours {
    masses: Vec<f64>,
    /// For each sample, the subset that it shares with the one in hand. All 0 between uses.
    shared_pools: Vec<usize>,
}

impl Neighbours {
    /// For each subset of the sample's pools, the mass of the others who are in exactly those.
    fn mass_by_subset(&mut self, sample: usize, own_pools: &[&[usize]]) -> Vec<f64> {
        for (bit, pool) in own_pools.iter().enumerate() {
            for &other in pool.iter().filter(|&&other| other != sample) {
                self.shared_pools[other] |= 1 << bit;
            }
        }
        let mut mass = vec![0.0; 1 << own_pools.len()];
        for &other in own_pools.iter().copied().flatten() {
            // Taking it out counts each neighbour once.
            let subset = std::mem::take(&mut self.shared_pools[other]);
            if subset != 0 {
                mass[subset] += self.masses[other];
            }
        }
        mass
    }
}

fn chance_that_all_are_hit(mut mass: Vec<f64>) -> f64 {
    // From the mass in exactly these pools to the mass in none but these.
    let all = mass.len() - 1;
    for bit in 0..all.count_ones() {
        let pool = 1 << bit;
        for subset in (0..=all).filter(|subset| subset & pool != 0) {
            mass[subset] += mass[subset ^ pool];
        }
    }
    let mut chance = 0.0;
    for subset in 0..=all {
        let none_is_hit = (mass[all ^ subset] - mass[all]).exp();
        if subset.count_ones().is_multiple_of(2) {
            chance += none_is_hit;
        } else {
            chance -= none_is_hit;
        }
    }
    f64::max(chance, 0.0)
}
