//! Each target has its own calls, and they share the wells. A picture has two marks for each sample.

use crate::campaign::testing::{begin_panel, pool, reason};
use crate::campaign::{Campaign, Event, Reading, ReleasedCall, VoidScope};
use crate::model::{Call, Calls, Outcome};

/// P001 holds all three samples.
fn one_pool(settings: &str) -> Campaign {
    let mut campaign = begin_panel(
        3,
        &[0.02, 0.02],
        &format!("targets=flu,rsv strategy=dorfman {settings}"),
    );
    assert_eq!(campaign.advance(), [[1, 2, 3]]);
    campaign
}

#[test]
fn a_pool_clears_the_targets_that_it_does_not_name() {
    let mut campaign = one_pool("");
    campaign.enter_as_typed(1, "flu");
    assert_eq!(campaign.picture(), ".-.-.-");
    assert_eq!(campaign.findings().verdicts[0].call, Call::Pending);
    assert_eq!(campaign.advance(), [[1], [2], [3]]);
    for (number, text) in [(2, "n"), (3, "flu"), (4, "n")] {
        campaign.enter_as_typed(number, text);
    }
    assert_eq!(
        (
            campaign.picture().as_str(),
            campaign.tally(campaign.everyone()).as_str()
        ),
        ("--+---", "1 positive, 2 negative")
    );
    assert_eq!(campaign.evidence().tally(0).aliquots_used, 2);
}

#[test]
fn a_bare_positive_is_refused() {
    let refusal = one_pool("").record_typed(&[Reading::new(pool(1), Outcome::Positive)]);
    assert!(
        refusal
            .unwrap_err()
            .to_string()
            .contains("positive for what?")
    );
}

#[test]
fn one_target_can_be_inconclusive_alone() {
    let mut campaign = one_pool("");
    campaign.enter_as_typed(1, "rsv:inconclusive");
    assert_eq!(campaign.picture(), "-.-.-.");
    assert_eq!(campaign.advance(), [[1], [2], [3]]);
}

#[test]
fn a_pool_that_failed_for_both_targets_is_repeated_once() {
    let mut campaign = one_pool("");
    campaign.enter_as_typed(1, "invalid");
    assert_eq!(campaign.advance(), [[1, 2, 3]]);
}

#[test]
fn a_void_takes_back_every_target() {
    let mut campaign = one_pool("");
    campaign.enter_as_typed(1, "flu");
    campaign.act(|campaign| campaign.void(VoidScope::Plate(1), reason()));
    assert_eq!(campaign.picture(), "......");
}

#[test]
fn a_contradiction_names_its_target() {
    let mut campaign = one_pool("");
    campaign.enter_as_typed(1, "flu");
    campaign.advance();
    for (number, text) in [(2, "flu+rsv"), (3, "n"), (4, "n")] {
        campaign.enter_as_typed(number, text);
    }
    assert_eq!(campaign.flagged(), ["discordant-negative P001"]);
    assert!(campaign.alerts(1)[0].starts_with("rsv: P001 was negative, but held S1"));
}

#[test]
fn a_known_carrier_is_not_pooled_with_others_again() {
    let mut campaign = begin_panel(8, &[0.01, 0.01], "targets=flu,rsv max_rounds=5");
    campaign.act(|campaign| campaign.add_plain_pool(&["S1"]));
    campaign.enter_as_typed(1, "flu+rsv:invalid");
    let pools = campaign.advance();
    assert!(
        pools.contains(&vec![1]) && pools.iter().any(|pool| pool.len() > 1),
        "{pools:?}"
    );
    assert_eq!(pools.iter().filter(|pool| pool.contains(&1)).count(), 1);
}

#[test]
fn a_recall_of_format_3_leaves_the_other_targets_out() {
    let mut campaign = begin_panel(1, &[0.01, 0.01], "targets=flu,rsv");
    campaign.advance();
    campaign.enter_as_typed(1, "flu");
    let release = |calls: &[Call]| Event::Released {
        file: "out.csv".into(),
        calls: vec![ReleasedCall {
            sample: 0,
            calls: Calls::from_slice(calls).unwrap(),
        }],
        without_controls: Vec::new(),
    };
    campaign.commit(release(&[Call::Positive, Call::Negative]));
    campaign.act(|campaign| {
        campaign.correct_to(pool(1), campaign.read_answer("flu+rsv:invalid"), reason())
    });
    campaign.commit(release(&[Call::Pending, Call::Pending]));
    assert_eq!(*campaign.handed_over(0), [Call::Positive, Call::Pending]);
}

#[test]
fn a_correction_recalls_a_released_call() {
    let mut campaign = one_pool("");
    campaign.enter_as_typed(1, "n");
    let calls = campaign
        .calls_to_release(&campaign.everyone(), &[])
        .unwrap();
    campaign.commit(Event::Released {
        file: "out.csv".into(),
        calls,
        without_controls: Vec::new(),
    });
    let rsv = campaign.read_answer("rsv");
    let correction = campaign.correct_to(pool(1), rsv, reason()).unwrap();
    assert_eq!(
        campaign.changes_if(&correction).unwrap()[0].to_string(),
        "S1 for rsv: negative -> pending"
    );
    campaign.commit(correction);
    assert_eq!(
        campaign
            .calls_to_release(&campaign.everyone(), &[])
            .unwrap()
            .len(),
        3
    );
    let recalls = campaign.recalls(&campaign.everyone());
    assert_eq!(
        (recalls.len(), recalls[0].to_string().as_str()),
        (3, "S1 (rsv was negative, now pending)")
    );
    assert_eq!(campaign.resumed().picture(), "-.-.-.");
}
