//! Designs in which no two samples meet twice, so that fewer positives than layers can mask nobody.
//!
//! They are found by Stinson's hill climb for Steiner triple systems ("Hill-climbing algorithms for the
//! construction of combinatorial designs", 1985), for any number of layers. A sample is given pools of
//! which no two hold another sample together. If that fails by one sample, it takes that one's place.

use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;

use crate::model::generator;
use crate::strategy::kit::Pools;

/// The climb is given up after this many tries.
const MOST_TRIES: usize = 10_000;

/// The pairs of pools must be enough to give each sample its own.
pub(super) fn could_exist(samples: usize, layers: usize, pools: usize) -> bool {
    layers > 1 && samples * layers <= pools * ((pools - 1) / (layers - 1))
}

/// The climb all but always succeeds while it needs at most this share of all pairs of pools.
const EASY_SHARE: f64 = 0.4;
/// Its table has a cell for each pair of pools.
const MOST_POOLS_PACKED: usize = 2000;

pub(super) fn is_easily_packed(samples: usize, layers: usize, pools: usize) -> bool {
    let pairs_needed = (samples * layers * (layers - 1)) as f64;
    let is_quick = pools <= MOST_POOLS_PACKED && 2 * samples <= MOST_TRIES;
    layers > 1 && is_quick && pairs_needed <= EASY_SHARE * (pools * (pools - 1)) as f64
}

/// Pools of indices, as even in size as can be. `None` if no such design was found.
pub(super) fn packed(samples: usize, layers: usize, pools: usize) -> Option<Pools> {
    if !could_exist(samples, layers, pools) {
        return None;
    }
    let mut packing = Packing {
        layers,
        size: (samples * layers).div_ceil(pools),
        members: vec![Vec::new(); pools],
        pools_of: vec![Vec::new(); samples],
        in_both: vec![vec![None; pools]; pools],
        waiting: (0..samples).collect(),
    };
    let mut random = generator(0, 0);
    for _ in 0..MOST_TRIES {
        if packing.waiting.is_empty() {
            return Some(packing.members);
        }
        packing.climb(&mut random);
    }
    None
}

struct Packing {
    layers: usize,
    /// The most members of a pool.
    size: usize,
    members: Pools,
    pools_of: Vec<Vec<usize>>,
    /// For each pair of pools, the sample that they share.
    in_both: Vec<Vec<Option<usize>>>,
    waiting: Vec<usize>,
}

impl Packing {
    /// Tries to place one waiting sample, at the price of at most one other.
    fn climb(&mut self, random: &mut ChaCha8Rng) {
        let mut order: Vec<usize> = (0..self.members.len()).collect();
        order.shuffle(random);
        let mut chosen = Vec::new();
        for &pool in &order {
            let is_free = self.has_room(pool) && self.in_the_way(pool, &chosen).next().is_none();
            if is_free && chosen.len() < self.layers {
                chosen.push(pool);
            }
        }
        order.shuffle(random);
        let mut displaced = None;
        for &pool in &order {
            if chosen.len() == self.layers || chosen.contains(&pool) {
                continue;
            }
            let in_the_way = self.in_the_way(pool, &chosen).next();
            let any_member = || self.members[pool].choose(random).copied();
            let Some(other) = displaced.or(in_the_way).or_else(any_member) else {
                continue;
            };
            let makes_room = self.has_room(pool) || self.pools_of[other].contains(&pool);
            if makes_room && self.in_the_way(pool, &chosen).all(|sample| sample == other) {
                displaced = Some(other);
                chosen.push(pool);
            }
        }
        if chosen.len() < self.layers {
            return;
        }
        if let Some(other) = displaced {
            self.take_out(other);
        }
        self.place_next(chosen);
    }

    fn has_room(&self, pool: usize) -> bool {
        self.members[pool].len() < self.size
    }

    /// The samples that this pool shares with any of the others.
    fn in_the_way(&self, pool: usize, others: &[usize]) -> impl Iterator<Item = usize> {
        others
            .iter()
            .filter_map(move |&other| self.in_both[pool][other])
    }

    fn take_out(&mut self, sample: usize) {
        let pools = std::mem::take(&mut self.pools_of[sample]);
        for &pool in &pools {
            self.members[pool].retain(|&member| member != sample);
        }
        self.mark_pairs(&pools, None);
        self.waiting.push(sample);
    }

    fn place_next(&mut self, pools: Vec<usize>) {
        let Some(sample) = self.waiting.pop() else {
            return;
        };
        for &pool in &pools {
            self.members[pool].push(sample);
        }
        self.mark_pairs(&pools, Some(sample));
        self.pools_of[sample] = pools;
    }

    fn mark_pairs(&mut self, pools: &[usize], sample: Option<usize>) {
        for &one in pools {
            for &other in pools.iter().filter(|&&other| other != one) {
                self.in_both[one][other] = sample;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A Steiner triple system on v points has v(v - 1)/6 triples, and each point is in (v - 1)/2.
    #[test]
    fn it_finds_steiner_triple_systems_and_looser_packings() {
        for (samples, layers, pools, size) in [
            (7, 3, 7, 3),
            (35, 3, 15, 7),
            (70, 3, 21, 10),
            (96, 4, 48, 8),
        ] {
            let design = packed(samples, layers, pools).unwrap();
            assert!(design.iter().all(|pool| pool.len() == size));
            for (place, one) in design.iter().enumerate() {
                for other in &design[..place] {
                    assert!(one.iter().filter(|member| other.contains(member)).count() <= 1);
                }
            }
        }
        assert!(packed(71, 3, 21).is_none());
    }
}
