//! A first round that the lab lays out, before any strategy's later ones.

mod together;

use super::kit::{Batch, Context, Expectation, Pooler, Pools};

/// Any method, with its first round replaced.
pub(crate) struct LaidOut {
    pub(crate) later: Box<dyn Pooler>,
}

/// Of samples that no result has touched.
fn first_round(samples: &[usize], batch: &Batch, context: &Context) -> Pools {
    match &context.protocol().keep_together_by {
        Some(tag) => together::pools(samples, tag, batch.rounds_left, context),
        None => Pools::new(),
    }
}

impl Pooler for LaidOut {
    fn pools(&self, batch: &Batch, context: &Context) -> Pools {
        let evidence = context.case.evidence;
        let (untested, free): (Vec<usize>, Vec<usize>) = batch
            .free
            .iter()
            .partition(|&&sample| evidence.tally(sample).answered == 0);
        let mut pools = first_round(&untested, batch, context);
        if !free.is_empty() || !batch.positive_sets.is_empty() {
            pools.extend(self.later.pools(
                &Batch {
                    free,
                    ..batch.clone()
                },
                context,
            ));
        }
        pools
    }

    fn expectation(&self, batch: &Batch, context: &Context) -> Option<Expectation> {
        let mut first = first_round(&batch.free, batch, context);
        let priors = context.priors();
        for pool in &mut first {
            pool.sort_by(|&a, &b| priors[a].total_cmp(&priors[b]).then(a.cmp(&b)));
        }
        self.later.expectation_after(&first, batch, context)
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
