//! Overlapping pools fitted to the priors, then adaptive rounds on the survivors: the samples that
//! no negative pool cleared.
//!
//! A round is designed in two steps, both of which lower the expected tests as [`cost`] prices them:
//!
//! 1. [`layers`] cuts the sorted priors into bands, and covers each band with a few layers. A layer
//!    is a set of equal pools that holds each sample of the band once.
//! 2. [`search`] then moves samples between pools while that pays, which blurs the bands and parts
//!    pairs that meet twice. [`design`] knows who is where, and [`masking`] keeps the running sums
//!    that make a move quick to price, for each of the targets in [`risks`].
//!
//! Survivors are planned again in the same way from their posteriors. The work is bounded, whatever
//! the population's size. For example, 1,000 samples at 1.6% join 4 pools of 32. [`survivors`]
//! gives the exact cost of two rounds, and [`one_round`] designs for no later round at all,
//! with the help of [`packing`] and [`decoding`].

mod cost;
mod decoding;
mod design;
mod layers;
mod masking;
mod one_round;
mod packing;
mod risks;
mod search;
mod survivors;

use std::sync::Arc;

pub(crate) use cost::Discounts;
pub(super) use one_round::one_round_design;
pub(super) use survivors::two_rounds;

use self::cost::{CostModel, Misses};
use self::design::{Design, MOST_POOLS, copied};
use self::risks::Risks;
use self::search::Moves;
use super::kit::memo::Memo;
use super::kit::sizing::{Budget, DesignKey};
use super::kit::{
    Context, Expectation, Method, PlanRequest, Poolable, Pooler, Pooling, Pools, Strategy,
};
use crate::model::{Limit, Limits, Protocol};

/// Each further round saves less, and costs every forecast a search for each trial.
const MOST_ROUNDS: usize = 4;
/// Each further round of pools is one more chance to miss a positive.
const MOST_ROUNDS_IF_IT_CAN_MISS: usize = 3;
/// More layers than this never pay when a round of own tests follows.
const MOST_LAYERS: usize = 10;
/// Under `max_aliquots`, designs with as few layers as these are tried as well.
const THRIFTY_LAYERS: std::ops::Range<usize> = 2..5;
/// The search starts from the layers for pools at their true price, and for a first round also at
/// a lower and a higher one: it moves samples, but cannot add a pool.
const POOL_PRICES: [f64; 3] = [1.0, 0.85, 1.2];
/// Moves for each sample: enough to rank the starts, and then to polish a first round's best.
const QUICK_MOVES: usize = 12;
const CAREFUL_MOVES: usize = 100;
/// Swaps alone have less to find.
const CAREFUL_SWAPS: usize = 25;
/// Keeps one search well under a second.
const MOST_MOVES: usize = 200_000;

pub(crate) static OVERLAP: Strategy = Strategy {
    pooling: Pooling::Overlapping,
    usual_rounds: Limit::of(3),
    tunes_sensitivity: true,
    reads_cts: true,
    methods,
    methods_for_auto,
    ..Strategy::plain("overlap", |method| {
        Box::new(Overlap::new(MissPrices::of(method), Discounts::FITTED))
    })
};

fn methods(strategy: &'static Strategy, request: &PlanRequest) -> Vec<Method> {
    let most = request.rounds.min(MOST_ROUNDS);
    let fewest = most.min(2);
    if request.protocol.assay.can_miss() {
        let rounds = fewest..=most.min(MOST_ROUNDS_IF_IT_CAN_MISS);
        return rounds
            .map(|rounds| Method::in_rounds(strategy, rounds))
            .collect();
    }
    let mut methods = Vec::new();
    for rounds in fewest..=most {
        let method = Method::in_rounds(strategy, rounds);
        for layers in thrifty_layers(request.protocol.limits, rounds) {
            methods.push(Method {
                layers: Some(layers),
                ..method
            });
        }
        methods.push(method);
    }
    methods
}

/// Aliquots spent on the first round's layers are missing later, which the design cannot price.
fn thrifty_layers(limits: Limits, rounds: usize) -> impl Iterator<Item = usize> {
    let allowed = match limits.aliquots.stated() {
        Some(aliquots) if rounds > 2 => {
            (aliquots - (rounds - 1)).min(limits.pools_per_sample.get())
        }
        _ => 0,
    };
    THRIFTY_LAYERS.filter(move |&layers| layers < allowed)
}

/// It takes two pools and an own test for a sample, in two rounds, and a first round of its own.
fn methods_for_auto(strategy: &'static Strategy, request: &PlanRequest) -> Vec<Method> {
    let protocol = request.protocol;
    let limits = protocol.limits;
    let follows_an_array_with_cts = protocol.use_ct && protocol.has_room_for_cts();
    if request.rounds < 2
        || (request.is_won_one_at_a_time() && !protocol.use_ct)
        || limits.pools_per_sample.get() < 2
        || limits.aliquots.get() < 3
        || (protocol.lays_out_the_first_round() && !follows_an_array_with_cts)
    {
        return Vec::new();
    }
    methods(strategy, request)
}

/// How many tests it is worth not to clear one positive wrongly.
#[derive(Clone, Copy)]
pub(crate) struct MissPrices {
    first_round: f64,
    later: f64,
    masked_share: f64,
}

impl MissPrices {
    /// Once the threshold is set it gives the price: a test is run to find that many positives.
    fn of(method: Method) -> Option<Self> {
        let first_round = method.miss_price?;
        let by_threshold = method
            .doubt_above
            .map(|threshold| 1.0 / threshold.uncertain().get());
        Some(Self {
            first_round,
            later: by_threshold.unwrap_or(first_round),
            masked_share: method.masked_share.unwrap_or(1.0),
        })
    }

    fn for_round<'a>(self, poolable: &Poolable, protocol: &'a Protocol) -> Misses<'a> {
        let (price, masked_share) = if poolable.is_untested {
            (self.first_round, self.masked_share)
        } else {
            (self.later, 1.0)
        };
        Misses {
            protocol,
            price,
            masked_share,
        }
    }
}

pub(crate) struct Overlap {
    miss_prices: Option<MissPrices>,
    discounts: Discounts,
    first_rounds: Memo<DesignKey, Arc<Pools>>,
}

impl Pooler for Overlap {
    fn pools(&self, poolable: &Poolable, context: &Context) -> Pools {
        if poolable.is_untested {
            let budget = Budget::of(poolable, context);
            let key = DesignKey::new(poolable, budget);
            let pools = self.first_rounds.get(key, || {
                Arc::new(self.first_round(poolable, budget, context))
            });
            return pools.to_vec();
        }
        let posterior = context.posterior();
        let mut survivors = poolable.free.clone();
        survivors.sort_by(|&a, &b| posterior[a].total_cmp(&posterior[b]));
        let risks = Risks::by_posteriors(&survivors, context);
        self.design(&survivors, risks, poolable, context)
    }

    fn expectation(&self, poolable: &Poolable, context: &Context) -> Option<Expectation> {
        let ends_in_own_tests =
            poolable.rounds_left == 2 && context.protocol().confirms_positives();
        if !ends_in_own_tests || !context.assay().is_perfect() {
            return None;
        }
        survivors::two_rounds(&self.pools(poolable, context), context.case.population)
    }
}

impl Overlap {
    pub(crate) fn new(miss_prices: Option<MissPrices>, discounts: Discounts) -> Self {
        Self {
            miss_prices,
            discounts,

            first_rounds: Memo::default(),
        }
    }

    fn first_round(&self, poolable: &Poolable, budget: Budget, context: &Context) -> Pools {
        if poolable.rounds_left == 1 {
            return one_round_design(&poolable.free, poolable.pools_per_sample, budget, context);
        }
        self.design(
            &poolable.free,
            Risks::by_priors(&poolable.free, context),
            poolable,
            context,
        )
    }

    /// `samples` ascend in `risks`. The first round is designed once and with care; later ones
    /// quickly, since every simulated trial needs its own.
    fn design(
        &self,
        samples: &[usize],
        mut risks: Risks,
        poolable: &Poolable,
        context: &Context,
    ) -> Pools {
        let misses = self
            .miss_prices
            .map(|prices| prices.for_round(poolable, context.protocol()));
        let model = CostModel {
            cap: context.cap(),
            most_layers: poolable.pools_per_sample.min(MOST_LAYERS),
            later_rounds: poolable.rounds_left - 1,
            discounts: self.discounts,
        };
        // The search prices a perfect assay, so under another it keeps the layers of the bands.
        let moves = if misses.is_none() {
            Moves::Any
        } else {
            Moves::SwapsOnly
        };

        let mut start = layers::banded(&risks, model, misses, POOL_PRICES[0]);
        // Too large a design is made as interleaved copies of one for every so many samples.
        let copies = start.len().div_ceil(MOST_POOLS).max(1);
        if copies > 1 {
            risks = risks.thinned(copies);
            start = layers::banded(&risks, model, misses, POOL_PRICES[0]);
        }

        let quick = (QUICK_MOVES * risks.len()).min(MOST_MOVES);
        let mut best = Design::new(&risks, &start, model);
        search::improve(&mut best, quick, moves);
        let mut fewest_tests = best.reprice();
        if poolable.is_untested && moves == Moves::Any {
            for &price in &POOL_PRICES[1..] {
                let start = layers::banded(&risks, model, misses, price);
                let mut other = Design::new(&risks, &start, model);
                search::improve(&mut other, quick, moves);
                let tests = other.reprice();
                if tests < fewest_tests {
                    best = other;
                    fewest_tests = tests;
                }
            }
        }
        if poolable.is_untested {
            let each = match moves {
                Moves::Any => CAREFUL_MOVES,
                Moves::SwapsOnly => CAREFUL_SWAPS,
            };
            search::improve(&mut best, (each * risks.len()).min(MOST_MOVES), moves);
        }
        copied(&best.into_pools(), samples, copies)
    }
}
