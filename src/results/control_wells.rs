//! Reads a run's controls: the wells that the campaign names, and those that the run marks or names.
//!
//! A negative control fails on any gene of any target. Positive controls may share the targets among
//! them: each must show one, and each target must show in one of its plate's.

use std::collections::BTreeSet;

use super::channels::{Use, Uses};
use super::doubt::Doubt;
use super::judge::{Judge, Judged, Placed};
use super::plate_map::PlateMap;
use crate::campaign::{Campaign, ControlReading};
use crate::import::run::{Role, Says, Well};
use crate::model::{ControlKind, Ct, Layout, Outcome, Outcomes, Slot, Target, Word};
use crate::settings::Settings;

pub(super) struct ControlWell {
    pub(super) plate: u32,
    pub(super) kind: ControlKind,
    /// Its place in the plate map.
    pub(super) place: usize,
    pub(super) slot: Option<Slot>,
    /// Why it cannot be read.
    pub(super) doubt: Option<Doubt>,
}

#[derive(Default)]
pub(super) struct ControlWells {
    pub(super) wells: Vec<ControlWell>,
    pub(super) readings: Vec<ControlReading>,
}

impl ControlWells {
    pub(super) fn of(map: &PlateMap, judge: Judge, campaign: &Campaign, is_typed: bool) -> Self {
        let mut plates: BTreeSet<u32> = map.plates.clone();
        if is_typed {
            plates.extend(map.wells.iter().filter_map(|mapped| mapped.well.plate));
        }
        let mut controls = Self::default();
        for plate in plates {
            let layout = campaign.layout_of(plate);
            for &kind in ControlKind::ALL {
                let wells = wells_of(kind, plate, layout, map, judge);
                for &(place, well) in &wells {
                    for slot in slots_of(well, kind, layout, wells.len()) {
                        controls.read(
                            ControlWell {
                                plate,
                                kind,
                                place,
                                slot,
                                doubt: None,
                            },
                            well,
                            judge,
                        );
                    }
                }
            }
            controls.fail_unless_every_target_shows(plate, campaign, judge.uses, is_typed);
        }
        controls
            .readings
            .sort_by_key(|control| (control.plate, control.well));
        controls
    }

    pub(super) fn doubts(&self) -> impl Iterator<Item = &Doubt> {
        self.wells.iter().flat_map(|well| &well.doubt)
    }

    fn read(&mut self, mut control: ControlWell, well: &Well, judge: Judge) {
        let judged = judge.wells(&[(control.place, well)]);
        match outcomes_of(well, control.kind, &judged, judge) {
            Ok(outcomes) => {
                self.readings
                    .push(reading(&control, outcomes, &judged.cts, judge.settings))
            }
            // That the target is missing says all there is to say.
            Err(_)
                if judge
                    .settings
                    .protocol
                    .targets
                    .all()
                    .all(|target| judge.uses.lacks(target)) => {}
            Err(why) => control.doubt = Some(why),
        }
        self.wells.push(control);
    }

    /// Controls may be typed one at a time, so those on record count, and so does one that is still to come.
    fn fail_unless_every_target_shows(
        &mut self,
        plate: u32,
        campaign: &Campaign,
        uses: &Uses,
        is_typed: bool,
    ) {
        let is_positive = |control: &&ControlReading| {
            control.plate == plate && control.kind == ControlKind::Positive
        };
        let mut all: Vec<ControlReading> =
            self.readings.iter().filter(is_positive).copied().collect();
        if all.is_empty() || !campaign.targets().are_several() {
            return;
        }
        let is_read_now =
            |other: &ControlReading| all.iter().any(|control| control.is_same_control(other));
        if is_typed {
            if campaign
                .controls_awaited(plate)
                .iter()
                .filter(is_positive)
                .any(|awaited| !is_read_now(awaited))
            {
                return;
            }
            let mut earlier = campaign.latest_controls();
            earlier.retain(|earlier| is_positive(&earlier) && !is_read_now(earlier));
            all.extend(earlier);
        }
        for target in campaign
            .targets()
            .all()
            .filter(|&target| !uses.lacks(target))
        {
            let shows_it =
                |control: &ControlReading| control.outcome_for(target) == Outcome::Positive;
            let mut own = self
                .readings
                .iter_mut()
                .filter(|control| is_positive(&&**control));
            if !all.iter().any(shows_it)
                && let Some(control) = own.find(|control| control.has_passed())
            {
                (control.outcome, control.target) = (
                    control.outcome_for(target),
                    campaign.targets().label(target),
                );
            }
        }
    }
}

/// By the campaign's word, or by the run's.
fn wells_of<'a>(
    kind: ControlKind,
    plate: u32,
    layout: &Layout,
    map: &'a PlateMap,
    judge: Judge,
) -> Vec<Placed<'a>> {
    let mut wells = Vec::new();
    for (place, mapped) in map.wells.iter().enumerate() {
        let well = &mapped.well;
        let is_in_its_well = layout
            .control_wells()
            .any(|named| Some(named) == well.slot.map(|slot| (slot, kind)));
        // A well that was listed without being used is no control, and is missed later.
        let is_one = well.role.control() == Some(kind)
            || (is_in_its_well && !(judge.is_blank(well) && well.role == Role::Sample));
        let is_another_assays = !well.statements.is_empty()
            && !well
                .statements
                .iter()
                .any(|statement| judge.is_of_a_target(statement));
        if is_one
            && !is_another_assays
            && !mapped.holds.is_a_pool()
            && well.plate.is_none_or(|own| own == plate)
        {
            wells.push((place, well));
        }
    }
    wells
}

/// The only control of its kind stands for all of the campaign's, if nothing says which well it was in.
fn slots_of(
    well: &Well,
    kind: ControlKind,
    layout: &Layout,
    of_its_kind: usize,
) -> Vec<Option<Slot>> {
    let named = layout.control_wells().filter(|&(_, named)| named == kind);
    let named: Vec<Option<Slot>> = named.map(|(slot, _)| Some(slot)).collect();
    if well.slot.is_none() && of_its_kind == 1 && !named.is_empty() {
        named
    } else {
        vec![well.slot]
    }
}

fn outcomes_of(
    well: &Well,
    kind: ControlKind,
    judged: &Judged,
    judge: Judge,
) -> Result<Outcomes, Doubt> {
    let count = judged.outcomes.len();
    // An analyser may say no more of a control than that it passed.
    if !judged.doubts.is_empty()
        && judged
            .doubts
            .iter()
            .all(|doubt| doubt.why == Doubt::OnlyValid)
    {
        return Ok(Outcomes::filled(count, kind.expected()));
    }
    let mut statements = well.statements.iter();
    if statements.any(|statement| statement.says == Says::Failed && judge.is_of_a_target(statement))
    {
        return Ok(Outcomes::filled(count, Outcome::Invalid));
    }
    let mut outcomes = judged.outcomes;
    let speaks_of = |target: Target| {
        let statements = well.statements.iter();
        statements
            .filter(move |statement| judge.uses.of_what(statement.about).target() == Some(target))
    };
    // A control may be just "positive", though a pool of several targets may not.
    let is_only_a_verdict = count > 1
        && Target::all(count)
            .flat_map(speaks_of)
            .all(|statement| matches!(statement.says, Says::NoCt(_)));
    let mut has_amplified = false;
    for target in Target::all(count).filter(|_| kind == ControlKind::Negative || is_only_a_verdict)
    {
        let is_its = |its_use: Use| {
            its_use.target() == Some(target)
                || (its_use == Use::WholeWell && (count == 1 || is_only_a_verdict))
        };
        if judge.amplified(well, is_its) {
            outcomes[target] = Some(Outcome::Positive);
            has_amplified = true;
        }
    }
    let mut doubts = judged.doubts.iter().map(|doubt| doubt.why.clone());
    if let Some(doubt) = doubts
        .clone()
        .find(|why| why.remedy().is_some() && !has_amplified)
    {
        return Err(doubt);
    }
    let is_lacking = |target: Target| outcomes[target].is_none() && !judge.uses.lacks(target);
    // Where each target has its own wells, it has its own controls too.
    let is_of_some_only =
        Target::all(count).all(|target| !is_lacking(target) || speaks_of(target).next().is_none());
    let may_lack_some = outcomes.contains(&Some(Outcome::Positive))
        || (is_of_some_only && well.role != Role::Sample);
    if outcomes.iter().all(Option::is_none)
        || (Target::all(count).any(is_lacking) && !may_lack_some)
    {
        return Err(doubts.next().unwrap_or_else(Doubt::no_reading));
    }
    Ok(Outcomes::from_fn(count, |target| {
        let unread = if is_lacking(target) && kind == ControlKind::Positive {
            Outcome::Invalid
        } else {
            Outcome::Negative
        };
        outcomes[target].unwrap_or(unread)
    }))
}

fn reading(
    control: &ControlWell,
    outcomes: Outcomes,
    cts: &[Ct],
    settings: &Settings,
) -> ControlReading {
    let outcome = outcomes.overall();
    let deciding = Target::all(outcomes.len())
        .find(|&target| outcomes[target] == outcome)
        .unwrap_or(Target::FIRST);
    let are_alike = outcomes.iter().all(|&each| each == outcome);
    let fails_for_one =
        control.kind == ControlKind::Negative && outcome != Outcome::Negative && !are_alike;
    ControlReading {
        plate: control.plate,
        well: control.slot,
        kind: control.kind,
        outcome,
        ct: Ct::cycles_of(cts, deciding).first().copied(),
        target: settings
            .protocol
            .targets
            .label(deciding)
            .filter(|_| fails_for_one),
        outcomes: (control.kind == ControlKind::Positive && !are_alike).then_some(outcomes),
    }
}
