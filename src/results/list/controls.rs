//! Every control was read, and read as it should.

use super::{Examined, IN_EVERY_WELL, Objections, Question, listed};
use crate::campaign::Remedy;
use crate::import::run::{Format, Role, Says, Well, is_approved};
use crate::model::ControlKind;
use crate::model::text::quoted;
use crate::results::channels::Use;
use crate::results::control_wells::ControlWell;

const EXPORT_THE_CONTROLS: Remedy = Remedy::Other("Export every well, with the controls.");
const LOOK_AT_THE_RUN: Remedy = Remedy::Other("Look at the run, and void the plate if it failed.");
const NAME_THE_CONTROLS: Remedy =
    Remedy::Other("Name that well in positive_controls, negative_controls or reserved_wells.");

pub(super) fn check(case: &Examined, found: &mut Objections) {
    let Examined { run, campaign, .. } = case;
    for control in &run.controls.wells {
        let well = &run.map.wells[control.place].well;
        if let Some(why) = &control.doubt {
            let message = format!(
                "the {} control in {} cannot be read: {why}",
                control.kind,
                well.whereabouts()
            );
            found.stop(message, why.remedy().unwrap_or(EXPORT_THE_CONTROLS));
        } else if control.kind == ControlKind::Negative {
            other_channels_in_a_negative_control(case, well, found);
        }
    }
    for &plate in run.map.plates.iter().filter(|_| !run.is_typed()) {
        missing_from(plate, case, found);
        dead_channels(plate, case, found);
    }
    marked_wells(case, found);
    if let Some(failure) = &run.details.stated_failure {
        found.stop(format!("it says {}", quoted(failure)), LOOK_AT_THE_RUN);
    }
    for control in campaign.controls_that_fail(&run.results) {
        found.stop(
            format!(
                "a control on {} {} failed: {control}",
                campaign.word_for_a_plate(),
                control.plate
            ),
            Remedy::VoidPlate(control.plate),
        );
    }
}

fn missing_from(plate: u32, Examined { run, campaign, .. }: &Examined, found: &mut Objections) {
    let layout = campaign.layout_of(plate);
    for (well, kind) in layout.control_wells() {
        // A run without our wells can show a control only by its marking.
        let could_be_it = |control: &ControlWell| {
            !run.map.has_our_wells
                || control
                    .slot
                    .is_none_or(|slot| slot == well || !layout.format.holds(slot))
        };
        let mut controls = run.controls.wells.iter();
        if controls
            .any(|control| (control.plate, control.kind) == (plate, kind) && could_be_it(control))
        {
            continue;
        }
        let message =
            format!("the {kind} control in {well} of plate {plate} has no reading in the file");
        if run.details.format == Format::Plain {
            found.warn(format!("{message}; check it yourself"));
        } else {
            found.stop(message, EXPORT_THE_CONTROLS);
        }
    }
}

/// The target passes on another of its genes, yet what only this one detects would have been missed.
fn dead_channels(
    plate: u32,
    Examined {
        run,
        campaign,
        judge,
    }: &Examined,
    found: &mut Objections,
) {
    let controls = run
        .controls
        .wells
        .iter()
        .filter(|control| (control.plate, control.kind) == (plate, ControlKind::Positive));
    let wells: Vec<&Well> = controls
        .map(|control| &run.map.wells[control.place].well)
        .collect();
    let shows = |wanted: Use| {
        wells
            .iter()
            .any(|well| judge.amplified(well, |its_use| its_use == wanted))
    };
    for target in campaign.targets().all() {
        let genes = run.uses.genes(target);
        let dead: Vec<usize> = (0..genes.len())
            .filter(|&gene| !shows(Use::Gene(target, gene)))
            .collect();
        if let Some(names) = listed(dead.iter().map(|&gene| quoted(&genes[gene].name)))
            .filter(|_| dead.len() < genes.len())
        {
            found.warn(format!("WARNING: {names} amplified in no positive control of plate {plate}, so nothing shows that it works"));
        }
    }
}

fn other_channels_in_a_negative_control(
    Examined { run, judge, .. }: &Examined,
    well: &Well,
    found: &mut Objections,
) {
    let place = well.whereabouts();
    for channel in judge.other_signals(well) {
        found.warn(format!(
            "WARNING: {} amplified in the negative (no-template) control in {place}",
            quoted(&channel)
        ));
    }
    for (index, control) in run.uses.internal_controls.iter().enumerate() {
        let mut said = judge.about(well, Use::InternalControl(index)).into_iter();
        let is_expected = is_approved(&control.name, IN_EVERY_WELL, judge.settings);
        if let Some(ct) = said
            .find_map(|statement| statement.says.ct())
            .filter(|_| !is_expected)
        {
            found
                .questions
                .push(Question::ControlInEveryWell(control.name.clone()));
            found.warn(format!(
                "the internal control {} amplified in the negative (no-template) control in {place}, at Ct {:.1}. \
                 That means contamination, unless it is added to every well. If it is, list {} under ignore",
                quoted(&control.name),
                ct.get(),
                quoted(&format!("{}={IN_EVERY_WELL}", control.name))
            ));
        }
    }
}

/// Wells that the run calls controls or standards, and the campaign does not.
fn marked_wells(
    Examined {
        run,
        campaign,
        judge,
    }: &Examined,
    found: &mut Objections,
) {
    let mut standards = Vec::new();
    let mut pools = Vec::new();
    for mapped in &run.map.wells {
        let well = &mapped.well;
        let mut layouts = run
            .map
            .plates
            .iter()
            .map(|&plate| campaign.layout_of(plate));
        let is_named = layouts.any(|layout| {
            well.slot
                .is_some_and(|slot| layout.control_at(slot).is_some())
        });
        if well.role == Role::UnknownControl && !mapped.holds.is_a_pool() && !is_named {
            let (place, name) = (well.whereabouts(), quoted(&well.name));
            let message = format!(
                "{place} holds a control ({name}), and nothing says whether it should be positive or negative"
            );
            let remedy = if well.slot.is_some() {
                NAME_THE_CONTROLS
            } else {
                Remedy::Other("Give it a name that says so, such as Pos Ctrl.")
            };
            found.stop(message, remedy);
        }
        if well.role == Role::Standard && !judge.is_blank(well) {
            standards.push(well);
        }
        if well.role != Role::Sample && mapped.named.pool().is_none() {
            pools.extend(mapped.holds.open());
        }
    }
    let statements = standards.iter().flat_map(|well| &well.statements);
    let mut readings = statements
        .filter(|statement| judge.is_of_a_target(statement) && statement.says.is_a_reading())
        .peekable();
    if readings.peek().is_some()
        && readings.all(|statement| statement.says == Says::NoAmplification)
    {
        found.stop("none of its standards amplified".into(), LOOK_AT_THE_RUN);
    }
    pools.sort();
    if let Some(pools) = listed(pools) {
        found.stop(
            format!("it marks the wells of {pools} as controls or standards"),
            Remedy::IgnoreTasks,
        );
    }
}
