//! What to pipette for the open pools, for hands or for a robot.

mod pick_list;
mod robots;
#[cfg(test)]
mod tests;

use anyhow::{Result, bail};

use super::Out;
use crate::campaign::Campaign;
use crate::inference::Test;
use crate::model::text::{count, some_of};
use crate::model::{Pool, Sample};

words! {
    pub(crate) enum WorklistFormat {
        Html = "html",
        Csv = "csv",
        Gwl = "gwl",
        Echo = "echo",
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
    index: usize,
    sample: &'a Sample,
    pool: &'a Pool,
    microlitres: Option<f64>,
}

impl<'a> Worklist<'a> {
    pub(crate) fn new(campaign: &'a Campaign, plate: Option<u32>, order: Order) -> Result<Self> {
        let on_plate = |test: &&Test| plate.is_none_or(|plate| test.pool.place.plate == plate);
        let tests: Vec<&Test> = campaign.evidence().open_tests().filter(on_plate).collect();
        match plate {
            _ if !tests.is_empty() => Ok(Self {
                campaign,
                tests,
                order,
            }),
            _ if campaign.is_complete() => {
                bail!("the campaign is complete: there is nothing to pipette")
            }
            Some(plate) if campaign.evidence().open_count() > 0 => {
                bail!("plate {plate} has no open pool")
            }
            _ => bail!("no pool is open: issue the next round first, with next"),
        }
    }

    pub(crate) fn write(&self, format: WorklistFormat, out: Out) -> Result<()> {
        match format {
            WorklistFormat::Html => self.write_pick_list(out),
            WorklistFormat::Csv => self.write_csv(out),
            WorklistFormat::Gwl => self.write_gwl(out),
            WorklistFormat::Echo => self.write_echo(out),
        }
    }

    pub(crate) fn warnings(&self) -> Vec<String> {
        let least = self.campaign.settings().min_volume_ul;
        let too_small = |test: &&&Test| {
            self.campaign
                .microlitres_each(&test.pool)
                .zip(least)
                .is_some_and(|(each, least)| each < least.get())
        };
        let small: Vec<&&Test> = self.tests.iter().filter(too_small).collect();
        let volume = least.zip(small.iter().map(|test| test.members().len()).max()).map(|(least, largest)| {
            let (pools, enough) = (some_of(small.iter().map(|test| test.pool.id), 4), rounded(least.get() * largest as f64));
            format!("Transfers are below the lab's minimum of {least} µL in {} ({pools}): a pool_volume_ul of {enough} would do.", count(small.len(), "pool"))
        });
        let unneeded = some_of(
            self.tests
                .iter()
                .filter(|test| !self.campaign.findings().needs(test))
                .map(|test| test.pool.id),
            6,
        );
        let unneeded = (!unneeded.is_empty())
            .then(|| format!("No longer needed, but listed until cancelled: {unneeded}."));
        let absent = some_of(
            self.tests
                .iter()
                .flat_map(|test| &test.absent)
                .map(|&sample| &self.campaign.population()[sample].id),
            6,
        );
        [
            volume,
            unneeded,
            (!absent.is_empty()).then(|| format!("Withdrawn, and left out: {absent}.")),
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    fn transfers_into(&self, test: &'a Test) -> impl Iterator<Item = Transfer<'a>> + use<'a> {
        let (population, microlitres) = (
            self.campaign.population(),
            self.campaign.microlitres_each(&test.pool),
        );
        test.witnesses().map(move |index| Transfer {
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

/// To the hundredth of a microlitre.
fn rounded(microlitres: f64) -> f64 {
    (microlitres * 100.0).round() / 100.0
}
