//! What a strategy says of itself, so that nobody else needs to know it by name.

use std::fmt;

use super::expectation::Expectation;
use super::poolable::Pooler;
use crate::inference::bounds::{self, Bound, Theorem};
use crate::model::{Limit, Population, Probability, Protocol};

pub(crate) struct Strategy {
    /// As users, JSON and the log spell it.
    pub(crate) name: &'static str,
    pub(in crate::strategy) pooling: Pooling,
    /// Its `max_rounds`, if the lab states none.
    pub(crate) usual_rounds: Limit,
    /// Its pools are drawn at random, so they differ from seed to seed.
    pub(crate) needs_seed: bool,
    /// Under an assay that can miss, it is tuned until it meets `min_sensitivity`.
    pub(crate) tunes_sensitivity: bool,
    /// Its later rounds go by probabilities, which `use_ct` sharpens.
    pub(crate) reads_cts: bool,
    /// Its [`Pooler::expectation`] takes the assay to be perfect, and to read one target.
    pub(crate) calculates_as_if_perfect: bool,
    /// What the paper proves of it.
    pub(crate) theorem: Option<Theorem>,
    /// The methods to choose among when the lab names this strategy. At least one.
    pub(crate) methods: fn(&'static Strategy, &PlanRequest) -> Vec<Method>,
    /// The methods that it enters for `auto`. They must end with proven calls.
    pub(crate) methods_for_auto: fn(&'static Strategy, &PlanRequest) -> Vec<Method>,
    pub(crate) pooler: fn(Method) -> Box<dyn Pooler>,
}

/// How many pools of one round a sample joins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::strategy) enum Pooling {
    Never,
    Disjoint,
    Overlapping,
}

impl Strategy {
    /// A strategy of disjoint pools with one untuned method, which `auto` does not consider.
    /// Others state only where they differ from it.
    pub(in crate::strategy) const fn plain(
        name: &'static str,
        pooler: fn(Method) -> Box<dyn Pooler>,
    ) -> Self {
        Self {
            name,
            pooling: Pooling::Disjoint,
            usual_rounds: Limit::NONE,
            needs_seed: false,
            tunes_sensitivity: false,
            reads_cts: false,
            calculates_as_if_perfect: false,
            theorem: None,
            methods: Self::one_untuned_method,
            methods_for_auto: |_, _| Vec::new(),
            pooler,
        }
    }

    pub(in crate::strategy) fn one_untuned_method(&'static self, _: &PlanRequest) -> Vec<Method> {
        vec![Method::untuned(self)]
    }

    pub(crate) fn ever_pools(&self) -> bool {
        self.pooling != Pooling::Never
    }

    pub(crate) fn overlaps(&self) -> bool {
        self.pooling == Pooling::Overlapping
    }

    /// The paper's bounds for a campaign that is run this way.
    /// Where the lab makes the pools, a strategy only plans what follows a positive one.
    pub(crate) fn in_words(&self, protocol: &Protocol) -> String {
        match (protocol.pool_by.is_the_labs(), self.ever_pools()) {
            (false, _) => format!("strategy {self}"),
            (true, false) => "the lab's own pools, then single tests".into(),
            (true, true) => format!("the lab's own pools, then {self}"),
        }
    }

    pub(crate) fn bounds(&self, population: &Population, protocol: &Protocol) -> Vec<Bound> {
        bounds::applicable(population, protocol, self.theorem)
    }
}

/// What a strategy may know when it proposes its methods.
pub(crate) struct PlanRequest<'a> {
    pub(crate) protocol: &'a Protocol,
    pub(crate) samples: usize,
    /// The rounds to plan for: those that a sample can take part in, or fewer if more would not
    /// repay their `run_cost`.
    pub(crate) rounds: usize,
    /// What a run is charged, in tests.
    pub(crate) run_cost: f64,
    /// There are so many samples, and the assay is so good, that luck plays no part. A method that
    /// another always beats then is not worth the time to work out.
    pub(crate) is_clear_cut: bool,
    /// Methods within this share of the lowest cost count as tied.
    pub(crate) near_tie: f64,
    /// What a method would cost, where that can be calculated. The answer is kept.
    pub(crate) calculate: &'a (dyn Fn(Method) -> Option<Expectation> + Sync),
}

impl PlanRequest<'_> {
    /// Infinite where only simulation could tell, so that such a method never wins on this figure.
    pub(in crate::strategy) fn tests(&self, method: Method) -> f64 {
        (self.calculate)(method).map_or(f64::INFINITY, |expectation| expectation.tests)
    }

    /// As [`Self::tests`], with the charge for its runs.
    pub(in crate::strategy) fn cost(&self, method: Method) -> f64 {
        let with_runs = |expected: Expectation| expected.tests + self.run_cost * expected.runs();
        (self.calculate)(method).map_or(f64::INFINITY, with_runs)
    }

    /// Whether one test at a time is allowed and costs nothing extra, so that no other plan can win.
    pub(in crate::strategy) fn is_won_one_at_a_time(&self) -> bool {
        self.is_clear_cut
            && self.run_cost == 0.0
            && self.rounds == usize::MAX
            && !self.protocol.lays_out_the_first_round()
    }
}

/// A strategy with its tuning. The log stores it, so it is chosen only once.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Method {
    pub(crate) strategy: &'static Strategy,
    /// The rounds that it plans for, which may be fewer than the limit allows.
    pub(crate) rounds: Option<usize>,
    /// It starts from the highest priors, not from the lowest.
    pub(crate) riskiest_first: bool,
    /// A negative pool does not clear a sample whose probability stays above this.
    pub(crate) doubt_above: Option<Probability>,
    /// Most pools that it puts a sample in at once, where that is fewer than the limits allow.
    pub(crate) layers: Option<usize>,
    /// Its largest pool, where that must be smaller than the limits allow to find enough positives.
    pub(crate) pool_size: Option<usize>,
    /// How many tests it is worth not to clear one positive wrongly.
    pub(crate) miss_price: Option<f64>,
    /// Of the samples that pools leave in doubt by themselves, the share that its first round expects
    /// to test alone. Probabilities clear the rest, since other samples explain their pools.
    pub(crate) masked_share: Option<f64>,
}

impl Method {
    pub(crate) fn untuned(strategy: &'static Strategy) -> Self {
        Self {
            strategy,
            rounds: None,
            riskiest_first: false,
            doubt_above: None,
            layers: None,
            pool_size: None,
            miss_price: None,
            masked_share: None,
        }
    }

    pub(crate) fn in_rounds(strategy: &'static Strategy, rounds: usize) -> Self {
        Self {
            rounds: Some(rounds),
            ..Self::untuned(strategy)
        }
    }

    /// The most samples that it puts in one pool.
    pub(crate) fn cap(self, protocol: &Protocol) -> usize {
        protocol
            .limits
            .pool_size
            .get()
            .min(self.pool_size.unwrap_or(usize::MAX))
    }

    /// The same method, adopted when some rounds are already spent.
    pub(crate) fn after(self, spent: usize) -> Self {
        Self {
            rounds: self.rounds.map(|rounds| rounds + spent),
            ..self
        }
    }
}

impl PartialEq for Strategy {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Strategy {}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

impl fmt::Debug for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

impl serde::Serialize for Strategy {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name)
    }
}
