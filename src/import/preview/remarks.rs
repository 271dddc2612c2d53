//! Runs every check on one target's rows, and gathers what they find.

use std::collections::HashSet;

use super::extract::Extract;
use super::judge::Judged;
use super::matching::Matched;
use super::{
    Overlay, Request, Skipped, controls, copies, names, orientation, other_channels, strays,
    whole_run,
};
use crate::campaign::{ControlReading, Problem, Reading};
use crate::model::PoolId;
use crate::model::text::some_of;

/// What the checks found, over all targets. Whatever several of them share is said once.
#[derive(Default)]
pub(super) struct Remarks {
    pub(super) problems: Vec<Problem>,
    pub(super) warnings: Vec<String>,
    pub(super) skipped: Vec<Skipped>,
    pub(super) still_open: Vec<PoolId>,
}

/// One target's controls, and its signs of a slip. `readings` are those of all targets.
pub(super) fn examine(
    extract: &Extract,
    overlay: &Overlay,
    judged: &Judged,
    readings: &[Reading],
    request: &Request,
) -> Result<(Vec<ControlReading>, Remarks), String> {
    let Extract {
        target,
        export,
        channels,
        ..
    } = extract;
    let campaign = overlay.campaign;
    let rules = request.settings.ct_rules(*target);
    let mut problems = extract.problems.clone();
    problems.extend(names::misnamed_wells(&overlay.matched, campaign));
    problems.extend(channels.doubt(request.insists_on_target || !export.is_bare, rules));
    // That it is missing says all there is to say.
    if channels.signals.is_empty() && rules.is_one_of_several() {
        return Ok((
            Vec::new(),
            Remarks {
                problems,
                ..Remarks::default()
            },
        ));
    }
    let controls = controls::read(overlay, export);
    problems.extend(whole_run::problems(overlay, export, request.now));
    problems.extend(orientation::problems(overlay, request.is_turned_round));
    problems.extend(controls.problems);
    problems.extend(strays::problems(overlay, &judged.unread));

    let mut warnings = controls.warnings;
    warnings.extend(copies::check(
        &channels.signals,
        campaign.evidence().of(*target),
    )?);
    warnings.extend(other_channels::warnings(overlay, readings));
    warnings.extend(disputed(&overlay.matched));
    let remarks = Remarks {
        problems,
        warnings,
        skipped: Skipped::all(overlay, &judged.unread),
        still_open: overlay.matched.still_open(readings, campaign),
    };
    Ok((controls.readings, remarks))
}

impl Remarks {
    pub(super) fn add(&mut self, other: Self) {
        add_what_is_new(&mut self.problems, other.problems);
        add_what_is_new(&mut self.warnings, other.warnings);
        add_what_is_new(&mut self.still_open, other.still_open);
        // A table with a column for each target has one row for them all.
        let rows: HashSet<usize> = self.skipped.iter().map(|skipped| skipped.row).collect();
        self.skipped.extend(
            other
                .skipped
                .into_iter()
                .filter(|skipped| !rows.contains(&skipped.row)),
        );
    }
}

fn add_what_is_new<T: PartialEq>(known: &mut Vec<T>, mut more: Vec<T>) {
    more.retain(|item| !known.contains(item));
    known.append(&mut more);
}

fn disputed(matched: &Matched) -> Option<String> {
    let pools = matched.pools_with(|signal| signal.is_disputed);
    if pools.is_empty() {
        return None;
    }
    Some(format!(
        "the instrument's own verdict differs from the Ct for {}: look at the curves",
        some_of(pools, 12)
    ))
}
