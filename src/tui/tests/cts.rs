//! Cts at the bench.

use super::Desk;
use crate::import::Example;

#[test]
fn a_ct_follows_its_result_and_is_read_back() {
    let mut desk = Desk::started(Example::FirstTry);
    desk.enter(&["p 24.5"]).shows("P001 positive (Ct 24.5)");
    desk.enter(&["P003 pos 31"]).shows("P003 positive (Ct 31)");
    for slip in [
        "pos 12",
        "P002 pos 245",
        "P002 P004 pos 24.5",
        "P001 pos 25.5",
    ] {
        desk.enter(&["P002", slip]).shows("Not done");
    }
    assert_eq!(&desk.statuses()[..4], "popo");
}

#[test]
fn of_several_targets_a_lone_ct_needs_a_lone_positive() {
    let mut desk = Desk::started(Example::Respiratory);
    desk.enter(&["P001 flu 24.5"]).shows("(flu: Ct 24.5)");
    desk.enter(&["P002 flu+rsv 24.5"]).shows("whose Ct is it?");
    desk.enter(&["P002 flu@24.5+rsv@30"]).shows("rsv: Ct 30");
}

#[test]
fn practice_shows_cts_only_to_those_who_use_them() {
    for (use_ct, has_cts) in [("true", true), ("false", false)] {
        let mut desk = Desk::preview(Example::FirstTry, &[("use_ct", use_ct)], None);
        desk.enter(&["start", "bench"]);
        while desk.screen().contains("Type n.") {
            desk.enter(&["n"]);
        }
        assert_eq!(desk.shows("POSITIVE").screen().contains("(Ct "), has_cts);
    }
}

#[test]
fn a_ct_in_the_wrong_place_is_met_with_the_right_form() {
    let mut desk = Desk::started(Example::FirstTry);
    for slip in [
        "p 24",
        "p24.5",
        "P003 24.5",
        "P002 pos ct 24.5",
        "P003 pos Ct=24.5",
    ] {
        desk.enter(&["P001", slip]).shows("a Ct follows its result");
    }
    assert_eq!(desk.statuses(), "oooo");
}

#[test]
fn a_correction_does_not_take_a_ct_for_its_reason() {
    let mut desk = Desk::started(Example::FirstTry);
    desk.enter(&["P001 n 38.2", "correct P001 pos 24.5 misread", "yes"]);
    assert_eq!(
        desk.campaign().evidence().tests()[0].positive_ct(),
        Some(24.5)
    );
    desk.enter(&["correct P001 neg 22 misread"])
        .shows("both negative and positive (Ct 22)");
    desk.enter(&["correct P001 neg 2 tubes swapped"])
        .shows("2 tubes swapped");
}
