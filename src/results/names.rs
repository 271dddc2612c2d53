//! What each well's name stands for: a pool, a sample or a control.

use std::num::NonZeroU32;

use crate::campaign::Campaign;
use crate::import::run::Well;
use crate::import::table::heading;
use crate::model::{CampaignCode, PoolId, PoolName, Slot};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Named {
    /// By its id or its label, which may be another campaign's.
    Pool(PoolName),
    /// By a number alone, which may have been counted anew.
    PoolNumber(PoolId),
    /// The name is a sample's id too.
    PoolOrSample(PoolName),
    Sample(usize),
    Nothing,
}

impl Named {
    pub(super) fn code(self) -> Option<CampaignCode> {
        match self {
            Self::Pool(name) | Self::PoolOrSample(name) => name.code,
            Self::PoolNumber(_) | Self::Sample(_) | Self::Nothing => None,
        }
    }

    pub(super) fn is_foreign(self, campaign: &Campaign) -> bool {
        self.code().is_some_and(|code| code != campaign.code())
    }

    pub(super) fn pool(self) -> Option<PoolId> {
        match self {
            Self::Pool(name) | Self::PoolOrSample(name) => Some(name.id),
            Self::PoolNumber(pool) => Some(pool),
            Self::Sample(_) | Self::Nothing => None,
        }
    }
}

pub(super) struct NameReader<'a> {
    campaign: &'a Campaign,
    /// The wells are ours, so they can settle what a name means.
    has_our_wells: bool,
    lists_samples: bool,
}

impl<'a> NameReader<'a> {
    pub(super) fn among(wells: &[Well], campaign: &'a Campaign, has_our_wells: bool) -> Self {
        let mut names = Self {
            campaign,
            has_our_wells,
            lists_samples: false,
        };
        names.lists_samples = names.must_be_samples(wells);
        names
    }

    /// The well's slot, if that says which of our wells it is.
    pub(super) fn slot(&self, well: &Well) -> Option<Slot> {
        well.slot.filter(|_| self.has_our_wells)
    }

    pub(super) fn of(&self, well: &Well) -> Named {
        let campaign = self.campaign;
        if let Some(pool) = campaign.pool_with_barcode(&well.name) {
            return Named::Pool(campaign.label(pool));
        }
        match (self.sample(well), PoolName::within(&well.name)) {
            (None, Some(name)) => Named::Pool(name),
            (None, None) => self
                .pool_number(well)
                .map_or(Named::Nothing, Named::PoolNumber),
            (Some(sample), None) => Named::Sample(sample),
            (Some(sample), Some(name)) => {
                let pool = campaign.evidence().test(name.id);
                if let Some(slot) = self.slot(well) {
                    let is_the_pools_well = pool.is_some_and(|test| test.pool.place.slot == slot);
                    if is_the_pools_well {
                        Named::Pool(name)
                    } else {
                        Named::Sample(sample)
                    }
                } else if self.lists_samples {
                    Named::Sample(sample)
                } else if pool.is_some_and(|test| test.members() == [sample]) {
                    Named::Pool(name)
                } else {
                    Named::PoolOrSample(name)
                }
            }
        }
    }

    fn sample(&self, well: &Well) -> Option<usize> {
        // LightCycler's default names count wells, whatever the samples are called.
        let counts_wells = well.slot.is_some() && well.name.starts_with("Sample ");
        let is_a_pool = well.is_headed_pool
            && (PoolName::within(&well.name).is_some() || self.pool_number(well).is_some());
        if counts_wells || is_a_pool {
            return None;
        }
        self.campaign.population().find(&well.name)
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
            let own_test = self
                .sample(well)
                .and_then(|sample| self.campaign.own_test_of(sample));
            if !own_test.is_some_and(|test| test.is_open()) {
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
