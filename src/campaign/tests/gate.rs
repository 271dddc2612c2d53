//! What stands between a typed result and the log: scans, controls and labels.

use crate::campaign::testing::{begin, pool, reason};
use crate::campaign::{Campaign, Event, Reading, Rulings};
use crate::import::Typed;
use crate::model::Check;
use crate::model::Outcome::{Negative, Positive};
use crate::results::CheckedRun;

/// P001 holds S1 to S4, and P002 the rest. S1 and S2 have been scanned.
fn half_scanned(settings: &str) -> Campaign {
    let mut campaign = begin(
        &[0.01; 8],
        &format!("strategy=dorfman max_pool_size=4 {settings}"),
    );
    campaign.advance();
    campaign.act(|campaign| campaign.scan("S1"));
    campaign.act(|campaign| campaign.scan("S2"));
    campaign
}

fn negative(campaign: &Campaign, number: usize) -> CheckedRun {
    campaign
        .submit(&[Reading::new(pool(number), Negative)])
        .unwrap()
}

fn leave_out() -> Rulings {
    Rulings {
        leaves_out_unscanned: true,
        ..Rulings::default()
    }
}

#[test]
fn unscanned_tubes_are_cleared_only_on_somebodys_word() {
    let mut campaign = half_scanned("");
    let refusal = negative(&campaign, 1)
        .record(&campaign, &Rulings::default())
        .unwrap_err();
    assert_eq!(
        refusal.to_string(),
        "2 tubes of P001 were not scanned: S3, S4"
    );

    campaign.act(|campaign| negative(campaign, 1).record(campaign, &leave_out()));
    assert_eq!(campaign.picture(), "--......");
    campaign.commit(Event::Undone { entry: 5 });

    let went_in = Rulings {
        accepted: [(Check::Unscanned, reason())].into(),
        ..Rulings::default()
    };
    campaign.act(|campaign| negative(campaign, 1).record(campaign, &went_in));
    assert_eq!(campaign.resumed().picture(), "----....");
    assert_eq!(
        campaign.describe(&campaign.log()[6]),
        "recorded P001 negative; overruled unscanned: a slip"
    );
}

#[test]
fn a_tube_that_was_left_out_keeps_its_only_aliquot() {
    let mut campaign = begin(&[0.5; 2], "strategy=individual max_aliquots=1");
    campaign.advance();
    campaign.act(|campaign| campaign.scan("S1"));
    campaign.enter(1, Negative);
    campaign.act(|campaign| negative(campaign, 2).record(campaign, &leave_out()));
    assert_eq!(campaign.advance(), [[2]]);
}

#[test]
fn a_correction_does_not_clear_unscanned_tubes_either() {
    let mut campaign = half_scanned("");
    campaign.enter(1, Positive);
    campaign.act(|campaign| campaign.correct_to(pool(1), Negative, reason()));
    assert_eq!(campaign.resumed().picture(), "--......");
}

#[test]
fn a_remade_pool_needs_its_tubes_scanned_again() {
    let mut campaign = half_scanned("");
    campaign.act(|campaign| campaign.scan("S3"));
    campaign.act(|campaign| campaign.scan("S4"));
    campaign.act(|campaign| campaign.remake(pool(1), reason()));
    let remade = &campaign.resumed().test(pool(3)).unwrap().pool.clone();
    assert_eq!(
        (&remade.members[..], remade.place.to_string().as_str()),
        (&[0, 1, 2, 3][..], "plate 1 C1")
    );
    assert_eq!(campaign.test(pool(1)).unwrap().status(), "cancelled");
    assert!(
        negative(&campaign, 3)
            .record(&campaign, &Rulings::default())
            .is_err()
    );
    for tube in ["S1", "S2", "S3", "S4"] {
        campaign.act(|campaign| campaign.scan(tube));
    }
    campaign.enter(3, Negative);
    assert_eq!(campaign.picture(), "----....");
}

#[test]
fn a_typed_control_that_failed_holds_its_plate_until_it_is_read_again() {
    let mut campaign = begin(
        &[0.5; 2],
        "strategy=individual positive_controls=H12 negative_controls=G12",
    );
    campaign.advance();
    let type_control = |campaign: &mut Campaign, outcome: crate::model::Outcome| {
        let (name, answer) = ("H12".into(), outcome.into());
        let submission = campaign
            .submit_typed(&[Typed::Control {
                plate: 1,
                name,
                answer,
            }])
            .unwrap();
        campaign.act(|campaign| submission.record(campaign, &Rulings::default()));
    };
    type_control(&mut campaign, Negative);
    let refusal = negative(&campaign, 1)
        .record(&campaign.resumed(), &Rulings::default())
        .unwrap_err();
    assert!(
        refusal.to_string().contains("H12 is negative")
            && campaign.alerts(1)[0].contains("void plate 1")
    );

    type_control(&mut campaign, Positive);
    campaign.enter(1, Negative);
    let awaited: Vec<String> = campaign
        .controls_awaited(1)
        .iter()
        .map(ToString::to_string)
        .collect();
    assert_eq!(awaited, ["the negative control in G12 is negative"]);
}

#[test]
fn a_failed_control_cannot_be_accepted_for_good() {
    let refusal = half_scanned("")
        .settings()
        .with([("accept_checks", "run-date,controls")])
        .unwrap_err();
    assert!(refusal.to_string().contains("never accepted for good"));
}

#[test]
fn an_own_test_that_is_corrected_to_positive_counts_though_its_tube_was_not_scanned() {
    let mut campaign = begin(&[0.01; 4], "strategy=dorfman");
    campaign.advance();
    campaign.enter(1, Negative);
    campaign.act(|campaign| campaign.add_plain_pool(&["S1"]));
    campaign.act(|campaign| campaign.add_plain_pool(&["S2"]));
    campaign.act(|campaign| campaign.scan("S2"));
    let both = [2, 3].map(|number| Reading::new(pool(number), Negative));
    campaign.act(|campaign| campaign.submit(&both)?.record(campaign, &leave_out()));
    campaign.act(|campaign| campaign.correct_to(pool(2), Positive, reason()));
    assert!(campaign.picture().starts_with('+'));
    assert_eq!(campaign.flagged(), ["discordant-negative P001"]);
}

#[test]
fn a_scan_in_a_later_round_is_not_one_into_a_pool_that_was_cancelled() {
    let mut campaign = begin(&[0.01; 8], "strategy=dorfman max_pool_size=4");
    campaign.advance();
    campaign.act(|campaign| campaign.cancel(vec![pool(1)], reason()));
    campaign.enter(2, Positive);
    campaign.advance();
    campaign.act(|campaign| campaign.scan("S1"));
    campaign.act(|campaign| campaign.correct_to(pool(2), Negative, reason()));
    assert_eq!(campaign.picture(), "....----");
}
