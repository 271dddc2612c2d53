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
