//! Nested procedures, after Sobel and Groll, "Group testing to eliminate efficiently all defectives
//! in a binomial sample". When part of a positive set tests positive, the rest is back at its
//! prior, and is pooled again. When that part tests negative, the rest is known to be positive for
//! free.
//!
//! Without a round limit it runs [one test at a time](sequential); within one it is [`staged`].

mod rates;
mod rounds;
mod search_table;
mod sequential;
mod staged;

pub(crate) use rounds::rounds_worth_their_cost;

use self::rates::MOST_ROUNDS;
use self::sequential::Sequential;
use self::staged::Staged;
use super::kit::{Method, PlanRequest, Pooler, Strategy};

/// One order must beat the other by more than rounding.
const ROUNDING: f64 = 1e-9;

pub(super) static NESTED: Strategy = Strategy {
    calculates_as_if_perfect: true,
    methods,
    methods_for_auto,
    ..Strategy::plain("nested", pooler)
};

fn pooler(method: Method) -> Box<dyn Pooler> {
    match method.rounds {
        None => Box::new(Sequential::new(method.riskiest_first)),
        Some(_) => Box::new(Staged::default()),
    }
}

fn methods(strategy: &'static Strategy, request: &PlanRequest) -> Vec<Method> {
    vec![one_at_a_time(strategy, request).unwrap_or(staged(strategy, request))]
}

fn methods_for_auto(strategy: &'static Strategy, request: &PlanRequest) -> Vec<Method> {
    let one_at_a_time = one_at_a_time(strategy, request);
    // Holding samples back saves nothing unless two rounds follow, or inference may stand.
    let fewest_rounds = if request.protocol.limits.confirm_positives {
        4
    } else {
        3
    };
    let mut methods = Vec::new();
    if request.rounds >= fewest_rounds && !request.is_won_one_at_a_time() {
        methods.push(staged(strategy, request));
    }
    methods.extend(one_at_a_time);
    methods
}

fn staged(strategy: &'static Strategy, request: &PlanRequest) -> Method {
    Method::in_rounds(strategy, request.rounds.min(MOST_ROUNDS))
}

/// In the better of the two orders, if even its worst case keeps to the limits.
fn one_at_a_time(strategy: &'static Strategy, request: &PlanRequest) -> Option<Method> {
    // If all are positive, each takes a round.
    let limit = request.protocol.limits.rounds_for_a_sample();
    if limit < request.samples || request.protocol.lays_out_the_first_round() {
        return None;
    }
    let safest_first = Method::untuned(strategy);
    let riskiest_first = Method {
        riskiest_first: true,
        ..safest_first
    };
    let (safest_tests, riskiest_tests) = rayon::join(
        || request.tests(safest_first),
        || request.tests(riskiest_first),
    );
    let better = if riskiest_tests < safest_tests - ROUNDING {
        riskiest_first
    } else {
        safest_first
    };
    let worst_rounds = (request.calculate)(better)?.rounds;
    (worst_rounds < limit).then_some(better)
}
