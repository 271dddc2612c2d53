//! The run was made after its pools were issued.

use super::{Examined, Objections};
use crate::campaign::Remedy;
use crate::import::run::CLOCK_SLACK;
use crate::model::Purpose;
use crate::model::text::local_minute;
use crate::results::old_rows::earliest_run;

pub(super) fn check(Examined { run, campaign, .. }: &Examined, found: &mut Objections) {
    let of_the_run = run.details.run_time.as_ref();
    let mut runs = Vec::new();
    for mapped in &run.map.wells {
        if let Some(pool) = mapped.holds.open() {
            let time = mapped.well.ran.time.as_ref().or(of_the_run);
            runs.push((pool, time, earliest_run(campaign, mapped, pool)));
        }
    }
    // A file that answers nothing may well be another day's, and its date is the plainest sign of that.
    if let (true, 0, Some(test)) = (
        runs.is_empty(),
        run.old_rows,
        campaign.evidence().open_tests().next(),
    ) {
        let issue = campaign
            .issue_of(test.pool.id)
            .filter(|_| test.pool.purpose != Purpose::Lab);
        runs.push((
            test.pool.id,
            of_the_run,
            issue.map(|entry| entry.stamp.at - CLOCK_SLACK),
        ));
    }
    let too_early = runs.into_iter().filter_map(|(pool, time, earliest)| {
        (time?.at_the_latest(run.now) < earliest?).then_some((pool, time?))
    });
    if let Some((pool, time)) = too_early.max()
        && let Some(issue) = campaign.issue_of(pool)
    {
        let (ran, issued) = (time.in_words(run.now), local_minute(issue.stamp.at));
        found.stop(
            format!("it ran {ran}, before its pools were issued ({issued})"),
            Remedy::RIGHT_FILE,
        );
    }
}
