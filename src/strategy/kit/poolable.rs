//! What a strategy is given to pool, and what it must give back.

use std::cell::OnceCell;
use std::sync::Arc;

use super::expectation::Expectation;
use crate::inference::{Case, Findings};
use crate::model::{Assay, Probability, Protocol, Target};

/// Each pool's members.
pub(crate) type Pools = Vec<Vec<usize>>;

pub(crate) fn alone(samples: &[usize]) -> Pools {
    samples.iter().map(|&sample| vec![sample]).collect()
}

/// A method at work. It may cache, but only what its input determines, so that any evidence at all
/// gets a sound next round.
pub(crate) trait Pooler: Send + Sync {
    /// The next pools for a poolable set.
    ///
    /// - No pool may exceed the cap or be a whole positive set again.
    /// - No sample may join more than [`Poolable::pools_per_sample`].
    /// - Samples may be left to a later round, if the poolable set can still finish within its rounds.
    ///   The last of them tests alone whoever is left.
    /// - Whoever is still pending comes back in the next poolable set. A design that is meant to run only
    ///   once must test them [`alone`] when the poolable set is no longer [`Poolable::is_untested`].
    fn pools(&self, poolable: &Poolable, context: &Context) -> Pools;

    /// What an untested poolable set will cost, where that can be calculated. Otherwise it is simulated.
    fn expectation(&self, _batch: &Poolable, _context: &Context) -> Option<Expectation> {
        None
    }

    /// The same, had the poolable set's first round been these pools, which share no sample.
    fn expectation_after(
        &self,
        _first: &Pools,
        _batch: &Poolable,
        _context: &Context,
    ) -> Option<Expectation> {
        None
    }

    /// Whether each round holds only one pool.
    fn is_one_at_a_time(&self) -> bool {
        false
    }
}

/// Unsettled samples that may share pools and have the same allowance left. Lists run from the
/// lowest prior to the highest, and in input order among equals.
#[derive(Debug, Clone, Default)]
pub(crate) struct Poolable {
    /// Disjoint sets of two or more, each what remains of a positive pool. One that had to be split
    /// may hold no positive. Overlapping strategies get none.
    pub(crate) positive_sets: Pools,
    /// Samples that are in no such set.
    pub(crate) free: Vec<usize>,
    /// This one included: 2 or more, except in a one-round design.
    pub(crate) rounds_left: usize,
    /// Most pools that a sample may join in this round.
    pub(crate) pools_per_sample: usize,
    /// No result has touched these samples yet. Only overlapping strategies are told so.
    pub(crate) is_untested: bool,
    /// Its share of the round's samples, and so of `error_bound`.
    pub(crate) share: f64,
    /// Its part of the lab's `tests`, if that is stated.
    pub(crate) tests: Option<usize>,
}

/// What all poolable sets of one round share.
pub(crate) struct Context<'a> {
    pub(crate) case: Case<'a>,
    pub(crate) findings: &'a Findings,
    pub(crate) seed: u64,
    cap: usize,
    posterior: OnceCell<Arc<[Probability]>>,
    posterior_for_calls: OnceCell<Arc<[Probability]>>,
    posteriors: OnceCell<Vec<Arc<[Probability]>>>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(case: Case<'a>, findings: &'a Findings, cap: usize, seed: u64) -> Self {
        Self {
            case,
            findings,
            seed,
            cap,
            posterior: OnceCell::new(),
            posterior_for_calls: OnceCell::new(),
            posteriors: OnceCell::new(),
        }
    }

    pub(crate) fn protocol(&self) -> &Protocol {
        self.case.protocol
    }

    pub(crate) fn assay(&self) -> &Assay {
        &self.case.protocol.assay
    }

    /// Of carrying any target.
    pub(crate) fn priors(&self) -> &[Probability] {
        self.case.population.priors()
    }

    /// Of carrying any target. Under `use_ct`, it and [`Self::posterior_of`] use the Cts.
    pub(crate) fn posterior(&self) -> &[Probability] {
        self.posterior
            .get_or_init(|| of_any_target(self.posteriors()))
    }

    /// The same by the outcomes alone, for tests that guard a call.
    pub(crate) fn posterior_for_calls(&self) -> &[Probability] {
        if !self.protocol().use_ct {
            return self.posterior();
        }
        self.posterior_for_calls.get_or_init(|| {
            let by_target: Vec<_> = self
                .case
                .targets()
                .map(|case| case.probabilities())
                .collect();
            of_any_target(&by_target)
        })
    }

    pub(crate) fn posterior_of(&self, target: Target) -> &[Probability] {
        &self.posteriors()[target.index()]
    }

    fn posteriors(&self) -> &[Arc<[Probability]>] {
        self.posteriors.get_or_init(|| {
            let mut by_target = Vec::new();
            for target in self.case.population.targets() {
                let case = self.case.of(target);
                by_target.push(if self.protocol().use_ct {
                    case.probabilities_with_cts(self.findings.of(target))
                } else {
                    case.probabilities()
                });
            }
            by_target
        })
    }

    /// The most samples in one pool.
    pub(crate) fn cap(&self) -> usize {
        self.cap
    }
}

fn of_any_target(by_target: &[Arc<[Probability]>]) -> Arc<[Probability]> {
    if let [only] = by_target {
        return only.clone();
    }
    let samples = 0..by_target.first().map_or(0, |first| first.len());
    samples
        .map(|sample| Probability::of_any(by_target.iter().map(|each| each[sample])))
        .collect()
}
