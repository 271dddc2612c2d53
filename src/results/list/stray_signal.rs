//! Every signal of a target is accounted for, and the pools lay where we put them.

use std::collections::BTreeSet;

use super::{Examined, Objections, listed};
use crate::campaign::Remedy;
use crate::import::run::Well;
use crate::model::text::quoted;
use crate::model::{Outcome, PoolId};
use crate::results::judge::Placed;
use crate::results::plate_map::{Holds, MappedWell};

pub(super) fn check(case: &Examined, found: &mut Objections) {
    let map = &case.run.map;
    let mut signs: Vec<String> = map
        .wells
        .iter()
        .filter_map(|mapped| unaccounted_for(case, mapped))
        .collect();
    if !case.run.is_typed() {
        let closed = map.by_pool(|holds| match holds {
            Holds::Closed(pool, _) => Some(pool),
            _ => None,
        });
        signs.extend(
            closed
                .iter()
                .filter_map(|(&pool, wells)| against_the_record(case, pool, wells)),
        );
        signs.extend(pools_in_other_wells(case).filter(|_| map.has_our_wells));
    }
    if let Some(signs) = listed(signs) {
        found.stop(signs, Remedy::LOOK_AT_THE_PLATE);
    }
}

fn place_of(well: &Well) -> String {
    match well.name.as_str() {
        "" => well.whereabouts(),
        name => format!("{} ({})", well.whereabouts(), quoted(name)),
    }
}

fn unaccounted_for(
    Examined {
        run,
        campaign,
        judge,
    }: &Examined,
    mapped: &MappedWell,
) -> Option<String> {
    let well = &mapped.well;
    let what = match mapped.holds {
        Holds::Nothing => "amplified and holds no pool",
        Holds::Unnamed => "is positive and names no pool",
        // A name that is only misspelt is told of as such.
        Holds::Unplaced if campaign.population().spelt_like(&well.name).is_none() => {
            "is positive and names no pool"
        }
        _ => return None,
    };
    let says_positive = well.statements.iter().any(|statement| {
        judge.is_of_a_target(statement) && statement.says.remark() == Some(Outcome::Positive)
    });
    let is_positive = judge.shows_a_target(well)
        || (says_positive
            && well
                .statements
                .iter()
                .all(|statement| statement.says.ct().is_none()));
    (is_positive && !run.map.is_set_aside(well, campaign))
        .then(|| format!("{} {what}", place_of(well)))
}

fn against_the_record(
    Examined {
        campaign, judge, ..
    }: &Examined,
    pool: PoolId,
    wells: &[Placed],
) -> Option<String> {
    let judged = judge.pool(wells);
    for target in campaign.targets().all() {
        let is_negative = campaign.evidence().of(target).test(pool)?.is_negative();
        if let Some(outcome) =
            judged.outcomes[target].filter(|&outcome| is_negative && outcome != Outcome::Negative)
        {
            let of_what = campaign
                .targets()
                .label(target)
                .map(|name| format!(" for {name}"))
                .unwrap_or_default();
            return Some(format!(
                "{} is {outcome}{of_what}, but {pool} is on record as negative",
                place_of(wells[0].1)
            ));
        }
    }
    let is_cleared = campaign.evidence().test(pool)?.is_negative();
    (is_cleared && wells.iter().any(|(_, well)| judge.shows_a_target(well))).then(|| {
        format!(
            "{} is positive, but {pool} is on record as negative",
            place_of(wells[0].1)
        )
    })
}

/// Signs that the plate was filled in other wells than ours, though none of those shows a target.
fn pools_in_other_wells(
    Examined {
        run,
        campaign,
        judge,
    }: &Examined,
) -> Option<String> {
    /// So few may be chance.
    const FEWEST_WELLS: usize = 3;
    let mut read = BTreeSet::new();
    let mut with_a_sample = BTreeSet::new();
    for MappedWell { well, holds, .. } in &run.map.wells {
        if matches!(holds, Holds::Nothing | Holds::Unnamed)
            && !judge.is_blank(well)
            && !run.map.is_set_aside(well, campaign)
        {
            read.extend(well.slot);
            with_a_sample.extend(
                well.slot
                    .filter(|_| judge.internal_control(well) == Some(true)),
            );
        }
    }
    let pools = run.map.open_pools();
    let is_empty = |(_, well): &Placed| {
        judge.internal_control(well) == Some(false) && !judge.shows_a_target(well)
    };
    let empty: Vec<&PoolId> = pools
        .keys()
        .filter(|pool| pools[pool].iter().all(is_empty))
        .collect();
    // A control that is in the master mix shows in every well, and tells nothing.
    if (1..=empty.len()).contains(&with_a_sample.len()) {
        return Some(format!(
            "the internal control is missing from {}, and shows in {} where no pool is",
            listed(empty)?,
            listed(with_a_sample)?
        ));
    }
    let mut unlisted = run.open_pools_of_its_plates(campaign);
    unlisted.retain(|pool| {
        pools
            .get(pool)
            .into_iter()
            .flatten()
            .all(|(_, well)| judge.is_blank(well))
    });
    if unlisted.len() >= FEWEST_WELLS && unlisted.len() == read.len() {
        return Some(format!(
            "it has no reading for {}, but as many for wells with no pool: {}",
            listed(unlisted)?,
            listed(read)?
        ));
    }
    None
}
