//! Campaigns against a hidden truth, through the same operations as real ones.

pub(crate) mod experiments;
#[cfg(test)]
mod tests;

use rand::RngExt;
use rayon::prelude::*;

use crate::campaign::{Campaign, Draft, Event, Reading, Stamp};
use crate::inference::{Truth, generator};
use crate::model::Invalid;
use crate::strategy::{Summary, Trial};

/// A campaign that is never stored.
pub(crate) fn begin(draft: &Draft, seed: u64) -> Result<Campaign, Invalid> {
    draft.begin(
        seed,
        Stamp {
            operator: "simulator".parse()?,
            at: chrono::DateTime::UNIX_EPOCH,
        },
    )
}

/// What an instrument would say of the open pools.
pub(crate) fn readings(campaign: &Campaign, truth: &Truth) -> Vec<Reading> {
    let open = campaign.evidence().open_tests().map(|test| &test.pool);
    open.map(|pool| Reading::new(pool.id, truth.read(pool, &campaign.settings().assay)))
        .collect()
}

/// Answers every pool until the campaign is complete.
pub(crate) fn play(mut campaign: Campaign, truth: &Truth) -> Result<Campaign, Invalid> {
    while let Some(event) = campaign
        .record(&readings(&campaign, truth), None)?
        .or_else(|| campaign.next_round())
    {
        commit(&mut campaign, event)?;
    }
    Ok(campaign)
}

pub(crate) fn commit(campaign: &mut Campaign, event: Event) -> Result<(), Invalid> {
    let stamp = campaign.log()[0].stamp.clone();
    campaign.apply(campaign.entry_for(event, stamp))
}

/// Each trial has a seed of its own, for its truth, its design and its assay errors, so the result is
/// the same on any number of threads. With `known` statuses, the first trial is the campaign itself.
pub(crate) fn trials(
    base: &Campaign,
    count: usize,
    known: Option<&[bool]>,
    done: &(dyn Fn() + Sync),
) -> Result<Summary, Invalid> {
    let trial = |index: usize| {
        let seed = if index == 0 {
            base.seed()
        } else {
            generator(base.seed(), (1 << 62) + index as u64).random()
        };
        let truth = known.map_or_else(
            || Truth::draw(base.population(), seed),
            |known| Truth::known(known.to_vec(), seed),
        );
        let played = play(base.reseeded(seed), &truth)?;
        done();
        Ok(Trial::score(played.case(), played.findings(), &truth))
    };
    Ok(Summary::of(
        &(0..count)
            .into_par_iter()
            .map(trial)
            .collect::<Result<Vec<_>, Invalid>>()?,
    ))
}
