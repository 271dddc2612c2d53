//! Reads a run's controls: the wells that the campaign names, and those that the file marks or names.
//! Whether a reading passes is for the campaign's gate to say.

use std::collections::BTreeMap;

use super::Overlay;
use super::judge::{WellKey, cts_of_the_strongest_gene};
use super::matching::NoPool;
use crate::campaign::{ControlReading, Problem, Remedy};
use crate::import::instrument::{Export, Format, Measure, Role, Signal, Unread};
use crate::model::text::{quoted, some_of};
use crate::model::{Check, ControlKind, Layout, Outcome, Slot, Word};

#[derive(Default)]
pub(super) struct Controls {
    pub(super) readings: Vec<ControlReading>,
    pub(super) problems: Vec<Problem>,
    pub(super) warnings: Vec<String>,
    /// Those of the plate in hand that are there, but cannot be read.
    unread: Vec<(ControlKind, Option<Slot>)>,
}

pub(super) fn read(overlay: &Overlay, export: &Export) -> Controls {
    let mut controls = Controls::default();
    for &plate in &overlay.matched.plates {
        let layout = overlay.campaign.layout_of(plate);
        for signals in free_wells(overlay, plate).values() {
            controls.read_well(overlay, plate, signals);
        }
        controls.look_for_missing(plate, layout, export.format);
    }
    let standards = || {
        overlay
            .channels
            .signals
            .iter()
            .filter(|signal| signal.role == Role::Standard && !signal.is_blank())
    };
    if standards().count() > 0
        && standards().all(|signal| signal.measure == Measure::NoAmplification)
    {
        controls.add_problem(
            "none of its standards amplified".into(),
            Remedy::LOOK_AT_THE_RUN,
        );
    }
    if let Some(failure) = &export.stated_failure {
        controls.add_problem(
            format!("it says {}", quoted(failure)),
            Remedy::LOOK_AT_THE_RUN,
        );
    }
    let marked = overlay
        .matched
        .pools_with(|signal| signal.role != Role::Sample && signal.pool.is_none());
    if !marked.is_empty() {
        let message = format!(
            "it marks the wells of {} as controls or standards",
            some_of(marked, 6)
        );
        controls.add_problem(message, Remedy::IgnoreTasks);
    }
    controls
}

/// The rows of each well that holds no pool.
fn free_wells<'a>(overlay: &Overlay<'a>, plate: u32) -> BTreeMap<WellKey<'a>, Vec<&'a Signal>> {
    let mut wells: BTreeMap<WellKey, Vec<&Signal>> = BTreeMap::new();
    for stray in &overlay.matched.strays {
        let is_here = stray.signal.plate.is_none_or(|own| own == plate);
        if is_here && !matches!(stray.why, NoPool::Closed(_)) {
            wells
                .entry(WellKey::of(stray.signal))
                .or_default()
                .push(stray.signal);
        }
    }
    wells
}

/// By the campaign's word, or by the file's.
pub(super) fn is_control(signal: &Signal, kind: ControlKind, layout: &Layout) -> bool {
    signal.role == Role::Control(kind)
        || layout
            .control_wells()
            .any(|named| Some(named) == signal.slot.map(|slot| (slot, kind)))
}

impl Controls {
    fn add_problem(&mut self, message: String, remedy: Remedy) {
        self.problems
            .push(Problem::new(Check::Controls, message, remedy));
    }

    fn read_well<'a>(&mut self, overlay: &Overlay<'a>, plate: u32, signals: &[&'a Signal]) {
        let layout = overlay.campaign.layout_of(plate);
        let first = signals[0];
        let is_set_aside = first
            .slot
            .is_some_and(|slot| layout.control_at(slot).is_some());
        if !is_set_aside
            && signals
                .iter()
                .any(|signal| signal.role == Role::UnknownControl)
        {
            let message = format!(
                "{} holds a control ({}), and nothing says whether it should be positive or negative",
                first.whereabouts(),
                quoted(&first.name)
            );
            self.add_problem(message, Remedy::NAME_THE_CONTROLS);
        }
        for &kind in ControlKind::ALL {
            let mut rows = signals.to_vec();
            rows.retain(|signal| is_control(signal, kind, layout));
            // The campaign's own wells are looked for afterwards.
            let is_unused = |signal: &&Signal| signal.is_blank() && signal.role == Role::Sample;
            if rows.iter().all(is_unused) {
                continue;
            }
            match outcome_of(overlay, &rows, kind) {
                Ok(outcome) => self.readings.push(ControlReading {
                    plate,
                    well: first.slot,
                    kind,
                    outcome,
                    ct: cts_of_the_strongest_gene(&rows).first().copied(),
                    target: None,
                }),
                Err(why) => {
                    let message = format!(
                        "the {kind} control in {} cannot be read: {why}",
                        first.whereabouts()
                    );
                    self.unread.push((kind, first.slot));
                    self.add_problem(message, why.remedy().unwrap_or(Remedy::EXPORT_THE_CONTROLS));
                }
            }
        }
    }

    fn look_for_missing(&mut self, plate: u32, layout: &Layout, format: Format) {
        let read = self
            .readings
            .iter()
            .filter(|reading| reading.plate == plate);
        let mut seen: Vec<_> = read.map(|reading| (reading.kind, reading.well)).collect();
        seen.append(&mut self.unread);
        for (well, kind) in layout.control_wells() {
            // A file without the plate's wells can show a control only by its marking.
            let is_shown = seen.iter().any(|&(seen_kind, slot)| {
                seen_kind == kind
                    && slot.is_none_or(|slot| slot == well || !layout.format.holds(slot))
            });
            if is_shown {
                continue;
            }
            let message =
                format!("the {kind} control in {well} of plate {plate} has no reading in the file");
            if format == Format::Plain {
                self.warnings.push(format!("{message}; check it yourself"));
            } else {
                self.add_problem(message, Remedy::EXPORT_THE_CONTROLS);
            }
        }
    }
}

/// A negative control fails on any one gene or replicate, however many a positive needs.
fn outcome_of<'a>(
    overlay: &Overlay<'a>,
    rows: &[&'a Signal],
    kind: ControlKind,
) -> Result<Outcome, Unread> {
    let judge = &overlay.judge;
    if kind == ControlKind::Negative && rows.iter().any(|signal| judge.is_positive(signal)) {
        return Ok(Outcome::Positive);
    }
    if rows
        .iter()
        .all(|signal| matches!(judge.row(signal), Err(Unread::OnlyValid(_))))
    {
        return Ok(kind.expected());
    }
    for signal in rows {
        judge.row(signal)?;
    }
    judge.together(rows, |signal| judge.row(signal).ok())
}
