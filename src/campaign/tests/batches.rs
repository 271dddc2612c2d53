//! A campaign that goes on: batches share plates, and nothing else.

use rand::RngExt;

use crate::campaign::testing::{begin, chance, draft_of, pool, reason, true_readings, truth};
use crate::campaign::{Campaign, Delivery, Known, Refusal, Wells};
use crate::model::Outcome::{Negative, Positive};
use crate::model::{Call, Population, Sample, generator};
use crate::planning::Truth;
use crate::simulate;

const IN_FOURS: &str = "strategy=dorfman max_pool_size=4";

fn samples(numbers: impl Iterator<Item = usize>, prior: impl Fn(usize) -> f64) -> Vec<Sample> {
    numbers
        .map(|number| Sample::new(format!("S{number}").parse().unwrap(), chance(prior(number))))
        .collect()
}

fn batch(name: &str, samples: Vec<Sample>) -> Delivery {
    Delivery {
        samples,
        batch: Some(name.parse().unwrap()),
        ..Delivery::default()
    }
}

fn add(campaign: &mut Campaign, name: &str, numbers: std::ops::RangeInclusive<usize>) {
    campaign.act(|campaign| campaign.receive(batch(name, samples(numbers, |_| 0.01))));
}

/// Each pool of the latest round, as its place and its members' numbers.
fn issued(campaign: &Campaign) -> Vec<String> {
    let tests = campaign
        .evidence()
        .tests_in_round(campaign.evidence().round());
    let numbers = |members: &[usize]| members.iter().map(|member| member + 1).collect::<Vec<_>>();
    tests
        .iter()
        .map(|test| format!("{} {:?}", test.pool.place, numbers(test.members())))
        .collect()
}

#[test]
fn retests_come_first_and_a_lost_pool_holds_nobody_up() {
    let mut campaign = begin(&[0.01; 8], IN_FOURS);
    campaign.advance();
    campaign.enter(2, Positive);
    add(&mut campaign, "tuesday", 9..=12);
    assert!(campaign.next_round().is_none());
    assert_eq!(
        campaign.round_now(Wells::OnTheLastPlate).unwrap_err(),
        Refusal::PlateWasRun(1)
    );
    campaign.act(|campaign| campaign.round_now(Wells::OnANewPlate));
    let expected = [
        "plate 2 A1 [5]",
        "plate 2 B1 [6]",
        "plate 2 C1 [7]",
        "plate 2 D1 [8]",
        "plate 2 E1 [9, 10, 11, 12]",
    ];
    assert_eq!(issued(&campaign), expected);

    add(&mut campaign, "late", 13..=16);
    campaign.act(|campaign| campaign.round_now(Wells::OnTheLastPlate));
    assert_eq!(issued(&campaign), ["plate 2 F1 [13, 14, 15, 16]"]);
    assert!(campaign.round_now(Wells::OnANewPlate).unwrap().is_none());
}

#[test]
fn rounds_do_not_count_against_a_sample_while_its_pool_is_slow() {
    let mut campaign = begin(
        &[0.002; 32],
        "strategy=hierarchical max_pool_size=16 max_rounds=3",
    );
    assert_eq!(campaign.advance().len(), 2);
    campaign.enter(2, Positive);
    let truth = truth(32, &[1, 20]);
    for _ in 0..2 {
        campaign.act(|campaign| campaign.round_now(Wells::OnANewPlate));
        let readings = true_readings(&campaign, &truth);
        campaign.act(|campaign| campaign.record_typed(&readings[1..]));
    }
    campaign.enter(1, Positive);
    assert!(campaign.advance().iter().all(|members| members.len() > 1));
    campaign.finish_with(&truth);
    assert_eq!(campaign.rounds_over_limit(&campaign.everyone()), 0);
}

#[test]
fn under_an_imperfect_assay_a_lost_pool_does_not_send_the_cleared_to_retests() {
    let mut campaign = begin(
        &[0.01; 60],
        "strategy=overlap sensitivity=0.95 max_pool_size=12 pools_per_sample=2",
    );
    let pools = campaign.advance().len();
    for number in 2..=pools {
        campaign.enter(number, Negative);
    }
    assert!(campaign.round_now(Wells::OnANewPlate).unwrap().is_none());
}

#[test]
fn a_finished_batch_is_amended_only_by_an_entry_about_it() {
    let mut campaign = begin(&[0.01; 4], &format!("{IN_FOURS} confirm_positives=false"));
    campaign.finish(&[]);
    add(&mut campaign, "tuesday", 5..=8);
    campaign.finish(&[6]);
    campaign
        .act(|campaign| campaign.change_settings([("sensitivity".into(), "0.8".into())].into()));
    add(&mut campaign, "wednesday", 9..=12);
    assert!(campaign.resumed().amendments().unwrap().is_empty());

    campaign.act(|campaign| campaign.correct_to(pool(1), Positive, reason()));
    let amendments = campaign.resumed().amendments().unwrap();
    assert_eq!(
        amendments
            .iter()
            .map(|each| (each.batch, each.changes.len()))
            .collect::<Vec<_>>(),
        [(0, 4)]
    );
    assert_eq!(campaign.picture(), "....-+--....");
}

#[test]
fn a_pool_that_mixes_batches_counts_for_each_by_its_share() {
    let mut campaign = begin(&[0.01; 4], IN_FOURS);
    campaign.finish(&[]);
    add(&mut campaign, "tuesday", 5..=7);
    campaign.observe(&[1, 5, 6, 7], Negative);
    assert!(campaign.is_finished());
    let used: Vec<f64> = campaign
        .batches()
        .iter()
        .map(|batch| campaign.tests_used_by(&batch.samples))
        .collect();
    assert_eq!(used, [1.25, 0.75]);
}

#[test]
fn an_id_returns_only_once_it_has_a_call_and_then_means_the_latest() {
    let mut campaign = begin(&[0.01; 4], IN_FOURS);
    let again = |known| Delivery {
        known,
        ..batch("week 2", samples(4..=5, |_| 0.01))
    };
    assert!(matches!(
        campaign.receive(again(None)),
        Err(Refusal::KnownAlready(_))
    ));
    assert!(matches!(
        campaign.receive(again(Some(Known::New))),
        Err(Refusal::StillPending(_))
    ));
    campaign.finish(&[]);
    campaign.act(|campaign| campaign.receive(again(Some(Known::New))));
    assert_eq!(campaign.picture(), "----..");
    assert_eq!(
        (
            campaign.sample_named("S4"),
            campaign.sample_named("S4@Test")
        ),
        (Ok(4), Ok(3))
    );

    campaign.act(|campaign| campaign.correct_to(pool(1), Positive, reason()));
    assert!(
        campaign.alerts(1)[0]
            .starts_with("A later tube has the id or the rack position of S4@Test.")
    );
}

#[test]
fn rolling_takes_the_tests_of_closed_campaigns_in_far_fewer_runs() {
    const DAYS: usize = 12;
    const A_DAY: usize = 90;
    let prior = |number: usize| if number.is_multiple_of(10) { 0.1 } else { 0.01 };
    let of_day = |day: usize| samples(day * A_DAY + 1..=(day + 1) * A_DAY, prior);
    let mut random = generator(7, 0);
    let is_positive: Vec<bool> = (1..=DAYS * A_DAY)
        .map(|number| random.random_bool(prior(number)))
        .collect();
    for settings in ["max_pool_size=8", "max_pool_size=16 pools_per_sample=3"] {
        let begin_day = |day| {
            simulate::begin(
                &draft_of(Population::try_from(of_day(day)).unwrap(), settings),
                1,
            )
            .unwrap()
        };
        let mut closed_tests = 0;
        for (day, own) in is_positive.chunks(A_DAY).enumerate() {
            let mut closed = begin_day(day);
            closed.finish_with(&Truth::known(vec![own.to_vec()], 1));
            closed_tests += closed.evidence().tests_used();
        }
        let truth = Truth::known(vec![is_positive.clone()], 1);
        let mut rolling = begin_day(0);
        for day in 1..DAYS {
            rolling.play_a_round(&truth);
            rolling.act(|campaign| campaign.receive(batch(&format!("day {day}"), of_day(day))));
        }
        rolling.finish_with(&truth);
        assert!(rolling.evidence().tests_used() as f64 <= 1.02 * closed_tests as f64);
        assert!(rolling.last_plate() as usize <= DAYS + 2);
        assert_eq!(rolling.rounds_over_limit(&rolling.everyone()), 0);
        let calls: Vec<bool> = rolling
            .calls()
            .iter()
            .map(|&call| call == Call::Positive)
            .collect();
        assert_eq!(calls, is_positive);
    }
}
