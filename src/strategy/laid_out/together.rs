//! Pools of whole households: the cheapest cuts of a line of them, from the safest to the riskiest.

use std::collections::HashMap;

use super::cut_evenly;
use crate::model::Probability;
use crate::strategy::kit::line::{Cuts, Line, chance_of, mass_of};
use crate::strategy::kit::{Context, Pools};

/// A pool of more households than this is not tried, whatever the cap.
const MOST_HOUSEHOLDS: usize = 128;
/// Nor is a split into more parts.
const MOST_PARTS: usize = 8;

pub(super) fn pools(samples: &[usize], tag: &str, rounds: usize, context: &Context) -> Pools {
    let households = households(samples, tag, context);
    let lined_up = households.concat();
    let line = Line::new(&lined_up, context.priors());
    let mut cuts = Cuts::new(line.len());
    let mut start = 0;
    for (place, first) in households.iter().enumerate() {
        let mut end = start;
        for household in households[place..].iter().take(MOST_HOUSEHOLDS) {
            end += household.len();
            if end - start > context.cap() {
                break;
            }
            cuts.offer(
                start..end,
                1.0 + later_tests(end - start, line.mass(start..end), rounds),
            );
        }
        start += first.len();
    }
    cuts.runs_up_to(line.len(), &line)
}

/// A sample without the tag is one by itself. One that is too large for a pool counts as several.
fn households(samples: &[usize], tag: &str, context: &Context) -> Pools {
    let mut in_order = samples.to_vec();
    in_order.sort_unstable();
    let mut whole = Pools::new();
    let mut place_of: HashMap<&str, usize> = HashMap::new();
    for sample in in_order {
        let name = context.case.population[sample].tag(tag);
        let place = name.map_or(whole.len(), |name| {
            *place_of.entry(name).or_insert(whole.len())
        });
        if place == whole.len() {
            whole.push(Vec::new());
        }
        whole[place].push(sample);
    }
    let mut households: Pools = whole
        .iter()
        .flat_map(|members| cut_evenly(members, context.cap()))
        .collect();
    households.sort_by_cached_key(|members| {
        let mass: f64 = members
            .iter()
            .map(|&member| mass_of(context.priors()[member]))
            .sum();
        // Positive numbers sort as their bits do, and in single precision equal means stay equal.
        ((mass / members.len() as f64) as f32).to_bits()
    });
    households
}

/// The size of pool that takes the fewest tests for each sample, if all have this prior. It is 1 if
/// no pool pays.
pub(crate) fn best_pool_size(prior: Probability, cap: usize, rounds: usize) -> usize {
    let tests_each =
        |size: usize| (1.0 + later_tests(size, size as f64 * mass_of(prior), rounds)) / size as f64;
    let sizes = 1..=cap.min(MOST_HOUSEHOLDS);
    sizes
        .min_by(|&a, &b| tests_each(a).total_cmp(&tests_each(b)))
        .unwrap_or(1)
}

/// The pool's own test, and the retests that it is expected to lead to.
pub(crate) fn tests_for_a_pool(
    priors: impl ExactSizeIterator<Item = Probability>,
    rounds: usize,
) -> f64 {
    1.0 + later_tests(priors.len(), priors.map(mass_of).sum(), rounds)
}

/// As if its members had equal priors: each alone, or with a round to spare in equal parts first.
fn later_tests(size: usize, mass: f64, rounds: usize) -> f64 {
    if size == 1 {
        return 0.0;
    }
    let positive = chance_of(mass);
    let mut fewest = size as f64 * positive;
    if rounds > 2 {
        for parts in (2..=MOST_PARTS.min(size / 2)).map(|parts| parts as f64) {
            fewest = fewest.min(parts * positive + size as f64 * chance_of(mass / parts));
        }
    }
    fewest
}
