//! Keeping overlapping pools from missing positives when the assay can.
//!
//! A sample in four pools has four chances of a false negative. So a negative pool clears it only
//! if its probability is also below a threshold. A few designs are tried, from bold to wary, each
//! with the threshold that meets `min_sensitivity` in rehearsals of the first round. The cheapest
//! is kept, and its threshold is then set again with more care.

use rayon::prelude::*;

use super::candidate::Candidate;
use super::play::Played;
use super::rehearsal::rehearse;
use crate::model::{Population, Probability, Protocol};
use crate::strategy::{DORFMAN, Method};

/// What a design may spend, in tests, to avoid clearing one positive. Steps of about three cover
/// the range from hardly any caution to an extra layer or two.
const MISS_PRICES: [f64; 4] = [50.0, 120.0, 300.0, 1000.0];
/// The threshold may use only this share of the misses that are allowed. A missed positive is worse
/// than a spare test, and no assay's sensitivity is known exactly.
const CAUTION: f64 = 0.9;
/// Where positives are rarer than one in this many, fewer are rehearsed, which bounds the time.
const SAMPLES_PER_POSITIVE: f64 = 100.0;
/// For tiny populations, whose trials cost more than their samples suggest.
const MOST_TRIALS: usize = 20_000;
/// A threshold lies this share below the first positive that it must keep, clear of rounding.
const JUST_BELOW: f64 = 1.0 - 1e-6;

/// How carefully a threshold is set.
#[derive(Clone, Copy)]
struct Care {
    /// True positives to rehearse with.
    positives: f64,
    /// Standard errors by which the misses in rehearsal must stay under those allowed.
    margin: f64,
}

/// Enough to rank the designs.
const ROUGH: Care = Care {
    positives: 1200.0,
    margin: 0.0,
};
/// The threshold is then too bold in under 1% of rehearsals.
const FINE: Care = Care {
    positives: 6000.0,
    margin: 2.5,
};

struct Threshold {
    doubt_above: Probability,
    /// In the first round, and for the own tests after it.
    expected_tests: f64,
}

pub(super) fn tuned(population: &Population, protocol: &Protocol, untuned: Method) -> Method {
    let may_lose = share_that_pools_may_lose(population, protocol);
    // A one-round design is sized by `error_bound`, whatever the price.
    let prices = if protocol.is_one_round_design {
        &MISS_PRICES[..1]
    } else {
        &MISS_PRICES
    };
    let mut designs = Vec::new();
    for &price in prices {
        let method = Method {
            miss_price: Some(price),
            ..untuned
        };
        designs.push(Candidate::new(population, protocol, method));
    }
    let tests: Vec<f64> = designs
        .par_iter()
        .map(|design| threshold(design, may_lose, ROUGH).expected_tests)
        .collect();
    let cheapest = (0..designs.len()).min_by(|&a, &b| tests[a].total_cmp(&tests[b]));
    let design = &designs[cheapest.unwrap_or(0)];
    Method {
        doubt_above: Some(threshold(design, may_lose, FINE).doubt_above),
        ..design.method()
    }
}

/// Of the true positives. Those that the pools keep must still pass their own test.
fn share_that_pools_may_lose(population: &Population, protocol: &Protocol) -> f64 {
    let own_test = if protocol.is_one_round_design {
        1.0
    } else {
        protocol.assay.sensitivity_at(1)
    };
    CAUTION * (1.0 - share_to_find(population, protocol) / own_test).max(0.0)
}

/// Before any retest of contradictions: `min_sensitivity`, or else what Dorfman's plan finds.
fn share_to_find(population: &Population, protocol: &Protocol) -> f64 {
    if let Some(stated) = protocol.min_sensitivity {
        return stated.get();
    }
    let dorfman = Candidate::new(population, protocol, Method::untuned(&DORFMAN));
    let positives = population.expected_positives().max(f64::MIN_POSITIVE);
    dorfman
        .calculated()
        .map_or(1.0, |expectation| expectation.found / positives)
}

/// One rehearsed first round. A sample's *doubt* is the lowest threshold that would clear it.
struct FirstRound {
    tests: usize,
    doubt_of_positives: Vec<Probability>,
    /// Of all that have had no test of their own, positive or not.
    doubt_of_the_pooled: Vec<Probability>,
}

impl FirstRound {
    fn of(played: &Played) -> Self {
        let case = played.case();
        let posterior = case.posterior();
        let mut round = Self {
            tests: case.evidence.tests_used(),
            doubt_of_positives: Vec::new(),
            doubt_of_the_pooled: Vec::new(),
        };
        for (sample, tally) in case.evidence.tallies().iter().enumerate() {
            // Only a negative pool can clear a sample.
            let doubt = if tally.negative_pools > 0 {
                posterior.probability[sample]
            } else {
                Probability::ONE
            };
            if played.truth.is_positive(sample) {
                round.doubt_of_positives.push(doubt);
            }
            if tally.own_negative + tally.own_positive == 0 {
                round.doubt_of_the_pooled.push(doubt);
            }
        }
        round
    }

    fn tests_in_all(&self, threshold: Probability) -> usize {
        let doubted = self
            .doubt_of_the_pooled
            .iter()
            .filter(|&&doubt| doubt > threshold);
        self.tests + doubted.count()
    }
}

/// The highest threshold that clears at most the share `may_lose` of true positives.
fn threshold(design: &Candidate, may_lose: f64, care: Care) -> Threshold {
    let player = design.player();
    let fewest_positives = player.population.len() as f64 / SAMPLES_PER_POSITIVE;
    let trials = care.positives / player.population.expected_positives().max(fewest_positives);
    let rounds = rehearse(
        player,
        (trials as usize).clamp(1, MOST_TRIALS),
        1,
        FirstRound::of,
    );

    let mut doubts: Vec<Probability> = Vec::new();
    for round in &rounds {
        doubts.extend(&round.doubt_of_positives);
    }
    doubts.sort_by(Probability::total_cmp);
    let allowed = may_lose * doubts.len() as f64;
    let lost = (allowed - care.margin * allowed.sqrt()).floor() as usize;
    let doubt_above = match doubts.get(lost) {
        Some(first_kept) if lost >= 1 => Probability::calculated(first_kept.get() * JUST_BELOW),
        _ => None,
    };
    let doubt_above = doubt_above.unwrap_or(Probability::ZERO);

    let tests: usize = rounds
        .iter()
        .map(|round| round.tests_in_all(doubt_above))
        .sum();
    Threshold {
        doubt_above,
        expected_tests: tests as f64 / rounds.len() as f64,
    }
}
