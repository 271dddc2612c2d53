//! Local search over who sits in which pool.
//!
//! A sample survives the round if it is positive, or if each of its pools holds another positive.
//! A seat is priced by what it does for the sample and by the harm that it does to the others there.
//! Running sums for each pool and pair of pools make that O(layers^2).

use rand::RngExt;

use super::layers::Outlook;
use crate::inference::generator;
use crate::strategy::Pools;

#[derive(Clone, Copy, Default)]
struct Sums {
    /// Of a pair of pools: the priors of the samples in both.
    shared: f64,
    /// How fast the members' cost grows as the pool, or both pools together, get likelier to be hit.
    strain: f64,
}

#[derive(Clone, Default)]
struct Guest {
    prior: f64,
    /// Each pool, and the chance that others hit it, as of the sample's last seating.
    seats: Vec<(usize, f64)>,
    strain: f64,
}

pub(super) struct Seating {
    outlook: Outlook,
    guests: Vec<Guest>,
    members: Pools,
    clean: Vec<f64>,
    /// A square table, whose diagonal is for single pools.
    sums: Vec<Sums>,
}

/// The cost of a sample's seats, to itself and to others.
struct Price {
    own: f64,
    harm: f64,
    strain: f64,
}

impl Seating {
    pub(super) fn new(priors: &[f64], pools: &Pools, outlook: Outlook) -> Self {
        let guests = priors
            .iter()
            .map(|prior| Guest {
                prior: prior.clamp(1e-7, 0.999),
                ..Guest::default()
            })
            .collect();
        let count = pools.len();
        let (members, clean, sums) = (
            vec![Vec::new(); count],
            vec![1.0; count],
            vec![Sums::default(); count * count],
        );
        let mut seating = Self {
            outlook,
            guests,
            members,
            clean,
            sums,
        };
        let mut seats = vec![Vec::new(); priors.len()];
        for (pool, members) in pools.iter().enumerate() {
            members.iter().for_each(|&member| seats[member].push(pool));
        }
        seats
            .iter()
            .enumerate()
            .for_each(|(guest, seats)| seating.reseat(guest, seats));
        seating.cost();
        seating
    }

    /// Expected tests in all. It also brings every running sum up to date.
    pub(super) fn cost(&mut self) -> f64 {
        let mut total = self
            .members
            .iter()
            .filter(|members| !members.is_empty())
            .count() as f64;
        let mut seats = Vec::new();
        for guest in 0..self.guests.len() {
            self.stand(guest, &mut seats);
            total += self.sit(guest, &seats).own;
        }
        total
    }

    /// Tries random moves and keeps those that pay. Unless `free`, every sample keeps its number of seats.
    pub(super) fn improve(&mut self, moves: usize, free: bool) {
        if self.members.len() < 2 || self.outlook.layers < 2 {
            return;
        }
        let mut random = generator(0, moves as u64);
        let mut below = |n: usize| random.random_range(0..n as u32) as usize;
        let [mut mine, mut theirs, mut my_new, mut their_new] = [const { Vec::new() }; 4];
        for step in 0..moves {
            let (me, pool) = (step % self.guests.len(), below(self.members.len()));
            let (seats, crowd) = (&self.guests[me].seats, &self.members[pool]);
            let already = seats.iter().any(|seat| seat.0 == pool);
            let must_leave = !free || already || seats.len() >= self.outlook.layers;
            if seats.is_empty() && must_leave || already && !free {
                continue;
            }
            let left = (!seats.is_empty() && (must_leave || below(3) > 0))
                .then(|| seats[below(seats.len())].0);
            let evicts = !already
                && !crowd.is_empty()
                && (!free || crowd.len() >= self.outlook.cap || below(2) == 0);
            let other = evicts.then(|| crowd[below(crowd.len())]);
            let swapped = left.filter(|_| !free || below(8) > 0);
            if other.is_some_and(|other| {
                self.guests[other]
                    .seats
                    .iter()
                    .any(|seat| Some(seat.0) == swapped)
            }) {
                continue;
            }
            self.stand(me, &mut mine);
            my_new.clear();
            my_new.extend(
                mine.iter()
                    .copied()
                    .filter(|&seat| Some(seat) != left)
                    .chain((!already).then_some(pool)),
            );
            let mut gain = 0.0;
            if let Some(other) = other {
                self.stand(other, &mut theirs);
                their_new.clear();
                their_new.extend(
                    theirs
                        .iter()
                        .copied()
                        .filter(|&seat| seat != pool)
                        .chain(swapped),
                );
                gain += self.total(other, &theirs) - self.total(other, &their_new);
            }
            gain += self.total(me, &mine) - self.total(me, &my_new);
            self.sit(me, if gain > 1e-12 { &my_new } else { &mine });
            if let Some(other) = other {
                self.sit(other, if gain > 1e-12 { &their_new } else { &theirs });
            }
        }
    }

    /// Whoever has no seat, or a pool to itself, is tested alone and only so.
    pub(super) fn into_pools(self) -> Pools {
        let mut pools = self.members;
        let mut alone: Vec<bool> = self
            .guests
            .iter()
            .map(|guest| guest.seats.is_empty())
            .collect();
        while let Some(index) = pools.iter().position(|pool| pool.len() < 2) {
            for guest in pools.swap_remove(index) {
                alone[guest] = true;
                pools
                    .iter_mut()
                    .for_each(|pool| pool.retain(|&member| member != guest));
            }
        }
        pools.iter_mut().for_each(|pool| pool.sort_unstable());
        pools.sort_unstable();
        pools.dedup();
        pools.extend(
            (0..alone.len())
                .filter(|&guest| alone[guest])
                .map(|guest| vec![guest]),
        );
        pools
    }

    fn reseat(&mut self, guest: usize, seats: &[usize]) {
        self.stand(guest, &mut Vec::new());
        self.sit(guest, seats);
    }

    fn total(&self, guest: usize, seats: &[usize]) -> f64 {
        let price = self.price(guest, seats);
        price.own + price.harm
    }

    fn hit(&self, pool: usize) -> f64 {
        (1.0 - self.clean[pool]).max(1e-9)
    }

    fn pair(&self, a: usize, b: usize) -> usize {
        a.min(b) * self.members.len() + a.max(b)
    }

    /// For a sample that is standing.
    fn price(&self, guest: usize, seats: &[usize]) -> Price {
        if seats.is_empty() {
            return Price {
                own: 1.0,
                harm: 0.0,
                strain: 0.0,
            };
        }
        let prior = self.guests[guest].prior;
        let (mut masked, mut harm) = (1.0, 0.0);
        for (index, &a) in seats.iter().enumerate() {
            let (hit, mut with_earlier) = (self.hit(a), 0.0);
            harm += self.clean[a] * self.sums[self.pair(a, a)].strain;
            for &b in &seats[..index] {
                let (sums, both_clean) =
                    (self.sums[self.pair(a, b)], self.clean[a] * self.clean[b]);
                if sums.shared > 1e-9 {
                    with_earlier += both_clean * sums.shared / self.hit(b);
                    harm += both_clean * sums.strain;
                }
            }
            masked *= (hit + with_earlier).min(1.0);
        }
        let (own, slope) = self.outlook.later_cost(prior, masked, seats.len());
        Price {
            own,
            harm: harm * prior,
            strain: slope * masked,
        }
    }

    fn sit(&mut self, guest: usize, seats: &[usize]) -> Price {
        let price = self.price(guest, seats);
        let mut hits = std::mem::take(&mut self.guests[guest].seats);
        hits.extend(seats.iter().map(|&pool| (pool, self.hit(pool))));
        (self.guests[guest].seats, self.guests[guest].strain) = (hits, price.strain);
        for &pool in seats {
            self.clean[pool] *= 1.0 - self.guests[guest].prior;
            self.members[pool].push(guest);
        }
        self.account(guest, 1.0);
        price
    }

    fn stand(&mut self, guest: usize, seats: &mut Vec<usize>) {
        self.account(guest, -1.0);
        seats.clear();
        seats.extend(self.guests[guest].seats.drain(..).map(|seat| seat.0));
        for &pool in seats.iter() {
            self.clean[pool] /= 1.0 - self.guests[guest].prior;
            if let Some(place) = self.members[pool]
                .iter()
                .position(|&member| member == guest)
            {
                self.members[pool].swap_remove(place);
            }
        }
    }

    fn account(&mut self, guest: usize, sign: f64) {
        let Guest {
            prior,
            ref seats,
            strain,
        } = self.guests[guest];
        for (index, &(a, hit_a)) in seats.iter().enumerate() {
            let single = self.pair(a, a);
            self.sums[single].strain += sign * strain / hit_a;
            for &(b, hit_b) in &seats[..index] {
                let pair = self.pair(a, b);
                self.sums[pair].shared += sign * prior;
                self.sums[pair].strain += sign * strain / (hit_a * hit_b).max(strain).max(1e-9);
            }
        }
    }
}
