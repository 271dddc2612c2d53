//! Campaigns against a hidden truth, with the plan and the calling rules of a real one.

pub(crate) mod experiments;
#[cfg(test)]
mod tests;

use rand::RngExt;
use rayon::prelude::*;

use crate::campaign::{Campaign, Draft, Refusal, Stamp};
use crate::model::generator;
use crate::planning::{Player, Summary, Trial, Truth};

/// The streams of the campaign's seed that give each trial a seed of its own.
const FIRST_TRIAL_STREAM: u64 = 1 << 62;

/// Called after each trial.
pub(crate) type Progress<'a> = &'a (dyn Fn() + Sync);

/// A campaign that is never stored.
pub(crate) fn begin(draft: &Draft, seed: u64) -> Result<Campaign, Refusal> {
    draft.begin(seed, stamp()?)
}

fn stamp() -> Result<Stamp, Refusal> {
    Ok(Stamp {
        operator: "simulator".parse()?,
        at: chrono::DateTime::UNIX_EPOCH,
    })
}

/// Each trial has a seed of its own, for its truth, its design and its assay errors, so the result
/// is the same on any number of threads. With `known` statuses, the first trial is the campaign
/// itself.
pub(crate) fn trials(
    campaign: &Campaign,
    count: usize,
    known: Option<&[Vec<bool>]>,
    progress: Progress,
) -> Summary {
    let player = campaign.player();
    let seeds = (0..count)
        .into_par_iter()
        .map(|index| seed_of_trial(campaign.seed(), index));
    let trials: Vec<Trial> = seeds
        .map(|seed| trial(player, seed, known))
        .inspect(|_| progress())
        .collect();
    Summary::of(&trials)
}

fn seed_of_trial(seed: u64, index: usize) -> u64 {
    if index == 0 {
        return seed;
    }
    generator(seed, FIRST_TRIAL_STREAM + index as u64).random()
}

fn trial(player: Player, seed: u64, known: Option<&[Vec<bool>]>) -> Trial {
    let truth = match known {
        Some(known) => Truth::known(known.to_vec(), seed),
        None => Truth::draw(player.population, seed),
    };
    Trial::score(&player.play(truth, seed))
}
