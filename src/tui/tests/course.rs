//! Which screen comes when, and what it tells the user to do.

use super::Desk;
use crate::import::Example;
use crate::intake::Found;
use crate::store::Session;

fn making_pools(example: Example, settings: &[(&str, &str)]) -> Desk {
    let mut desk = Desk::preview(example, settings, None);
    desk.enter(&["start"]).shows("Scan a tube");
    desk
}

#[test]
fn the_preview_warns_of_a_plan_that_falls_short() {
    let one_round = [
        ("strategy", "coupon"),
        ("max_rounds", "1"),
        ("confirm_positives", "false"),
        ("max_pool_size", "none"),
        ("sensitivity", "80%"),
    ];
    Desk::preview(Example::FirstTry, &one_round, None).shows("! error_bound");
    let strict = [("sensitivity", "90%"), ("min_sensitivity", "90%")];
    Desk::preview(Example::FirstTry, &strict, None).shows("Only testing everyone alone");
}

#[test]
fn a_bare_result_while_pooling_shows_the_bench_and_records_nothing() {
    let mut desk = making_pools(Example::FirstTry, &[]);
    desk.enter(&["p"]).shows("not in view").shows(">P001");
    desk.enter(&["n"]);
    assert_eq!(desk.statuses(), "oooo");
}

#[test]
fn results_lead_to_the_bench_and_a_new_round_back_to_pooling() {
    let mut desk = making_pools(Example::FirstTry, &[]);
    desk.enter(&["P002 pos"]).shows(">P001");
    desk.enter(&["pooling", "rest negative", "yes"])
        .shows("17 of 24");
    assert_eq!(desk.statuses(), "npnn");
    desk.enter(&["next"]).shows("Round 2: 0 of 7 tubes");
}

#[test]
fn a_well_is_not_taken_for_another_plate_than_the_one_being_filled() {
    let mut desk = making_pools(Example::Clinic, &[("strategy", "individual")]);
    let last = desk.campaign().evidence().tests().last().unwrap().members()[0];
    let tube = desk.campaign().population()[last].id.to_string();
    desk.enter(&[&tube, "B1 pos"]).shows("not in view");
    assert_eq!(desk.campaign().evidence().tests_used(), 0);
}

#[test]
fn a_tube_that_is_not_in_the_round_says_whether_to_keep_it() {
    let mut desk = Desk::started(Example::FirstTry);
    desk.enter(&["n", "p", "pooling", "SPN-0001"])
        .shows("It has its call: negative");
    desk.enter(&["SPN-0005"]).shows("KEEP IT");
}

#[test]
fn a_resume_returns_to_where_work_stopped() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("day.db");
    let resumed = || {
        let session = Session::open(&path, "tech".parse().unwrap()).unwrap();
        Desk::open(Found::Resumed(Box::new(session)))
    };
    let mut desk = Desk::preview(Example::FirstTry, &[], Some(&path));
    desk.enter(&["start"]);
    resumed().shows("0 of 24 tubes scanned");
    desk.enter(&["P001 neg"]);
    resumed().shows(">P002");
    desk.enter(&["rest negative", "yes"]);
    resumed()
        .shows("Tests against entropy")
        .shows("type export");
}

#[test]
fn the_new_plate_is_named_before_a_long_message() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join(format!("{}.csv", "run".repeat(30)));
    let settings = [("strategy", "individual"), ("internal_control", "default")];
    let mut desk = making_pools(Example::Clinic, &settings);
    let mut table = String::from("well,ct\nA1,Undetermined\nH12,25\n");
    for test in &desk.campaign().evidence().tests()[..94] {
        table += &format!("{},Undetermined\n", test.pool.place.slot);
    }
    std::fs::write(&file, table).unwrap();
    desk.enter(&[&format!("import plate 1 {}", file.display()), "yes"])
        .shows("✓ Now on PLATE 2.")
        .shows("Plate 2 of");
}

#[test]
fn a_missing_file_is_reported_in_plain_words() {
    let mut desk = Desk::started(Example::FirstTry);
    desk.enter(&["import absent.csv"]).shows("no such file");
    assert!(!desk.screen().contains("os error"));
}

#[test]
fn pooling_by_racks_is_shown_as_moves() {
    let mut desk = Desk::preview(Example::Clinic, &[("pool_by", "column")], None);
    insta::assert_snapshot!("moves", desk.enter(&["start"]).screen());
    desk.enter(&["0363147001"]).shows("rack R1, column 1");
}
