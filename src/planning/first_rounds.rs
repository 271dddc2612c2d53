//! Rehearsed first rounds, from which thresholds are set.
//!
//! They take most of the time of tuning, and many methods begin with the same pools, so they are kept.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rayon::prelude::*;

use super::play::Player;
use super::rehearsal::trial_of;
use super::truth::Truth;
use crate::inference::{Case, Interpretation};
use crate::model::{Probability, Target};
use crate::strategy::Pools;

/// One trial, which is played by whoever wants it first.
type Slot = Arc<OnceLock<Arc<FirstRound>>>;

/// For one population and one assay, by the round's pools.
#[derive(Default)]
pub(super) struct FirstRounds(Mutex<HashMap<Pools, Vec<Slot>>>);

impl FirstRounds {
    pub(super) fn rehearsed(&self, player: Player, trials: usize) -> Vec<Arc<FirstRound>> {
        let slots = self.slots(player.first_round(), trials);
        let round_of = |(trial, slot): (usize, Slot)| {
            let play = || Arc::new(FirstRound::played(player, trial));
            slot.get_or_init(play).clone()
        };
        slots.into_par_iter().enumerate().map(round_of).collect()
    }

    fn slots(&self, pools: Pools, trials: usize) -> Vec<Slot> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let slots = known.entry(pools).or_default();
        if slots.len() < trials {
            slots.resize_with(trials, Slot::default);
        }
        slots[..trials].to_vec()
    }
}

/// A sample after a rehearsed first round, for one target.
#[derive(Clone, Copy)]
pub(super) struct Rehearsed {
    pub(super) target: Target,
    pub(super) is_positive: bool,
    pub(super) probability: Probability,
    /// Only a negative pool can clear a sample.
    pub(super) can_be_cleared: bool,
    pub(super) has_a_spare_aliquot: bool,
}

#[derive(Default)]
pub(super) struct FirstRound {
    pub(super) tests: usize,
    /// The target of each positive that was tested alone.
    pub(super) alone: Vec<Target>,
    pub(super) pooled: Vec<Rehearsed>,
}

impl FirstRound {
    fn played(player: Player, trial: usize) -> Self {
        let (truth, seed) = trial_of(player, trial);
        let evidence = player.first_results(&truth, seed);
        let interpretation = Interpretation::default();
        let mut round = Self {
            tests: evidence.tests_used(),
            ..Self::default()
        };
        for target in player.population.targets() {
            round.add(player.case(&evidence, &interpretation), &truth, target);
        }
        round
    }

    fn add(&mut self, case: Case, truth: &Truth, target: Target) {
        let case = case.of(target);
        let probabilities = case.posterior().probability;
        self.pooled.reserve(probabilities.len());
        for (sample, tally) in case.evidence.tallies().iter().enumerate() {
            let is_positive = truth.is_positive(sample, target);
            if tally.own_negative + tally.own_positive == 0 {
                self.pooled.push(Rehearsed {
                    target,
                    is_positive,
                    probability: probabilities[sample],
                    can_be_cleared: tally.negative_pools > 0,
                    has_a_spare_aliquot: case.aliquots_left(sample) > 1,
                });
            } else if is_positive {
                self.alone.push(target);
            }
        }
    }
}
