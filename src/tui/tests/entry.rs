use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

use super::Desk;
use crate::import::Example;
use crate::intake::Found;
use crate::store::Session;

/// The first six pools' statuses.
fn first_six(desk: &Desk) -> String {
    desk.statuses()[..6].to_owned()
}

#[test]
fn every_spelling_of_a_result_records_and_moves_on() {
    let mut desk = Desk::started(Example::Clinic);
    desk.enter(&[
        "p",
        "+",
        "POS",
        "positive",
        "n",
        "-",
        " neg ",
        "Negative",
        "invalid",
        "inconclusive",
        "P012 pos",
        "n",
    ]);
    assert!(desk.statuses().starts_with("ppppnnnniinpo"));
}

#[test]
fn only_a_whole_known_line_acts() {
    let mut desk = Desk::started(Example::FirstTry);
    desk.enter(&[
        "",
        "pn",
        "p p",
        "negativ",
        "rest",
        "rest positive",
        "nex",
        "quit now",
        "SPN-0001",
        "SPN-9999",
        "P002",
        "B1",
    ]);
    desk.send(&Event::Key(KeyEvent::new_with_kind(
        KeyCode::Char('p'),
        KeyModifiers::NONE,
        KeyEventKind::Release,
    )));
    desk.press(KeyCode::Enter);
    desk.send(&Event::Paste("p\nn\nquit\n".into()));
    assert_eq!(
        (
            desk.0.line.value(),
            desk.campaign().log().len(),
            desk.0.has_quit
        ),
        ("p n quit", 2, false)
    );
}

#[test]
fn a_barcode_that_reads_like_a_result_or_an_answer_is_still_a_barcode() {
    let mut desk = Desk::started(Example::Clinic);
    desk.enter(&["add-sample NEG 1%", "add-sample yes 1%", "NEG"])
        .shows("Sample NEG is pending");
    desk.enter(&["rest negative", "yes", "0363147001"])
        .shows("answer the question first");
    assert_eq!(first_six(&desk), "oooooo");
}

#[test]
fn a_result_is_not_taken_for_a_pool_that_is_out_of_view() {
    let mut desk = Desk::started(Example::Clinic);
    desk.enter(&["history", "p", "help", "p"])
        .shows("not in view");
    assert_eq!(first_six(&desk), "oooooo");
}

#[test]
fn arrows_move_over_the_plate_and_ids_jump() {
    let mut desk = Desk::started(Example::Clinic);
    for (key, place) in [
        (KeyCode::Right, "B2"),
        (KeyCode::Down, "C2"),
        (KeyCode::Left, "C1"),
        (KeyCode::Up, "B1"),
    ] {
        desk.press(key);
        desk.shows(&format!("plate 1 {place},"));
    }
    desk.enter(&["d02"])
        .shows(">P011")
        .enter(&["P003"])
        .shows(">P003")
        .enter(&["0363147002"])
        .shows(">P001");
}

#[test]
fn a_finished_round_waits_so_that_a_slip_can_be_undone() {
    let mut desk = Desk::started(Example::Clinic);
    desk.enter(&["p", "rest negative"])
        .shows("Record 50 open pools")
        .enter(&["yes"])
        .shows("Round 1 is finished");
    desk.enter(&["undo"])
        .shows(">P002")
        .enter(&["undo"])
        .shows(">P001");
    assert_eq!(first_six(&desk), "oooooo");
}

#[test]
fn the_right_arrow_completes_a_command() {
    let mut desk = Desk::started(Example::FirstTry);
    desk.write("his");
    desk.press(KeyCode::Right);
    desk.press(KeyCode::Tab);
    desk.shows("tech issued round 1");
}

#[test]
fn every_trouble_can_be_handled_from_the_entry_line() {
    let mut desk = Desk::started(Example::FirstTry);
    desk.enter(&["n", "correct P001 pos wrong well"])
        .shows("negative -> pending")
        .enter(&["no"]);
    assert!(desk.statuses().starts_with('n'));
    desk.enter(&[
        "correct P001 pos wrong well",
        "yes",
        "cancel P002 never made",
        "y",
        "withdraw SPN-0024 spilled",
        "y",
        "note P001 cloudy",
    ]);
    desk.enter(&[
        "add-pool SPN-0001 SPN-0002",
        "void round 1 control failed",
        "y",
        "set max_rounds 4",
        "history",
    ]);
    for entry in [
        "corrected P001",
        "cancelled P002",
        "withdrew SPN-0024",
        "noted on P001",
        "added pool",
        "voided P001",
        "set max_rounds",
    ] {
        desk.shows(entry);
    }
}

#[test]
fn ticks_survive_a_restart_and_two_terminals_share_a_plate() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("day.db");
    let mut first = Desk::preview(Example::Clinic, &[], Some(&path));
    first
        .enter(&["start", "pooling", "0363147001", "P001"])
        .shows("Right pool")
        .enter(&["P002"])
        .shows("DO NOT PIPETTE")
        .enter(&["P001"])
        .shows("Right pool")
        .enter(&["bench"]);
    let mut second = Desk::open(Found::Resumed(Box::new(
        Session::open(&path, "other".parse().unwrap()).unwrap(),
    )));
    second.shows("Resumed. Last: 2026-01-01 09:00:00 +00:00, tech pipetted 0363147001");
    second
        .enter(&["pooling", "0363147001"])
        .shows("scanned already, by tech")
        .shows("plate 1 B1")
        .shows("1 of 384")
        .enter(&["bench", "p"]);
    first
        .shows("+ positive")
        .enter(&["n"])
        .shows("P001 is positive already");
    assert_eq!(first_six(&first), "pooooo");
}

#[test]
fn files_are_imported_and_written_from_the_entry_line() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str| folder.path().join(name);
    let mut desk = Desk::preview(
        Example::Clinic,
        &[("internal_control", "default")],
        Some(&file("day.db")),
    );
    let export = |control: &str| {
        std::fs::write(
            file("run 1.csv"),
            format!("well,ct\nA1,{control}\nB1,25\nC1,38\nH12,25\n"),
        )
        .unwrap()
    };
    let import = format!("import {}", file("run 1.csv").display());
    export("30");
    desk.enter(&["start", &import])
        .shows("Void plate 1?")
        .enter(&["no"]);
    export("Undetermined");
    desk.enter(&[&import])
        .shows("Record 2 results?")
        .shows("still open")
        .enter(&["yes"]);
    assert_eq!(first_six(&desk), "pioooo");

    desk.enter(&["export", "export", "export xlsx", "worklist gwl", "backup"]);
    for name in [
        "day-report.html",
        "day-report-2.html",
        "day-report.xlsx",
        "day-round-1.gwl",
        "day-backup.db",
    ] {
        assert!(file(name).exists(), "{name}");
    }
    desk.enter(&[&format!("export {}", file("run 1.csv").display())])
        .shows("Replace the file?")
        .enter(&["no"]);
    assert!(
        std::fs::read_to_string(file("run 1.csv"))
            .unwrap()
            .starts_with("well,ct")
    );
}

#[test]
fn results_typed_ahead_of_a_failed_save_do_not_land_on_its_pool() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("day.db");
    let mut desk = Desk::preview(Example::Clinic, &[], Some(&path));
    desk.enter(&["start", "bench"]);
    let other = rusqlite::Connection::open(&path).unwrap();
    other
        .execute_batch(
            "CREATE TRIGGER fault BEFORE INSERT ON log BEGIN SELECT RAISE(ABORT, 'fault'); END",
        )
        .unwrap();
    desk.enter(&["p"]);
    other.execute_batch("DROP TRIGGER fault").unwrap();
    desk.enter(&["n", "n"]).shows("did not take the last entry");
    assert_eq!(first_six(&desk), "oooooo");
    desk.enter(&["P001", "p", "n"]);
    assert_eq!(first_six(&desk), "pnoooo");
}

#[test]
fn no_earlier_confirmation_or_destination_shows_while_a_write_waits() {
    let mut desk = Desk::started(Example::FirstTry);
    desk.enter(&["pooling", "SPN-0001"])
        .shows("goes into")
        .write("SPN-0021");
    desk.0.handle(crate::tui::keys::Action::Submit);
    let screen = desk.screen();
    assert!(
        screen.contains("Saving...") && !screen.contains('█') && !screen.contains('✓'),
        "{screen}"
    );
}

#[test]
fn a_line_that_finds_no_one_pool_is_not_forgotten() {
    let mut desk = Desk::started(Example::Clinic);
    desk.enter(&["add-sample LATE 1%", "LATE", "p"])
        .shows("in no pool");
    desk.enter(&[
        "add-sample P003 1%",
        "add-sample E1 1%",
        "P002",
        "P003",
        "p",
        "E1",
        "p",
    ])
    .shows("could mean two pools");
    assert_eq!(first_six(&desk), "oooooo");
    desk.enter(&["pool P003", "p", "well E1", "n", "pp", "n"])
        .shows("\"pp\" was not taken");
    desk.enter(&["P003 neg"]).shows("both a sample and a pool");
    assert_eq!(first_six(&desk), "oopnoo");
}

#[test]
fn the_highlight_keeps_to_its_plate_and_says_when_it_skips() {
    let mut desk = Desk::preview(Example::Clinic, &[("strategy", "individual")], None);
    desk.enter(&["start", "bench", "G12", "p"])
        .shows("P094 positive at plate 1 G12. Back to P001");
    desk.enter(&["C1 pos", "n"])
        .shows("Skipped to P003")
        .enter(&["rest negative", "yes"])
        .shows("Now on PLATE 2");
    desk.enter(&["3:C1"])
        .shows(">P190")
        .enter(&["plate 4"])
        .shows(">P283")
        .enter(&["plate 2 B1"])
        .shows(">P095");
}
