//! What a nested procedure with few rounds costs when all priors are equal.
//!
//! Two tables feed each other: the cost of a positive set of m with r rounds left, and the cost for
//! each sample of which nothing is known. They are computed for a ladder of priors as needed, and
//! read between its rungs.

use std::sync::OnceLock;

use crate::strategy::line::chance_of;

pub(in crate::strategy) const MOST_ROUNDS: usize = 24;
pub(super) const LARGEST_POOL: usize = 1024;

const LOWEST_LOG_MASS: f64 = -16.0;
const RUNG: f64 = 0.2;
const RUNGS: usize = 86;

pub(super) struct Rates {
    cap: usize,
    rounds: usize,
    confirms: bool,
    rungs: Vec<OnceLock<Rung>>,
}

/// Both are indexed by the rounds left.
struct Rung {
    /// Then by size. A set of one is positive by inference.
    set: Vec<Vec<f64>>,
    free: Vec<f64>,
}

impl Rates {
    pub(super) fn new(cap: usize, rounds: usize, confirms: bool) -> Self {
        let rungs = (0..RUNGS).map(|_| OnceLock::new()).collect();
        Self {
            cap: cap.min(LARGEST_POOL),
            rounds: rounds.min(MOST_ROUNDS),
            confirms,
            rungs,
        }
    }

    /// Tests to settle a set that holds a positive. `rounds` is at least 1.
    pub(super) fn set(&self, size: usize, mass: f64, rounds: usize) -> f64 {
        let scale = (size as f64 / self.cap as f64).max(1.0);
        scale
            * self.between(mass / size as f64, |rung| {
                rung.set[rounds.min(self.rounds)][size.min(self.cap)]
            })
    }

    /// Tests for each sample that is pooled afresh with others like it.
    pub(super) fn free(&self, mass: f64, rounds: usize) -> f64 {
        self.between(mass, |rung| rung.free[rounds.min(self.rounds)])
    }

    fn between(&self, mass: f64, read: impl Fn(&Rung) -> f64) -> f64 {
        let place = ((mass.max(f64::MIN_POSITIVE).ln() - LOWEST_LOG_MASS) / RUNG)
            .clamp(0.0, RUNGS as f64 - 1.001);
        let at = |index: usize| {
            read(
                self.rungs[index]
                    .get_or_init(|| self.rung((LOWEST_LOG_MASS + RUNG * index as f64).exp())),
            )
        };
        let below = at(place as usize);
        below + place.fract() * (at(place as usize + 1) - below)
    }

    fn rung(&self, mass: f64) -> Rung {
        let positive: Vec<f64> = (0..=self.cap)
            .map(|size| chance_of(mass * size as f64))
            .collect();
        let mut last_round: Vec<f64> = (0..=self.cap).map(|size| size as f64).collect();
        last_round[1] = f64::from(self.confirms);
        let mut rung = Rung {
            set: vec![Vec::new(), last_round],
            free: vec![f64::INFINITY, 1.0],
        };
        for rounds in 2..=self.rounds {
            let (later, freed) = (&rung.set[rounds - 1], rung.free[rounds - 1]);
            let after_test = |size: usize| {
                if size == 1 {
                    0.0
                } else {
                    positive[size] * later[size]
                }
            };
            let cost = |size: usize, parts: usize, held: usize| {
                let (each, longer) = ((size - held) / parts, (size - held) % parts);
                let in_parts = (parts - longer) as f64 * after_test(each)
                    + longer as f64 * after_test((each + 1).min(size));
                let hit = positive[size - held];
                let in_hold =
                    (1.0 - hit) * positive[held] * later[held] + hit * held as f64 * freed;
                parts as f64 + (in_parts + in_hold) / positive[size]
            };
            let best = |size: usize| {
                let holds = (0..size).step_by(size.div_ceil(32));
                let options = holds.flat_map(|held| {
                    ladder((size - held).min(64), 8).map(move |parts| (parts, held))
                });
                options
                    .map(|(parts, held)| cost(size, parts, held))
                    .fold(later[size], f64::min)
            };
            let mut set = vec![0.0, later[1]];
            for size in ladder(self.cap, 32).skip(1) {
                let (from, below, value) = (set.len() - 1, set[set.len() - 1], best(size));
                set.extend(
                    (from + 1..=size).map(|m| {
                        below + (value - below) * (m - from) as f64 / (size - from) as f64
                    }),
                );
            }
            rung.free.push(
                (1..=self.cap)
                    .map(|size| (1.0 + after_test(size)) / size as f64)
                    .fold(1.0, f64::min),
            );
            rung.set.push(set);
        }
        rung
    }
}

/// 1 to `top`: every number up to `dense`, then steps of about one part in `dense`.
pub(super) fn ladder(top: usize, dense: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(1), move |&n| {
        (n < top).then(|| (n + n.div_ceil(dense)).min(top))
    })
}
