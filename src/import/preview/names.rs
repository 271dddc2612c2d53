//! What each row's name stands for: a pool, a sample or a control.

use std::collections::BTreeSet;
use std::num::NonZeroU32;

use super::matching::Matched;
use crate::campaign::{Campaign, Problem, Remedy};
use crate::evidence::Test;
use crate::import::instrument::{Role, Signal};
use crate::import::table::heading;
use crate::model::text::{quoted, some_of};
use crate::model::{Check, PoolId, PoolName};

const MOST_NAMED: usize = 4;

/// Fills in the pool of each row that names one, and the role of each that names a control.
pub(super) fn resolve(signals: &mut [Signal], campaign: &Campaign) -> Vec<Problem> {
    let lists_samples = lists_samples(signals, campaign);
    let mut pools = Vec::new();
    let mut ambiguous = Vec::new();
    let mut numbered = BTreeSet::new();
    for signal in signals.iter_mut() {
        let sample = sample_named(signal, campaign);
        let pool = PoolName::within(&signal.name);
        match (sample, pool) {
            (None, Some(name)) => {
                signal.pool = Some(name.id);
                pools.push(name);
            }
            (None, None) => {
                signal.pool = pool_number(signal);
                numbered.extend(signal.pool);
                if signal.pool.is_none() && signal.role == Role::Sample {
                    signal.role = Role::named(&signal.name);
                }
            }
            // Its well settles which it is.
            (Some(_), _) if signal.slot.is_some() => {
                let pool = pool.and_then(|name| campaign.evidence().test(name.id));
                let in_this_well = pool.filter(|test| Some(test.pool.place.slot) == signal.slot);
                signal.pool = in_this_well.map(|test| test.pool.id);
            }
            (Some(_), Some(name)) if !lists_samples => {
                signal.pool = Some(name.id);
                if campaign.is_ambiguous(name) {
                    ambiguous.push(name);
                }
            }
            (Some(sample), _) => {
                signal.pool = campaign.own_test_of(sample).map(|test| test.pool.id)
            }
        }
    }
    ambiguous.dedup();
    let problems = [
        campaign.foreign_labels(pools.into_iter()),
        pools_we_lack(signals, campaign),
        Problem::ambiguous(&ambiguous),
        numbers_of_another_round(&numbered, campaign),
    ];
    problems.into_iter().flatten().collect()
}

pub(super) fn sample_named(signal: &Signal, campaign: &Campaign) -> Option<usize> {
    // LightCycler's default names count wells, whatever the samples are called.
    let counts_wells = signal.slot.is_some() && signal.name.starts_with("Sample ");
    let is_a_pool = signal.is_headed_pool
        && (PoolName::within(&signal.name).is_some() || pool_number(signal).is_some());
    if counts_wells || is_a_pool {
        return None;
    }
    campaign.population().find(&signal.name)
}

/// Under the heading "pool", 7 is P007, and so is "Pool 7" where there is no well to go by.
fn pool_number(signal: &Signal) -> Option<PoolId> {
    let number = match signal.name.parse::<NonZeroU32>() {
        Ok(number) => Some(number).filter(|_| signal.is_headed_pool),
        Err(_) => number_after_pool(&signal.name).filter(|_| signal.slot.is_none()),
    };
    number.map(PoolId::numbered)
}

fn number_after_pool(name: &str) -> Option<NonZeroU32> {
    heading(name).strip_prefix("pool")?.parse().ok()
}

/// Wells that were matched by their place, and are named as if they held something else.
pub(super) fn misnamed_wells(matched: &Matched, campaign: &Campaign) -> Option<Problem> {
    let mut misnamed = Vec::new();
    for (&pool, signals) in &matched.pools {
        let test = campaign.evidence().test(pool)?;
        let mut by_well = signals.iter().filter(|signal| signal.pool.is_none());
        if let Some(signal) =
            by_well.find(|signal| is_of_something_else(&signal.name, test, campaign))
        {
            misnamed.push(format!(
                "{} in {} is named {}",
                pool,
                signal.whereabouts(),
                quoted(&signal.name)
            ));
        }
    }
    if misnamed.is_empty() {
        return None;
    }
    let message = format!(
        "its names do not fit our pools: {}",
        some_of(misnamed, MOST_NAMED)
    );
    Some(Problem::new(Check::Campaign, message, Remedy::RIGHT_FILE))
}

/// Another pool's number, or a barcode like ours that is none of ours.
fn is_of_something_else(name: &str, test: &Test, campaign: &Campaign) -> bool {
    /// An instrument's own names, such as S12, have fewer.
    const FEWEST_DIGITS: usize = 3;
    let pool = &test.pool;
    if let Some(number) = number_after_pool(name) {
        // A template may count the pools of each plate from 1.
        let place = campaign
            .layout_of(pool.place.plate)
            .slots()
            .position(|slot| slot == pool.place.slot);
        return number != pool.id.number() && place != Some(number.get() as usize - 1);
    }
    let shape = |id: &str| id.replace(|letter: char| letter.is_ascii_digit(), "0");
    let ours = shape(campaign.population()[test.members()[0]].id.as_str());
    ours.matches('0').count() >= FEWEST_DIGITS
        && shape(name) == ours
        && campaign.population().find(name).is_none()
}

/// Whether names that are spelt like pools must be samples: each has its own test open, and some
/// are no pool of ours.
fn lists_samples(signals: &[Signal], campaign: &Campaign) -> bool {
    let mut some_are_no_pool = false;
    for signal in signals.iter().filter(|signal| signal.slot.is_none()) {
        let Some(name) = PoolName::within(&signal.name) else {
            continue;
        };
        let own_test =
            sample_named(signal, campaign).and_then(|sample| campaign.own_test_of(sample));
        if !own_test.is_some_and(|test| test.is_open()) {
            return false;
        }
        some_are_no_pool |= campaign.evidence().test(name.id).is_none();
    }
    some_are_no_pool
}

fn pools_we_lack(signals: &[Signal], campaign: &Campaign) -> Option<Problem> {
    let named = signals.iter().filter_map(|signal| signal.pool);
    let lacking: BTreeSet<PoolId> = named.filter(|&pool| campaign.test(pool).is_err()).collect();
    if lacking.is_empty() {
        return None;
    }
    let message = format!(
        "it names {}, which this campaign does not have",
        some_of(lacking, MOST_NAMED)
    );
    Some(Problem::new(Check::Campaign, message, Remedy::RIGHT_FILE))
}

/// A list that counts from 1 in every round would answer the wrong pools.
fn numbers_of_another_round(numbered: &BTreeSet<PoolId>, campaign: &Campaign) -> Option<Problem> {
    let first = campaign.evidence().test(*numbered.first()?)?;
    if first.pool.round == campaign.evidence().round() {
        return None;
    }
    let message = format!(
        "its pool {} would be {}, of round {}: the numbers may be counted anew for this run",
        first.pool.id.number(),
        first.pool.id,
        first.pool.round
    );
    Some(Problem::new(Check::Campaign, message, Remedy::USE_LABELS))
}
