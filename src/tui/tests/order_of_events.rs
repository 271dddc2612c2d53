//! Releases, controls and worklists at the bench, after something has gone wrong.

use super::Desk;
use crate::import::Example;

#[test]
fn a_release_without_the_controls_asks_first_and_a_failed_one_holds_the_calls() {
    let folder = tempfile::tempdir().unwrap();
    let settings = [("negative_controls", "H12")];
    let mut desk = Desk::preview(
        Example::FirstTry,
        &settings,
        Some(&folder.path().join("day.db")),
    );
    desk.enter(&["start", "bench", "n", "n", "n", "n", "release"])
        .shows("Release without the controls?")
        .shows("The controls of plate 1 were not recorded.");
    desk.enter(&["no", "NC pos", "no"])
        .shows("Held. Type void plate 1");
    desk.enter(&["next"])
        .shows("HELD: a control of plate 1 failed");
}

#[test]
fn after_a_remake_the_worklist_asks_which_pools_are_made_already() {
    let folder = tempfile::tempdir().unwrap();
    let mut desk = Desk::preview(Example::FirstTry, &[], Some(&folder.path().join("day.db")));
    desk.enter(&["start", "remake P002", "yes", "worklist csv"])
        .shows(" 2  From P005 on: the pools before it are made")
        .enter(&["2"]);
    let list = std::fs::read_to_string(folder.path().join("day-from-P005.csv")).unwrap();
    assert!(list.lines().count() > 1 && list.lines().skip(1).all(|row| row.contains("P005")));
}

#[test]
fn a_typed_sample_is_read_as_a_sheet_is() {
    let mut desk = Desk::started(Example::FirstTry);
    desk.enter(&[
        "add-sample X1 2% test_alone=0",
        "add-sample X2 2% test_alone=1",
        "add-sample X3 2% test_alone=perhaps",
    ])
    .shows("Not done");
    let samples = desk.campaign().population().samples();
    let late: Vec<_> = samples
        .iter()
        .rev()
        .take(2)
        .map(|sample| (sample.id.as_str(), sample.test_alone))
        .collect();
    assert_eq!(late, [("X2", true), ("X1", false)]);
}
