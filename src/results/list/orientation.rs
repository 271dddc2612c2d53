//! A plate that was loaded backwards: A1 is read as H12.
//!
//! Each well is expected to show something: a pool its internal control, a positive control the
//! target, an empty well neither. The wells that do not are counted with the plate as it was read and
//! as turned round, and the way with fewer fits better.

use std::collections::BTreeMap;

use super::{Examined, Objections};
use crate::campaign::Remedy;
use crate::evidence::TestState;
use crate::import::run::Role;
use crate::model::text::some_of;
use crate::model::{ControlKind, PlateFormat, PoolId, Slot};
use crate::results::plate_map::MappedWell;

const MOST_SIGNS_NAMED: usize = 2;

/// What a well should hold. One that is not listed should be empty.
#[derive(Clone, Copy)]
enum Meant {
    Pool(PoolId),
    Control(ControlKind),
    Anything,
}

/// What a well that was read showed.
#[derive(Clone, Copy)]
struct Seen {
    target: bool,
    /// `None` if the lab uses none.
    internal_control: Option<bool>,
}

struct FilledPlate {
    format: PlateFormat,
    meant: BTreeMap<Slot, Meant>,
    seen: BTreeMap<Slot, Seen>,
}

pub(super) fn check(case: &Examined, found: &mut Objections) {
    let map = &case.run.map;
    if !map.has_our_wells || case.run.is_typed() {
        return;
    }
    for &number in &map.plates {
        let plate = FilledPlate::of(case, number);
        let signs = plate.misfits(&plate.seen);
        if plate.misfits(&plate.seen_turned_round()).len() >= signs.len() {
            continue;
        }
        let signs = some_of(signs, MOST_SIGNS_NAMED);
        if case.run.results.is_turned_round {
            found.stop(
                format!("plate {number} fits better as it was read; turned round, {signs}"),
                Remedy::LOOK_AT_THE_PLATE,
            );
        } else {
            found.stop(
                format!("plate {number} fits better turned round, as if loaded backwards: {signs}"),
                Remedy::ReadTurnedRound,
            );
        }
    }
}

impl FilledPlate {
    fn of(
        Examined {
            run,
            campaign,
            judge,
        }: &Examined,
        number: u32,
    ) -> Self {
        let layout = campaign.layout_of(number);
        let is_only_plate = run.map.plates.len() == 1;
        let mut meant = BTreeMap::new();
        let mut seen: BTreeMap<Slot, Seen> = BTreeMap::new();
        for mapped @ MappedWell { well, .. } in &run.map.wells {
            let is_here = well.plate.map_or(is_only_plate, |own| own == number);
            let Some(slot) = well
                .slot
                .filter(|&slot| is_here && layout.format.holds(slot))
            else {
                continue;
            };
            meant.extend(meant_by_the_file(mapped).map(|held| (slot, held)));
            if !judge.is_blank(well) {
                let (target, internal_control) =
                    (judge.shows_a_target(well), judge.internal_control(well));
                seen.insert(
                    slot,
                    Seen {
                        target,
                        internal_control,
                    },
                );
            }
        }
        meant.extend(layout.reserved.iter().map(|&slot| (slot, Meant::Anything)));
        meant.extend(
            layout
                .control_wells()
                .map(|(slot, kind)| (slot, Meant::Control(kind))),
        );
        for test in campaign.evidence().tests() {
            let place = test.pool.place;
            if place.plate == number && test.state == TestState::Cancelled {
                meant.insert(place.slot, Meant::Anything);
            } else if place.plate == number {
                meant.insert(place.slot, Meant::Pool(test.pool.id));
            }
        }
        Self {
            format: layout.format,
            meant,
            seen,
        }
    }

    /// Tubes cannot be turned round, and stay as they are.
    fn seen_turned_round(&self) -> BTreeMap<Slot, Seen> {
        let mut turned = BTreeMap::new();
        for (&slot, &seen) in &self.seen {
            turned.insert(self.format.opposite(slot).unwrap_or(slot), seen);
        }
        turned
    }

    /// In words, with the most telling first.
    fn misfits(&self, seen: &BTreeMap<Slot, Seen>) -> Vec<String> {
        let mut misfits = Vec::new();
        let mut empty_wells: Vec<_> = seen
            .iter()
            .filter(|(slot, _)| !self.meant.contains_key(slot))
            .collect();
        empty_wells.sort_by_key(|(_, seen)| !seen.target);
        for (&slot, seen) in empty_wells {
            if seen.target {
                misfits.push(format!(
                    "{slot} amplified and holds no pool{}",
                    self.what_it_would_be(slot)
                ));
            } else if seen.internal_control == Some(true) {
                misfits.push(format!(
                    "{slot} shows the internal control and holds no pool"
                ));
            }
        }
        for (&slot, &meant) in &self.meant {
            misfits.extend(misfit(slot, meant, seen.get(&slot).copied()));
        }
        misfits
    }

    fn what_it_would_be(&self, slot: Slot) -> String {
        match self
            .format
            .opposite(slot)
            .and_then(|opposite| self.meant.get(&opposite))
        {
            Some(Meant::Pool(pool)) => format!(" (turned round, it is {pool})"),
            Some(Meant::Control(kind)) => format!(" (turned round, it is the {kind} control)"),
            Some(Meant::Anything) | None => String::new(),
        }
    }
}

fn meant_by_the_file(mapped: &MappedWell) -> Option<Meant> {
    match mapped.well.role {
        Role::Sample => mapped.named.pool().map(Meant::Pool),
        role => Some(role.control().map_or(Meant::Anything, Meant::Control)),
    }
}

fn misfit(slot: Slot, meant: Meant, seen: Option<Seen>) -> Option<String> {
    match (meant, seen) {
        (Meant::Anything, _) => None,
        (Meant::Pool(pool), None) => Some(format!("{pool} in {slot} has no reading")),
        (Meant::Control(kind), None) => {
            Some(format!("the {kind} control in {slot} has no reading"))
        }
        // A strong positive can crowd the internal control out.
        (Meant::Pool(pool), Some(seen)) if seen.internal_control == Some(false) && !seen.target => {
            Some(format!("{pool} in {slot} lacks its internal control"))
        }
        (Meant::Control(kind), Some(seen)) if seen.target != (kind == ControlKind::Positive) => {
            Some(format!("the {kind} control in {slot} failed"))
        }
        (Meant::Pool(_) | Meant::Control(_), Some(_)) => None,
    }
}
