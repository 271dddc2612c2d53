//! From what a run says of each target to one result for each pool and each control.

use std::collections::BTreeSet;

use super::Overlay;
use super::channels::Channels;
use super::judge::Judged;
use crate::campaign::{ControlReading, Problem, Reading, Remedy};
use crate::model::text::{quoted, some_of};
use crate::model::{Check, ControlKind, Ct, Outcome, Outcomes, PoolId, Target, Targets};

const MOST_NAMED: usize = 4;

/// One channel cannot tell two targets apart.
pub(super) fn check_channels_differ<'a>(
    all: impl Iterator<Item = &'a Channels>,
) -> Result<(), String> {
    let mut seen = BTreeSet::new();
    for name in all.flat_map(|channels| &channels.names) {
        if !seen.insert(name) {
            return Err(format!(
                "two targets would both be read from {}: give each its own channels",
                quoted(name)
            ));
        }
    }
    Ok(())
}

/// In order of pool. A target that a pool's rows lack is a problem, and invalid if that is overruled.
pub(super) fn readings(
    overlays: &[Overlay],
    judged: &[Judged],
    targets: &Targets,
) -> (Vec<Reading>, Vec<Problem>) {
    let pools: BTreeSet<PoolId> = judged
        .iter()
        .flat_map(|judged| judged.readings.keys())
        .copied()
        .collect();
    let mut readings: Vec<Reading> = pools.iter().map(|&pool| reading_of(pool, judged)).collect();
    let mut problems = Vec::new();
    for (overlay, judged) in overlays.iter().zip(judged) {
        let lacking = pools
            .iter()
            .filter(|pool| !judged.readings.contains_key(pool));
        let lacking = some_of(lacking, MOST_NAMED);
        // A target that the whole file lacks has been told of already.
        if let Some(name) = targets.label(overlay.target)
            && !lacking.is_empty()
            && !overlay.channels.signals.is_empty()
        {
            let message = format!("it has no reading of {name} for {lacking}");
            problems.push(Problem::new(
                Check::Target,
                message,
                Remedy::EXPORT_EVERY_TARGET,
            ));
        }
    }
    problems.extend(drop_the_unexplained(&mut readings, overlays));
    (readings, problems)
}

fn reading_of(pool: PoolId, judged: &[Judged]) -> Reading {
    // A failed internal control is the whole well's, whichever target's row tells of it.
    let mut read = judged
        .iter()
        .filter_map(|judged| judged.readings.get(&pool));
    let has_failed = read.any(|reading| reading.outcome == Outcome::Invalid);
    let mut reading = Reading::new(pool, Outcomes::filled(judged.len(), Outcome::Invalid));
    for (target, judged) in Target::all(judged.len()).zip(judged) {
        let Some(own) = judged.readings.get(&pool) else {
            continue;
        };
        if !(has_failed && own.outcome == Outcome::Negative) {
            reading.outcomes[target] = own.outcome;
        }
        reading
            .cts
            .extend(own.cts.iter().map(|&cycle| Ct { target, cycle }));
    }
    reading
}

/// Wells that the file calls positive, though no target's Ct is. They stay open.
fn drop_the_unexplained(readings: &mut Vec<Reading>, overlays: &[Overlay]) -> Option<Problem> {
    let mut reactive = BTreeSet::new();
    for overlay in overlays {
        reactive.extend(
            overlay
                .matched
                .pools_with(|signal| signal.is_in_a_reactive_well),
        );
    }
    let unexplained = readings.extract_if(.., |reading| {
        reactive.contains(&reading.pool) && reading.outcomes.overall() == Outcome::Negative
    });
    let pools = some_of(unexplained.map(|reading| reading.pool), MOST_NAMED);
    if pools.is_empty() {
        return None;
    }
    let message = format!("it does not call {pools} negative, yet every target there is");
    Some(Problem::new(
        Check::Unreadable,
        message,
        Remedy::MEND_THE_FILE,
    ))
}

/// A negative control fails on any target. Positive controls may share the targets among them: each
/// must show one, and each target must show in one of its plate's.
pub(super) fn controls(
    by_target: Vec<Vec<ControlReading>>,
    targets: &Targets,
) -> Vec<ControlReading> {
    if !targets.are_several() {
        return by_target.concat();
    }
    let mut joined: Vec<ControlReading> = Vec::new();
    for (target, controls) in targets.all().zip(&by_target) {
        for (place, control) in controls.iter().enumerate() {
            // Controls without a well are told apart by their order.
            let earlier = controls[..place]
                .iter()
                .filter(|other| other.is_same_control(control))
                .count();
            let mut own = *control;
            if control.kind == ControlKind::Negative && !control.has_passed() {
                own.target = targets.label(target);
            }
            match joined
                .iter_mut()
                .filter(|known| known.is_same_control(control))
                .nth(earlier)
            {
                Some(known) if takes_its_place(&own, known) => *known = own,
                Some(_) => {}
                None => joined.push(own),
            }
        }
    }
    for (target, controls) in targets.all().zip(&by_target) {
        for failed in positive_controls_that_no_other_makes_good(controls) {
            if let Some(known) = joined
                .iter_mut()
                .find(|known| known.is_same_control(failed) && known.has_passed())
            {
                *known = ControlReading {
                    target: targets.label(target),
                    ..*failed
                };
            }
        }
    }
    joined
}

fn takes_its_place(control: &ControlReading, known: &ControlReading) -> bool {
    match control.kind {
        ControlKind::Negative => known.has_passed() && !control.has_passed(),
        ControlKind::Positive => !known.has_passed() && control.has_passed(),
    }
}

/// Of one target.
fn positive_controls_that_no_other_makes_good(controls: &[ControlReading]) -> Vec<&ControlReading> {
    let positive = controls
        .iter()
        .filter(|control| control.kind == ControlKind::Positive);
    let passed = positive.clone().filter(|control| control.has_passed());
    let sound_plates: BTreeSet<u32> = passed.map(|control| control.plate).collect();
    positive
        .filter(|control| !sound_plates.contains(&control.plate))
        .collect()
}
