//! Settings that cannot be met together, or not with these samples.

use super::partition::fewest_pools;
use super::pool_map::pool_map;
use crate::model::text::{percent, quoted};
use crate::model::{
    BadValue, Barcode, ForbiddenPool, Limit, PoolBy, PoolId, Population, Protocol, RackFormat,
    Sample, SampleId, Specimens,
};
use crate::settings::{BadSetting, Settings};
use crate::strategy::{Strategy, StrategyName};

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum Conflict {
    #[error("{key} names the column or tag {}, but no sample has it", quoted(.tag))]
    NoSuchTag { key: &'static str, tag: String },
    #[error("{0}: {1}")]
    BadSize(SampleId, BadValue),
    #[error(
        "strategy {0} in one round needs its own design, so the first round cannot be laid out otherwise"
    )]
    NeedsItsOwnDesign(StrategyName),
    #[error(
        "min_sensitivity {} cannot be met: the most that a plan with these settings finds is {}",
        percent(*.wanted),
        percent(*.most)
    )]
    FloorOutOfReach { wanted: f64, most: f64 },
    #[error("strategy {0} with max_rounds 1 leaves no round for confirm_positives")]
    NoRoundToConfirm(&'static Strategy),
    #[error("strategy {0} puts a sample in several pools, but pools_per_sample is 1")]
    OnePoolASample(&'static Strategy),
    #[error("strategy {strategy} needs 3 aliquots or more, but max_aliquots is {aliquots}")]
    TooFewAliquots {
        strategy: &'static Strategy,
        aliquots: Limit,
    },
    #[error(
        "tests {tests} with max_pool_size {pool_size} cannot hold every sample in pools that it may join"
    )]
    TooFewTests { tests: usize, pool_size: Limit },
    #[error("pool_by and keep_together_by would each lay out the first round: keep one")]
    TwoLayouts,
    #[error(
        "pool_by {0} needs to know where the tubes stand: give the sheet a rack and a position such as A1 for each"
    )]
    NoPositions(PoolBy),
    #[error("pool_by stack pools one position of several racks, but there is only one rack")]
    OneRack,
    #[error("pool_by array puts each tube in two pools and keeps some for its own test, so {0}")]
    NoRoomForAnArray(&'static str),
    #[error("{sample} stands at {position}, which is outside a rack of rack_format {format}")]
    OutsideItsRack {
        sample: SampleId,
        position: String,
        format: RackFormat,
    },
    #[error("the pool {} cannot be used: {why}", quoted(.name))]
    LabsPool { name: String, why: ForbiddenPool },
    #[error("{} is both a pool's barcode and a sample's id", quoted(.0))]
    BarcodeIsASample(String),
    #[error("pooled_at_collection needs the lab's own pools: set pool_by to sheet")]
    CollectedWithoutAMap,
    #[error("pool_by sheet needs a column headed pool, pool id or pool barcode")]
    NoPoolColumn,
    #[error(
        "with pool_by scan the pools are made in the terminal: type poolwise, and then scan-pools"
    )]
    NothingScanned,
    #[error("no strategy meets these limits")]
    NoMethod,
    #[error(transparent)]
    Setting(#[from] BadSetting),
    #[error(transparent)]
    Value(#[from] BadValue),
}

pub(crate) fn check(population: &Population, settings: &Settings) -> Result<(), Conflict> {
    let protocol = &settings.protocol;
    if population.target_count() != protocol.targets.count() {
        return Err(BadValue::PriorsDoNotFitTargets.into());
    }
    for (key, tag) in [
        ("keep_apart_by", &protocol.keep_apart_by),
        ("keep_together_by", &protocol.keep_together_by),
        ("size_column", &protocol.size_column),
    ] {
        if let Some(tag) = tag
            && population
                .samples()
                .iter()
                .all(|sample| sample.tag(tag).is_none())
        {
            return Err(Conflict::NoSuchTag {
                key,
                tag: tag.clone(),
            });
        }
    }
    if protocol.lays_out_the_first_round() && protocol.is_one_round_design {
        return Err(Conflict::NeedsItsOwnDesign(settings.strategy));
    }
    check_sizes(population, protocol)?;
    check_positions(population, settings)?;
    check_pool_by(population, protocol)?;
    check_pool_map(population, protocol)?;
    if let StrategyName::Named(strategy) = settings.strategy
        && strategy.overlaps()
    {
        check_room_to_overlap(strategy, population, protocol)?;
    }
    Ok(())
}

pub(crate) fn check_positions(
    population: &Population,
    settings: &Settings,
) -> Result<(), Conflict> {
    let Some(format) = settings
        .rack_format
        .filter(|format| format.grid().is_some())
    else {
        return Ok(());
    };
    let is_outside = |sample: &&Sample| {
        sample
            .position
            .is_some_and(|position| !format.holds(position))
    };
    match population.samples().iter().find(is_outside) {
        Some(sample) => Err(Conflict::OutsideItsRack {
            sample: sample.id.clone(),
            position: sample.source(),
            format,
        }),
        None => Ok(()),
    }
}

fn check_pool_by(population: &Population, protocol: &Protocol) -> Result<(), Conflict> {
    let pool_by = protocol.pool_by;
    if pool_by != PoolBy::Risk && protocol.keep_together_by.is_some() {
        return Err(Conflict::TwoLayouts);
    }
    if !pool_by.follows_the_racks() {
        return Ok(());
    }
    let mut placed = population
        .samples()
        .iter()
        .filter(|sample| pool_by.can_place(sample));
    let Some(first) = placed.next() else {
        return Err(Conflict::NoPositions(pool_by));
    };
    if pool_by == PoolBy::Stack && placed.all(|sample| sample.rack == first.rack) {
        Err(Conflict::OneRack)
    } else if pool_by == PoolBy::Array && protocol.limits.pools_per_sample.get() < 2 {
        Err(Conflict::NoRoomForAnArray(
            "pools_per_sample must be 2 or more",
        ))
    } else if pool_by == PoolBy::Array && protocol.limits.aliquots.get() < 3 {
        Err(Conflict::NoRoomForAnArray("max_aliquots must be 3 or more"))
    } else {
        Ok(())
    }
}

fn check_sizes(population: &Population, protocol: &Protocol) -> Result<(), Conflict> {
    let Some(column) = &protocol.size_column else {
        return Ok(());
    };
    for sample in population.samples() {
        if let Some(Err(why)) = sample.tag(column).map(str::parse::<Specimens>) {
            return Err(Conflict::BadSize(sample.id.clone(), why));
        }
    }
    Ok(())
}

fn check_room_to_overlap(
    strategy: &'static Strategy,
    population: &Population,
    protocol: &Protocol,
) -> Result<(), Conflict> {
    let limits = protocol.limits;
    if limits.rounds.get() == 1 && limits.confirm_positives {
        return Err(Conflict::NoRoundToConfirm(strategy));
    }
    if limits.pools_per_sample.get() == 1 {
        return Err(Conflict::OnePoolASample(strategy));
    }
    if limits.aliquots.get() < 3 {
        let aliquots = limits.aliquots;
        return Err(Conflict::TooFewAliquots { strategy, aliquots });
    }
    let pool_size = limits.pool_size;
    if let Some(tests) = protocol.tests
        && protocol.is_one_round_design
        && tests < fewest_pools(population, protocol)
    {
        return Err(Conflict::TooFewTests { tests, pool_size });
    }
    Ok(())
}

fn check_pool_map(population: &Population, protocol: &Protocol) -> Result<(), Conflict> {
    if protocol.pooled_at_collection && !protocol.pool_by.is_the_labs() {
        return Err(Conflict::CollectedWithoutAMap);
    }
    let has_room = protocol.pooled_at_collection || protocol.limits.rounds_for_a_sample() > 1;
    for (place, (name, members)) in pool_map(population, protocol).into_iter().enumerate() {
        let refused = |why| Conflict::LabsPool {
            name: name.to_owned(),
            why,
        };
        protocol.check_pool(population, &members).map_err(refused)?;
        if members.len() > 1 && !has_room {
            return Err(refused(ForbiddenPool::NoRoomForOwnTests));
        }
        if population.find(name).is_some() {
            return Err(Conflict::BarcodeIsASample(name.to_owned()));
        }
        if name.parse() != Ok(PoolId::at(place)) {
            name.parse::<Barcode>()?;
        }
    }
    Ok(())
}
