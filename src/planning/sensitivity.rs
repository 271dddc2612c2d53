//! Keeping overlapping pools from missing positives when the assay can.
//!
//! A sample in four pools has four chances of a false negative. So a negative pool clears it only
//! if its probability is also below a threshold. A few designs are tried, from bold to wary, each
//! with the threshold that finds enough positives in rehearsals of the first round. The cheapest
//! get their thresholds set again with more care, and one of them is kept.

use std::collections::HashSet;
use std::sync::Arc;

use rayon::prelude::*;

use super::candidate::Candidate;
use super::effort::Effort;
use super::first_rounds::{FirstRound, FirstRounds, Rehearsed};
use super::forecast::calculated_sensitivity;
use super::loss::share_kept;
use super::planner::is_worth_a_twin;
use crate::model::{PerTarget, Population, Probability, Protocol, Target};
use crate::strategy::{DORFMAN, Method};

/// What a first round is designed to pay for a miss. The fields are those of [`Method`].
struct MissPricing {
    miss_price: f64,
    masked_share: Option<f64>,
}

/// It clears on almost any negative pool, as an array does. Only a lab that states a low
/// `min_sensitivity` can use it.
const BOLDEST: MissPricing = MissPricing {
    miss_price: 5.0,
    masked_share: None,
};
/// From bold to wary.
const DESIGNS: [MissPricing; 5] = [
    MissPricing {
        miss_price: 25.0,
        masked_share: None,
    },
    MissPricing {
        miss_price: 80.0,
        masked_share: Some(0.3),
    },
    MissPricing {
        miss_price: 120.0,
        masked_share: Some(0.6),
    },
    MissPricing {
        miss_price: 150.0,
        masked_share: None,
    },
    MissPricing {
        miss_price: 600.0,
        masked_share: None,
    },
];
/// With a round to spare, survivors are cheap, and only so many of the boldest can pay.
const DESIGNS_FOR_THREE_ROUNDS: usize = 2;
/// Where positives are rarer than one in this many, fewer are rehearsed, which bounds the time.
const SAMPLES_PER_POSITIVE: f64 = 100.0;
/// For tiny populations, whose trials cost more than their samples suggest.
const MOST_TRIALS: usize = 20_000;
/// Thresholds are tried from a half downwards, each this share of the one before, to about 1e-7.
const THRESHOLD_STEP: f64 = 0.96;
const THRESHOLDS: i32 = 380;
/// With a round to spare, a survivor that is less likely than this is pooled again.
const POOLED_AGAIN_BELOW: f64 = 0.2;

/// Of several targets, each that has this share of the rehearsed positives must be found often enough.
const LEAST_SHARE_JUDGED: f64 = 0.1;

/// How carefully a threshold is set.
#[derive(Clone, Copy)]
struct Precision {
    /// True positives to rehearse with.
    positives: f64,
    /// Standard errors by which the positives found in rehearsal must exceed those wanted.
    margin: f64,
}

/// Enough to rank the designs. Its margin is the same share of its positives as the fine one.
const ROUGH: Precision = Precision {
    positives: 1000.0,
    margin: 1.0,
};
/// About how far out the tests of a rough look may be.
const ROUGHNESS: f64 = 0.04;
/// The threshold is then too bold in about 2% of rehearsals.
const FINE: Precision = Precision {
    positives: 4000.0,
    margin: 2.0,
};

struct Threshold {
    doubt_above: Probability,
    expected_tests: f64,
}

/// Sets a method's design and threshold for one population.
pub(super) struct Tuner<'a> {
    pub(super) population: &'a Population,
    pub(super) protocol: &'a Protocol,
    pub(super) first_rounds: &'a FirstRounds,
    pub(super) effort: Effort,
}

impl<'a> Tuner<'a> {
    pub(super) fn tuned(&self, untuned: Method) -> Method {
        let untuned = self.with_room_for_misses(untuned);
        let wanted = self.share_to_find(untuned);
        // A method that will never be run can do with a rough threshold.
        let precision = if self.effort == Effort::Full {
            FINE
        } else {
            ROUGH
        };
        let designs = self.designs(untuned);
        let mut best: Option<(Method, f64)> = None;
        for design in self.shortlist(&designs, wanted) {
            let Threshold {
                doubt_above,
                expected_tests,
            } = threshold(design, wanted, precision, self.first_rounds);
            if best.is_none_or(|(_, fewest)| expected_tests < fewest) {
                let method = Method {
                    doubt_above: Some(doubt_above),
                    ..design.method()
                };
                best = Some((method, expected_tests));
            }
        }
        best.map_or(untuned, |(method, _)| method)
    }

    /// No threshold finds a positive that is too weak for all its pools. So the pools are kept small
    /// enough that dilution takes only about half of the misses that the lab allows.
    fn with_room_for_misses(&self, method: Method) -> Method {
        let protocol = self.protocol;
        let Some(wanted) = protocol.least_sensitivity() else {
            return method;
        };
        let least_kept = (wanted / protocol.assay.sensitivity.get()).sqrt();
        let cap = method.cap(protocol).min(self.population.len());
        if share_kept(protocol, cap) >= least_kept {
            return method;
        }
        let sizes = (2..cap).take_while(|&size| share_kept(protocol, size) >= least_kept);
        Method {
            pool_size: Some(sizes.last().unwrap_or(2)),
            ..method
        }
    }

    /// No two have the same first round.
    fn designs(&self, untuned: Method) -> Vec<Candidate<'a>> {
        let mut pricings = Vec::new();
        if self.protocol.is_one_round_design {
            // It is sized by `error_bound`, whatever the price.
            pricings.push(&DESIGNS[0]);
        } else if untuned.rounds > Some(2) {
            pricings.extend(&DESIGNS[..DESIGNS_FOR_THREE_ROUNDS]);
        } else {
            pricings.extend(&DESIGNS);
        }
        if self.protocol.least_sensitivity().is_some() && !self.protocol.is_one_round_design {
            pricings.push(&BOLDEST);
        }
        let design = |pricing: &MissPricing| {
            let method = Method {
                miss_price: Some(pricing.miss_price),
                masked_share: pricing.masked_share,
                // Any will do, since only the first round is played.
                doubt_above: Some(Probability::HALF),
                ..untuned
            };
            let design = Candidate::new(self.population, self.protocol, method);
            (design.player().first_round(), design)
        };
        let mut designs: Vec<_> = pricings.into_par_iter().map(design).collect();
        let mut seen = HashSet::new();
        designs.retain(|(pools, _)| seen.insert(pools.clone()));
        designs.into_iter().map(|(_, design)| design).collect()
    }

    /// The cheapest at a rough look, and the next if that look cannot tell them apart.
    fn shortlist<'d>(&self, designs: &'d [Candidate<'a>], wanted: f64) -> Vec<&'d Candidate<'a>> {
        if let [only] = designs {
            return vec![only];
        }
        let tests = |design| threshold(design, wanted, ROUGH, self.first_rounds).expected_tests;
        let mut ranked: Vec<(f64, &Candidate)> = designs
            .par_iter()
            .map(|design| (tests(design), design))
            .collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let too_dear = ranked
            .first()
            .map_or(0.0, |&(fewest, _)| fewest * (1.0 + ROUGHNESS));
        ranked.retain(|&(tests, _)| tests <= too_dear);
        ranked.truncate(2);
        ranked.into_iter().map(|(_, design)| design).collect()
    }

    /// Before any retest of contradictions. With no figure from the lab it is what Dorfman's plan finds;
    /// where no retest will add to that, halfway from there to what own tests find.
    fn share_to_find(&self, method: Method) -> f64 {
        let protocol = self.protocol;
        if let Some(stated) = protocol.least_sensitivity() {
            return stated;
        }
        let own_test = protocol.assay.sensitivity.get();
        let dorfman = Candidate::new(self.population, protocol, Method::untuned(&DORFMAN));
        let mut wanted = dorfman.calculated().map_or(own_test, |expectation| {
            calculated_sensitivity(expectation, self.population).get()
        });
        if protocol.allows_twin_tests() {
            wanted = wanted.midpoint(own_test);
        }
        wanted * share_kept(protocol, method.cap(protocol).min(self.population.len()))
    }
}

/// What the rounds after the first would do with a sample.
struct FollowUp {
    tests: f64,
    /// The chance that it is found, if it is positive.
    found: f64,
}

impl Rehearsed {
    fn follow_up(self, threshold: Probability, method: Method, protocol: &Protocol) -> FollowUp {
        let assay = protocol.assay_of(self.target);
        let own_test = assay.sensitivity.get();
        let probability = self.probability.get();
        let has_a_round_to_spare =
            method.rounds.is_some_and(|rounds| rounds > 2) && self.has_a_spare_aliquot;
        let (tests, found) = if self.can_be_cleared && self.probability <= threshold {
            (0.0, 0.0)
        } else if protocol.is_one_round_design {
            (0.0, 1.0)
        } else if has_a_round_to_spare && probability < POOLED_AGAIN_BELOW {
            // As in Dorfman's plan.
            let size = (1.0 / probability.sqrt()).min(method.cap(protocol) as f64);
            (
                1.0 / size + size * probability,
                assay.sensitivity_at(size as usize) * own_test,
            )
        } else if protocol.allows_twin_tests()
            && self.has_a_spare_aliquot
            && is_worth_a_twin(self.probability, threshold, assay)
        {
            (2.0, 1.0 - (1.0 - own_test).powi(2))
        } else {
            (1.0, own_test)
        };
        FollowUp { tests, found }
    }
}

/// The true positives of some rehearsals.
struct Positives {
    count: f64,
    found_alone: f64,
    pooled: Vec<Rehearsed>,
}

impl Positives {
    /// Of one target, or with `None` of all.
    fn among(rounds: &[Arc<FirstRound>], protocol: &Protocol, only: Option<Target>) -> Self {
        let counts = |target: Target| only.is_none_or(|only| only == target);
        let mut pooled = Vec::new();
        let mut alone = PerTarget::filled(protocol.targets.count(), 0.0);
        for round in rounds {
            let samples = round.pooled.iter();
            pooled.extend(samples.filter(|sample| sample.is_positive && counts(sample.target)));
            for &target in round.alone.iter().filter(|&&target| counts(target)) {
                alone[target] += 1.0;
            }
        }
        let mut found_alone = 0.0;
        for target in protocol.targets.all() {
            found_alone += alone[target] * protocol.assay_of(target).sensitivity.get();
        }
        Self {
            count: alone.iter().sum::<f64>() + pooled.len() as f64,
            found_alone,
            pooled,
        }
    }
}

/// The highest threshold that finds the share `wanted` of true positives.
fn threshold(
    design: &Candidate,
    wanted: f64,
    precision: Precision,
    first_rounds: &FirstRounds,
) -> Threshold {
    let player = design.player();
    let fewest_positives = player.population.len() as f64 / SAMPLES_PER_POSITIVE;
    let trials = precision.positives / player.population.expected_positives().max(fewest_positives);
    let rounds = first_rounds.rehearsed(player, (trials as usize).clamp(1, MOST_TRIALS));
    let pooled = || rounds.iter().flat_map(|round| &round.pooled);
    let follow_up = |sample: &Rehearsed, threshold| {
        sample.follow_up(threshold, design.method(), player.protocol)
    };
    let mut groups = vec![Positives::among(&rounds, player.protocol, None)];
    if player.protocol.targets.are_several() {
        for target in player.population.targets() {
            let own = Positives::among(&rounds, player.protocol, Some(target));
            // Too few to judge by would bring the threshold down for nothing.
            if own.count >= precision.positives * LEAST_SHARE_JUDGED {
                groups.push(own);
            }
        }
    }

    let finds_enough = |&threshold: &Probability| {
        groups.iter().all(|positives| {
            let mut found = positives.found_alone;
            let mut cleared: f64 = 0.0;
            for sample in &positives.pooled {
                let chance = follow_up(sample, threshold).found;
                found += chance;
                cleared += f64::from(chance == 0.0);
            }
            // Only how many are cleared is left to chance here.
            found - precision.margin * (cleared + 1.0).sqrt() >= wanted * positives.count
        })
    };
    let ladder: Vec<Probability> = (0..THRESHOLDS)
        .filter_map(|step| Probability::calculated(0.5 * THRESHOLD_STEP.powi(step)))
        .collect();
    // A lower threshold never finds fewer.
    let too_bold = ladder.partition_point(|threshold| !finds_enough(threshold));
    let doubt_above = ladder.get(too_bold).copied().unwrap_or(Probability::ZERO);

    let first_tests: usize = rounds.iter().map(|round| round.tests).sum();
    let later_tests: f64 = pooled()
        .map(|sample| follow_up(sample, doubt_above).tests)
        .sum();
    Threshold {
        doubt_above,
        expected_tests: (first_tests as f64 + later_tests) / rounds.len() as f64,
    }
}
