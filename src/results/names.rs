//! What each well's name stands for: a pool, a sample or a control.

use std::num::NonZeroU32;

use crate::campaign::{Campaign, Meanings};
use crate::import::run::Well;
use crate::import::table::heading;
use crate::model::{CampaignCode, PoolId, PoolName, Slot};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Named {
    /// By its id or its label, which may be another campaign's.
    Pool(PoolName),
    /// By the lab's name for a tube, which stands for its latest test.
    Tube(PoolId),
    /// By a number alone, which may have been counted anew.
    PoolNumber(PoolId),
    /// The name is a sample's id too.
    PoolOrSample(PoolName),
    Sample(Meanings),
    Nothing,
}

impl Named {
    pub(super) fn code(self) -> Option<CampaignCode> {
        match self {
            Self::Pool(name) | Self::PoolOrSample(name) => name.code,
            Self::Tube(_) | Self::PoolNumber(_) | Self::Sample(_) | Self::Nothing => None,
        }
    }

    pub(super) fn is_foreign(self, campaign: &Campaign) -> bool {
        self.code().is_some_and(|code| code != campaign.code())
    }

    pub(super) fn pool(self) -> Option<PoolId> {
        match self {
            Self::Pool(name) | Self::PoolOrSample(name) => Some(name.id),
            Self::Tube(pool) | Self::PoolNumber(pool) => Some(pool),
            Self::Sample(_) | Self::Nothing => None,
        }
    }

    /// Such a name stays on its tube from one test to the next, so a row that has it may be of an earlier one.
    pub(super) fn outlasts_a_test(self) -> bool {
        matches!(self, Self::Tube(_) | Self::Sample(_))
    }
}

/// How a run's rows are to be laid over the campaign.
#[derive(Clone, Copy)]
pub(super) struct Matching {
    /// The pools lay where poolwise put them.
    pub(super) has_our_wells: bool,
    pub(super) stated_plate: Option<u32>,
    /// Whoever types a pool's id means that very test.
    pub(super) is_typed: bool,
    /// The labels of voided pools stand for their reruns.
    pub(super) reads_as_reruns: bool,
}

pub(super) struct NameReader<'a> {
    campaign: &'a Campaign,
    lists_samples: bool,
    matching: Matching,
}

impl<'a> NameReader<'a> {
    pub(super) fn among(wells: &[Well], campaign: &'a Campaign, matching: Matching) -> Self {
        let mut names = Self {
            campaign,
            matching,
            lists_samples: false,
        };
        names.lists_samples = names.must_be_samples(wells);
        names
    }

    /// The well's slot, if that says which of our wells it is.
    pub(super) fn slot(&self, well: &Well) -> Option<Slot> {
        well.slot.filter(|_| self.matching.has_our_wells)
    }

    pub(super) fn of(&self, well: &Well) -> Named {
        let campaign = self.campaign;
        let meanings = campaign.look_up(&well.name);
        if let Some(pool) = meanings
            .tube
            .filter(|_| meanings.pool.is_none() || !self.matching.is_typed)
        {
            return Named::Tube(pool);
        }
        match (self.sample(well), self.pool_in(&well.name)) {
            (None, Some(name)) => Named::Pool(self.or_its_rerun(name)),
            (None, None) => self
                .pool_number(well)
                .map_or(Named::Nothing, Named::PoolNumber),
            (Some(_), None) => Named::Sample(meanings),
            (Some(sample), Some(name)) => {
                let pool = campaign.evidence().test(name.id);
                if let Some(slot) = self.slot(well) {
                    let is_the_pools_well = pool.is_some_and(|test| test.pool.place.slot == slot);
                    if is_the_pools_well {
                        Named::Pool(name)
                    } else {
                        Named::Sample(meanings)
                    }
                } else if self.lists_samples {
                    Named::Sample(meanings)
                } else if pool.is_some_and(|test| test.members() == [sample]) {
                    Named::Pool(name)
                } else {
                    Named::PoolOrSample(name)
                }
            }
        }
    }

    /// Among other work, a stranger's name may have one of our ids in it, so only a whole one counts.
    fn pool_in(&self, name: &str) -> Option<PoolName> {
        let found = PoolName::within(name)?;
        if !self.campaign.names_its_tubes() || name.parse() == Ok(found) {
            return Some(found);
        }
        // With no barcodes to go by, the lab's own spelling may be such as `Pool P007` or `P007_2`.
        let rest = heading(name).replacen(&heading(&found.to_string()), " ", 1);
        let (before, after) = rest.split_once(' ')?;
        let is_ours = ["", "pool"].contains(&before) && after.len() <= 1;
        (is_ours && !self.campaign.has_barcodes()).then_some(found)
    }

    fn or_its_rerun(&self, name: PoolName) -> PoolName {
        let campaign = self.campaign;
        let voided = campaign
            .pool_named(name)
            .ok()
            .filter(|_| self.matching.reads_as_reruns);
        let rerun = voided.and_then(|pool| campaign.rerun_of(campaign.evidence().test(pool)?));
        rerun.map_or(name, |rerun| PoolName {
            id: rerun.pool.id,
            ..name
        })
    }

    fn sample(&self, well: &Well) -> Option<usize> {
        // LightCycler's default names count wells, whatever the samples are called.
        let counts_wells = well.slot.is_some() && well.name.starts_with("Sample ");
        let is_a_pool = well.is_headed_pool
            && (PoolName::within(&well.name).is_some() || self.pool_number(well).is_some());
        if counts_wells || is_a_pool {
            return None;
        }
        self.campaign.look_up(&well.name).specimen
    }

    /// Under the heading "pool", 7 is P007, and so is "Pool 7" where there is no well to go by.
    fn pool_number(&self, well: &Well) -> Option<PoolId> {
        let number = match well.name.parse::<NonZeroU32>() {
            Ok(number) => well.is_headed_pool.then_some(number),
            Err(_) => number_after_pool(&well.name).filter(|_| self.slot(well).is_none()),
        };
        // Where the lab names its pools, any other number is of somebody else's.
        number
            .map(PoolId::numbered)
            .filter(|_| !self.campaign.has_barcodes())
    }

    /// Names that are spelt like pools are samples if each has its own test open, and some are no pool of ours.
    fn must_be_samples(&self, wells: &[Well]) -> bool {
        let mut some_are_no_pool = false;
        for well in wells.iter().filter(|well| self.slot(well).is_none()) {
            let Some(name) = PoolName::within(&well.name) else {
                continue;
            };
            let mut own_tests = self
                .sample(well)
                .into_iter()
                .flat_map(|sample| self.campaign.own_tests_of(sample));
            if !own_tests.any(|test| test.is_open()) {
                return false;
            }
            some_are_no_pool |= self.campaign.evidence().test(name.id).is_none();
        }
        some_are_no_pool
    }
}

pub(super) fn number_after_pool(name: &str) -> Option<NonZeroU32> {
    heading(name).strip_prefix("pool")?.parse().ok()
}
