//! Two operators scan, record, release and undo in any order, beside every other trouble. A
//! witness keeps its own record of what they did, and the campaign must agree with it.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use rand::RngExt;
use rand::seq::IteratorRandom;
use rand_chacha::ChaCha8Rng;

use super::chaos::{any_outcomes, mishap, with_owners};
use crate::campaign::testing::{draft_of, reason, seeded};
use crate::campaign::{Campaign, Event, Reading, Refusal, Rulings, Stamp, Subject};
use crate::evidence::TestState;
use crate::import::Typed;
use crate::inference::FlagKind;
use crate::model::{Call, Outcome, Target, generator};
use crate::planning::Truth;
use crate::simulate;

fn act(
    campaign: &Campaign,
    stamp: &Stamp,
    truth: &Truth,
    random: &mut ChaCha8Rng,
) -> Result<Option<Event>, Refusal> {
    let Some(open) = campaign.evidence().open_tests().choose(random).or(campaign
        .evidence()
        .tests()
        .iter()
        .choose(random))
    else {
        return Ok(campaign.next_round());
    };
    let tube = &campaign.population()[*open.members().iter().choose(random).unwrap()].id;
    let leave_out = Rulings {
        leaves_out_unscanned: true,
        ..Rulings::default()
    };
    match random.random_range(0..20) {
        0..=2 => campaign.scan(tube.as_str()).map(Some),
        3..=6 => {
            let outcomes = if random.random() {
                any_outcomes(campaign, random)
            } else {
                truth.read(&open.pool, campaign.protocol())
            };
            campaign
                .submit(&[Reading::new(open.pool.id, outcomes)])?
                .record(campaign, &leave_out)
        }
        7 => {
            let outcome = if random.random_bool(0.4) {
                Outcome::Positive
            } else {
                Outcome::Negative
            };
            let control = Typed::Control {
                plate: open.pool.place.plate,
                name: "NC".into(),
                answer: crate::model::Outcomes::filled(campaign.targets().count(), outcome).into(),
            };
            campaign
                .submit_typed(&[control])?
                .record(campaign, &Rulings::default())
        }
        8 | 9 => {
            let calls = campaign.calls_to_release(&campaign.everyone(), &[])?;
            Ok(Some(Event::Released {
                file: "out.csv".into(),
                without_controls: campaign.plates_without_controls(&calls),
                calls,
            }))
        }
        10..=12 => {
            let entry = campaign
                .undoable(|entry| entry.stamp.operator == stamp.operator)?
                .number;
            Ok(Some(Event::Undone { entry }))
        }
        13 => campaign.withdraw(tube.as_str(), reason()).map(Some),
        _ => mishap(campaign, truth, random),
    }
}

/// The log without one entry, or anything that was undone since. A note stands in for each, so
/// that the others keep their numbers.
fn without(campaign: &Campaign, number: usize) -> Campaign {
    let mut replay = campaign.replayed(number - 1).unwrap();
    for entry in &campaign.log()[number - 1..] {
        let undoes_a_later_one = matches!(entry.event, Event::Undone { entry } if entry > number);
        if entry.number == number || campaign.is_undone(entry) || undoes_a_later_one {
            replay.commit(Event::Noted {
                subject: Subject::Sample(0),
                text: reason(),
            });
        } else {
            replay.apply(entry.clone()).unwrap();
        }
    }
    replay
}

fn check_undo(before: &Campaign, after: &Campaign, number: usize) -> Result<(), TestCaseError> {
    let expected = without(before, number);
    // A pool that was run while a tube was withdrawn was made without it, whatever is undone later.
    let is_back = |sample: &usize| !after.evidence().tally(*sample).withdrawn;
    let mut tests = after.evidence().tests().iter();
    if tests.any(|test| {
        test.absent
            .iter()
            .any(|sample| is_back(sample) && !test.left_out.contains(sample))
    }) {
        return Ok(());
    }
    prop_assert!(after.evidence() == expected.evidence(), "{}", story(after));
    prop_assert_eq!(after.calls(), expected.calls());
    prop_assert_eq!(after.failed_controls(), expected.failed_controls());
    Ok(())
}

/// The lab's system takes a new call only after it was told that the old one is recalled.
fn check_release(
    campaign: &Campaign,
    event: &Event,
    held: &mut BTreeMap<(usize, Target), Call>,
) -> Result<(), TestCaseError> {
    let Event::Released { calls: rows, .. } = event else {
        return Ok(());
    };
    for recall in campaign.recalls(&campaign.everyone()) {
        let is_its = |&sample: &usize| {
            let mistaken = campaign.released_by_mistake(sample).map(|(id, _)| id);
            *mistaken.unwrap_or(campaign.id_of(sample)) == recall.id
                && campaign.batch_label(sample) == recall.batch.as_deref()
        };
        let sample = campaign.everyone().find(is_its).unwrap();
        let target = recall.target.map_or(Target::FIRST, |name| {
            campaign.targets().find(name.as_str()).unwrap()
        });
        prop_assert_eq!(held.remove(&(sample, target)), Some(recall.was));
    }
    for row in rows
        .iter()
        .filter(|row| !row.calls.contains(&Call::Pending))
    {
        for target in campaign.targets().all() {
            let old = held.insert((row.sample, target), row.calls[target]);
            prop_assert!(
                old.is_none_or(|old| old == row.calls[target]),
                "{}",
                story(campaign)
            );
        }
    }
    for (&(sample, target), &call) in held.iter() {
        prop_assert_eq!(
            campaign.findings().calls_of(sample)[target],
            call,
            "{}",
            story(campaign)
        );
    }
    Ok(())
}

/// A plate is held while its last control on record is positive and any of its pools counts.
fn check_controls(campaign: &Campaign) -> Result<(), TestCaseError> {
    let last: BTreeMap<u32, Outcome> = campaign
        .controls()
        .map(|control| (control.plate, control.outcome))
        .collect();
    let mut is_held = false;
    let flags = campaign.findings().flags.iter();
    let flagged: BTreeSet<_> = flags
        .filter(|flag| flag.kind == FlagKind::FailedControl)
        .map(|flag| flag.pool)
        .collect();
    for test in campaign.evidence().tests() {
        let holds = test.state == TestState::Valid
            && last.get(&test.pool.place.plate) == Some(&Outcome::Positive);
        prop_assert_eq!(
            flagged.contains(&test.pool.id),
            holds && test.outcome.is_some()
        );
        is_held |= holds;
    }
    prop_assert_eq!(
        campaign
            .calls_to_release(&campaign.everyone(), &[])
            .is_err(),
        is_held
    );
    prop_assert!(!(is_held && campaign.is_final()));
    Ok(())
}

/// For each result: the tubes that were withdrawn when it was entered, or not scanned in a round with scans.
fn missing_tubes(campaign: &Campaign) -> BTreeSet<(usize, usize)> {
    let mut missing = BTreeSet::new();
    let mut withdrawn = BTreeSet::new();
    let mut scanned = BTreeSet::new();
    let mut open = BTreeSet::new();
    for entry in campaign.live_entries() {
        open.extend(entry.event.pools_issued().iter().map(|pool| pool.id));
        match &entry.event {
            &Event::Withdrawn { sample, .. } => withdrawn.extend([sample]),
            Event::Scanned { samples } => {
                let sample = samples[0];
                let tests = campaign.evidence().tests_of(sample);
                let into = tests.filter(|test| open.contains(&test.pool.id));
                scanned.extend(into.map(|test| (test.pool.round, sample)));
            }
            Event::Recorded(results) => {
                open.retain(|&pool| results.readings.iter().all(|reading| reading.pool != pool));
                for reading in results
                    .readings
                    .iter()
                    .filter(|reading| !reading.outcomes.contains(&Outcome::Positive))
                {
                    let pool = &campaign.test(reading.pool).unwrap().pool;
                    let needs_a_scan = reading.outcomes.contains(&Outcome::Negative)
                        && scanned.iter().any(|&(round, _)| round == pool.round);
                    for &member in pool.members.iter() {
                        if withdrawn.contains(&member)
                            || (needs_a_scan && !scanned.contains(&(pool.round, member)))
                        {
                            missing.insert((pool.id.index(), member));
                        }
                    }
                }
            }
            _ => {}
        }
    }
    missing
}

fn check_calls(campaign: &Campaign) -> Result<(), TestCaseError> {
    let missing = missing_tubes(campaign);
    for target in campaign.targets().all() {
        for sample in 0..campaign.population().len() {
            let tests: Vec<_> = campaign.evidence().of(target).tests_of(sample).collect();
            let is_cleared = tests.iter().any(|test| {
                test.is_negative() && !missing.contains(&(test.pool.id.index(), sample))
            });
            let own: Vec<bool> = tests
                .iter()
                .filter(|test| test.is_own_test())
                .filter_map(|test| test.reading())
                .collect();
            let call = campaign.findings().calls_of(sample)[target];
            prop_assert!(
                call != Call::Negative || is_cleared,
                "sample {sample}: {}",
                story(campaign)
            );
            prop_assert!(
                call == Call::Positive
                    || own != [true]
                    || (call == Call::Withdrawn && is_retracted(campaign, sample)),
                "sample {sample}: {}",
                story(campaign)
            );
        }
    }
    Ok(())
}

fn is_retracted(campaign: &Campaign, tube: usize) -> bool {
    let mut entries = campaign.live_entries();
    entries.any(|entry| matches!(entry.event, Event::Withdrawn { sample, retracts: true, .. } if sample == tube))
}

fn story(campaign: &Campaign) -> String {
    let lines: Vec<String> = campaign
        .log()
        .iter()
        .map(|entry| campaign.who_did_what(entry))
        .collect();
    lines.join("\n")
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn calls_controls_and_releases_stay_true_in_any_order(samples in 1..9_usize, targets in 1..=3_usize, seed: u64) {
        let names = ["", "targets=a,b", "targets=a,b,c"][targets - 1];
        let draft = draft_of(with_owners(&vec![0.03; samples], targets), &format!("strategy=dorfman max_pool_size=3 negative_controls=H12 {names}"));
        let mut campaign = simulate::begin(&draft, seed).unwrap();
        let mut random = generator(seed, 0);
        let truth = Truth::known((0..targets).map(|_| (0..400).map(|_| random.random_bool(0.15)).collect()).collect(), 0);
        let mut held = BTreeMap::new();
        for _ in 0..60 {
            let operator = ["ann", "bob"][random.random_range(0..2)].parse().unwrap();
            let stamp = Stamp { operator, ..campaign.log()[0].stamp.clone() };
            let Ok(Some(event)) = act(&campaign, &stamp, &truth, &mut random) else { continue };
            // The other troubles undo anybody's entry, which no operator can.
            if let Event::Undone { entry } = event && campaign.log()[entry - 1].stamp.operator != stamp.operator {
                continue;
            }
            check_release(&campaign, &event, &mut held)?;
            let before = campaign.clone();
            campaign.apply(campaign.entry_for(event.clone(), stamp)).unwrap();
            if let Event::Undone { entry } = event {
                check_undo(&before, &campaign, entry)?;
            }
            check_controls(&campaign)?;
            check_calls(&campaign)?;
        }
        prop_assert!(campaign.resumed().findings() == campaign.findings());
    }
}
