//! From a pool's wells to its result, with the signals that its calls should carry.

use std::collections::BTreeMap;

use super::doubt::RowDoubt;
use super::judge::{Judge, Judged, Placed};
use super::plate_map::{Holds, PlateMap};
use super::remarks::Usual;
use crate::campaign::{Campaign, Reading};
use crate::model::{OnLateSignal, Outcome, Outcomes, PoolId, Signal, Target};

/// What the checks need to know of how the pools were read.
#[derive(Default)]
pub(super) struct PoolReadings {
    pub(super) doubts: Vec<RowDoubt>,
    /// For each target, the pools that have a result for another one only.
    pub(super) lacking: BTreeMap<Target, Vec<PoolId>>,
}

impl PoolReadings {
    /// A file may tell of pools that are closed, which are then left alone. A typed result for one goes
    /// on to the gate, which refuses it unless it is the same.
    pub(super) fn of(
        map: &PlateMap,
        judge: Judge,
        campaign: &Campaign,
        is_typed: bool,
    ) -> (Self, Vec<Reading>) {
        let pools = map.by_pool(|holds| match holds {
            Holds::Closed(pool, _) | Holds::Unknown(pool) if is_typed => Some(pool),
            _ => holds.open(),
        });
        let mut found = Self::default();
        let mut readings = Vec::new();
        let usual = Usual::of(map, judge);
        for (pool, wells) in pools {
            let mut judged = judge.pool(&wells);
            if judged.outcomes.iter().any(Option::is_some) {
                found.note_what_it_lacks(pool, &judged);
                let size = campaign
                    .evidence()
                    .test(pool)
                    .map_or(1, |test| test.members().len());
                let mut reading = reading(pool, size, &judged, &wells, judge);
                if reading.outcomes.contains(&Outcome::Negative) {
                    reading.signals.extend(usual.remarks_on(&wells, judge));
                }
                readings.push(reading);
            }
            found.doubts.append(&mut judged.doubts);
        }
        (found, readings)
    }

    /// A target in doubt is told of by its doubt.
    fn note_what_it_lacks(&mut self, pool: PoolId, judged: &Judged) {
        if judged
            .doubts
            .iter()
            .any(|doubt| doubt.why.remedy().is_some())
        {
            return;
        }
        for target in
            Target::all(judged.outcomes.len()).filter(|&target| judged.outcomes[target].is_none())
        {
            self.lacking.entry(target).or_default().push(pool);
        }
    }
}

/// A target with no outcome is invalid, so that the others' can be kept.
fn reading(pool: PoolId, size: usize, judged: &Judged, wells: &[Placed], judge: Judge) -> Reading {
    let outcomes = Outcomes::from_fn(judged.outcomes.len(), |target| {
        judged.outcomes[target].unwrap_or(Outcome::Invalid)
    });
    let mut reading = Reading::new(pool, outcomes);
    reading.cts.clone_from(&judged.cts);
    for &ct in &judged.cts {
        let rules = judge.settings.ct_rules(ct.target);
        let is_late = rules
            .as_cutoff()
            .is_some_and(|cutoff| cutoff.is_late(ct.cycle.get(), size));
        if is_late
            && outcomes[ct.target] == Outcome::Negative
            && reading
                .signals
                .iter()
                .all(|late| late.target() != ct.target)
        {
            reading.signals.push(Signal::Late(ct));
            if rules.late_signal == OnLateSignal::Retest {
                reading.outcomes[ct.target] = Outcome::Inconclusive;
            }
        }
    }
    for channel in wells.iter().flat_map(|(_, well)| judge.other_signals(well)) {
        let signal = Signal::Other { channel };
        if !reading.signals.contains(&signal) {
            reading.signals.push(signal);
        }
    }
    reading
}
