//! A first round that the lab lays out, before any strategy's later ones.

mod racks;
mod together;

pub(crate) use together::{best_pool_size, tests_for_a_pool};

use super::kit::{Context, Expectation, Poolable, Pooler, Pools};
use super::overlap::two_rounds;
use crate::model::PoolBy;

/// Any method, with its first round replaced.
pub(crate) struct LaidOut {
    pub(crate) later: Box<dyn Pooler>,
}

/// It is in its first round, and the lab's way has a place for it.
fn is_laid_out(sample: usize, context: &Context) -> bool {
    let protocol = context.protocol();
    let has_a_place = protocol.keep_together_by.is_some()
        || protocol.pool_by.can_place(&context.case.population[sample]);
    has_a_place && context.case.evidence.tally(sample).answered == 0
}

fn first_round(samples: &[usize], poolable: &Poolable, context: &Context) -> Pools {
    let protocol = context.protocol();
    match &protocol.keep_together_by {
        Some(tag) => together::pools(samples, tag, poolable.rounds_left, context),
        None => racks::pools(samples, protocol.pool_by, context),
    }
}

impl Pooler for LaidOut {
    fn pools(&self, poolable: &Poolable, context: &Context) -> Pools {
        let (laid_out, free): (Vec<usize>, Vec<usize>) = poolable
            .free
            .iter()
            .partition(|&&sample| is_laid_out(sample, context));
        let mut pools = first_round(&laid_out, poolable, context);
        if !free.is_empty() || !poolable.positive_sets.is_empty() {
            pools.extend(self.later.pools(
                &Poolable {
                    free,
                    ..poolable.clone()
                },
                context,
            ));
        }
        pools
    }

    fn expectation(&self, poolable: &Poolable, context: &Context) -> Option<Expectation> {
        let protocol = context.protocol();
        let mut first = self.pools(poolable, context);
        if protocol.pool_by == PoolBy::Array {
            let is_exact = poolable.rounds_left == 2
                && protocol.confirms_positives()
                && protocol.assay.is_perfect();
            return if is_exact {
                two_rounds(&first, context.case.population)
            } else {
                None
            };
        }
        let priors = context.priors();
        for pool in &mut first {
            pool.sort_by(|&a, &b| priors[a].total_cmp(&priors[b]).then(a.cmp(&b)));
        }
        self.later.expectation_after(&first, poolable, context)
    }
}

/// Into the fewest parts of at most `cap`, which differ in size by at most one.
fn cut_evenly(samples: &[usize], cap: usize) -> Pools {
    let parts = samples.len().div_ceil(cap);
    let edge = |part: usize| samples.len() * part / parts;
    (0..parts)
        .map(|part| samples[edge(part)..edge(part + 1)].to_vec())
        .collect()
}
