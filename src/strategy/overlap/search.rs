//! Local search over who is in which pool.
//!
//! It takes the samples in turn, [proposes](propose) a random [`Move`] for each, works out its
//! [gain](Rearrangement::gain), and [applies](Rearrangement::apply) it if it lowers the expected
//! tests. The random numbers are always the same, so a design does not depend on the seed.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::design::Design;
use crate::model::generator;

/// A move must gain more than rounding could.
const LEAST_GAIN: f64 = 1e-12;

/// How often, as one time in so many, a proposal takes the rarer way where both are open. Most
/// moves keep each sample's number of pools, since the layers have that nearly right already.
const JOIN_WITHOUT_LEAVING: usize = 3;
const PUSH_ANOTHER_OUT: usize = 2;
const GIVE_NO_POOL_IN_RETURN: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Moves {
    Any,
    /// Every sample keeps its number of pools.
    SwapsOnly,
}

#[derive(Clone, Copy)]
enum Move {
    /// The sample is in one pool more.
    Join {
        to: usize,
    },
    /// The sample is in one pool fewer.
    Leave {
        from: usize,
    },
    Shift {
        from: usize,
        to: usize,
    },
    /// The sample and `other`, which is in `to`, change places.
    Swap {
        from: usize,
        to: usize,
        other: usize,
    },
    /// The sample takes the place of `other` in `to`, which leaves that one a pool short.
    Displace {
        from: Option<usize>,
        to: usize,
        other: usize,
    },
}

pub(super) fn improve(design: &mut Design, tries: usize, moves: Moves) {
    if design.pool_count() < 2 || design.model.most_layers < 2 {
        return;
    }
    let mut dice = Dice(generator(0, tries as u64));
    let mut rearrangement = Rearrangement::default();
    for step in 0..tries {
        let sample = step % design.sample_count();
        let Some(proposal) = propose(design, sample, moves, &mut dice) else {
            continue;
        };
        rearrangement.begin(design, sample, proposal);
        if rearrangement.gain(design) > LEAST_GAIN {
            rearrangement.apply(design);
        } else {
            rearrangement.take_back(design);
        }
    }
}

/// Draws a pool for the sample to go to. `None` if that leads to no move that is allowed.
fn propose(design: &Design, sample: usize, moves: Moves, dice: &mut Dice) -> Option<Move> {
    let allows_any_move = moves == Moves::Any;
    let to = dice.below(design.pool_count());
    let is_there_already = design.is_in(sample, to);
    if is_there_already && !allows_any_move {
        return None;
    }

    let pools_joined = design.pools_of(sample).len();
    let may_join_another =
        allows_any_move && !is_there_already && pools_joined < design.model.most_layers;
    let from = if may_join_another && (pools_joined == 0 || dice.one_in(JOIN_WITHOUT_LEAVING)) {
        None
    } else {
        Some(dice.pool_of(design, sample)?)
    };

    let members = design.members(to);
    let could_push_out = !is_there_already && !members.is_empty();
    let must_make_room = !allows_any_move || members.len() >= design.model.cap;
    let other = if could_push_out && (must_make_room || dice.one_in(PUSH_ANOTHER_OUT)) {
        Some(members[dice.below(members.len())])
    } else {
        None
    };

    let gives_a_pool_in_return =
        from.is_some() && !(allows_any_move && dice.one_in(GIVE_NO_POOL_IN_RETURN));
    match (from, other) {
        (None, None) => Some(Move::Join { to }),
        (Some(from), None) if is_there_already => Some(Move::Leave { from }),
        (Some(from), None) => Some(Move::Shift { from, to }),
        (Some(from), Some(other)) if gives_a_pool_in_return => {
            if design.is_in(other, from) {
                return None;
            }
            Some(Move::Swap { from, to, other })
        }
        (from, Some(other)) => Some(Move::Displace { from, to, other }),
    }
}

struct Dice(ChaCha8Rng);

impl Dice {
    fn below(&mut self, n: usize) -> usize {
        self.0.random_range(0..n as u32) as usize
    }

    fn one_in(&mut self, n: usize) -> bool {
        self.below(n) == 0
    }

    fn pool_of(&mut self, design: &Design, sample: usize) -> Option<usize> {
        let mut pools = design.pools_of(sample);
        match pools.len() {
            0 => None,
            count => pools.nth(self.below(count)),
        }
    }
}

/// A move under way: its one or two samples are out of the design until it is applied or taken
/// back. One of these serves a whole search, so that no move allocates.
#[derive(Default)]
struct Rearrangement {
    mover: Change,
    other: Change,
    has_other: bool,
}

/// One sample's pools, before and after.
#[derive(Default)]
struct Change {
    sample: usize,
    before: Vec<usize>,
    after: Vec<usize>,
}

impl Rearrangement {
    fn begin(&mut self, design: &mut Design, sample: usize, proposal: Move) {
        self.has_other = matches!(proposal, Move::Swap { .. } | Move::Displace { .. });
        match proposal {
            Move::Join { to } => self.mover.begin(design, sample, None, Some(to)),
            Move::Leave { from } => self.mover.begin(design, sample, Some(from), None),
            Move::Shift { from, to } => self.mover.begin(design, sample, Some(from), Some(to)),
            Move::Swap { from, to, other } => {
                self.mover.begin(design, sample, Some(from), Some(to));
                self.other.begin(design, other, Some(to), Some(from));
            }
            Move::Displace { from, to, other } => {
                self.mover.begin(design, sample, from, Some(to));
                self.other.begin(design, other, Some(to), None);
            }
        }
    }

    /// The expected tests that the move would save.
    fn gain(&self, design: &Design) -> f64 {
        let others = if self.has_other {
            self.other.gain(design)
        } else {
            0.0
        };
        others + self.mover.gain(design)
    }

    fn apply(&self, design: &mut Design) {
        design.put_in(self.mover.sample, &self.mover.after);
        if self.has_other {
            design.put_in(self.other.sample, &self.other.after);
        }
    }

    fn take_back(&self, design: &mut Design) {
        design.put_in(self.mover.sample, &self.mover.before);
        if self.has_other {
            design.put_in(self.other.sample, &self.other.before);
        }
    }
}

impl Change {
    fn begin(
        &mut self,
        design: &mut Design,
        sample: usize,
        leaves: Option<usize>,
        joins: Option<usize>,
    ) {
        self.sample = sample;
        design.take_out(sample, &mut self.before);
        self.after.clear();
        self.after
            .extend(self.before.iter().filter(|&&pool| Some(pool) != leaves));
        self.after.extend(joins);
    }

    fn gain(&self, design: &Design) -> f64 {
        design.cost_in(self.sample, &self.before) - design.cost_in(self.sample, &self.after)
    }
}
