//! The share of positives that a plan's pools would dilute past the cut-off.

use std::collections::BTreeMap;

use super::Forecast;
use super::play::Player;
use crate::model::{CtSpread, Cutoff, Probability, Protocol, Target};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Loss {
    pub(crate) target: Target,
    pub(crate) share: f64,
    pub(crate) cutoff: Cutoff,
    /// The Cts that the share rests on, if the lab has stated none.
    pub(crate) guess: Option<CtSpread>,
}

impl Loss {
    /// For the target that loses most, or `None` if no target has a cut-off.
    ///
    /// Each sample is taken to be the only positive in the largest of its first pools. A plan of one
    /// test at a time has no such round, so every sample is put in its largest pool. Where the lab has
    /// stated its Cts, the `forecast` has played the whole plan with them, and its own figure stands.
    pub(crate) fn of(player: Player, forecast: &Forecast) -> Option<Self> {
        let largest_pool = forecast.largest_pool;
        let population = player.population;
        let mut sizes = None;
        let mut worst: Option<Self> = None;
        for target in population.targets() {
            let assay = player.protocol.assay_of(target);
            let Some(cutoff) = assay.cutoff else {
                continue;
            };
            let sizes = sizes.get_or_insert_with(|| pool_sizes(player, largest_pool));
            let mut positives_by_size: BTreeMap<usize, f64> = BTreeMap::new();
            for (&size, prior) in sizes.iter().zip(population.priors_of(target)) {
                *positives_by_size.entry(size).or_default() += prior.uncertain().get();
            }
            let all_positives: f64 = positives_by_size.values().sum();
            let guess = assay.own_cts.is_none().then_some(assay.cts);
            let cts = assay
                .own_cts
                .clone()
                .unwrap_or_else(|| assay.cts.as_own_cts().up_to(cutoff.cycle));
            let mut share = 0.0;
            for (size, positives) in positives_by_size {
                share += positives / all_positives * cutoff.share_lost(&cts, size);
            }
            // With other errors, or other targets, the forecast's misses are not all of this dilution.
            let is_all_dilution =
                assay.sensitivity == Probability::ONE && population.target_count() == 1;
            if let Some(found) = forecast
                .sensitivity
                .filter(|_| guess.is_none() && is_all_dilution)
            {
                share = found.complement();
            }
            if worst.is_none_or(|worst| share > worst.share) {
                worst = Some(Self {
                    target,
                    share,
                    cutoff,
                    guess,
                });
            }
        }
        worst
    }
}

fn pool_sizes(player: Player, largest_pool: usize) -> Vec<usize> {
    if player.planner.is_one_at_a_time() {
        return vec![largest_pool; player.population.len()];
    }
    let mut sizes = vec![1; player.population.len()];
    for pool in player.first_round() {
        for &member in &pool {
            sizes[member] = pool.len().max(sizes[member]);
        }
    }
    sizes
}

/// The share of positives that forecasts keep in a pool of this size, for the target that keeps fewest.
pub(super) fn share_kept(protocol: &Protocol, size: usize) -> f64 {
    let mut kept: f64 = 1.0;
    for target in protocol.targets.all() {
        let assay = protocol.assay_of(target);
        if let (Some(cutoff), Some(cts)) = (assay.cutoff, &assay.own_cts) {
            kept = kept.min(1.0 - cutoff.share_lost(cts, size));
        }
    }
    kept
}
