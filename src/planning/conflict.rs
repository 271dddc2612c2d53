//! Settings that cannot be met together, or not with these samples.

use super::batching::fewest_pools;
use crate::model::text::{percent, quoted};
use crate::model::{BadValue, Limit, Population, Protocol};
use crate::settings::{BadSetting, Settings};
use crate::strategy::{Strategy, StrategyName};

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum Conflict {
    #[error("{key} names the tag {}, but no sample has it", quoted(.tag))]
    NoSuchTag { key: &'static str, tag: String },
    #[error(
        "strategy {0} in one round needs its own design, so the first round cannot be laid out otherwise"
    )]
    NeedsItsOwnDesign(StrategyName),
    #[error(
        "min_sensitivity {} is above the assay's own sensitivity of {}",
        percent(*.wanted),
        percent(*.own_test)
    )]
    BeyondTheAssay { wanted: f64, own_test: f64 },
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
    check_sensitivity(protocol)?;
    if let StrategyName::Named(strategy) = settings.strategy
        && strategy.overlaps()
    {
        check_room_to_overlap(strategy, population, protocol)?;
    }
    Ok(())
}

fn check_sensitivity(protocol: &Protocol) -> Result<(), Conflict> {
    let own_test = protocol.assay.sensitivity_at(1);
    match protocol.min_sensitivity {
        Some(wanted) if wanted.get() > own_test => Err(Conflict::BeyondTheAssay {
            wanted: wanted.get(),
            own_test,
        }),
        _ => Ok(()),
    }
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
