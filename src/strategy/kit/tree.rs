//! Strategies that split a positive pool and test all its parts in the next round.

use super::expectation::Expectation;
use super::line::{chance_of, mass_of};
use super::poolable::{Context, Poolable, Pooler, Pools, alone};

/// Every `Tree` is a [`Pooler`], with an exact forecast. Both methods get and return samples from
/// the lowest prior to the highest, unless neighbours are alike, and get at least 2 rounds.
pub(in crate::strategy) trait Tree: Send + Sync {
    fn first_pools(&self, samples: &[usize], rounds: usize, context: &Context) -> Pools;

    /// Cuts a positive set into two or more parts.
    fn split(&self, set: &[usize], rounds: usize, context: &Context) -> Pools;
}

impl<T: Tree> Pooler for T {
    fn pools(&self, poolable: &Poolable, context: &Context) -> Pools {
        let mut pools = Pools::new();
        for set in &poolable.positive_sets {
            pools.extend(self.split(set, poolable.rounds_left, context));
        }
        if !poolable.free.is_empty() {
            pools.extend(self.first_pools(&poolable.free, poolable.rounds_left, context));
        }
        pools
    }

    fn expectation(&self, poolable: &Poolable, context: &Context) -> Option<Expectation> {
        let first = self.first_pools(&poolable.free, poolable.rounds_left, context);
        self.expectation_after(&first, poolable, context)
    }

    fn expectation_after(
        &self,
        first: &Pools,
        poolable: &Poolable,
        context: &Context,
    ) -> Option<Expectation> {
        let mut total = Expectation::default();
        for pool in first {
            total.add_alongside(&branch(
                self,
                pool,
                poolable.rounds_left,
                Path::TOP,
                context,
            ));
        }
        Some(total)
    }
}

/// The chain of pools above a pool, all of which must read positive for it to be tested.
#[derive(Clone, Copy)]
struct Path {
    /// The chance that the innermost holds a positive.
    holds_positive: f64,
    /// The chance that all read positive if it does.
    detected: f64,
    /// The chance that it holds none, and yet all read positive.
    false_alarm: f64,
}

impl Path {
    const TOP: Self = Self {
        holds_positive: 1.0,
        detected: 1.0,
        false_alarm: 0.0,
    };

    fn all_read_positive(self) -> f64 {
        self.holds_positive * self.detected + self.false_alarm
    }

    /// With one more pool, which is part of the innermost.
    fn down_to(self, pool: &[usize], context: &Context) -> Self {
        let priors = context.priors();
        let holds_positive = match pool {
            &[sample] => priors[sample].get(),
            _ => chance_of(pool.iter().map(|&sample| mass_of(priors[sample])).sum()),
        };
        let positive_elsewhere = (self.holds_positive - holds_positive).max(0.0);
        let tested_though_negative = self.false_alarm + positive_elsewhere * self.detected;
        Self {
            holds_positive,
            detected: self.detected * context.assay().sensitivity_at(pool.len()),
            false_alarm: tested_though_negative * context.assay().reads_positive(pool.len(), 0.0),
        }
    }
}

/// The cost of testing `pool` and all that follows from it, without retests of contradictions.
fn branch(
    tree: &impl Tree,
    pool: &[usize],
    rounds: usize,
    above: Path,
    context: &Context,
) -> Expectation {
    let path = above.down_to(pool, context);
    let mut total = Expectation::default();
    if pool.len() == 1 {
        total.found = path.holds_positive * path.detected;
        total.false_positives = path.false_alarm;
    } else {
        let parts = if rounds <= 2 {
            alone(pool)
        } else {
            tree.split(pool, rounds - 1, context)
        };
        for part in &parts {
            total.add_alongside(&branch(tree, part, rounds - 1, path, context));
        }
        total.spared.insert(0, 1.0 - path.all_read_positive());
    }
    total.tests += above.all_read_positive();
    total.transfers += above.all_read_positive() * pool.len() as f64;
    total.rounds += 1;
    total.largest_pool = pool.len();
    total
}
