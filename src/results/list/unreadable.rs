//! Every row was understood, and nothing that is said of a well disagrees.

use super::{Examined, Objections, listed};
use crate::campaign::Remedy;
use crate::import::run::{Says, Unread};
use crate::model::Outcome;
use crate::model::text::{count, quoted};
use crate::results::plate_map::{Holds, MappedWell};

/// A wrong file can fault every row in its own way.
const MOST_CAUSES: usize = 6;
const ADD_ITS_TEST: Remedy = Remedy::Other(
    "If such a sample was tested alone, give it a test with add-pool and its id, and then import the file again.",
);

pub(super) fn check(case: &Examined, found: &mut Objections) {
    let run = case.run;
    let mut rows: Vec<(Remedy, String, String)> = Vec::new();
    for doubt in &run.readings.doubts {
        // A file may leave a pool open, but whoever lists a pool means to give its result.
        let unanswered = run.is_typed()
            && run
                .results
                .readings
                .binary_search_by_key(&run.map.wells[doubt.well].named.pool(), |reading| {
                    Some(reading.pool)
                })
                .is_err();
        if let Some(remedy) = doubt
            .why
            .remedy()
            .or(unanswered.then_some(Remedy::MEND_THE_FILE))
        {
            rows.push((remedy, doubt.why.to_string(), run.row_in_words(doubt)));
        }
    }
    for mapped in run
        .map
        .wells
        .iter()
        .filter(|mapped| !mapped.holds.is_a_pool())
    {
        if !case.judge.is_blank(&mapped.well)
            && !run.map.is_set_aside(&mapped.well, case.campaign)
            && let Some(why) = why_unplaced(case, mapped)
        {
            let remedy = if mapped.holds == Holds::NoOwnTest {
                ADD_ITS_TEST
            } else {
                Remedy::MEND_THE_FILE
            };
            rows.push((remedy, why, format!("row {}", mapped.well.row)));
        }
    }
    for _ in 0..MOST_CAUSES {
        let Some((remedy, why, _)) = rows.first().cloned() else {
            break;
        };
        let alike: Vec<_> = rows.extract_if(.., |(_, own, _)| *own == why).collect();
        let places = listed(alike.iter().map(|(_, _, place)| place));
        found.stop(format!("{}: {why}", places.unwrap_or_default()), remedy);
    }
    if !rows.is_empty() {
        found.stop(
            format!("{} cannot be read either", count(rows.len(), "more row")),
            Remedy::MEND_THE_FILE,
        );
    }
    super::remarks::check(case, found);
    if let Some(pools) = listed(positives_in_dispute(case)) {
        found.warn(format!(
            "the instrument's own verdict differs from the Ct for {pools}: look at the curves"
        ));
    }
}

/// For a row that holds a result, and might be any pool's.
fn why_unplaced(
    Examined {
        campaign, judge, ..
    }: &Examined,
    MappedWell { well, holds, .. }: &MappedWell,
) -> Option<String> {
    let name = quoted(&well.name);
    let mut unread = well
        .statements
        .iter()
        .filter_map(|statement| match &statement.says {
            Says::Unread(why) if judge.is_of_a_target(statement) => Some(why),
            _ => None,
        });
    match holds {
        Holds::NoOwnTest => Some(format!("sample {name} has no test of its own")),
        Holds::Unplaced => match (campaign.population().spelt_like(&well.name), unread.next()) {
            (Some(id), _) => Some(format!(
                "{name} is no sample of this campaign, but is probably {id}"
            )),
            (None, Some(why)) => Some(why.to_string()),
            // It is a stray signal.
            (None, None) if judge.shows_a_target(well) => None,
            (None, None) => Some(format!("{name} is no pool or sample of this campaign")),
        },
        // Such as "<15", which may be a signal.
        Holds::Nothing | Holds::Unnamed => {
            let could_be_a_ct = |text: &str| {
                text.contains(|letter: char| matches!(letter, '1'..='9')) && !text.starts_with('-')
            };
            unread
                .find(|why| matches!(why, Unread::NotACt(text) if could_be_a_ct(text)))
                .map(Unread::to_string)
        }
        _ => None,
    }
}

/// The lab's Ct rule makes these positive, and a remark calls them negative.
fn positives_in_dispute(Examined { run, judge, .. }: &Examined) -> Vec<String> {
    let mut pools = Vec::new();
    for MappedWell { well, holds, .. } in &run.map.wells {
        let mut remarks = well.statements.iter().filter(|statement| {
            statement.says.remark() == Some(Outcome::Negative) && judge.is_of_a_target(statement)
        });
        if remarks.any(|remark| {
            judge.amplified(well, |its_use| its_use == run.uses.of_what(remark.about))
        }) {
            pools.extend(holds.open().map(|pool| pool.to_string()));
        }
    }
    pools
}
