//! What to pipette for the open pools, for hands or for a robot.

mod barcode;
mod names;
mod pick_list;
mod robots;
#[cfg(test)]
mod tests;

use anyhow::{Result, bail};

use super::Out;
use crate::campaign::Campaign;
use crate::evidence::Test;
use crate::model::text::{count, some_of};
use crate::model::{Pool, Sample};

// A warning names only enough to recognise the trouble, and stays short.
const MOST_SMALL_POOLS_NAMED: usize = 4;
const MOST_NAMED: usize = 6;

words! {
    pub(crate) enum WorklistFormat {
        Html = "html",
        Csv = "csv",
        Gwl = "gwl",
                Echo = "echo",
        Names = "names",
    }
}

words! {
    /// What the transfers are listed by.
    pub(crate) enum Order {
        Pool = "pool",
        Tube = "tube",
    }
}

pub(crate) struct Worklist<'a> {
    campaign: &'a Campaign,
    tests: Vec<&'a Test>,
    order: Order,
}

#[derive(Clone, Copy)]
struct Transfer<'a> {
    /// The sample's place in the population.
    index: usize,
    sample: &'a Sample,
    pool: &'a Pool,
    microlitres: Option<f64>,
}

impl<'a> Worklist<'a> {
    pub(crate) fn new(campaign: &'a Campaign, plate: Option<u32>, order: Order) -> Result<Self> {
        let tests: Vec<&Test> = campaign
            .evidence()
            .open_tests()
            .filter(|test| plate.is_none_or(|plate| test.pool.place.plate == plate))
            .collect();
        if tests.is_empty() {
            bail!(why_nothing_to_pipette(campaign, plate));
        }
        Ok(Self {
            campaign,
            tests,
            order,
        })
    }

    pub(crate) fn write(&self, format: WorklistFormat, out: Out) -> Result<()> {
        match format {
            WorklistFormat::Html => self.write_pick_list(out),
            WorklistFormat::Csv => self.write_csv(out),
            WorklistFormat::Gwl => self.write_gwl(out),
            WorklistFormat::Echo => self.write_echo(out),
            WorklistFormat::Names => self.write_names(out),
        }
    }

    pub(crate) fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if let Some(warning) = self.small_volume_warning() {
            warnings.push(warning);
        }

        let findings = self.campaign.findings();
        let unneeded = self.tests.iter().filter(|test| !findings.needs(test));
        let unneeded = some_of(unneeded.map(|test| test.pool.id), MOST_NAMED);
        if !unneeded.is_empty() {
            warnings.push(format!(
                "No longer needed, but listed until cancelled: {unneeded}."
            ));
        }

        let population = self.campaign.population();
        let withdrawn = self.tests.iter().flat_map(|test| &test.absent);
        let withdrawn = some_of(withdrawn.map(|&sample| &population[sample].id), MOST_NAMED);
        if !withdrawn.is_empty() {
            warnings.push(format!("Withdrawn, and left out: {withdrawn}."));
        }
        warnings
    }

    fn small_volume_warning(&self) -> Option<String> {
        let minimum = self.campaign.settings().min_volume_ul?;
        let mut too_small = Vec::new();
        for test in &self.tests {
            let microlitres = self.campaign.microlitres_each(&test.pool);
            if microlitres.is_some_and(|each| each < minimum.get()) {
                too_small.push(test);
            }
        }
        let largest_pool = too_small.iter().map(|test| test.members().len()).max()?;
        let enough = rounded(minimum.get() * largest_pool as f64);
        let pools = count(too_small.len(), "pool");
        let ids = some_of(
            too_small.iter().map(|test| test.pool.id),
            MOST_SMALL_POOLS_NAMED,
        );
        Some(format!(
            "Transfers are below the lab's minimum of {minimum} µL in {pools} ({ids}): \
             a pool_volume_ul of {enough} would do."
        ))
    }

    fn transfers_into(&self, test: &'a Test) -> impl Iterator<Item = Transfer<'a>> + use<'a> {
        let population = self.campaign.population();
        let microlitres = self.campaign.microlitres_each(&test.pool);
        test.contents().map(move |index| Transfer {
            index,
            sample: &population[index],
            pool: &test.pool,
            microlitres,
        })
    }

    fn transfers(&self) -> Vec<Transfer<'a>> {
        let mut transfers: Vec<Transfer> = self
            .tests
            .iter()
            .flat_map(|test| self.transfers_into(test))
            .collect();
        if self.order == Order::Tube {
            transfers.sort_by_key(|transfer| transfer.index);
        }
        transfers
    }
}

fn why_nothing_to_pipette(campaign: &Campaign, plate: Option<u32>) -> String {
    if campaign.is_complete() {
        "the campaign is complete: there is nothing to pipette".into()
    } else if let Some(plate) = plate
        && campaign.evidence().open_count() > 0
    {
        format!("plate {plate} has no open pool")
    } else {
        "no pool is open: issue the next round first, with next".into()
    }
}

/// To the hundredth of a microlitre.
fn rounded(microlitres: f64) -> f64 {
    (microlitres * 100.0).round() / 100.0
}
