//! Which pool each of a run's wells holds: by name where the run names pools, and else by its place.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use anyhow::{Result, bail};

use super::judge::Placed;
use super::names::{Matching, NameReader, Named};
use crate::campaign::{Campaign, OwnTest};
use crate::evidence::Test;
use crate::import::Lacking;
use crate::import::run::{Role, Well};
use crate::model::text::{quoted, some_of};
use crate::model::{Place, PoolId, Slot};

#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
pub(super) enum Holds {
    #[error("it holds {0}")]
    Open(PoolId),
    #[error("{0} is {1} already")]
    Closed(PoolId, &'static str),
    #[error("there is no pool {0} in this campaign")]
    Unknown(PoolId),
    #[error("it has another campaign's label")]
    Foreign,
    #[error("it is other work")]
    OtherWork,
    #[error("the well is reserved")]
    Reserved,
    #[error("it is on another plate")]
    OtherPlate,
    #[error("no pool is in this well")]
    Nothing,
    /// It has a well, but the run goes by names.
    #[error("it names no pool")]
    Unnamed,
    #[error("it names no pool and no well")]
    Unplaced,
    #[error("that sample has no test of its own")]
    NoOwnTest,
    #[error("its name could be of more than one test")]
    Ambiguous,
}

#[derive(Debug, thiserror::Error)]
enum PlateError {
    #[error("plate {plate} has no open pool; open plates: {}", some_of(.open, 8))]
    NotOpen { plate: u32, open: BTreeSet<u32> },
    #[error("it holds several plates, and nothing says which of ours {} is: export one at a time", quoted(.0))]
    SeveralPlates(String),
}

pub(super) struct MappedWell {
    pub(super) well: Well,
    pub(super) named: Named,
    pub(super) holds: Holds,
    /// For other work whose name is one of ours with something added: that test, and all that the row said.
    pub(super) like_ours: Option<(PoolId, Well)>,
}

pub(super) struct PlateMap {
    pub(super) wells: Vec<MappedWell>,
    /// Those that the run is of.
    pub(super) plates: BTreeSet<u32>,
    /// As the user named it.
    pub(super) stated_plate: Option<u32>,
    /// The pools lay where poolwise put them.
    pub(super) has_our_wells: bool,
}

struct Mapper<'a> {
    campaign: &'a Campaign,
    at_place: HashMap<Place, &'a Test>,
    open_plates: BTreeSet<u32>,
    stated_plate: Option<u32>,
    goes_by_names: bool,
    /// All pools that the run names are of one other campaign, as if its list of names was loaded by mistake.
    has_only_foreign_names: bool,
}

impl PlateMap {
    pub(super) fn of(wells: Vec<Well>, campaign: &Campaign, matching: Matching) -> Result<Self> {
        let Matching {
            has_our_wells,
            stated_plate,
            ..
        } = matching;
        let names = NameReader::among(&wells, campaign, matching);
        let named: Vec<Named> = wells.iter().map(|well| names.of(well)).collect();
        let mut mapper = Mapper::new(campaign, stated_plate)?;
        mapper.goes_by_names = !has_our_wells || named.iter().any(|named| named.pool().is_some());
        mapper.has_only_foreign_names = are_of_one_other_campaign(&named, campaign);
        if wells.iter().any(|well| well.slot.is_some()) {
            let tests = campaign.evidence().tests().iter();
            mapper
                .at_place
                .extend(tests.map(|test| (test.pool.place, test)));
        }
        let mut plates = BTreeSet::from_iter(mapper.only_plate());
        let mut mapped = Vec::new();
        for (mut well, named) in wells.into_iter().zip(named) {
            if named == Named::Nothing && matches!(well.role, Role::Sample | Role::UnknownControl) {
                well.role = well.role.max(Role::named(&well.name));
            }
            let mut holds = mapper.what_is_in(&well, named, names.slot(&well))?;
            let mut like_ours = None;
            if matches!(holds, Holds::Unnamed | Holds::Unplaced) && is_other_work(&well, campaign) {
                holds = Holds::OtherWork;
                like_ours =
                    test_named_within(&well.name, campaign).map(|pool| (pool, well.clone()));
                // Its assay, its words and its signals have no bearing on ours.
                well.statements.clear();
            }
            if let Holds::Open(pool) = holds {
                plates.insert(campaign.test(pool)?.pool.place.plate);
            }
            mapped.push(MappedWell {
                well,
                named,
                holds,
                like_ours,
            });
        }
        Ok(Self {
            wells: mapped,
            plates,
            stated_plate,
            has_our_wells,
        })
    }

    /// The wells of each pool that `pool_in` finds.
    pub(super) fn by_pool(
        &self,
        pool_in: impl Fn(Holds) -> Option<PoolId>,
    ) -> BTreeMap<PoolId, Vec<Placed<'_>>> {
        let mut pools: BTreeMap<PoolId, Vec<Placed>> = BTreeMap::new();
        for (place, mapped) in self.wells.iter().enumerate() {
            if let Some(pool) = pool_in(mapped.holds) {
                pools.entry(pool).or_default().push((place, &mapped.well));
            }
        }
        pools
    }

    pub(super) fn open_pools(&self) -> BTreeMap<PoolId, Vec<Placed<'_>>> {
        self.by_pool(Holds::open)
    }

    /// Whether a row is matched to its pool by its name alone.
    pub(super) fn goes_by_name(&self, mapped: &MappedWell) -> bool {
        let has_our_well = self.has_our_wells && mapped.well.slot.is_some();
        matches!(mapped.named, Named::Tube(_)) || (mapped.named != Named::Nothing && !has_our_well)
    }

    pub(super) fn names_samples(&self) -> bool {
        self.wells
            .iter()
            .any(|mapped| matches!(mapped.named, Named::Sample(_)))
    }

    /// Whether the well is a control's or a standard's, or is reserved.
    pub(super) fn is_set_aside(&self, well: &Well, campaign: &Campaign) -> bool {
        let plates = self.plates.iter().chain(&well.plate);
        let mut layouts = plates.map(|&plate| campaign.layout_of(plate));
        well.role != Role::Sample
            || layouts.any(|layout| {
                well.slot
                    .is_some_and(|slot| layout.control_at(slot).is_some())
            })
    }
}

impl Holds {
    fn of(test: &Test) -> Self {
        if test.is_open() {
            Self::Open(test.pool.id)
        } else {
            Self::Closed(test.pool.id, test.status())
        }
    }

    pub(super) fn open(self) -> Option<PoolId> {
        match self {
            Self::Open(pool) => Some(pool),
            _ => None,
        }
    }

    pub(super) fn is_a_pool(self) -> bool {
        matches!(self, Self::Open(_) | Self::Closed(..) | Self::Unknown(_))
    }
}

impl<'a> Mapper<'a> {
    fn new(campaign: &'a Campaign, stated_plate: Option<u32>) -> Result<Self, PlateError> {
        let open_tests = campaign.evidence().open_tests();
        let open: BTreeSet<u32> = open_tests.map(|test| test.pool.place.plate).collect();
        if let Some(plate) = stated_plate.filter(|plate| !open.is_empty() && !open.contains(plate))
        {
            return Err(PlateError::NotOpen { plate, open });
        }
        Ok(Self {
            campaign,
            at_place: HashMap::new(),
            open_plates: open,
            stated_plate,
            goes_by_names: false,
            has_only_foreign_names: false,
        })
    }

    fn only_plate(&self) -> Option<u32> {
        match self.open_plates.len() {
            0 => None,
            1 => self.open_plates.first().copied(),
            _ => self.stated_plate,
        }
    }

    fn what_is_in(&self, well: &Well, named: Named, slot: Option<Slot>) -> Result<Holds> {
        if let Some(pool) = named.pool() {
            return Ok(self.by_name(pool, named, well));
        }
        Ok(match (named, slot) {
            (Named::Sample(meanings), None) => match self.campaign.own_test(meanings) {
                OwnTest::This(pool) => Holds::of(self.campaign.test(pool)?),
                OwnTest::None => Holds::NoOwnTest,
                OwnTest::Ambiguous(_) => Holds::Ambiguous,
            },
            (Named::Nothing, _) if self.goes_by_names && well.slot.is_some() => Holds::Unnamed,
            (_, None) => Holds::Unplaced,
            (_, Some(slot)) => self.by_place(well, slot)?,
        })
    }

    /// Somebody else's row must never pass for a replicate of ours.
    fn by_name(&self, pool: PoolId, named: Named, well: &Well) -> Holds {
        let test = self.campaign.evidence().test(pool);
        let plate = test.map_or(self.campaign.last_plate(), |test| test.pool.place.plate);
        let layout = self.campaign.layout_of(plate);
        if well
            .slot
            .is_some_and(|slot| layout.reserved.contains(&slot))
        {
            return Holds::Reserved;
        }
        let is_at_home = well
            .slot
            .is_none_or(|slot| test.is_some_and(|test| test.pool.place.slot == slot));
        if named.is_foreign(self.campaign) && !(self.has_only_foreign_names && is_at_home) {
            return Holds::Foreign;
        }
        test.map_or(Holds::Unknown(pool), Holds::of)
    }

    fn by_place(&self, well: &Well, slot: Slot) -> Result<Holds> {
        if well.plate.is_none() && !well.plate_name.is_empty() {
            bail!(PlateError::SeveralPlates(well.plate_name.clone()));
        }
        let plate = well.plate.or(self.only_plate());
        if plate.is_none() && !self.open_plates.is_empty() {
            bail!(Lacking::Plate {
                open: self.open_plates.iter().copied().collect()
            });
        }
        let Some(plate) =
            plate.filter(|&plate| self.stated_plate.is_none_or(|stated| stated == plate))
        else {
            return Ok(Holds::OtherPlate);
        };
        Ok(self
            .at_place
            .get(&Place { plate, slot })
            .map_or(Holds::Nothing, |test| Holds::of(test)))
    }
}

fn are_of_one_other_campaign(names: &[Named], campaign: &Campaign) -> bool {
    let mut codes = names
        .iter()
        .filter(|named| named.pool().is_some())
        .map(|named| named.code());
    let first = codes.next().flatten();
    first.is_some_and(|code| code != campaign.code()) && codes.all(|code| code == first)
}

/// An analyser's export has everything that it ran. A near miss of one of our ids is not let pass.
fn is_other_work(well: &Well, campaign: &Campaign) -> bool {
    campaign.names_its_tubes()
        && well.role == Role::Sample
        && !well.name.is_empty()
        && campaign.population().spelt_like(&well.name).is_none()
}

/// The latest test of the tube or specimen whose name this is, but for a few letters such as `-R` at one end.
fn test_named_within(name: &str, campaign: &Campaign) -> Option<PoolId> {
    const MOST_ADDED: usize = 10;
    /// A shorter id may stand at the end of any stranger's name.
    const SHORTEST_ENDING: usize = 4;
    for (at, _) in name.char_indices().skip(1) {
        let (start, end) = name.split_at(at);
        let both = |is_so: fn(char) -> bool| start.ends_with(is_so) && end.starts_with(is_so);
        if both(char::is_numeric) || both(char::is_alphabetic) {
            continue;
        }
        let starts = (start.len() > 1 && end.len() <= MOST_ADDED).then_some(start);
        let ends = (end.len() >= SHORTEST_ENDING && start.len() <= MOST_ADDED).then_some(end);
        for meanings in starts
            .into_iter()
            .chain(ends)
            .map(|part| campaign.look_up(part))
        {
            let of_a_specimen = |sample: usize| {
                campaign
                    .tests_of(&(sample..sample + 1))
                    .last()
                    .map(|test| test.pool.id)
            };
            let by_id = || {
                campaign
                    .pool_named(meanings.pool?)
                    .ok()
                    .filter(|&pool| campaign.test(pool).is_ok())
            };
            if let Some(pool) = meanings
                .tube
                .or_else(|| of_a_specimen(meanings.specimen?))
                .or_else(by_id)
            {
                return Some(pool);
            }
        }
    }
    None
}
