//! Whether the run as a whole can be ours: its date, and the size of its plate.

use chrono::{DateTime, Utc};

use super::Overlay;
use crate::campaign::{Problem, Remedy};
use crate::import::instrument::Export;
use crate::model::text::local_minute;
use crate::model::{Check, Slot};

pub(super) fn problems(overlay: &Overlay, export: &Export, now: DateTime<Utc>) -> Vec<Problem> {
    let problems = [too_old(overlay, export, now), too_large(overlay, export)];
    problems.into_iter().flatten().collect()
}

fn too_old(overlay: &Overlay, export: &Export, now: DateTime<Utc>) -> Option<Problem> {
    let run_time = export.run_time.as_ref()?;
    let campaign = overlay.campaign;
    let first_open = campaign
        .evidence()
        .open_tests()
        .next()
        .map(|test| test.pool.id);
    let pool = overlay
        .matched
        .pools
        .keys()
        .last()
        .copied()
        .or(first_open)?;
    let issued = campaign.issue_of(pool)?.at;
    if !run_time.is_before(issued, now) {
        return None;
    }
    let message = format!(
        "it ran {}, before its pools were issued ({})",
        run_time.in_words(now),
        local_minute(issued)
    );
    Some(Problem::new(Check::RunDate, message, Remedy::RIGHT_FILE))
}

fn too_large(overlay: &Overlay, export: &Export) -> Option<Problem> {
    let &plate = overlay.matched.plates.first()?;
    let format = overlay.campaign.layout_of(plate).format;
    let (rows, columns) = format.grid()?;
    let ours = rows * columns;
    let mut slots = overlay
        .channels
        .signals
        .iter()
        .filter_map(|signal| signal.slot);
    let message = match export.plate_wells {
        Some(wells) if wells > ours => {
            format!("it is a {wells}-well run, and our plates have {ours}")
        }
        _ => {
            let beyond =
                slots.find(|&slot| matches!(slot, Slot::Well(_)) && !format.holds(slot))?;
            format!(
                "it has a well {beyond}, so its plate is larger than ours, which have {ours} wells"
            )
        }
    };
    Some(Problem::new(Check::PlateSize, message, Remedy::RIGHT_FILE))
}
