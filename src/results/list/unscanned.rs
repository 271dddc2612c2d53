//! Every tube of a negative pool was scanned into it, if any tube of its round was.

use std::collections::BTreeSet;

use super::{Examined, Objections, listed};
use crate::campaign::Remedy;
use crate::model::text::{count, some_of};

/// A pool's worth, so that the tubes of one can all be looked for.
const MOST_TUBES_NAMED: usize = 16;

pub(super) fn check(Examined { run, campaign, .. }: &Examined, found: &mut Objections) {
    let scans = campaign.scans(run.results.readings.iter().map(|reading| reading.pool));
    let mut pools = BTreeSet::new();
    let mut tubes = BTreeSet::new();
    for reading in &run.results.readings {
        if let Some(test) = campaign
            .evidence()
            .test(reading.pool)
            .filter(|test| test.is_open())
        {
            for sample in scans.wrongly_cleared(test, reading.outcomes) {
                pools.insert(reading.pool);
                tubes.insert(sample);
            }
        }
    }
    if let Some(pools) = listed(pools) {
        let ids = some_of(
            tubes.iter().map(|&tube| &campaign.population()[tube].id),
            MOST_TUBES_NAMED,
        );
        let were = if tubes.len() == 1 { "was" } else { "were" };
        found.stop(
            format!(
                "{} of {pools} {were} not scanned: {ids}",
                count(tubes.len(), "tube")
            ),
            Remedy::AccountForTubes,
        );
    }
}
