//! What every liquid handler needs. What a robot could misread is refused, never altered.

use std::collections::{BTreeSet, HashSet};

use anyhow::{Result, bail, ensure};

use super::{Transfer, Worklist};
use crate::model::text::{count, quoted, some_of};
use crate::model::{Pool, Sample, Slot};

/// Enough for a refusal to show which part of the sheet is incomplete.
const MOST_NAMED: usize = 5;

/// A transfer with all that a robot needs.
pub(super) struct RobotTransfer<'a> {
    pub(super) sample: &'a Sample,
    pub(super) pool: &'a Pool,
    pub(super) rack: &'a str,
    pub(super) position: Slot,
    pub(super) microlitres: f64,
}

impl<'a> RobotTransfer<'a> {
    fn new(transfer: &Transfer<'a>) -> Option<Self> {
        Some(Self {
            sample: transfer.sample,
            pool: transfer.pool,
            rack: transfer.sample.rack.as_deref()?,
            position: transfer.sample.position?,
            microlitres: transfer.microlitres?,
        })
    }
}

impl<'a> Worklist<'a> {
    pub(super) fn robot_plate_name(&self, pool: &Pool) -> String {
        self.plate_name(pool.place.plate, "Plate")
    }

    /// A practice plate never has the name of a real one.
    pub(super) fn plate_name(&self, plate: u32, prefix: &str) -> String {
        if self.campaign.start().practice {
            format!("practice{plate}")
        } else {
            format!("{prefix}{plate}")
        }
    }

    pub(super) fn robot_transfers(&self, robot: &str) -> Result<Vec<RobotTransfer<'a>>> {
        let transfers = self.transfers();
        let complete: Option<Vec<_>> = transfers.iter().map(RobotTransfer::new).collect();
        let Some(complete) = complete else {
            let missing = self.missing_for_a_robot(&transfers).join(", and ");
            bail!("a worklist for the {robot} needs {missing}");
        };
        let plates: HashSet<String> = self
            .tests
            .iter()
            .map(|test| self.robot_plate_name(&test.pool))
            .collect();
        for transfer in &complete {
            ensure!(
                !plates.contains(transfer.rack),
                "rack {} has the name of a destination plate, and the {robot} would mix them up",
                quoted(transfer.rack)
            );
        }
        Ok(complete)
    }

    /// All of it, so that the user can put it right in one go.
    fn missing_for_a_robot(&self, transfers: &[Transfer]) -> Vec<String> {
        let mut without_source = BTreeSet::new();
        for transfer in transfers {
            if transfer.sample.rack.is_none() || transfer.sample.position.is_none() {
                without_source.insert(transfer.index);
            }
        }
        let mut missing = Vec::new();
        if !without_source.is_empty() {
            let population = self.campaign.population();
            let ids = without_source.iter().map(|&index| &population[index].id);
            missing.push(format!(
                "a source rack and position for {} ({})",
                count(without_source.len(), "sample"),
                some_of(ids, MOST_NAMED)
            ));
        }
        if self.campaign.settings().pool_volume_ul.is_none() {
            missing.push("the pool volume (set pool_volume_ul)".into());
        }
        missing
    }
}
