//! What to pipette for the open pools, for hands or for a robot.

mod barcode;
mod echo;
mod names;
mod opentrons;
mod pick_list;
mod robots;
mod table;
mod tecan;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail, ensure};

use super::Out;
use crate::campaign::Campaign;
use crate::evidence::Test;
use crate::model::text::{count, some_of};
use crate::model::{Pool, PoolId, Sample};

// A warning names only enough to recognise the trouble, and stays short.
const MOST_SMALL_POOLS_NAMED: usize = 4;
const MOST_NAMED: usize = 6;
const LARGEST_PIPETTE_UL: f64 = 10_000.0;
const MOST_STROKES: usize = 100;

words! {
    pub(crate) enum WorklistFormat {
        Html = "html",
        Csv = "csv",
        Gwl = "gwl",
        Echo = "echo",
        Opentrons = "opentrons",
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

/// Equal parts of one transfer.
#[derive(Clone, Copy)]
struct Strokes {
    times: usize,
    microlitres: f64,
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

    /// Leaves out the pools that were issued before this one, since they are made already.
    pub(crate) fn starting_at(mut self, first: PoolId) -> Result<Self> {
        self.campaign.test(first)?;
        self.tests.retain(|test| test.pool.id >= first);
        ensure!(!self.tests.is_empty(), "no pool from {first} on is open");
        Ok(self)
    }

    /// The first listed pool of each entry that issued pools after the earliest of the list. The
    /// earlier ones may be in their wells already. A list of names fills no well, and has none.
    pub(crate) fn later_starts(&self, format: WorklistFormat) -> Vec<PoolId> {
        if format == WorklistFormat::Names {
            return Vec::new();
        }
        let listed: BTreeSet<PoolId> = self.tests.iter().map(|test| test.pool.id).collect();
        let starts = self.campaign.log().iter().filter_map(|entry| {
            let mut issued = entry.event.pools_issued().iter().map(|pool| pool.id);
            issued.find(|id| listed.contains(id))
        });
        starts.skip(1).collect()
    }

    pub(crate) fn write(&self, format: WorklistFormat, out: Out) -> Result<()> {
        self.check_strokes()?;
        if let Some(warning) = self.displaced_warning()
            && !matches!(format, WorklistFormat::Html | WorklistFormat::Names)
        {
            bail!(
                "a robot might draw from the wrong tube. {warning} Make those pools by hand, and list the later ones only"
            );
        }
        match format {
            WorklistFormat::Html => self.write_pick_list(out),
            WorklistFormat::Csv => self.write_csv(out),
            WorklistFormat::Gwl => self.write_gwl(out),
            WorklistFormat::Echo => self.write_echo(out),
            WorklistFormat::Opentrons => self.write_opentrons(out),
            WorklistFormat::Names => self.write_names(out),
        }
    }

    fn displaced_warning(&self) -> Option<String> {
        let transfers = self.tests.iter().flat_map(|test| self.transfers_into(test));
        let displaced = transfers.filter(|transfer| self.campaign.is_displaced(transfer.index));
        let tubes =
            displaced.map(|transfer| format!("{} for {}", transfer.sample.id, transfer.pool.id));
        let tubes = some_of(tubes, MOST_NAMED);
        (!tubes.is_empty()).then(|| format!("A later tube has the id or the rack position of {tubes}: the earlier tube is wanted."))
    }

    /// A slip of units would otherwise make a list without end.
    fn check_strokes(&self) -> Result<()> {
        let Some(volume) = self.campaign.settings().pool_volume_ul else {
            return Ok(());
        };
        ensure!(
            self.strokes(volume.get(), LARGEST_PIPETTE_UL).times <= MOST_STROKES,
            "a pool_volume_ul of {volume} would take more than {MOST_STROKES} transfers from one tube: check it, and max_transfer_ul"
        );
        Ok(())
    }

    pub(crate) fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::from_iter(self.displaced_warning());
        warnings.extend(self.small_volume_warning());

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

    /// `None` unless the lab has stated its volume.
    pub(crate) fn most_from_a_tube(&self) -> Option<String> {
        let mut given: BTreeMap<usize, f64> = BTreeMap::new();
        // Over every open plate, since it is the same tube.
        for transfer in self
            .campaign
            .evidence()
            .open_tests()
            .flat_map(|test| self.transfers_into(test))
        {
            *given.entry(transfer.index).or_default() += transfer.microlitres?;
        }
        let (tube, most) = given.into_iter().rev().max_by(|a, b| a.1.total_cmp(&b.1))?;
        let id = &self.campaign.population()[tube].id;
        Some(format!(
            "The most that any tube gives in this round is {} µL ({id}).",
            rounded(most)
        ))
    }

    /// A transfer as the strokes that the lab's pipette, and one that holds `at_most`, can make of it.
    fn strokes(&self, microlitres: f64, at_most: f64) -> Strokes {
        let stated = self.campaign.settings().max_transfer_ul;
        let most = stated.map_or(at_most, |stated| stated.get().min(at_most));
        let times = (microlitres / most - 1e-9).ceil().max(1.0);
        Strokes {
            times: times as usize,
            microlitres: rounded(microlitres / times).min(most),
        }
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
    if campaign.is_final() {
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
