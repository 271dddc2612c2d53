//! The run was made after its pools were issued.

use super::{Case, Found};
use crate::campaign::Remedy;
use crate::model::text::local_minute;

pub(super) fn check(Case { run, campaign, .. }: &Case, found: &mut Found) {
    let Some(run_time) = &run.details.run_time else {
        return;
    };
    let latest = run
        .map
        .wells
        .iter()
        .filter_map(|mapped| mapped.holds.open())
        .max();
    let first_open = campaign
        .evidence()
        .open_tests()
        .next()
        .map(|test| test.pool.id);
    if let Some(issue) = latest
        .or(first_open)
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
