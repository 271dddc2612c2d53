//! Slips at the bench, and the questions that catch them.

use crossterm::event::KeyCode;

use super::Desk;
use crate::import::Example;
use crate::model::Call;

fn negatives(desk: &Desk) -> usize {
    desk.campaign()
        .findings()
        .count(Call::Negative, desk.campaign().everyone())
}

#[test]
fn after_a_misread_no_bare_result_is_taken_until_a_pool_is_picked() {
    for misread in ["SPN-00O5", "P099", "P099 pos", "ZZZZ-P002", "rest", "yes"] {
        let mut desk = Desk::started(Example::FirstTry);
        desk.enter(&[misread, "n"]).shows("pick the pool again");
        desk.press(KeyCode::Esc);
        desk.enter(&["p"]);
        assert_eq!(desk.statuses(), "oooo", "{misread}");
        desk.enter(&["B1", "p"]);
        assert_eq!(desk.statuses(), "opoo", "{misread}");
    }
}

#[test]
fn a_table_that_is_pasted_as_keystrokes_records_nothing() {
    for paste in [
        "SPN-0001\tnegative\rSPN-0005\tpositive\rSPN-0009\tnegative\r",
        "A1\t\tneg\r\nB1\t\tpos\r\n",
        "negative\tx\rpositive\ty\r",
    ] {
        let mut desk = Desk::started(Example::FirstTry);
        desk.burst(paste).shows("pasted table");
        assert_eq!(desk.statuses(), "oooo", "{paste}");
    }
}

#[test]
fn a_scanners_prefix_and_suffix_are_dropped() {
    for scan in [
        "]C0SPN-0003\r",
        "]d1SPN-0003\t",
        "SPN-0003\t\r",
        "SPN-0003\x04",
        "SPN-0003\x03",
        "\x02SPN-0003\x03",
        "\x02]C0SPN-0003\r\n\x03",
    ] {
        let mut desk = Desk::started(Example::FirstTry);
        desk.enter(&["pooling"])
            .burst(scan)
            .shows("SPN-0003 R1 C1 goes into");
        assert!(!desk.0.has_quit, "{scan:?}");
    }
}

#[test]
fn a_garbled_scan_is_named_and_not_taken() {
    let mut desk = Desk::started(Example::FirstTry);
    desk.enter(&["spn-0003"])
        .shows("probably SPN-0003: Caps Lock");
    desk.enter(&["pooling", "SPNß0003"])
        .shows("German")
        .shows("0 of 24");
}

#[test]
fn a_label_serves_as_its_pools_id() {
    let mut desk = Desk::started(Example::FirstTry);
    let code = desk.campaign().code();
    desk.enter(&[
        &format!("{code}-P002"),
        "p",
        &format!("{code}-P001 neg"),
        "ZZZZ-P003 neg",
    ])
    .shows("another campaign");
    assert_eq!(desk.statuses(), "npoo");
    desk.enter(&["pooling", "SPN-0005", &format!("{code}-P002")]);
    desk.enter(&["SPN-0024", "ZZZZ-P002"])
        .shows("DO NOT PIPETTE");
}

#[test]
fn a_negative_for_unscanned_tubes_asks_whether_they_went_in() {
    let mut desk = Desk::started(Example::FirstTry);
    desk.enter(&[
        "pooling",
        "SPN-0001",
        "SPN-0002",
        "SPN-0003",
        "bench",
        "rest negative",
        "yes",
    ])
    .shows("21 tubes of P001, P002, P003, P004 were not scanned");
    // A result that was typed ahead is no answer.
    desk.enter(&["n"]);
    assert_eq!(desk.statuses(), "oooo");
    desk.enter(&["no"]);
    assert_eq!(negatives(&desk), 3);
    desk.enter(&["undo", "P001", "n", "yes"]);
    assert_eq!(negatives(&desk), 8);
}

#[test]
fn a_spoilt_pool_is_made_again_in_a_free_well() {
    let mut desk = Desk::started(Example::FirstTry);
    desk.enter(&["pooling", "SPN-0001", "P002"]).shows("remake");
    desk.enter(&["remake P002", "yes", "SPN-0005"])
        .shows("plate 1 E1 (P005)");
    assert_eq!(desk.statuses(), "ocooo");
}

#[test]
fn controls_are_asked_about_and_can_be_typed() {
    let mut desk = Desk::started(Example::Clinic);
    desk.enter(&["rest negative"])
        .shows("Controls passed? Record 51")
        .enter(&["no"]);
    desk.enter(&["NC pos"])
        .shows("Void plate 1?")
        .enter(&["no"])
        .shows("Plate 1 has FAILED");
    desk.enter(&["n"])
        .shows("Void plate 1?")
        .enter(&["no", "undo"]);
    desk.enter(&["H12 pos"])
        .shows("the positive control in H12 is positive")
        .shows(">P001");
    desk.enter(&["rest negative"])
        .shows("negative control in A1")
        .enter(&["yes"]);
    assert_eq!(desk.campaign().controls().count(), 2);
}

#[test]
fn a_stopped_import_can_be_turned_round_or_overruled() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("run.csv");
    let import = format!("import {}", file.display());
    let mut desk = Desk::preview(Example::FirstTry, &[("ct_cutoff", "37")], None);

    std::fs::write(&file, "well,ct\nH12,24.5\nG12,No Ct\n").unwrap();
    desk.enter(&["start", &import])
        .shows("turned round, it is P001");
    desk.enter(&["yes"])
        .shows("2 of 4 pools, read as turned round")
        .enter(&["yes"]);
    assert_eq!(desk.statuses(), "pnoo");

    std::fs::write(&file, "Run Date,2020-03-02\nwell,ct\nC1,No Ct\n").unwrap();
    desk.enter(&[&import, "yes", "accept"])
        .shows("ran on 2020-03-02");
    assert_eq!(desk.statuses(), "pnoo");
    desk.enter(&["accept its clock is wrong", "report"])
        .shows("overruled the check run-date");
    assert_eq!(desk.statuses(), "pnno");
}
