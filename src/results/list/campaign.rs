//! The run is this campaign's, and its names agree with its wells.

use std::collections::HashSet;

use super::tubes::{self, shares_the_run};
use super::{Examined, Objections, listed};
use crate::campaign::{Campaign, Remedy};
use crate::evidence::Test;
use crate::model::text::quoted;
use crate::model::{Place, shape_of};
use crate::results::names::{Named, number_after_pool};
use crate::results::plate_map::{Holds, MappedWell};

const USE_LABELS: Remedy =
    Remedy::Other("Give each row its pool's label, or its id in a column headed pool.");

pub(super) fn check(case: &Examined, found: &mut Objections) {
    let Examined { run, campaign, .. } = case;
    let wells = || run.map.wells.iter();
    let foreign = wells().filter_map(|mapped| match mapped.named {
        Named::Pool(name)
            if mapped.named.is_foreign(campaign)
                && mapped.holds != Holds::Reserved
                && !shares_the_run(case, mapped) =>
        {
            Some(name)
        }
        _ => None,
    });
    if let Some(labels) = listed(foreign) {
        let ours = campaign.code();
        found.stop(
            format!("these are another campaign's labels: {labels}. This one's start with {ours}"),
            Remedy::RIGHT_FILE,
        );
    }
    let unknown = wells().filter(|mapped| matches!(mapped.holds, Holds::Unknown(_)));
    if let Some(pools) = listed(unknown.filter_map(|mapped| mapped.named.pool())) {
        found.stop(
            format!("it names {pools}, which this campaign does not have"),
            Remedy::RIGHT_FILE,
        );
    }
    let ambiguous = wells().filter(|mapped| matches!(mapped.named, Named::PoolOrSample(_)));
    if let Some(names) = listed(ambiguous.filter_map(|mapped| mapped.named.pool())) {
        found.stop(
            format!(
                "{names} could be samples or pools; if this is overruled, they are read as pools"
            ),
            USE_LABELS,
        );
    }
    if let Some(message) = numbers_of_another_round(case) {
        found.stop(message, USE_LABELS);
    }
    if let Some(wells) =
        listed(wells().filter_map(|mapped| named_as_something_else(mapped, campaign)))
    {
        found.stop(
            format!("its names do not fit our pools: {wells}"),
            Remedy::RIGHT_FILE,
        );
    }
    names_against_places(case, found);
    tubes::check(case, found);
    super::other_plate::check(case, found);
}

/// A list that counts from 1 in every round would answer the wrong pools.
fn numbers_of_another_round(case: &Examined) -> Option<String> {
    let numbered = case
        .run
        .map
        .wells
        .iter()
        .filter(|mapped| matches!(mapped.named, Named::PoolNumber(_)));
    let evidence = case.campaign.evidence();
    let first = &evidence
        .test(numbered.filter_map(|mapped| mapped.named.pool()).min()?)?
        .pool;
    let latest_run = evidence.latest_run();
    latest_run.first().is_some_and(|test| first.id < test.pool.id).then(|| {
        format!(
            "its pool {} would be {}, of round {}: the numbers may be counted anew for this run",
            first.id.number(),
            first.id,
            first.round
        )
    })
}

/// For a well that was matched by its place: another pool's number, or a barcode like ours that is none of ours.
fn named_as_something_else(mapped: &MappedWell, campaign: &Campaign) -> Option<String> {
    /// An instrument's own names, such as S12, have fewer.
    const FEWEST_DIGITS: usize = 3;
    let test = campaign
        .evidence()
        .test(mapped.holds.open()?)
        .filter(|_| mapped.named == Named::Nothing)?;
    let (pool, name) = (&test.pool, &mapped.well.name);
    let is_another = if let Some(number) = number_after_pool(name) {
        // A template may count the pools of each plate from 1.
        let place = campaign
            .layout_of(pool.place.plate)
            .slots()
            .position(|slot| slot == pool.place.slot);
        number != pool.id.number() && place != Some(number.get() as usize - 1)
    } else {
        let ours = shape_of(campaign.population()[test.members()[0]].id.as_str());
        ours.matches('0').count() >= FEWEST_DIGITS && shape_of(name) == ours
    };
    is_another.then(|| {
        format!(
            "{} in {} is named {}",
            pool.id,
            mapped.well.whereabouts(),
            quoted(name)
        )
    })
}

/// A named pool or sample must be in its own well. A replicate may be in any well that no other pool has.
fn names_against_places(case: &Examined, found: &mut Objections) {
    let map = &case.run.map;
    if map
        .wells
        .iter()
        .all(|mapped| mapped.well.slot.is_none() && mapped.well.plate.is_none())
        && map.stated_plate.is_none()
    {
        return;
    }
    let tests = case.campaign.evidence().tests();
    let taken: HashSet<Place> = tests.iter().map(|test| test.pool.place).collect();
    for (pool, wells) in map.open_pools() {
        let test = &tests[pool.index()];
        let is_at_home = wells
            .iter()
            .any(|(_, well)| well.slot == Some(test.pool.place.slot));
        for (place, _) in wells.into_iter().filter(|_| map.has_our_wells) {
            let mapped = &map.wells[place];
            let plate = mapped.well.plate.or(map.stated_plate);
            if let Some(plate) = plate.filter(|&plate| plate != test.pool.place.plate) {
                let message = format!(
                    "row {} names {pool}, which is at {}, not on plate {plate}",
                    mapped.well.row, test.pool.place
                );
                return found.refuse(message, Remedy::RIGHT_FILE);
            }
            let is_a_replicate = |slot| {
                is_at_home
                    && !taken.contains(&Place {
                        slot,
                        ..test.pool.place
                    })
            };
            if let Some(message) = misplaced(mapped, test, case.campaign)
                .filter(|_| !mapped.well.slot.is_some_and(is_a_replicate))
            {
                return found.refuse(message, Remedy::OwnLayout);
            }
        }
    }
}

fn misplaced(mapped: &MappedWell, test: &Test, campaign: &Campaign) -> Option<String> {
    let (row, slot) = (mapped.well.row, mapped.well.slot?);
    let (pool, place) = (test.pool.id, test.pool.place);
    // A Rotor-Gene's tube numbers say nothing of wells.
    let is_comparable = slot.well().is_some() == place.slot.well().is_some();
    match mapped.named {
        Named::Sample(meanings)
            if !campaign
                .bearers(meanings)
                .iter()
                .any(|&bearer| test.has_member(bearer)) =>
        {
            Some(format!(
                "row {row} has sample {} at {place}, but {pool} there does not hold it",
                quoted(&mapped.well.name)
            ))
        }
        _ if is_comparable && slot != place.slot => Some(format!(
            "row {row} has {pool} in {slot}, but {pool} belongs at {place}: the name and the well disagree"
        )),
        _ => None,
    }
}
