//! What a typed or scanned name stands for.

use crate::campaign::Campaign;
use crate::inference::Test;
use crate::model::Slot;

#[derive(Clone, Copy)]
pub(super) enum Target<'c> {
    Sample(usize),
    Pool(&'c Test),
}

impl<'c> Target<'c> {
    /// A sample leads to its first open pool, or else to its latest.
    pub(super) fn pool(self, campaign: &'c Campaign) -> Option<&'c Test> {
        match self {
            Self::Pool(test) => Some(test),
            Self::Sample(sample) => {
                let tests = || campaign.evidence().tests_of(sample);
                tests()
                    .find(|test| test.is_open())
                    .or_else(|| tests().last())
            }
        }
    }
}

/// All that the text could mean: labs name samples `P003` or `C1` too. A word before it settles that.
/// A well is on the current plate, unless written as `2:A1` or `plate 2 A1`.
pub(super) fn meanings<'c>(
    campaign: &'c Campaign,
    current: Option<&Test>,
    text: &str,
) -> Vec<Target<'c>> {
    let tests = campaign.evidence().tests();
    let on_plate = |plate: u32| {
        tests
            .iter()
            .filter(move |test| test.pool.place.plate == plate)
    };
    let sample = |text: &str| campaign.population().find(text).map(Target::Sample);
    let pool = |text: &str| {
        campaign
            .evidence()
            .test(text.parse().ok()?)
            .map(Target::Pool)
    };
    let well = |text: &str| {
        let elsewhere = text
            .split_once([':', ' '])
            .and_then(|(plate, slot)| Some((plate.parse().ok()?, slot)));
        let (plate, slot) = elsewhere.or(current.map(|test| (test.pool.place.plate, text)))?;
        let slot: Slot = slot.trim_start_matches("tube ").parse().ok()?;
        on_plate(plate)
            .find(|test| test.pool.place.slot == slot)
            .map(Target::Pool)
    };
    let plate = |text: &str| {
        let number = text.parse().ok()?;
        on_plate(number)
            .find(|test| test.is_open())
            .or_else(|| on_plate(number).next())
            .map(Target::Pool)
    };
    let (word, rest) = text
        .split_once(' ')
        .filter(|_| sample(text).is_none())
        .unwrap_or_default();
    let found = match word.to_ascii_lowercase().as_str() {
        "sample" => [sample(rest), None],
        "pool" => [pool(rest), None],
        "well" | "tube" => [well(rest), None],
        "plate" => [
            plate(rest).or_else(|| well(rest).filter(|_| rest.contains(' '))),
            None,
        ],
        _ => [sample(text), pool(text).or_else(|| well(text))],
    };
    found.into_iter().flatten().collect()
}
