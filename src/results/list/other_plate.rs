//! The part of the check `campaign` for a run without names, which only its wells can tie to a plate.

use std::collections::BTreeSet;

use super::{Examined, Objections, Question, listed};
use crate::campaign::{OpenPlate, Remedy};
use crate::import::run::{Role, Well};
use crate::model::Slot;

/// An export of a plate from before these is unlikely to be at hand.
const EARLIER_PLATES: u32 = 3;

pub(super) fn check(case: &Examined, found: &mut Objections) {
    let Examined {
        run,
        campaign,
        judge,
    } = case;
    let map = &run.map;
    if run.is_typed()
        || !map.has_our_wells
        || map.wells.iter().any(|mapped| mapped.named.pool().is_some())
    {
        return;
    }
    let slots = |is_wanted: &dyn Fn(&Well) -> bool| -> BTreeSet<Slot> {
        let wells = map.wells.iter().map(|mapped| &mapped.well);
        let read = wells.filter(|well| well.role == Role::Sample && !judge.is_blank(well));
        read.filter(|well| is_wanted(well))
            .filter_map(|well| well.slot)
            .collect()
    };
    let read = slots(&|_| true);
    let (own, others): (Vec<OpenPlate>, Vec<OpenPlate>) = campaign
        .open_plates()
        .into_iter()
        .partition(|plate| map.plates.contains(&plate.number));
    if own.iter().any(|plate| plate.is_filled_in(&read)) {
        return;
    }
    if let Some(plate) = open_plate_that_fits(case, &others, &read) {
        return stop(&plate, found);
    }
    if let [plate] = &own[..] {
        // A template lists empty wells too, and the internal control tells them from those with a sample.
        let in_use = slots(&|well| {
            judge.internal_control(well) != Some(false) || judge.shows_a_target(well)
        });
        against_earlier_plates(case, plate.number, in_use, found);
    }
}

fn stop(plate: &str, found: &mut Objections) {
    found.stop(
        format!(
            "it names no pool, and its wells are exactly those of {plate}, not those of this plate"
        ),
        Remedy::RIGHT_FILE,
    );
}

/// Of the other open plates, ours and those of the campaigns beside this one.
fn open_plate_that_fits(
    Examined { run, .. }: &Examined,
    ours: &[OpenPlate],
    read: &BTreeSet<Slot>,
) -> Option<String> {
    if let Some(plate) = ours.iter().find(|plate| plate.is_filled_in(read)) {
        return Some(format!("plate {}", plate.number));
    }
    let mut plates = run
        .neighbours
        .iter()
        .flat_map(|other| other.open_plates.iter().map(|plate| (&other.name, plate)));
    let (name, plate) = plates.find(|(_, plate)| plate.is_filled_in(read))?;
    Some(format!("plate {} of {name}", plate.number))
}

fn against_earlier_plates(
    Examined { campaign, .. }: &Examined,
    plate: u32,
    mut in_use: BTreeSet<Slot>,
    found: &mut Objections,
) {
    let wells_of = |plate: u32| -> BTreeSet<Slot> {
        let tests = campaign.evidence().tests_on_plate(plate).iter();
        tests
            .filter(|test| test.is_open() || test.is_used())
            .map(|test| test.pool.place.slot)
            .collect()
    };
    let layout = campaign.layout_of(plate);
    in_use.retain(|&slot| layout.control_at(slot).is_none());
    if in_use.is_empty() || in_use == wells_of(plate) {
        return;
    }
    let earlier =
        (plate.saturating_sub(EARLIER_PLATES)..plate).rfind(|&earlier| wells_of(earlier) == in_use);
    // Many instruments read every well, whatever is in it.
    let is_the_whole_plate =
        layout.format.grid().is_some() && layout.slots().all(|slot| in_use.contains(&slot));
    for test in campaign.evidence().tests_on_plate(plate) {
        in_use.remove(&test.pool.place.slot);
    }
    match (earlier, is_the_whole_plate, listed(in_use)) {
        (Some(earlier), false, _) => stop(&format!("plate {earlier}"), found),
        (Some(_), true, Some(wells)) | (None, false, Some(wells)) => {
            let doubt = format!(
                "it may be another plate's: it names no pool, and has wells in use where plate {plate} has no pool: {wells}"
            );
            found.warnings.insert(0, doubt);
            found.questions.push(Question::WhichPlate(plate));
        }
        _ => {}
    }
}
