//! What the log holds of each run's checks: its controls, and whatever was overruled.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::Report;
use crate::campaign::{ControlReading, Entry, Event, Overruled};
use crate::model::text::{capitalised, printable, some_of};

impl Report {
    pub(super) fn controls(&self) -> impl Iterator<Item = &ControlReading> {
        let controls = self.campaign.controls();
        controls.filter(|control| self.campaign.is_on_plate(&self.scope, control.plate))
    }

    /// A line for each plate that has controls on record, or should have.
    pub(crate) fn control_lines(&self) -> Vec<String> {
        let campaign = &self.campaign;
        let mut by_plate: BTreeMap<u32, Vec<&ControlReading>> = BTreeMap::new();
        for control in self.controls() {
            by_plate.entry(control.plate).or_default().push(control);
        }
        let answered = self.tests().filter(|test| test.reading().is_some());
        let mut plates: BTreeSet<u32> = answered.map(|test| test.pool.place.plate).collect();
        plates.extend(by_plate.keys());

        let mut lines = Vec::new();
        for plate in plates {
            let controls = by_plate.remove(&plate).unwrap_or_default();
            let mut parts: Vec<String> = controls
                .iter()
                .map(|control| control_words(control))
                .collect();
            for (well, kind) in campaign.layout_of(plate).control_wells() {
                if !controls
                    .iter()
                    .any(|control| control.stands_for(well, kind))
                {
                    parts.push(format!("the {kind} control in {well} was not recorded"));
                }
            }
            if !parts.is_empty() {
                lines.push(format!(
                    "{} {plate}: {}.",
                    capitalised(campaign.word_for_a_plate()),
                    some_of(parts, usize::MAX)
                ));
            }
        }
        lines
    }

    pub(super) fn overruled_lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (
            entry,
            Overruled {
                check,
                problem,
                reason,
            },
        ) in self.overruled()
        {
            lines.push(format!(
                "{} overruled the check {check} in entry {}: {}. Reason: {reason}.",
                entry.stamp.operator,
                entry.number,
                printable(problem)
            ));
        }
        lines
    }

    pub(super) fn overruled_json(&self) -> Value {
        let mut list = Vec::new();
        for (entry, overruled) in self.overruled() {
            let mut item = json!(overruled);
            item["entry"] = json!(entry.number);
            item["operator"] = json!(entry.stamp.operator);
            list.push(item);
        }
        list.into()
    }

    fn overruled(&self) -> Vec<(&Entry, &Overruled)> {
        let mut all = Vec::new();
        for entry in self
            .entries()
            .filter(|entry| !self.campaign.is_undone(entry))
        {
            if let Event::Recorded(results) = &entry.event {
                all.extend(results.overruled.iter().map(|overruled| (entry, overruled)));
            }
        }
        all
    }
}

fn control_words(control: &ControlReading) -> String {
    if control.has_passed() {
        return control.to_string();
    }
    format!("{control}, which is a FAILURE")
}
