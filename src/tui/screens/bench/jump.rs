//! What a typed or scanned name stands for.

use crate::campaign::Campaign;
use crate::evidence::Test;
use crate::model::text::some_of;
use crate::model::{Call, PoolId, Slot};

/// The latest few, so that the message keeps to its two rows.
const MOST_POOLS_NAMED: usize = 4;

#[derive(Clone, Copy)]
pub(super) enum JumpTo<'c> {
    Sample(usize),
    Pool(&'c Test),
}

impl JumpTo<'_> {
    /// A sample leads to its first open pool, or else to its latest.
    pub(super) fn pool(self, campaign: &Campaign) -> Option<PoolId> {
        match self {
            Self::Pool(test) => Some(test.pool.id),
            Self::Sample(sample) => {
                let evidence = campaign.evidence();
                let open = evidence.tests_of(sample).find(|test| test.is_open());
                let test = open.or_else(|| evidence.tests_of(sample).last())?;
                Some(test.pool.id)
            }
        }
    }

    pub(super) fn describe(self, campaign: &Campaign) -> String {
        match self {
            Self::Pool(test) => {
                format!(
                    "{} at {} is {}.",
                    campaign.title_of(test),
                    campaign.where_it_is(test),
                    campaign.describe_test(test)
                )
            }
            Self::Sample(sample) => describe_sample(campaign, sample),
        }
    }
}

fn describe_sample(campaign: &Campaign, sample: usize) -> String {
    let call = campaign.findings().verdicts[sample].call;
    let id = &campaign.population()[sample].id;
    let mut text = format!(
        "Sample {id} is {}, in {}.",
        campaign.describe_calls(sample),
        latest_pools(campaign, sample)
    );
    if call == Call::Pending && campaign.destinations(sample).is_empty() {
        text += " Keep it for a later test.";
    }
    text
}

fn latest_pools(campaign: &Campaign, sample: usize) -> String {
    let pools: Vec<String> = campaign
        .evidence()
        .tests_of(sample)
        .filter(|test| test.was_in_tube(sample))
        .map(|test| format!("{} ({})", test.pool.id, campaign.describe_test(test)))
        .collect();
    if pools.is_empty() {
        return "no pool".into();
    }
    some_of(pools.iter().rev(), MOST_POOLS_NAMED)
}

/// All that the text could mean, since labs name samples `P003` or `C1` too.
/// A word before the name, as in `pool P003`, settles that.
pub(super) fn meanings<'c>(
    campaign: &'c Campaign,
    current: Option<&Test>,
    text: &str,
) -> Vec<JumpTo<'c>> {
    let as_sample = sample(campaign, text);
    if as_sample.is_none()
        && let Some((word, name)) = text.split_once(' ')
    {
        match word.to_ascii_lowercase().as_str() {
            "sample" => return Vec::from_iter(sample(campaign, name)),
            "pool" => return Vec::from_iter(pool(campaign, name)),
            "well" | "tube" => return Vec::from_iter(well(campaign, current, name)),
            // As in `plate 2 A1`.
            "plate" if name.contains(' ') => return Vec::from_iter(well(campaign, current, name)),
            "plate" => return Vec::from_iter(plate(campaign, name)),
            _ => {}
        }
    }
    let as_pool = pool(campaign, text);
    // A tube may be named as another pool's well is. A lab that lays out its own runs has no wells of ours.
    let is_another = |well: &JumpTo| {
        as_pool.is_none_or(|pool| {
            !campaign.has_an_analyser() && pool.pool(campaign) != well.pool(campaign)
        })
    };
    let as_well = well(campaign, current, text).filter(is_another);
    [as_sample, as_pool, as_well]
        .into_iter()
        .flatten()
        .collect()
}

fn sample<'c>(campaign: &'c Campaign, id: &str) -> Option<JumpTo<'c>> {
    campaign.look_up(id).specimen.map(JumpTo::Sample)
}

fn pool<'c>(campaign: &'c Campaign, id: &str) -> Option<JumpTo<'c>> {
    let id = campaign.pool_called(id).ok()?;
    campaign.evidence().test(id).map(JumpTo::Pool)
}

/// A well is on the current plate, unless written as `2:A1` or `2 A1`.
fn well<'c>(campaign: &'c Campaign, current: Option<&Test>, text: &str) -> Option<JumpTo<'c>> {
    if let Some((plate, slot)) = text.split_once([':', ' '])
        && let Ok(plate) = plate.parse()
    {
        return well_on(campaign, plate, slot);
    }
    well_on(campaign, current?.pool.place.plate, text)
}

fn well_on<'c>(campaign: &'c Campaign, plate: u32, slot: &str) -> Option<JumpTo<'c>> {
    let slot: Slot = slot.trim_start_matches("tube ").parse().ok()?;
    tests_on(campaign, plate)
        .find(|test| test.pool.place.slot == slot)
        .map(JumpTo::Pool)
}

/// A plate leads to its first open pool, or else to its first.
fn plate<'c>(campaign: &'c Campaign, number: &str) -> Option<JumpTo<'c>> {
    let plate = number.parse().ok()?;
    let open = tests_on(campaign, plate).find(|test| test.is_open());
    open.or_else(|| tests_on(campaign, plate).next())
        .map(JumpTo::Pool)
}

fn tests_on(campaign: &Campaign, plate: u32) -> impl Iterator<Item = &Test> {
    let tests = campaign.evidence().tests();
    tests
        .iter()
        .filter(move |test| test.pool.place.plate == plate)
}
