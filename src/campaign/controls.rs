//! A plate's controls: how they are typed, whether they passed, and which are on record.

use std::collections::BTreeSet;
use std::fmt;

use super::{Campaign, ControlReading, Event, Problem, Recorded, Remedy};
use crate::model::{Answer, Check, ControlKind, Outcome, PoolId, Slot};

impl ControlReading {
    pub(crate) fn has_passed(&self) -> bool {
        self.outcome == self.kind.expected()
    }

    /// One without a well stands for every well of its kind.
    pub(crate) fn stands_for(&self, well: Slot, kind: ControlKind) -> bool {
        self.kind == kind && self.well.is_none_or(|own| own == well)
    }

    pub(crate) fn is_same_control(&self, other: &Self) -> bool {
        (self.plate, self.kind, self.well) == (other.plate, other.kind, other.well)
    }

    fn problem(&self) -> Option<Problem> {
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
        if let Some(target) = self.target {
            write!(f, " for {target}")?;
        }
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
        answer: &Answer,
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
                controls.push(self.typed_control(plate, Some(well), kind, answer));
            }
        }
        if let Some(kind) = named_kind
            && controls.is_empty()
        {
            controls.push(self.typed_control(plate, None, kind, answer));
        }
        controls
    }

    /// Given target by target, it fails with the first that is not as it should be.
    fn typed_control(
        &self,
        plate: u32,
        well: Option<Slot>,
        kind: ControlKind,
        answer: &Answer,
    ) -> ControlReading {
        let outcomes = answer.outcomes;
        if let [outcome] = *outcomes {
            return ControlReading {
                ct: answer.cts.first().map(|ct| ct.cycle),
                ..typed(plate, well, kind, outcome)
            };
        }
        match self
            .targets()
            .all()
            .find(|&target| outcomes[target] != kind.expected())
        {
            Some(failed) => ControlReading {
                target: self.targets().label(failed),
                ..typed(plate, well, kind, outcomes[failed])
            },
            None => typed(plate, well, kind, kind.expected()),
        }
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

    /// Controls whose latest reading failed, on plates that nobody has voided or vouched for since.
    pub(crate) fn failed_controls(&self) -> Vec<ControlReading> {
        let mut failed: Vec<ControlReading> = Vec::new();
        if !self.has_had_a_failed_control {
            return failed;
        }
        for entry in self.live_entries() {
            match &entry.event {
                Event::Recorded(results) => {
                    for control in &results.controls {
                        failed.retain(|earlier| !earlier.is_same_control(control));
                        failed.extend(Some(control).filter(|control| !control.has_passed()));
                    }
                    if results
                        .overruled
                        .iter()
                        .any(|overruled| overruled.check == Check::Controls)
                    {
                        let plates = self.plates_of(results);
                        failed.retain(|control| !plates.contains(&control.plate));
                    }
                }
                Event::Voided { pools, .. } => {
                    let plates = self.plates_holding(pools.iter().copied());
                    failed.retain(|control| !plates.contains(&control.plate));
                }
                _ => {}
            }
        }
        failed
    }

    /// Of the results' own controls, and of those on record that they do not read again.
    pub(super) fn control_problems(&self, results: &Recorded) -> Vec<Problem> {
        let mut controls = self.failed_controls();
        if !controls.is_empty() {
            let plates = self.plates_holding(results.readings.iter().map(|reading| reading.pool));
            controls.retain(|earlier| {
                let is_read_again = results
                    .controls
                    .iter()
                    .any(|control| control.is_same_control(earlier));
                plates.contains(&earlier.plate) && !is_read_again
            });
        }
        controls.extend(&results.controls);
        controls
            .iter()
            .filter_map(ControlReading::problem)
            .collect()
    }

    fn plates_of(&self, results: &Recorded) -> BTreeSet<u32> {
        let mut plates = self.plates_holding(results.readings.iter().map(|reading| reading.pool));
        plates.extend(results.controls.iter().map(|control| control.plate));
        plates
    }

    fn plates_holding(&self, pools: impl Iterator<Item = PoolId>) -> BTreeSet<u32> {
        let tests = pools.filter_map(|pool| self.evidence.test(pool));
        tests.map(|test| test.pool.place.plate).collect()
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
        target: None,
    }
}
