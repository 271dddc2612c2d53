//! The run was made after its pools were issued.

use super::{Examined, Objections};
use crate::campaign::Remedy;
use crate::model::text::local_minute;
use crate::model::{PoolId, Purpose};

pub(super) fn check(Examined { run, campaign, .. }: &Examined, found: &mut Objections) {
    let Some(run_time) = &run.details.run_time else {
        return;
    };
    let mut pools: Vec<PoolId> = run
        .map
        .wells
        .iter()
        .filter_map(|mapped| mapped.holds.open())
        .collect();
    if pools.is_empty() {
        pools.extend(
            campaign
                .evidence()
                .open_tests()
                .next()
                .map(|test| test.pool.id),
        );
    }
    // The lab may have run its own pools before it said who is in them.
    pools.retain(|&pool| {
        campaign
            .test(pool)
            .is_ok_and(|test| test.pool.purpose != Purpose::Lab)
    });
    if let Some(issue) = pools
        .into_iter()
        .max()
        .and_then(|pool| campaign.issue_of(pool))
        .map(|entry| &entry.stamp)
        && run_time.is_before(issue.at, run.now)
    {
        let (ran, issued) = (run_time.in_words(run.now), local_minute(issue.at));
        found.stop(
            format!("it ran {ran}, before its pools were issued ({issued})"),
            Remedy::RIGHT_FILE,
        );
    }
}
