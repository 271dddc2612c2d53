//! A plate's controls: whether they passed, and which are on record.

use std::collections::BTreeSet;
use std::fmt;

use super::{Campaign, ControlReading, Recorded};
use crate::evidence::TestState;
use crate::inference::{Flag, FlagKind};
use crate::model::{Check, ControlKind, Outcome, PoolId, Slot, Target};

/// Typed beside a result, each of these stands for a control.
const CONTROLS: [&str; 3] = ["pc", "nc", "ntc"];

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

    pub(crate) fn outcome_for(&self, target: Target) -> Outcome {
        self.outcomes
            .map_or(self.outcome, |outcomes| outcomes[target])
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
    /// Whether a typed name stands for a control: `PC`, `NC` or a control's well.
    pub(crate) fn is_a_control(&self, plate: u32, name: &str) -> bool {
        let mut wells = self.layout_of(plate).control_wells();
        CONTROLS
            .iter()
            .any(|control| control.eq_ignore_ascii_case(name))
            || wells.any(|(well, _)| name.parse() == Ok(well))
    }

    /// Each control on record, as it was last read.
    pub(crate) fn latest_controls(&self) -> Vec<ControlReading> {
        let mut latest: Vec<ControlReading> = Vec::new();
        for control in self.controls() {
            latest.retain(|earlier| !earlier.is_same_control(control));
            latest.push(*control);
        }
        latest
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
                awaited.push(ControlReading {
                    plate,
                    well: Some(well),
                    kind,
                    outcome: kind.expected(),
                    ct: None,
                    target: None,
                    outcomes: None,
                });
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
        for (_, results) in self.recordings() {
            for control in &results.controls {
                failed.retain(|earlier| !earlier.is_same_control(control));
                if self.holds_its_plate(control) {
                    failed.push(*control);
                }
            }
            let mut overruled = results.overruled.iter();
            if overruled.any(|overruled| overruled.check == Check::Controls) {
                let plates = self.plates_of(results);
                failed.retain(|control| !plates.contains(&control.plate));
            }
        }
        failed
    }

    /// The failed control on record that these results, which were typed, would pass.
    pub(crate) fn failure_retyped_by(&self, results: &Recorded) -> Option<ControlReading> {
        let passed = || {
            results
                .controls
                .iter()
                .filter(|control| control.has_passed() && results.source.is_none())
        };
        let mut failed = self.failed_controls().into_iter();
        failed.find(|failed| passed().any(|control| control.is_same_control(failed)))
    }

    /// A plate that is voided has nothing left to hold, whether its failure was logged before or after.
    fn holds_its_plate(&self, control: &ControlReading) -> bool {
        let mut tests = self.evidence.tests_on_plate(control.plate).iter();
        !control.has_passed() && tests.any(|test| test.state == TestState::Valid)
    }

    /// One for each result on a plate whose control failed.
    pub(super) fn flags_of_held_pools(&self) -> Vec<Flag> {
        let plates: BTreeSet<u32> = self
            .failed_controls()
            .iter()
            .map(|control| control.plate)
            .collect();
        let mut flags = Vec::new();
        for test in plates
            .into_iter()
            .flat_map(|plate| self.evidence.tests_on_plate(plate))
        {
            if test.state == TestState::Valid && test.outcome.is_some() {
                flags.push(Flag {
                    kind: FlagKind::FailedControl,
                    pool: test.pool.id,
                    target: Target::FIRST,
                });
            }
        }
        flags
    }

    /// Of the results' own controls, and of those on record that they do not read again.
    pub(crate) fn controls_that_fail(&self, results: &Recorded) -> Vec<ControlReading> {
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
        controls.extend(
            results
                .controls
                .iter()
                .filter(|control| self.holds_its_plate(control)),
        );
        controls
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
        self.recordings().flat_map(|(_, results)| &results.controls)
    }
}
