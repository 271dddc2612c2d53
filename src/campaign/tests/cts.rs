use crate::campaign::testing::{begin, pool, reason};
use crate::campaign::{Campaign, Event, Reading, Refusal};
use crate::model::{Outcome, Target};

fn observe(campaign: &mut Campaign, members: &[usize], answer: &str) {
    let ids: Vec<String> = members.iter().map(|number| format!("S{number}")).collect();
    campaign.act(|campaign| campaign.add_plain_pool(&ids));
    campaign.enter_as_typed(campaign.evidence().tests().len(), answer);
}

fn record(campaign: &Campaign, answer: &str) -> Result<bool, Refusal> {
    let answer = campaign.read_answer(answer);
    Ok(campaign
        .record_typed(&[Reading::new(pool(1), answer)])?
        .is_some())
}

fn correct(campaign: &mut Campaign, answer: &str) {
    let answer = campaign.read_answer(answer);
    campaign.act(|campaign| campaign.correct_to(pool(1), answer, reason()));
}

fn first_ct(campaign: &Campaign) -> Option<f64> {
    campaign.resumed().evidence().tests()[0].positive_ct()
}

/// A pool of four whose only positive, S1, has this result of its own.
fn pool_of_four(pools_ct: f64, own: &str) -> Campaign {
    let mut campaign = begin(&[0.05; 4], "");
    observe(
        &mut campaign,
        &[1, 2, 3, 4],
        &format!("positive@{pools_ct}"),
    );
    observe(&mut campaign, &[1], own);
    observe(&mut campaign, &[2, 3], "negative");
    assert!(campaign.flagged().is_empty(), "S4 could still explain it");
    observe(&mut campaign, &[4], "negative");
    assert_eq!(campaign.picture(), "+---");
    campaign
}

/// Alone at 30, it predicts 32 in a pool of four. The allowance is 4.5 cycles.
#[test]
fn a_pool_far_stronger_than_its_positives_is_flagged_and_no_call_changes() {
    let campaign = pool_of_four(27.0, "positive@30");
    assert_eq!(campaign.flagged(), ["unexplained-signal P001"]);
    assert!(campaign.is_finished());
    assert!(
        campaign.alerts(1)[0]
            .starts_with("P001 had Ct 27.0, far stronger than the 32.0 expected from S1")
    );
    for (pools_ct, own) in [
        (28.0, "positive@30"),
        (40.0, "positive@30"),
        (20.0, "positive"),
    ] {
        assert!(pool_of_four(pools_ct, own).flagged().is_empty());
    }
}

/// Each pair holds a positive with a Ct of 30, which predicts 31.
#[test]
fn a_shift_that_the_pools_share_is_allowed_for() {
    let flagged = |pools_cts: &[f64]| {
        let mut campaign = begin(&[0.05; 12], "");
        for (pair, ct) in pools_cts.iter().enumerate() {
            observe(
                &mut campaign,
                &[2 * pair + 1, 2 * pair + 2],
                &format!("positive@{ct}"),
            );
            observe(&mut campaign, &[2 * pair + 1], "positive@30");
            observe(&mut campaign, &[2 * pair + 2], "negative");
        }
        campaign.flagged()
    };
    assert!(flagged(&[26.0, 28.0, 28.0, 27.0, 29.0]).is_empty());
    let first = ["unexplained-signal P001"];
    assert_eq!(flagged(&[23.0, 28.0, 28.0, 27.0, 29.0]), first);
    assert_eq!(flagged(&[26.0, 31.0, 31.0, 30.0, 32.0]), first);
    // Two pools are too few to show a shift, and ten cycles are too many to be one.
    assert_eq!(flagged(&[26.0, 28.0]), first);
    assert_eq!(flagged(&[21.0; 5]).len(), 5);
}

#[test]
fn a_ct_is_corrected_like_a_result_and_never_dropped_in_silence() {
    let mut campaign = begin(&[0.05; 4], "");
    observe(&mut campaign, &[1, 2], "positive@42.5");
    assert!(!record(&campaign, "positive").unwrap());
    assert!(!record(&campaign, "positive@42.5").unwrap());
    let refusal = record(&campaign, "positive@24.5").unwrap_err().to_string();
    assert_eq!(
        refusal,
        "P001 is positive (Ct 42.5) already: use correct to make it positive (Ct 24.5)"
    );
    correct(&mut campaign, "positive@24.5");
    assert_eq!(first_ct(&campaign), Some(24.5));
    correct(&mut campaign, "negative");
    correct(&mut campaign, "positive");
    assert_eq!(first_ct(&campaign), Some(24.5));
    for _ in 0..3 {
        let entry = campaign.undoable(|_| true).unwrap().number;
        campaign.commit(Event::Undone { entry });
    }
    assert_eq!(first_ct(&campaign), Some(42.5));
}

#[test]
fn a_negative_with_a_positives_ct_is_stopped() {
    for (settings, answer, is_taken) in [
        ("", "negative@24.5", false),
        ("", "negative@38", true),
        ("ct_cutoff=40", "negative@38", false),
        ("ct_cutoff=40", "negative@41", true),
    ] {
        let mut campaign = begin(&[0.05; 4], settings);
        campaign.advance();
        assert_eq!(
            record(&campaign, answer).is_ok(),
            is_taken,
            "{settings} {answer}"
        );
    }
}

fn steering(campaign: &Campaign) -> Vec<f64> {
    let chances = campaign
        .case()
        .of(Target::FIRST)
        .probabilities_with_cts(campaign.findings());
    chances.iter().map(|chance| chance.get()).collect()
}

/// Rows and columns of a square of four, all positive: either diagonal would explain them.
#[test]
fn cts_tell_which_diagonal_is_positive_but_the_probabilities_of_calls_do_not() {
    let mut campaign = begin(&[0.02; 4], "use_ct=true ct_noise=1");
    for (members, ct) in [([1, 2], 20), ([3, 4], 30), ([1, 3], 20), ([2, 4], 30)] {
        observe(&mut campaign, &members, &format!("positive@{ct}"));
    }
    let chances = steering(&campaign);
    assert!(
        chances[0].min(chances[3]) > 0.9 && chances[1].max(chances[2]) < 0.1,
        "{chances:?}"
    );
    let for_calls = campaign.posterior().probability;
    assert!((for_calls[0].get() - for_calls[1].get()).abs() < 1e-9);
    assert_eq!(campaign.picture(), "....");
}

/// By Bayes, each of two at 10% in a positive pool is 0.1 / 0.19.
#[test]
fn a_missing_ct_is_an_ordinary_positive() {
    let mut campaign = begin(&[0.1; 3], "use_ct=true");
    campaign.observe(&[1, 2], Outcome::Positive);
    observe(&mut campaign, &[3], "positive@25");
    assert!((steering(&campaign)[0] - 0.1 / 0.19).abs() < 1e-4);
}
