//! A channel that nobody asked for may be a second gene of the target. It decides nothing, but the
//! technician is told if it amplified where the target did not.

use std::collections::{BTreeMap, HashMap};

use super::Overlay;
use super::controls::is_control;
use super::judge::WellKey;
use crate::campaign::Reading;
use crate::model::text::{quoted, some_of};
use crate::model::{ControlKind, Outcome};

const MOST_NAMED: usize = 4;

pub(super) fn warnings(overlay: &Overlay, readings: &[Reading]) -> Vec<String> {
    let mut negative_pools = HashMap::new();
    for reading in readings
        .iter()
        .filter(|reading| reading.outcomes.overall() == Outcome::Negative)
    {
        for signal in &overlay.matched.pools[&reading.pool] {
            negative_pools.insert(WellKey::of(signal), reading.pool);
        }
    }
    let Some(&plate) = overlay.matched.plates.first() else {
        return Vec::new();
    };
    let layout = overlay.campaign.layout_of(plate);

    let mut pools_by_channel: BTreeMap<&str, Vec<_>> = BTreeMap::new();
    let mut controls_by_channel: BTreeMap<&str, Vec<_>> = BTreeMap::new();
    for signal in overlay
        .channels
        .others
        .iter()
        .filter(|signal| overlay.judge.is_positive(signal))
    {
        if let Some(&pool) = negative_pools.get(&WellKey::of(signal)) {
            pools_by_channel
                .entry(&signal.target)
                .or_default()
                .push(pool);
        } else if is_control(signal, ControlKind::Negative, layout) {
            controls_by_channel
                .entry(&signal.target)
                .or_default()
                .push(signal.whereabouts());
        }
    }

    let mut warnings = Vec::new();
    for (channel, pools) in pools_by_channel {
        warnings.push(format!(
            "WARNING: {} amplified where the target is negative, in {}. If it is a gene of the target, \
             name it in channels; if it is the internal control, in internal_control",
            quoted(channel),
            some_of(pools, MOST_NAMED)
        ));
    }
    for (channel, wells) in controls_by_channel {
        warnings.push(format!(
            "WARNING: {} amplified in the negative (no-template) control in {}",
            quoted(channel),
            some_of(wells, MOST_NAMED)
        ));
    }
    warnings
}
