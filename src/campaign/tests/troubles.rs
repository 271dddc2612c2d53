//! Each thing that can go wrong, one at a time.

use crate::campaign::testing::{begin, pool, reason};
use crate::campaign::{Campaign, Event, Reading, VoidScope};
use crate::model::Outcome::{Inconclusive, Invalid, Negative, Positive};
use crate::model::Population;
use crate::settings::Stated;

const ALONE: [[usize; 1]; 4] = [[1], [2], [3], [4]];

/// Two open pools: P001 of S1 to S4, and P002 of S5 to S8.
fn two_pools(settings: &str) -> Campaign {
    let mut campaign = begin(
        &[0.02; 8],
        &format!("strategy=dorfman max_pool_size=4 max_rounds=2 {settings}"),
    );
    assert_eq!(campaign.advance(), [[1, 2, 3, 4], [5, 6, 7, 8]]);
    campaign
}

/// As `two_pools`, with P002 negative and this result for P001.
fn after_first_round(outcome: crate::model::Outcome, settings: &str) -> Campaign {
    let mut campaign = two_pools(settings);
    campaign.enter(1, outcome);
    campaign.enter(2, Negative);
    campaign
}

#[test]
fn the_same_result_again_changes_nothing_and_another_is_refused() {
    let mut campaign = two_pools("");
    campaign.enter(1, Positive);
    assert!(
        campaign
            .record_typed(&[Reading::new(pool(1), Positive)])
            .unwrap()
            .is_none()
    );
    for batch in [
        [(2, Negative), (1, Negative)],
        [(2, Negative), (2, Positive)],
        [(2, Negative), (9, Negative)],
    ] {
        assert!(
            campaign
                .record_typed(&batch.map(|(number, outcome)| Reading::new(pool(number), outcome)))
                .is_err()
        );
    }
}

#[test]
fn an_invalid_pool_is_repeated_once_and_then_its_members_go_alone() {
    let mut campaign = after_first_round(Invalid, "");
    assert_eq!(campaign.advance(), [[1, 2, 3, 4]]);
    campaign.enter(3, Invalid);
    assert_eq!(campaign.advance(), ALONE);
    campaign.answer(&[2]);
    assert_eq!(
        (
            campaign.picture().as_str(),
            campaign.evidence().tests_used(),
            campaign.rounds_over_limit(&campaign.everyone())
        ),
        ("-+------", 7, 1)
    );
}

#[test]
fn members_go_alone_at_once_after_an_inconclusive_pool_or_if_the_lab_says_so() {
    assert_eq!(after_first_round(Inconclusive, "").advance(), ALONE);
    assert_eq!(
        after_first_round(Invalid, "on_invalid=individual").advance(),
        ALONE
    );
    // A repeat would use the aliquot that is kept for the own test.
    assert_eq!(
        after_first_round(Invalid, "max_aliquots=2").advance(),
        ALONE
    );
}

#[test]
fn a_sample_that_keeps_failing_or_runs_out_ends_inconclusive() {
    for (settings, tests) in [("", 11), ("max_aliquots=2", 6)] {
        let mut campaign = two_pools(settings);
        campaign.enter(2, Negative);
        while !campaign.is_finished() {
            let open = campaign
                .evidence()
                .open_tests()
                .next()
                .map(|test| test.pool.id.index() + 1);
            open.map(|number| campaign.enter(number, Invalid))
                .unwrap_or_else(|| drop(campaign.advance()));
        }
        assert_eq!(
            (
                campaign.picture().as_str(),
                campaign.evidence().tests_used()
            ),
            ("????----", tests)
        );
        assert!(
            campaign
                .explain_call(0, campaign.findings().verdicts[0])
                .contains("Collect it again")
        );
    }
}

#[test]
fn a_positive_pool_that_nobody_explains_is_flagged_and_retested_once() {
    for (settings, retests) in [("", true), ("on_discordant=accept", false)] {
        let mut campaign = after_first_round(Positive, settings);
        campaign.advance();
        campaign.answer(&[]);
        if retests {
            assert_eq!(campaign.picture(), "....----");
            assert_eq!(campaign.advance(), ALONE);
            campaign.answer(&[]);
        }
        assert!(campaign.is_finished());
        assert_eq!(
            (campaign.picture().as_str(), campaign.flagged()),
            ("--------", vec!["discordant-pool P001".to_owned()])
        );
    }
}

#[test]
fn own_tests_that_disagree_get_a_third() {
    let mut campaign = after_first_round(Positive, "");
    for positives in [&[][..], &[2]] {
        campaign.advance();
        campaign.answer(positives);
    }
    assert_eq!(campaign.advance(), [[2]]);
    campaign.answer(&[2]);
    assert!(
        campaign.is_finished()
            && campaign.picture() == "-+------"
            && campaign.flagged()[0].starts_with("conflicting-tests")
    );
}

#[test]
fn an_own_test_outranks_its_pool_which_then_clears_nobody() {
    let mut campaign = after_first_round(Negative, "");
    campaign.observe(&[2], Positive);
    assert_eq!(
        (campaign.picture().as_str(), campaign.flagged()),
        (".+..----", vec!["discordant-negative P001".to_owned()])
    );
    assert_eq!(campaign.advance(), [[1], [3], [4]]);
}

#[test]
fn a_correction_shows_its_changes_and_marks_pools_that_lose_their_point() {
    let mut campaign = after_first_round(Positive, "");
    campaign.advance();
    let event = campaign.correct_to(pool(1), Negative, reason()).unwrap();
    assert_eq!(
        campaign.changes_if(&event).unwrap()[0].to_string(),
        "S1: pending -> negative"
    );
    assert_eq!(campaign.picture(), "....----");
    campaign.act(|_| Ok(event));
    assert_eq!(campaign.unneeded_pools(), [3, 4, 5, 6].map(pool));
    assert!(!campaign.is_finished());
    campaign.act(|campaign| campaign.cancel(campaign.unneeded_pools(), reason()));
    assert!(
        campaign.is_finished()
            && campaign.evidence().tests_used() == 2
            && campaign.amendments().unwrap().is_empty()
    );
}

#[test]
fn correcting_a_finished_campaign_reopens_it_and_is_an_amendment() {
    let mut campaign = after_first_round(Negative, "");
    campaign.act(|campaign| campaign.correct_to(pool(2), Positive, reason()));
    assert!(!campaign.is_finished());
    campaign.finish(&[7]);
    let amendments = campaign.amendments().unwrap();
    assert_eq!(
        amendments[0]
            .changes
            .iter()
            .map(ToString::to_string)
            .collect::<Vec<_>>(),
        ["S7: negative -> positive"]
    );
}

#[test]
fn a_voided_plate_is_no_evidence_counts_as_used_and_is_run_again() {
    let mut campaign = two_pools("");
    campaign.enter(1, Negative);
    campaign.act(|campaign| campaign.void(VoidScope::Plate(1), reason()));
    assert_eq!(
        (
            campaign.picture().as_str(),
            campaign.evidence().tests_used()
        ),
        ("........", 2)
    );
    assert!(
        campaign
            .record_typed(&[Reading::new(pool(2), Negative)])
            .is_err()
    );
    assert_eq!(campaign.advance(), [[1, 2, 3, 4], [5, 6, 7, 8]]);
}

#[test]
fn a_cancelled_round_uses_no_test_no_aliquot_and_no_round() {
    let mut campaign = two_pools("max_aliquots=2");
    campaign.act(|campaign| campaign.cancel(vec![pool(1), pool(2)], reason()));
    assert_eq!(campaign.evidence().tests_used(), 0);
    assert_eq!(campaign.advance(), [[1, 2, 3, 4], [5, 6, 7, 8]]);
}

#[test]
fn late_samples_are_pooled_even_after_the_last_round() {
    let mut campaign = two_pools("");
    campaign.finish(&[1]);
    let late = Population::from_priors([0.02; 12]).unwrap().samples()[8..].to_vec();
    assert!(
        campaign
            .add_samples(campaign.population().samples()[..1].to_vec())
            .is_err()
    );
    campaign.act(|campaign| campaign.add_samples(late));
    assert_eq!(campaign.advance(), [[9, 10, 11, 12]]);
}

#[test]
fn a_spilled_sample_is_left_out_and_may_be_the_positive() {
    let mut campaign = after_first_round(Positive, "");
    campaign.act(|campaign| campaign.withdraw("S2", reason()));
    assert_eq!(campaign.advance(), [[1], [3], [4]]);
    campaign.answer(&[2]);
    assert_eq!(
        (campaign.picture().as_str(), campaign.flagged()),
        ("-w------", vec!["withdrawn-suspect P001".to_owned()])
    );
}

#[test]
fn a_pool_that_a_spilled_sample_may_have_missed_does_not_convict_another() {
    let mut campaign = begin(&[0.1; 3], "confirm_positives=false");
    campaign.observe(&[1, 2], Positive);
    campaign.act(|campaign| campaign.add_plain_pool(&["S2", "S3"]));
    campaign.act(|campaign| campaign.withdraw("S2", reason()));
    campaign.enter(2, Negative);
    assert_eq!(campaign.picture(), ".w-");
}

#[test]
fn limits_change_only_between_rounds_and_then_apply() {
    let changes = || {
        Stated::from(
            [("strategy", "huffman"), ("max_rounds", "none")]
                .map(|(key, value)| (key.into(), value.into())),
        )
    };
    assert!(
        two_pools("")
            .change_settings(changes())
            .unwrap_err()
            .to_string()
            .contains("while no pool is open")
    );
    let mut campaign = after_first_round(Positive, "");
    campaign.act(|campaign| campaign.change_settings(changes()));
    assert_eq!(campaign.advance(), [[1, 2], [3, 4]]);
}

#[test]
fn a_pool_of_ones_own_keeps_to_the_limits_and_takes_the_next_well() {
    let mut campaign = two_pools("max_aliquots=3");
    for ids in [&["S1", "S2", "S3", "S4", "S5"][..], &["S1", "S1"], &["S99"]] {
        assert!(campaign.add_plain_pool(ids).is_err(), "{ids:?}");
    }
    campaign.act(|campaign| campaign.add_plain_pool(&["S1", "S5"]));
    assert_eq!(
        campaign.test(pool(3)).unwrap().pool.place.to_string(),
        "plate 1 C1"
    );
    assert!(
        campaign
            .add_plain_pool(&["S1", "S6"])
            .unwrap_err()
            .to_string()
            .contains("kept for its own test")
    );
}

#[test]
fn undo_goes_back_entry_by_entry_but_never_behind_an_issued_round() {
    let undo = |campaign: &Campaign| {
        campaign.undoable(|_| true).map(|entry| Event::Undone {
            entry: entry.number,
        })
    };
    let mut campaign = after_first_round(Positive, "");
    let mut later = campaign.clone();
    campaign.act(undo);
    campaign.act(undo);
    assert_eq!(
        (campaign.evidence().open_count(), campaign.log().len()),
        (2, 6)
    );
    assert!(undo(&campaign).is_err());
    later.advance();
    assert!(
        undo(&later)
            .unwrap_err()
            .to_string()
            .contains("use correct")
    );
}

#[test]
fn a_suspect_whose_companion_dropped_out_is_not_pooled_for_ever() {
    let mut campaign = begin(&[0.01; 8], "strategy=nested");
    campaign.observe(&[1, 2], Positive);
    campaign.act(|campaign| campaign.withdraw("S2", reason()));
    for _ in 0..3 {
        if !campaign.is_finished() {
            campaign.advance();
            campaign.answer(&[1]);
        }
    }
    assert!(
        campaign.evidence().tests_of(0).count() == 2 && campaign.picture().starts_with('+'),
        "{}",
        campaign.picture()
    );
}

#[test]
fn a_sample_that_no_pool_can_clear_is_tested_alone() {
    let mut campaign = begin(&[0.01; 4], "strategy=huffman");
    campaign.observe(&[1], Inconclusive);
    campaign.observe(&[1, 2], Negative);
    assert_eq!(campaign.advance(), [vec![1], vec![3, 4]]);
}

#[test]
fn with_a_noisy_assay_one_negative_pool_does_not_clear_a_likely_sample() {
    let mut campaign = begin(
        &[0.016; 400],
        "strategy=overlap max_pool_size=20 sensitivity=0.95 on_discordant=accept",
    );
    let pools = campaign.advance();
    let missed = pools
        .iter()
        .position(|members| members.contains(&7))
        .unwrap()
        + 1;
    campaign.enter(missed, Negative);
    campaign.answer(&[7]);
    assert!(campaign.advance().contains(&vec![7]));
    // What was worked out for the first readings must not outlive them.
    let positive: Vec<_> = campaign
        .evidence()
        .tests()
        .iter()
        .filter(|test| test.reading() == Some(true))
        .map(|test| test.pool.id)
        .collect();
    positive
        .into_iter()
        .for_each(|pool| campaign.act(|campaign| campaign.correct_to(pool, Negative, reason())));
    assert_eq!(campaign.picture(), "-".repeat(400));
}

#[test]
fn undoing_a_note_removes_it_and_amends_nothing() {
    let mut campaign = after_first_round(Negative, "");
    campaign.act(|campaign| campaign.note("P001", reason()));
    campaign.act(|campaign| {
        campaign.undoable(|_| true).map(|entry| Event::Undone {
            entry: entry.number,
        })
    });
    assert!(
        campaign.notes().next().is_none()
            && campaign.is_finished()
            && campaign.amendments().unwrap().is_empty()
    );
}

#[test]
fn a_pool_run_without_a_withdrawn_sample_never_speaks_for_it() {
    let mut campaign = two_pools("confirm_positives=false");
    ["S1", "S5"]
        .into_iter()
        .for_each(|id| campaign.act(|campaign| campaign.withdraw(id, reason())));
    campaign.answer(&[6]);
    campaign.act(|_| Ok(Event::Undone { entry: 3 }));
    assert_eq!(campaign.advance(), [[1], [6], [7], [8]]);
    campaign.answer(&[]);
    assert_eq!(campaign.picture(), "----w---");
}

#[test]
fn late_samples_without_the_tag_that_keeps_others_apart_are_not_pooled() {
    let samples = Population::from_priors([0.01; 4])
        .unwrap()
        .samples()
        .to_vec();
    let owned = samples[0]
        .clone()
        .with_tags([("owner".into(), "Hill".into())].into());
    let draft =
        crate::campaign::testing::draft_of(vec![owned].try_into().unwrap(), "keep_apart_by=owner");
    let mut campaign = crate::simulate::begin(&draft, 1).unwrap();
    assert!(
        campaign
            .add_samples(samples[1..].to_vec())
            .unwrap_err()
            .to_string()
            .contains("\"owner\"")
    );
    samples[1..]
        .iter()
        .for_each(|late| campaign.act(|campaign| campaign.add_samples(vec![late.clone()])));
    assert_eq!(campaign.advance(), ALONE);
}

#[test]
fn a_sample_of_a_negative_pool_is_never_inferred_to_be_positive() {
    let mut campaign = begin(&[0.02; 3], "confirm_positives=false");
    campaign.observe(&[1, 2], Positive);
    campaign.observe(&[1, 3], Negative);
    campaign.observe(&[2], Negative);
    campaign.observe(&[1], Inconclusive);
    assert_eq!(campaign.picture(), ".--");
}
