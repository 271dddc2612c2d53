//! The part of the check `unreadable` that tells what the cells beside the results have done to them.

use std::collections::{BTreeMap, BTreeSet};

use super::{Examined, MOST_NAMED, Objections, listed};
use crate::campaign::Remedy;
use crate::import::run::Says;
use crate::import::table::words::Meaning;
use crate::model::text::quoted;
use crate::model::{Outcome, PoolId};
use crate::results::remarks::all_said_of;

pub(super) fn check(case: &Examined, found: &mut Objections) {
    lost_negatives(case, found);
    let remarks = case.run.remarks();
    for ((heading, text), pools) in remarks.iter().take(MOST_NAMED) {
        found.warn(format!(
            "WARNING: {} says {} beside {}, whose samples will carry the flag remark. If that is harmless, list {} under ignore",
            quoted(heading),
            quoted(text),
            listed(pools).unwrap_or_default(),
            quoted(&format!("{heading}={text}"))
        ));
    }
    let others: BTreeSet<&PoolId> = remarks.values().skip(MOST_NAMED).flatten().collect();
    if let Some(pools) = listed(others) {
        found.warn(format!("WARNING: there are other remarks beside {pools}"));
    }
    names_like_ours(case, found);
}

fn lost_negatives(Examined { run, .. }: &Examined, found: &mut Objections) {
    let wells = run.map.open_pools();
    let mut causes: BTreeMap<(Outcome, &str, &str), BTreeSet<PoolId>> = BTreeMap::new();
    for reading in run.readings() {
        for statement in wells
            .get(&reading.pool)
            .into_iter()
            .flatten()
            .flat_map(|(_, well)| all_said_of(well))
        {
            let (outcome, text) = match &statement.says {
                Says::Remark {
                    meaning: Meaning::Result(outcome),
                    text,
                } => (*outcome, text),
                Says::ControlFailed(text) => (Outcome::Invalid, text),
                _ => continue,
            };
            if outcome.reading().is_none() && reading.outcomes.contains(&outcome) {
                causes
                    .entry((outcome, &statement.heading, text))
                    .or_default()
                    .insert(reading.pool);
            }
        }
    }
    for ((outcome, heading, text), pools) in causes.into_iter().take(MOST_NAMED) {
        found.warn(format!(
            "{}: {outcome}, since {} says {}. If that column does not bear on results, list it under ignore",
            listed(pools).unwrap_or_default(),
            quoted(heading),
            quoted(text)
        ));
    }
}

/// A row such as `MP-02-R` may be a rerun of ours, or somebody else's. It is never read, and never hides a positive.
fn names_like_ours(
    Examined {
        run,
        campaign,
        judge,
    }: &Examined,
    found: &mut Objections,
) {
    for (pool, well) in run
        .map
        .wells
        .iter()
        .filter_map(|mapped| mapped.like_ours.as_ref())
    {
        let Some(test) = campaign
            .evidence()
            .test(*pool)
            .filter(|_| !judge.is_blank(well))
        else {
            continue;
        };
        let reading = run.readings().iter().find(|reading| reading.pool == *pool);
        let ours = reading
            .map(|reading| reading.outcomes)
            .or(campaign.evidence().outcomes(*pool));
        let its = judge.pool(&[(0, well)]).outcomes;
        let differs = |wanted: Outcome| {
            let mut targets = campaign.targets().all();
            targets.any(|target| {
                ours.is_some_and(|ours| ours[target] == wanted) && its[target] != Some(wanted)
            })
        };
        let row = format!(
            "row {}, {}, is named almost like {}",
            well.row,
            quoted(&well.name),
            campaign.title_of(test)
        );
        if differs(Outcome::Negative) && judge.shows_a_target(well) {
            let remedy = Remedy::Other(
                "Find out whether that row is of our tube. If it is, give the tube one result.",
            );
            found.stop(
                format!("{row}, and is positive where that is negative"),
                remedy,
            );
        } else if ours.is_none()
            || [
                Outcome::Negative,
                Outcome::Positive,
                Outcome::Invalid,
                Outcome::Inconclusive,
            ]
            .into_iter()
            .any(differs)
        {
            found.warn(format!(
                "{row}, and has another result, which is not recorded"
            ));
        }
    }
}
