//! The part of the check `campaign` that goes by the names of tubes: each row is of one tube, and that is ours.

use std::collections::{BTreeSet, HashSet};

use super::{Examined, Objections, listed};
use crate::campaign::{OwnTest, Refusal, Remedy};
use crate::model::text::{printable, quoted};
use crate::model::{Place, shape_of};
use crate::results::names::Named;
use crate::results::neighbours::Neighbour;
use crate::results::plate_map::{Holds, MappedWell};

const NAME_THE_POOL: Remedy = Remedy::Other(
    "Find out which tube was run, and enter its result under its pool's id. If this is overruled, those tests stay open.",
);

pub(super) fn check(case: &Examined, found: &mut Objections) {
    ambiguous_names(case, found);
    other_tubes(case, found);
    voided_labels(case, found);
    for neighbour in &case.run.neighbours {
        rows_of_a_neighbour(case, neighbour, found);
    }
}

fn ambiguous_names(
    Examined {
        run,
        campaign,
        judge,
    }: &Examined,
    found: &mut Objections,
) {
    for mapped in run
        .map
        .wells
        .iter()
        .filter(|mapped| mapped.holds == Holds::Ambiguous)
    {
        if let Named::Sample(meanings) = mapped.named
            && let OwnTest::Ambiguous(tests) = campaign.own_test(meanings)
            && !judge.is_blank(&mapped.well)
        {
            let name = mapped.well.name.clone();
            let message = format!(
                "row {} is ambiguous: {}",
                mapped.well.row,
                Refusal::Ambiguous { name, tests }
            );
            found.stop(message, NAME_THE_POOL);
        }
    }
}

/// A tube that is not ours must never be read for the pool whose well it is in.
fn other_tubes(Examined { run, campaign, .. }: &Examined, found: &mut Objections) {
    let open = || campaign.evidence().open_tests();
    let barcodes = open().filter_map(|test| test.pool.barcode.as_ref());
    let shapes: HashSet<String> = barcodes.map(|barcode| shape_of(barcode.as_str())).collect();
    let places: HashSet<Place> = open().map(|test| test.pool.place).collect();
    let (mut in_our_wells, mut elsewhere) = (BTreeSet::new(), BTreeSet::new());
    for MappedWell {
        well, named, holds, ..
    } in &run.map.wells
    {
        let is_a_neighbours = run
            .neighbours
            .iter()
            .any(|other| other.awaits.contains(&well.name));
        if *named != Named::Nothing || !(is_a_neighbours || shapes.contains(&shape_of(&well.name)))
        {
            continue;
        }
        let is_in_our_well = |&plate: &u32| {
            well.slot
                .is_some_and(|slot| places.contains(&Place { plate, slot }))
        };
        if holds.open().is_some()
            || (run.map.has_our_wells
                && !is_a_neighbours
                && run.map.plates.iter().any(is_in_our_well))
        {
            in_our_wells.insert(quoted(&well.name));
        } else if !run
            .neighbours
            .iter()
            .any(|other| other.knows.contains(&well.name))
        {
            elsewhere.insert(quoted(&well.name));
        }
    }
    if let Some(names) = listed(in_our_wells) {
        let message = format!("it names other tubes than ours in our pools' wells: {names}");
        // Overruled, they would be read by their wells. Where the file names ours too, they are only left alone.
        if run
            .map
            .wells
            .iter()
            .any(|mapped| mapped.named.pool().is_some())
        {
            found.stop(message, Remedy::RIGHT_FILE);
        } else {
            found.refuse(message, Remedy::RIGHT_FILE);
        }
    }
    if let Some(names) = listed(elsewhere) {
        found.warn(format!(
            "it has tubes that are named like ours, but are in no campaign here: {names}"
        ));
    }
}

fn voided_labels(Examined { run, campaign, .. }: &Examined, found: &mut Objections) {
    let tests = run
        .map
        .wells
        .iter()
        .filter_map(|mapped| match (mapped.named, mapped.holds) {
            (Named::Pool(_), Holds::Closed(pool, _)) => campaign.evidence().test(pool),
            _ => None,
        });
    let voided = tests
        .filter(|test| campaign.rerun_of(test).is_some())
        .map(|test| test.pool.id);
    if let (true, Some(pools)) = (
        run.readings().is_empty(),
        listed(BTreeSet::from_iter(voided)),
    ) {
        found.refuse(
            format!("it names {pools}, which were voided and are being run again"),
            Remedy::ReadAsReruns,
        );
    }
}

/// Whether a row with the label of another campaign of the folder stands beside rows that name ours.
pub(super) fn shares_the_run(Examined { run, .. }: &Examined, mapped: &MappedWell) -> bool {
    let code = mapped.named.code().map(|code| code.to_string());
    mapped.holds == Holds::Foreign
        && run
            .neighbours
            .iter()
            .any(|other| Some(&other.code) == code.as_ref())
        && run
            .map
            .wells
            .iter()
            .any(|ours| ours.holds.open().is_some() && run.map.goes_by_name(ours))
}

fn rows_of_a_neighbour(case: &Examined, neighbour: &Neighbour, found: &mut Objections) {
    let Examined { run, campaign, .. } = case;
    let is_labelled = |mapped: &&MappedWell| {
        shares_the_run(case, mapped)
            && mapped
                .named
                .code()
                .is_some_and(|code| code.to_string() == neighbour.code)
    };
    let labels = run
        .map
        .wells
        .iter()
        .filter(is_labelled)
        .map(|mapped| &mapped.well.name);
    let names: BTreeSet<&String> = neighbour.awaits.iter().chain(labels).collect();
    if let Some(names) = listed(names.into_iter().map(|name| printable(name))) {
        found.warn(format!(
            "it has rows for {}, which can import it too: {names}",
            neighbour.name
        ));
    }
    // One export may serve two campaigns, as long as no row does.
    let is_ours_alone = |mapped: &MappedWell| match mapped.named {
        Named::Pool(name) => name.code == Some(campaign.code()),
        Named::Tube(_) | Named::Sample(_) => {
            run.map.goes_by_name(mapped) && !neighbour.knows.contains(&mapped.well.name)
        }
        _ => false,
    };
    let mut open = run
        .map
        .wells
        .iter()
        .filter(|mapped| mapped.holds.open().is_some())
        .peekable();
    if let Some(when) = &neighbour.has_imported
        && (open.peek().is_none() || !open.all(is_ours_alone))
    {
        found.stop(
            format!(
                "it was imported into another campaign, {}, {when}",
                neighbour.name
            ),
            Remedy::RIGHT_FILE,
        );
    }
}
