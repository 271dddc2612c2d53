//! The run's plate is no larger than ours.

use super::{Examined, Objections};
use crate::campaign::Remedy;
use crate::model::Slot;

pub(super) fn check(Examined { run, campaign, .. }: &Examined, found: &mut Objections) {
    let Some(&plate) = run.map.plates.first().filter(|_| run.map.has_our_wells) else {
        return;
    };
    let format = campaign.layout_of(plate).format;
    let Some(ours) = format.grid().map(|(rows, columns)| rows * columns) else {
        return;
    };
    let mut slots = run.map.wells.iter().filter_map(|mapped| mapped.well.slot);
    if let Some(wells) = run.details.plate_wells.filter(|&wells| wells > ours) {
        found.stop(
            format!("it is a {wells}-well run, and our plates have {ours}"),
            Remedy::RIGHT_FILE,
        );
    } else if let Some(beyond) =
        slots.find(|&slot| matches!(slot, Slot::Well(_)) && !format.holds(slot))
    {
        found.stop(
            format!(
                "it has a well {beyond}, so its plate is larger than ours, which have {ours} wells"
            ),
            Remedy::RIGHT_FILE,
        );
    }
}
