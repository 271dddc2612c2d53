//! A plate's controls: how they are typed, whether they passed, and which are on record.

use std::fmt;

use super::{Campaign, ControlReading, Event, Problem, Remedy};
use crate::model::{Check, ControlKind, Outcome, Slot};

impl ControlReading {
    pub(crate) fn has_passed(&self) -> bool {
        self.outcome == self.kind.expected()
    }

    /// One without a well stands for every well of its kind.
    pub(crate) fn stands_for(&self, well: Slot, kind: ControlKind) -> bool {
        self.kind == kind && self.well.is_none_or(|own| own == well)
    }

    pub(super) fn problem(&self) -> Option<Problem> {
        if self.has_passed() {
            return None;
        }
        let message = format!("a control on plate {} failed: {self}", self.plate);
        let remedy = Remedy::VoidPlate(self.plate);
        Some(Problem::new(Check::Controls, message, remedy))
    }
}

impl fmt::Display for ControlReading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the {} control", self.kind)?;
        if let Some(well) = self.well {
            write!(f, " in {well}")?;
        }
        write!(f, " is {}", self.outcome)?;
        if let Some(ct) = self.ct {
            write!(f, " (Ct {:.2})", ct.get())?;
        }
        Ok(())
    }
}

impl Campaign {
    /// The controls that a typed name stands for: `PC`, `NC` or a control's well. None for any other.
    pub(crate) fn typed_controls(
        &self,
        plate: u32,
        name: &str,
        outcome: Outcome,
    ) -> Vec<ControlReading> {
        let named_kind = match name.to_ascii_lowercase().as_str() {
            "pc" => Some(ControlKind::Positive),
            "nc" | "ntc" => Some(ControlKind::Negative),
            _ => None,
        };
        let named_well: Option<Slot> = name.parse().ok();
        let mut controls = Vec::new();
        for (well, kind) in self.layout_of(plate).control_wells() {
            if named_kind == Some(kind) || named_well == Some(well) {
                controls.push(typed(plate, Some(well), kind, outcome));
            }
        }
        if let Some(kind) = named_kind
            && controls.is_empty()
        {
            controls.push(typed(plate, None, kind, outcome));
        }
        controls
    }

    /// The plate's control wells that have no reading on record, each as it should read.
    pub(crate) fn controls_awaited(&self, plate: u32) -> Vec<ControlReading> {
        let recorded: Vec<_> = self
            .controls()
            .filter(|control| control.plate == plate)
            .collect();
        let mut awaited = Vec::new();
        for (well, kind) in self.layout_of(plate).control_wells() {
            if !recorded
                .iter()
                .any(|control| control.stands_for(well, kind))
            {
                awaited.push(typed(plate, Some(well), kind, kind.expected()));
            }
        }
        awaited
    }

    /// Every control on record, in the order of the log.
    pub(crate) fn controls(&self) -> impl Iterator<Item = &ControlReading> {
        self.live_entries().flat_map(|entry| match &entry.event {
            Event::Recorded(results) => &results.controls[..],
            _ => &[],
        })
    }
}

fn typed(plate: u32, well: Option<Slot>, kind: ControlKind, outcome: Outcome) -> ControlReading {
    ControlReading {
        plate,
        well,
        kind,
        outcome,
        ct: None,
    }
}
