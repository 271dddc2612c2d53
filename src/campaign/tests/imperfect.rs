//! Calls under an assay that errs, and calls that must stay as they were.

use crate::campaign::testing::{begin, chance, pool, reason};
use crate::campaign::{Campaign, Cause, Closing, Event, FinishedBatch, Reading};
use crate::model::Outcome::{Negative, Positive};
use crate::model::{Call, Ct, Sample, Target};

/// A pool of four is positive. Alone, S1 reads negative, positive, negative, and the others negative twice.
fn outvoted(assay: &str) -> Campaign {
    let mut campaign = begin(&[0.02; 4], &format!("strategy=dorfman {assay}"));
    for positives in [&[1][..], &[], &[1], &[]] {
        campaign.advance();
        campaign.answer(positives);
    }
    campaign
}

#[test]
fn own_tests_that_disagree_are_weighed_not_counted() {
    // This assay has no false positives.
    assert_eq!(outvoted("sensitivity=0.9").picture(), "+---");

    // Odds of 1/49 x 90 x 90 x (0.1/0.99)^2, less a little for the others: 0.62.
    let mut campaign = outvoted("sensitivity=0.9 specificity=0.99");
    assert!((campaign.posterior().probability[0].get() - 0.62).abs() < 0.005);
    assert_eq!(campaign.advance(), [[1]]);
    campaign.answer(&[1]);
    assert_eq!(campaign.picture(), "+---");
}

#[test]
fn a_likely_sample_is_not_negative_on_one_test() {
    // After one negative its odds are 19 x 0.1, and after two 0.19.
    let mut campaign = begin(&[0.95], "strategy=individual sensitivity=0.9");
    campaign.finish(&[]);
    assert_eq!(
        (
            campaign.picture().as_str(),
            campaign.evidence().tests_used()
        ),
        ("-", 2)
    );
    for no_retest in ["on_discordant=accept", "max_aliquots=1"] {
        let mut campaign = begin(
            &[0.95],
            &format!("strategy=individual sensitivity=0.9 {no_retest}"),
        );
        campaign.finish(&[]);
        assert_eq!(campaign.picture(), "?");
    }
}

#[test]
fn a_likely_sample_waits_for_its_pool_mate_before_it_is_given_up() {
    let mut campaign = begin(
        &[0.2, 0.001],
        "strategy=individual sensitivity=0.9 on_discordant=accept",
    );
    campaign.observe(&[1, 2], Positive);
    campaign.advance();
    campaign.enter(2, Negative);
    assert_eq!(campaign.picture(), "..");
    campaign.enter(3, Positive);
    assert_eq!(campaign.picture(), "-+");
}

#[test]
fn a_good_own_test_stands_if_no_aliquot_is_left_for_a_retest() {
    let mut campaign = begin(
        &[0.01; 10],
        "max_aliquots=2 sensitivity=0.95 specificity=0.97",
    );
    campaign.advance();
    campaign.enter(1, Positive);
    campaign.advance();
    campaign.answer(&[]);
    assert_eq!(
        (campaign.picture().as_str(), campaign.flagged()),
        ("----------", vec!["discordant-pool P001".into()])
    );
    assert_eq!(
        campaign
            .findings()
            .flags_by_sample(campaign.evidence())
            .len(),
        10
    );
}

#[test]
fn an_inference_falls_with_the_pool_that_it_rested_on() {
    let mut campaign = begin(&[0.02; 3], "confirm_positives=false");
    campaign.observe(&[1, 2], Positive);
    campaign.observe(&[2, 3], Negative);
    assert_eq!(campaign.picture(), "+--");
    campaign.observe(&[3], Positive);
    assert_eq!(campaign.picture(), "..+");
}

/// Adds twenty samples, and checks the earlier calls at every step until the campaign is complete again.
fn assert_late_samples_reopen_nothing(mut campaign: Campaign) {
    let before = campaign.picture();
    let late =
        (0..20).map(|number| Sample::new(format!("L{number}").parse().unwrap(), chance(0.01)));
    campaign.act(|campaign| campaign.add_samples(late.collect()));
    while !campaign.is_finished() {
        assert_eq!(campaign.picture()[..before.len()], before);
        if campaign.evidence().open_count() == 0 {
            campaign.advance();
        } else {
            campaign.answer(&[]);
        }
    }
    assert_eq!(campaign.picture()[..before.len()], before);
}

#[test]
fn results_for_late_samples_reopen_no_call() {
    let settings = "strategy=overlap pools_per_sample=3 sensitivity=0.9 specificity=0.98 seed=1";
    let mut campaign = begin(&[0.01; 96], settings);
    campaign.advance();
    campaign.answer(&[5, 40]);
    while !campaign.is_finished() {
        campaign.advance();
        campaign.answer(&[40]);
    }
    assert_late_samples_reopen_nothing(campaign);

    let mut one_round = begin(
        &[0.01; 96],
        "strategy=overlap max_rounds=1 confirm_positives=false tests=24",
    );
    one_round.finish(&[5, 40, 41, 70, 90]);
    assert!(one_round.picture().contains('s'));
    assert_late_samples_reopen_nothing(one_round);
}

#[test]
fn a_negative_tube_keeps_its_call_when_it_is_withdrawn() {
    let mut campaign = begin(&[0.01; 4], "strategy=dorfman");
    campaign.finish(&[]);
    campaign.act(|campaign| campaign.withdraw("S2", reason()));
    assert_eq!(campaign.picture(), "----");
    assert!(campaign.withdraw("S2", reason()).is_err());
}

#[test]
fn a_pool_that_is_corrected_to_negative_loses_its_ct_and_the_log_keeps_it() {
    let mut campaign = begin(&[0.5], "");
    campaign.advance();
    let reading = Reading {
        cts: vec![Ct {
            target: Target::FIRST,
            cycle: 21.5.try_into().unwrap(),
        }],
        ..Reading::new(pool(1), Positive)
    };
    campaign.act(|campaign| campaign.record_typed(&[reading]));
    campaign.act(|campaign| campaign.correct_to(pool(1), Negative, reason()));
    assert_eq!(campaign.resumed().test(pool(1)).unwrap().cts, []);
    assert!(campaign.describe(&campaign.log()[3]).contains("Ct 21.50"));
    campaign.commit(Event::Undone { entry: 4 });
    assert_eq!(campaign.test(pool(1)).unwrap().cts[0].get(), 21.5);
}

#[test]
fn calls_that_other_rules_made_show_as_amended_even_after_more_work() {
    let mut finished = begin(&[0.01; 4], "strategy=dorfman");
    finished.finish(&[2]);
    assert!(finished.resumed().amendments().unwrap().is_empty());

    // The same log, as a release that called S2 negative would have written it.
    let mut log = finished.log().to_vec();
    let finished = vec![FinishedBatch {
        batch: 0,
        calls: [Call::Negative; 4].into(),
    }];
    std::sync::Arc::make_mut(log.last_mut().unwrap()).closing = Some(Closing { finished });
    let mut campaign = Campaign::from_first(log[0].clone()).unwrap();
    log[1..]
        .iter()
        .for_each(|entry| campaign.apply(entry.clone()).unwrap());
    campaign.observe(&[3], Negative);
    let amendments = campaign.resumed().amendments().unwrap();
    assert!(matches!(amendments[0].cause, Cause::CorrectedRules(_)));
    assert_eq!(
        (
            amendments.len(),
            amendments[0].changes[0].to_string().as_str()
        ),
        (2, "S2: negative -> positive")
    );
}
