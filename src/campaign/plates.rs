//! The plates that await their results, as an export would show them.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::Campaign;
use crate::evidence::TestState;
use crate::model::Slot;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct OpenPlate {
    pub(crate) number: u32,
    /// These are wells' names: of the open pools, of those that have their result, and of the controls.
    open: BTreeSet<String>,
    answered: BTreeSet<String>,
    set_aside: BTreeSet<String>,
}

impl OpenPlate {
    /// Whether a run that read these wells read exactly its open pools, or exactly all of its pools.
    pub(crate) fn is_filled_in(&self, wells: &BTreeSet<Slot>) -> bool {
        let wells: BTreeSet<String> = wells.iter().map(|&well| String::from(well)).collect();
        let pools = &wells - &self.set_aside;
        pools == self.open || pools == &self.open | &self.answered
    }
}

impl Campaign {
    pub(crate) fn open_plates(&self) -> Vec<OpenPlate> {
        let mut numbers: Vec<u32> = self
            .evidence
            .open_tests()
            .map(|test| test.pool.place.plate)
            .collect();
        numbers.dedup();
        numbers
            .into_iter()
            .map(|number| self.open_plate(number))
            .collect()
    }

    fn open_plate(&self, number: u32) -> OpenPlate {
        let mut plate = OpenPlate {
            number,
            open: BTreeSet::new(),
            answered: BTreeSet::new(),
            set_aside: self
                .layout_of(number)
                .controls()
                .map(String::from)
                .collect(),
        };
        for test in self.evidence.tests_on_plate(number) {
            let wells = match test.state {
                TestState::Valid if test.is_open() => &mut plate.open,
                TestState::Valid => &mut plate.answered,
                // A spoilt pool may or may not have been run with the rest.
                TestState::Cancelled | TestState::Voided => &mut plate.set_aside,
            };
            wells.insert(test.pool.place.slot.into());
        }
        plate
    }
}
