//! Which pool each row belongs to: by name where the file names pools, else by well.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt;

use anyhow::{Result, bail};

use super::names::sample_named;
use crate::campaign::{Campaign, Reading};
use crate::evidence::Test;
use crate::import::Lacking;
use crate::import::instrument::Signal;
use crate::model::text::{quoted, some_of};
use crate::model::{Place, PoolId, Slot};

pub(super) struct Matched<'a> {
    pub(super) pools: BTreeMap<PoolId, Vec<&'a Signal>>,
    pub(super) strays: Vec<Stray<'a>>,
    /// Those that the file is of.
    pub(super) plates: BTreeSet<u32>,
    pub(super) at_place: HashMap<Place, &'a Test>,
}

/// A row of no open pool.
pub(super) struct Stray<'a> {
    pub(super) signal: &'a Signal,
    pub(super) why: NoPool<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum NoPool<'a> {
    OtherPlate,
    EmptyWell,
    /// It has a well, but the file goes by names.
    Unnamed,
    /// It has neither a well nor a name that we know.
    Unplaced,
    /// It names a sample that is in pools only.
    NoOwnTest,
    Unknown(PoolId),
    Closed(&'a Test),
}

impl fmt::Display for NoPool<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OtherPlate => write!(f, "it is on another plate"),
            Self::EmptyWell => write!(f, "no pool is in this well"),
            Self::Unnamed => write!(f, "it names no pool"),
            Self::Unplaced => write!(f, "it names no pool and no well"),
            Self::NoOwnTest => write!(f, "that sample has no test of its own"),
            Self::Unknown(pool) => write!(f, "there is no pool {pool} in this campaign"),
            Self::Closed(test) => write!(f, "{} is {} already", test.pool.id, test.status()),
        }
    }
}

impl Matched<'_> {
    /// The pools with a row of which `holds` is true.
    pub(super) fn pools_with(&self, holds: fn(&Signal) -> bool) -> Vec<PoolId> {
        let mut pools = Vec::new();
        for (&pool, signals) in &self.pools {
            if signals.iter().any(|signal| holds(signal)) {
                pools.push(pool);
            }
        }
        pools
    }

    /// Open pools of these plates that have none of `readings`.
    pub(super) fn still_open(&self, readings: &[Reading], campaign: &Campaign) -> Vec<PoolId> {
        let answered: BTreeSet<PoolId> = readings.iter().map(|reading| reading.pool).collect();
        campaign
            .evidence()
            .open_tests()
            .filter(|test| self.plates.contains(&test.pool.place.plate))
            .map(|test| test.pool.id)
            .filter(|pool| !answered.contains(pool))
            .collect()
    }
}

struct Matcher<'a> {
    campaign: &'a Campaign,
    at_place: HashMap<Place, &'a Test>,
    open_plates: BTreeSet<u32>,
    /// As the user said.
    plate: Option<u32>,
    goes_by_names: bool,
}

pub(super) fn match_pools<'a>(
    signals: &'a [Signal],
    campaign: &'a Campaign,
    plate: Option<u32>,
) -> Result<Matched<'a>> {
    let matcher = Matcher::new(signals, campaign, plate)?;
    let mut pools: BTreeMap<PoolId, Vec<&Signal>> = BTreeMap::new();
    let mut strays = Vec::new();
    let mut plates = BTreeSet::from_iter(matcher.only_plate());
    for signal in signals {
        match matcher.pool_of(signal)? {
            Ok(test) if test.is_open() => {
                plates.insert(test.pool.place.plate);
                pools.entry(test.pool.id).or_default().push(signal);
            }
            Ok(test) => strays.push(Stray {
                signal,
                why: NoPool::Closed(test),
            }),
            Err(why) => strays.push(Stray { signal, why }),
        }
    }
    for (&pool, signals) in &pools {
        matcher.check_wells_agree(campaign.test(pool)?, signals)?;
    }
    Ok(Matched {
        pools,
        strays,
        plates,
        at_place: matcher.at_place,
    })
}

impl<'a> Matcher<'a> {
    fn new(signals: &[Signal], campaign: &'a Campaign, plate: Option<u32>) -> Result<Self> {
        let evidence = campaign.evidence();
        let open_plates: BTreeSet<u32> = evidence
            .open_tests()
            .map(|test| test.pool.place.plate)
            .collect();
        if open_plates.is_empty() {
            bail!("no pool awaits a result: issue the next round first");
        }
        if let Some(plate) = plate.filter(|plate| !open_plates.contains(plate)) {
            bail!(
                "plate {plate} has no open pool; open plates: {}",
                some_of(&open_plates, 8)
            );
        }
        Ok(Self {
            campaign,
            at_place: evidence
                .tests()
                .iter()
                .map(|test| (test.pool.place, test))
                .collect(),
            open_plates,
            plate,
            goes_by_names: signals.iter().any(|signal| signal.pool.is_some()),
        })
    }

    fn only_plate(&self) -> Option<u32> {
        if self.open_plates.len() == 1 {
            return self.open_plates.first().copied();
        }
        self.plate
    }

    /// The outer error refuses the file; the inner one is about this row alone.
    fn pool_of(&self, signal: &Signal) -> Result<Result<&'a Test, NoPool<'a>>> {
        if let Some(pool) = signal.pool {
            return self.by_name(signal, pool);
        }
        let sample = sample_named(signal, self.campaign);
        match (signal.slot, sample) {
            (None, Some(_)) => Ok(Err(NoPool::NoOwnTest)),
            (None, None) => Ok(Err(NoPool::Unplaced)),
            (Some(_), None) if self.goes_by_names => Ok(Err(NoPool::Unnamed)),
            (Some(slot), _) => self.by_well(signal, slot, sample),
        }
    }

    fn by_name(&self, signal: &Signal, pool: PoolId) -> Result<Result<&'a Test, NoPool<'a>>> {
        let Some(test) = self.campaign.evidence().test(pool) else {
            return Ok(Err(NoPool::Unknown(pool)));
        };
        let place = test.pool.place;
        if let Some(plate) = signal.plate.or(self.plate)
            && test.is_open()
            && place.plate != plate
        {
            bail!(
                "row {} names {pool}, which is at {place}, not on plate {plate}",
                signal.row
            );
        }
        Ok(Ok(test))
    }

    /// A well that is labelled with a sample's barcode must hold that sample.
    fn by_well(
        &self,
        signal: &Signal,
        slot: Slot,
        sample: Option<usize>,
    ) -> Result<Result<&'a Test, NoPool<'a>>> {
        if signal.plate.is_none() && !signal.plate_name.is_empty() {
            bail!(
                "it holds several plates, and nothing says which of ours {} is: export one at a time",
                quoted(&signal.plate_name)
            );
        }
        let Some(plate) = signal.plate.or(self.only_plate()) else {
            let open = self.open_plates.iter().copied().collect();
            bail!(Lacking::Plate { open });
        };
        if self.plate.is_some_and(|wanted| wanted != plate) {
            return Ok(Err(NoPool::OtherPlate));
        }
        let Some(&test) = self.at_place.get(&Place { plate, slot }) else {
            return Ok(Err(NoPool::EmptyWell));
        };
        if test.is_open() && sample.is_some_and(|sample| !test.holds(sample)) {
            bail!(
                "row {} has sample {} at {}, but {} there does not hold it",
                signal.row,
                quoted(&signal.name),
                test.pool.place,
                test.pool.id
            );
        }
        Ok(Ok(test))
    }

    /// A named pool must be in its own well. A replicate may be in any well that no other pool has.
    fn check_wells_agree(&self, test: &Test, signals: &[&Signal]) -> Result<()> {
        let place = test.pool.place;
        let is_at_home = signals.iter().any(|signal| signal.slot == Some(place.slot));
        for signal in signals {
            let Some(slot) = signal.slot else {
                continue;
            };
            // A Rotor-Gene's tube numbers say nothing of wells.
            let is_comparable = slot.well().is_some() == place.slot.well().is_some();
            let is_a_replicate =
                is_at_home && !self.at_place.contains_key(&Place { slot, ..place });
            if is_comparable && slot != place.slot && !is_a_replicate {
                bail!(
                    "row {} has {pool} in {slot}, but {pool} belongs at {place}: the name and the well disagree",
                    signal.row,
                    pool = test.pool.id
                );
            }
        }
        Ok(())
    }
}
