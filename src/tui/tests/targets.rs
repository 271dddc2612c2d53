//! Entering and showing several targets.

use super::Desk;
use crate::import::Example;

#[test]
fn a_positive_must_name_its_targets() {
    let mut desk = Desk::started(Example::Respiratory);
    desk.enter(&["n", "flu", "rsv+covid", "P005 pos covid", "p"])
        .shows("positive for what?");
    for slip in ["flu rsv", "P004 flu rsv", "flu neg", "flu+rvs"] {
        desk.enter(&["P004", slip]).shows("Not done");
    }
    assert_eq!(&desk.statuses()[..6], "nppopo");
    desk.enter(&["P003"])
        .shows("P003 at plate 1 C1 is positive for rsv+covid");
    insta::assert_snapshot!("bench_with_targets", desk.screen());
}

#[test]
fn a_correction_does_not_take_a_target_for_its_reason() {
    let mut desk = Desk::started(Example::Respiratory);
    desk.enter(&["n", "correct P001 flu rsv misread"])
        .shows("rsv is a target");
    for slip in ["flu neg", "rsv pos", "rsv inconclusive"] {
        desk.enter(&[&format!("correct P001 {slip} misread")])
            .shows("would start the reason");
    }
    desk.enter(&["correct P001 flu+rsv misread"])
        .shows("from negative to positive for flu+rsv");
}

#[test]
fn practice_says_what_to_type_until_the_report() {
    let mut desk = Desk::started(Example::Respiratory);
    for _ in 0..200 {
        if desk.campaign().is_finished() {
            break;
        }
        let screen = desk.screen().replace('\n', " ");
        assert!(!screen.contains("Not done"), "{screen}");
        let advice = screen
            .split_once("Practice instrument")
            .and_then(|(_, rest)| rest.split_once("Type "));
        let word = advice
            .and_then(|(_, rest)| rest.split_once('.'))
            .map(|(word, _)| word.trim());
        let is_open = desk.campaign().evidence().open_count() > 0;
        desk.enter(if is_open { &["bench"] } else { &["next"] });
        if is_open && let Some(word) = word {
            desk.enter(&[word]);
        }
    }
    desk.enter(&["report"]).shows("Co-infections");
    insta::assert_snapshot!(
        "samples_with_targets",
        desk.enter(&["samples positive"]).screen()
    );
}
