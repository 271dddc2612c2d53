//! The run is not on record already. An export that was saved again has a new hash, but the very same
//! Cts in the same wells.

use std::collections::{BTreeMap, BTreeSet};

use super::{Examined, Objections};
use crate::campaign::{Entry, Event, Remedy};
use crate::model::text::quoted;
use crate::model::{Ct, Outcome, Quantity, Slot};
use crate::results::names::Named;

/// Fewer different Cts than this could agree by chance.
const TELLING: usize = 3;
const EXPORT_THE_NEW_RUN: Remedy = Remedy::Other("Export the new run, and import that file.");

/// For each well and target that amplified, the Cts of its replicates in hundredths.
type Cts = Vec<(Slot, Vec<i64>)>;

pub(super) fn check(case: &Examined, found: &mut Objections) {
    let Examined { run, campaign, .. } = case;
    let Some(source) = &run.results.source else {
        return;
    };
    // Where its rows are known one by one, those that answered nothing the first time may do so now.
    let has_more_to_give = |entry: &&Entry| {
        let knew_its_rows =
            matches!(&entry.event, Event::Recorded(results) if !results.rows.is_empty());
        let mut open = run
            .map
            .wells
            .iter()
            .filter(|mapped| mapped.holds.open().is_some());
        knew_its_rows
            && !run.readings().is_empty()
            && open.all(|mapped| mapped.named.outlasts_a_test())
    };
    if let Some(entry) = campaign
        .import_of(source)
        .filter(|entry| !has_more_to_give(entry))
    {
        let message = format!(
            "{} was already imported, by {} in entry {}",
            quoted(&source.name),
            entry.stamp.operator,
            entry.number
        );
        let advice = "Import this run's own export. If that is the very same, type its results.";
        return found.refuse(message, Remedy::Other(advice));
    }
    let mut in_the_file = BTreeSet::new();
    for well in run.map.wells.iter().map(|mapped| &mapped.well) {
        let cts = well
            .statements
            .iter()
            .filter_map(|statement| statement.says.ct());
        in_the_file.extend(cts.filter_map(|ct| Some((well.slot?, hundredths(ct)))));
    }
    for ((plate, _), stored) in recorded_runs(case) {
        let repeats = stored
            .iter()
            .all(|(slot, cts)| cts.iter().any(|&ct| in_the_file.contains(&(*slot, ct))));
        // A fuller export of the same plate rightly repeats what is on record of it.
        if !repeats || run.map.plates.contains(&plate) {
            continue;
        }
        let message = format!("its Ct values are those already imported for plate {plate}");
        if BTreeSet::from_iter(stored.iter().flat_map(|(_, cts)| cts)).len() >= TELLING {
            found.refuse(message, EXPORT_THE_NEW_RUN);
        } else if !is_plainly_another_run(case, plate, &stored) {
            found.stop(
                format!("{message}, though so few could be chance"),
                EXPORT_THE_NEW_RUN,
            );
        }
    }
}

/// It has the labels of pools that are open now, or a positive where the recorded run had no signal.
fn is_plainly_another_run(
    Examined { run, campaign, .. }: &Examined,
    plate: u32,
    stored: &Cts,
) -> bool {
    let is_our_label =
        |named: Named| matches!(named, Named::Tube(_)) || named.code() == Some(campaign.code());
    let mut wells = run.map.wells.iter();
    if wells.any(|mapped| is_our_label(mapped.named) && mapped.holds.open().is_some()) {
        return true;
    }
    let evidence = campaign.evidence();
    let was_silent = |slot: Slot| {
        let mut recorded = evidence.tests_on_plate(plate).iter();
        recorded.any(|test| test.pool.place.slot == slot && test.is_negative())
            && stored.iter().all(|&(amplified, _)| amplified != slot)
    };
    let positives = run
        .readings()
        .iter()
        .filter(|reading| reading.outcomes.contains(&Outcome::Positive));
    positives
        .filter_map(|reading| evidence.test(reading.pool))
        .any(|test| was_silent(test.pool.place.slot))
}

/// By plate and by the entry that imported them. All that was typed for a plate counts as one run.
fn recorded_runs(case: &Examined) -> BTreeMap<(u32, Option<usize>), Cts> {
    let mut runs: BTreeMap<_, Cts> = BTreeMap::new();
    for (entry, results) in case.campaign.recordings() {
        let import = results.source.as_ref().map(|_| entry.number);
        for reading in &results.readings {
            let place = case.campaign.evidence().tests()[reading.pool.index()]
                .pool
                .place;
            for target in case.campaign.targets().all() {
                let cts: Vec<i64> = Ct::cycles_of(&reading.cts, target)
                    .into_iter()
                    .map(hundredths)
                    .collect();
                if !cts.is_empty() {
                    runs.entry((place.plate, import))
                        .or_default()
                        .push((place.slot, cts));
                }
            }
        }
    }
    runs
}

fn hundredths(ct: Quantity) -> i64 {
    (ct.get() * 100.0).round() as i64
}
