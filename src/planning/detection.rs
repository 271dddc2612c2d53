//! The share of positives that a method finds, estimated where it cannot be calculated.
//!
//! Trials are added until the estimate is good to a point. Where positives are rare, most trials would
//! hold none, so some are planted. A sample is planted as often as its prior says, so the share of the
//! planted that is found estimates the same figure.

use rand::RngExt;
use rayon::prelude::*;

use super::play::Player;
use super::rehearsal::SEED;
use super::trial::{Finds, Trial};
use super::truth::Truth;
use crate::model::{Probability, Target, generator};

/// Enough to tell most methods from a bar that they are not near.
pub(super) const ROUGH: f64 = 0.015;
/// An estimate that is rougher than this is not shown.
const ROUGHEST_SHOWN: f64 = 0.0075;
/// Fewer positives than this say little even of how many more are needed.
const FEWEST_POSITIVES: f64 = 400.0;
/// Positives that were all found do not show that none would be missed.
const LEAST_VARIANCE: f64 = 0.02;
/// Samples, over all trials, that one estimate may play: a second or two.
const MOST_SAMPLES_PLAYED: f64 = 4_000_000.0;
/// In disjoint pools, positives that are this many pools apart seldom meet.
const POOLS_BETWEEN_PLANTS: usize = 6;
const PLANTING_STREAM: u64 = u64::MAX - 1;
/// Far from the seeds of the rehearsal whose trials are counted too.
const FIRST_SEED: u64 = SEED + (1 << 32);

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Estimate {
    pub(super) share: f64,
    /// One standard error.
    pub(super) error: f64,
}

impl Estimate {
    pub(super) fn exact(share: f64) -> Self {
        Self { share, error: 0.0 }
    }

    /// `None` if it is too rough.
    pub(super) fn figure(self) -> Option<Probability> {
        Probability::calculated(self.share).filter(|_| self.error <= ROUGHEST_SHOWN)
    }
}

/// Positives and those found, trial by trial.
#[derive(Default)]
struct Count {
    trials: Vec<Finds>,
}

impl Count {
    fn positives(&self) -> f64 {
        self.trials.iter().map(|finds| finds.positives as f64).sum()
    }

    /// Positives in one pool are missed together, so the trials' own spread counts if it is the wider.
    fn estimate(&self) -> Estimate {
        let positives = self.positives().max(1.0);
        let share = self
            .trials
            .iter()
            .map(|finds| finds.found as f64)
            .sum::<f64>()
            / positives;
        let mut squares = 0.0;
        for finds in &self.trials {
            squares += (finds.found as f64 - share * finds.positives as f64).powi(2);
        }
        let variance = (share * (1.0 - share))
            .max(LEAST_VARIANCE)
            .max(squares / positives);
        Estimate {
            share,
            error: (variance / positives).sqrt(),
        }
    }

    fn positives_lacking(&self, wanted_error: f64) -> f64 {
        let positives = self.positives();
        if positives < FEWEST_POSITIVES {
            return FEWEST_POSITIVES;
        }
        positives * ((self.estimate().error / wanted_error).powi(2) - 1.0)
    }
}

pub(super) struct DetectionSurvey<'a> {
    pub(super) player: Player<'a>,
    /// Trials on drawn truths that have been played already.
    pub(super) played: &'a [Trial],
    pub(super) largest_pool: usize,
    /// What one trial costs, in samples played.
    pub(super) trial_cost: f64,
}

impl DetectionSurvey<'_> {
    /// For the target that is missed most.
    pub(super) fn estimate(&self, wanted_error: f64) -> Estimate {
        let mut worst: Option<Estimate> = None;
        for target in self.player.population.targets() {
            let protocol = self.player.protocol;
            let assay = protocol.assay_of(target);
            if protocol.may_miss_positives() && !assay.can_miss() && assay.losing_cutoff().is_none()
            {
                continue;
            }
            let estimate = self.estimate_of(target, wanted_error);
            if worst.is_none_or(|worst| estimate.share < worst.share) {
                worst = Some(estimate);
            }
        }
        worst.unwrap_or(Estimate::exact(1.0))
    }

    fn estimate_of(&self, target: Target, wanted_error: f64) -> Estimate {
        let population = self.player.population;
        let expected = population.expected_positives_of(target);
        let planter = Planter::new(population.priors_of(target), self.plants_in_a_trial());
        let planter = (planter.plants as f64 > expected).then_some(planter);
        let mut count = Count::default();
        if planter.is_none() {
            count
                .trials
                .extend(self.played.iter().map(|trial| trial.finds[target.index()]));
        }
        let in_a_trial = planter
            .as_ref()
            .map_or(expected, |planter| planter.plants as f64);
        let most_trials = count.trials.len() + (MOST_SAMPLES_PLAYED / self.trial_cost) as usize;
        while count.positives_lacking(wanted_error) > 0.0 && count.trials.len() < most_trials {
            let wanted =
                (count.positives_lacking(wanted_error) * 1.05 / in_a_trial).ceil() as usize;
            let numbers = count.trials.len()..most_trials.min(count.trials.len() + wanted);
            let trials = numbers
                .into_par_iter()
                .map(|number| self.trial(FIRST_SEED + number as u64, target, planter.as_ref()));
            count.trials.par_extend(trials);
        }
        count.estimate()
    }

    /// Overlapping pools link every sample with every other, so they get only one.
    fn plants_in_a_trial(&self) -> usize {
        if self.player.planner.method().strategy.overlaps() {
            return 1;
        }
        (self.player.population.len() / (POOLS_BETWEEN_PLANTS * self.largest_pool.max(1))).max(1)
    }

    fn trial(&self, seed: u64, target: Target, planter: Option<&Planter>) -> Finds {
        let planted = planter
            .map(|planter| planter.draw(seed))
            .unwrap_or_default();
        let truth = Truth::draw(self.player.population, seed).with_positives(&planted, target);
        let played = self.player.play(truth, seed);
        if planted.is_empty() {
            return Trial::score(&played).finds[target.index()];
        }
        let found = planted
            .iter()
            .filter(|&&sample| played.is_found(sample, target));
        Finds {
            positives: planted.len(),
            found: found.count(),
        }
    }
}

/// Plants at even steps along the priors' running sum, in the order in which pools are cut.
struct Planter {
    plants: usize,
    by_risk: Vec<usize>,
    sum_up_to: Vec<f64>,
}

impl Planter {
    fn new(priors: &[Probability], plants: usize) -> Self {
        let mut by_risk: Vec<usize> = (0..priors.len()).collect();
        by_risk.sort_by(|&a, &b| priors[a].total_cmp(&priors[b]));
        let mut sum = 0.0;
        let mut sum_up_to = Vec::with_capacity(priors.len());
        for &sample in &by_risk {
            sum += priors[sample].uncertain().get();
            sum_up_to.push(sum);
        }
        Self {
            plants,
            by_risk,
            sum_up_to,
        }
    }

    fn draw(&self, seed: u64) -> Vec<usize> {
        let last = self.by_risk.len() - 1;
        let step = self.sum_up_to[last] / self.plants as f64;
        let offset: f64 = generator(seed, PLANTING_STREAM).random();
        let mut planted = Vec::with_capacity(self.plants);
        for plant in 0..self.plants {
            let point = (plant as f64 + offset) * step;
            let place = self.sum_up_to.partition_point(|&sum| sum <= point);
            planted.push(self.by_risk[place.min(last)]);
        }
        planted
    }
}
