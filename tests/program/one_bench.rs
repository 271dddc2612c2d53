//! A whole day at one bench: scanning between results, urgent tubes, wrong ids and follow-ups.

use serde_json::json;

use crate::daily_use::quit;
use crate::lab::Lab;
use crate::names::{ANALYSER, call, from_map, work};
use crate::order_of_events::{column, messages};
use crate::rolling::each;
use crate::terminal::Terminal;
use crate::whole_wells::begin;

pub const IN_THREES: &str = "default_prior = 0.02\n[plan]\npool_by = \"scan\"\nmax_pool_size = 3\nmax_rounds = 2\n\
    [bench]\nlayout = \"own\"\nplate_format = \"tubes\"\n";
const TWO_TARGETS: &str = "[targets.flu]\n[targets.rsv]\n";
const AT_COLLECTION: &str = "--pooled-at-collection true";

pub fn database_of(lab: &Lab) -> String {
    let mut names = lab.files().into_iter();
    names.find(|name| name.ends_with(".db")).unwrap()
}

/// On the pooling screen, with `0701` in `PT001`.
pub fn begin_to_scan(lab: &Lab) -> Terminal {
    lab.write("poolwise-lab.toml", IN_THREES);
    let mut terminal = Terminal::open(lab, "--operator ann");
    terminal.shows("No campaigns").send("scan-pools\r");
    terminal
        .shows("Next: scan an empty POOL TUBE")
        .send("PT001\r");
    terminal.shows("PT001 is an empty POOL TUBE").send("0701\r");
    terminal.shows("PT001: 1 of 3");
    terminal
}

pub fn released(lab: &Lab, file: &str, headings: &[&str]) -> Vec<String> {
    lab.ok(&format!("release day.db --output {file}"));
    let text = std::fs::read_to_string(lab.path(file)).unwrap();
    let columns: Vec<_> = headings
        .iter()
        .map(|heading| column(&text, heading))
        .collect();
    let row = |row: usize| {
        columns
            .iter()
            .map(|cells| cells[row].as_str())
            .collect::<Vec<_>>()
            .join(",")
    };
    (0..columns[0].len()).map(row).collect()
}

#[test]
fn an_analyser_lab_scans_imports_and_releases_in_any_order() {
    let lab = Lab::new();
    let mut terminal = begin_to_scan(&lab);
    terminal.banned = &["plate", "well", "round"];
    terminal.send("0702\r0703\r").shows("The pool is FULL");
    terminal.send("0704\r").shows("DO NOT PIPETTE");
    terminal.send("PT002\r").shows("0704 goes into");

    let mut export = String::from("Sample ID,Test,Result\nPT001,HIV,Detected\n9981,HBV,Detected\n");
    lab.write("run.csv", &export);
    terminal.send("import run.csv\r").shows("Record 1 result?");
    terminal.send("yes\r").shows("Now run 3 more tubes");
    terminal
        .shows("To run: 0701, 0702, 0703")
        .shows("Being filled: PT002 1/3");
    terminal.send("0702\r").shows("run its own tube ALONE");
    terminal
        .send("bench\r")
        .shows("4 open tubes")
        .shows("filling");
    terminal.send("0705\r").shows("is new here");
    terminal.send("0705\r").shows("PT002: 2 of 3");
    terminal.send("help\r").shows("Stop filling one pool");
    quit(terminal);

    let mut terminal = Terminal::open(&lab, "--operator bob");
    terminal.banned = &["plate", "well", "round"];
    terminal
        .shows("3 tubes to")
        .shows("1 being filled")
        .send("1\r");
    terminal.shows("Being filled: PT002 2/3");
    export += "0701,HIV,Not Detected\n0702,HIV,Detected\n0703,HIV,Not Detected\n";
    lab.write("run.csv", &export);
    terminal.send("import run.csv\r").shows("Record 3 results?");
    terminal.send("yes\r").shows("Saved: imported");
    terminal.send("release\r").shows("Release these calls?");
    terminal.send("yes\r").shows("released 3 calls");
    terminal.send("0701\r").shows("tested already: negative");
    terminal.send("0706\r").shows("The pool is FULL");
    terminal.send("undo\r").shows("PT002 2/3");
    terminal.send("done\r").shows("Not full yet: PT002 2/3");
    terminal.send("yes\r").shows("To run: PT002");
    terminal
        .send("PT002 neg\r")
        .shows("Every specimen has its call");
    terminal.send("history\r").shows("bob closed PT002");
    terminal.send("report\r").shows("1 positive, 4 negative");
    quit(terminal);

    let report = lab.json(&format!("report {}", database_of(&lab)));
    assert_eq!(
        each(&report["samples"], "id"),
        ["0701", "0702", "0703", "0704", "0705"]
    );
    assert_eq!(
        (&report["positives"], &report["report"]),
        (&json!(["0702"]), &json!("final"))
    );
    assert_eq!(report["batches"].as_array().unwrap().len(), 1);
    assert_eq!(report["overruled"], json!([]));
    // By hand: each pool takes one test, and each of its members one more if it is positive.
    let expected = 2.0 + 3.0 * (1.0 - 0.98_f64.powi(3)) + 2.0 * (1.0 - 0.98_f64.powi(2));
    assert!((report["expected_tests"].as_f64().unwrap() - expected).abs() < 1e-9);
    assert_eq!(
        lab.files()
            .iter()
            .filter(|name| name.ends_with(".db"))
            .count(),
        1
    );
}

#[test]
fn a_row_from_before_the_last_scan_does_not_clear_that_specimen() {
    let lab = Lab::new();
    quit(begin_to_scan(&lab));
    let earlier = (chrono::Local::now() - chrono::TimeDelta::hours(1)).format("%F %T");
    lab.write(
        "run.csv",
        format!("Sample ID,Test,Result,Completed\nPT001,HIV,Not Detected,{earlier}\n"),
    );
    let (_, message) = lab.refused(&format!("import {} run.csv --yes", database_of(&lab)));
    assert!(message.contains("before its pools"), "{message}");
}

#[test]
fn scans_that_format_5_left_unfinished_go_on() {
    let lab = Lab::new();
    lab.write("poolwise-lab.toml", IN_THREES);
    lab.write(
        "pools-2026-01-05.pooling",
        include_bytes!("../fixtures/format-5/scans.pooling"),
    );
    let mut terminal = Terminal::open(&lab, "");
    terminal.shows("pools are being scanned").send("1\r");
    terminal
        .shows("Being filled: PT003 1/3")
        .send("0706\r")
        .shows("PT003: 2 of 3");
    quit(terminal);
    assert_eq!(lab.files(), ["pools-2026-01-05.db", "poolwise-lab.toml"]);
    let pools = &lab.json("next pools-2026-01-05.db")["pools"];
    assert_eq!(each(pools, "barcode"), ["PT001", "PT002", "PT003"]);
    assert_eq!(
        json!(each(pools, "samples")),
        json!([["0701", "0702", "0703"], ["0704"], ["0705", "0706"]])
    );
}

#[test]
fn an_urgent_tube_takes_one_step_and_outlasts_a_void_and_a_remake() {
    let lab = begin(8, "");
    let new = lab.json("urgent day.db U1");
    assert_eq!(
        (&new["samples"], &new["plate"]),
        (&json!(["U1"]), &json!(1))
    );
    work(
        &lab,
        "urgent S1; urgent S1; void --plate 1 --reason control; next; remake P005 --reason spilled",
    );
    work(&lab, "void --plate 2 --reason control");
    let pools = lab.json("next day.db")["pools"].take();
    let mut alone = each(&pools, "samples");
    alone.retain(|samples| samples.as_array().unwrap().len() == 1);
    alone.sort_by_key(ToString::to_string);
    assert_eq!(json!(alone), json!([["S1"], ["U1"]]));
}

#[test]
fn an_urgent_tube_joins_the_run_that_is_due_and_amends_no_report() {
    let lab = begin(4, "");
    work(&lab, "record P001=positive; urgent U1");
    let pools = lab.json("next day.db")["pools"].take();
    assert!(
        each(&pools, "plate").len() > 1 && each(&pools, "plate").iter().all(|&plate| plate == 2)
    );
    lab.finish("day.db", |id| id == "S2");
    work(&lab, "urgent U2");
    lab.finish("day.db", |_| false);
    let status = lab.json("status day.db");
    assert_eq!(
        (
            &status["report"],
            status["batches"].as_array().unwrap().len()
        ),
        (&json!("final"), 2)
    );
    assert!(messages(&lab, "urgent day.db S1").contains("S1 is negative already"));
}

#[test]
fn a_voided_added_test_is_owed_although_its_sample_has_a_call() {
    let lab = begin(4, "");
    work(
        &lab,
        "record P001=negative; add-pool S1; void --plate 2 --reason control",
    );
    assert_eq!(lab.json("status day.db")["complete"], false);
    assert_eq!(
        lab.json("next day.db")["pools"][0]["samples"],
        json!(["S1"])
    );
}

#[test]
fn a_released_call_moves_to_the_true_id() {
    let lab = begin(2, "");
    work(&lab, "record P001=negative; release --output 1.csv");
    assert!(
        lab.refused("rename day.db S2 S1 --reason slip")
            .1
            .contains("in use")
    );
    work(
        &lab,
        "rename S2 S21 --reason slip; rename S21 S20 --reason slip",
    );
    assert_eq!(
        released(&lab, "2.csv", &["id", "call", "was"]),
        ["S2,withdrawn,negative", "S20,negative,"]
    );
    assert!(released(&lab, "3.csv", &["id"]).is_empty());
    assert_eq!(lab.json("status day.db")["report"], "amended final");
    assert!(lab.ok("history day.db").contains("renamed S2 to S21: slip"));

    work(
        &lab,
        "rename S1 S10 --reason slip; rename S10 S1 --reason right",
    );
    assert!(released(&lab, "4.csv", &["id"]).is_empty());
}

#[test]
fn a_mistaken_id_is_recalled_for_each_target_in_the_labs_own_form() {
    let lab = begin(1, TWO_TARGETS);
    work(
        &lab,
        "set release_columns=Id:id,Test:target,Result:call,Was:was; record P001=flu; release --output 1.csv",
    );
    work(&lab, "rename S1 S9 --reason slip");
    assert_eq!(
        released(&lab, "2.csv", &["Id", "Test", "Result", "Was"]),
        [
            "S1,flu,withdrawn,positive",
            "S1,rsv,withdrawn,negative",
            "S9,flu,positive,",
            "S9,rsv,negative,"
        ]
    );
}

#[test]
fn renaming_a_returning_id_leaves_its_other_specimens_alone() {
    let lab = begin(1, "");
    lab.write("tue.csv", "id\nS1\n");
    work(
        &lab,
        "record P001=negative; add-samples tue.csv --batch tue --known new; next; record P002=positive",
    );
    work(&lab, "rename S1 S7 --reason slip; note S1 earlier");
    assert_eq!(
        [call(&lab, "S1"), call(&lab, "S7")],
        ["negative", "positive"]
    );
    assert_eq!(
        each(&lab.json("status day.db")["samples"], "notes"),
        ["earlier", ""]
    );
}

#[test]
fn a_retraction_takes_back_even_a_positive_and_leaves_the_others_their_calls() {
    let lab = from_map("A,T1 B,T1", ANALYSER);
    work(
        &lab,
        "record T1=positive; next; record P002=positive P003=negative; release --output 1.csv",
    );
    assert!(messages(&lab, "withdraw day.db B --reason spilled").contains("that call stands"));
    work(
        &lab,
        "withdraw B --retract --reason patient; undo; withdraw A --retract --reason patient",
    );
    assert_eq!(
        released(&lab, "2.csv", &["id", "call", "was", "pools"]),
        ["A,withdrawn,positive,P001 P002"]
    );
    let status = lab.json("status day.db");
    assert_eq!(
        (&status["flags"], &status["report"]),
        (&json!([]), &json!("amended final"))
    );
    assert_eq!(call(&lab, "B"), "negative");
}

#[test]
fn a_correction_takes_the_id_of_a_tube_that_was_tested_alone() {
    let lab = from_map("A,T1 B,T1", ANALYSER);
    work(&lab, "record T1=positive; next");
    assert!(
        lab.refused("correct day.db A=negative --reason slip")
            .1
            .contains("no result of its own")
    );
    work(
        &lab,
        "record P002=positive P003=negative; correct B=positive --reason slip",
    );
    assert_eq!(call(&lab, "B"), "positive");
}

#[test]
fn a_sheet_of_new_specimens_settles_its_people() {
    let lab = from_map("A,T1 B,T1 C,T1", AT_COLLECTION);
    lab.write("again.csv", "id\nA\nB\nZ\n");
    work(
        &lab,
        "record T1=positive; add-samples again.csv --batch again --known new",
    );
    lab.finish("day.db", |id| id == "A");
    assert_eq!(
        released(&lab, "1.csv", &["id", "call"]),
        ["C,suspected", "A,positive", "B,negative", "Z,negative"]
    );
    let status = lab.json("status day.db");
    assert_eq!(
        (
            &status["collect_again"],
            &status["amended"],
            &status["complete"]
        ),
        (&json!(["C"]), &json!(false), &json!(true))
    );
    assert!(messages(&lab, "next day.db").contains("waiting for 1 new specimen"));
    assert!(
        lab.ok("report day.db --batch day")
            .contains("batch again, and is positive")
    );
}

#[test]
fn a_scanned_follow_up_is_no_amendment_and_no_recall() {
    let lab = from_map("A,T1 B,T1", AT_COLLECTION);
    work(
        &lab,
        "record T1=positive; release --output 1.csv; add-pool A; record P002=negative",
    );
    let release = lab.json("release day.db --output 2.csv");
    assert_eq!(
        (&release["released"], &release["recalled"]),
        (&json!([{"id": "A", "call": "negative"}]), &json!([]))
    );
    assert!(
        !std::fs::read_to_string(lab.path("2.csv"))
            .unwrap()
            .contains("RECALLED")
    );
    assert_eq!(lab.json("status day.db")["report"], "final");
}

#[test]
fn a_clinic_finds_its_way_out_of_each_dead_end() {
    let lab = begin(4, "[bench]\npositive_controls = [\"H12\"]\n");
    lab.write("poolwise-lab.toml", "default_prior = 0.01\n");
    let mut terminal = Terminal::open(&lab, "run day.db");
    terminal
        .shows("Scan a tube to see")
        .send("report\r")
        .shows("INTERIM");
    terminal.send("\x1b").shows("Scan a tube to see");
    terminal.send("bench\r").shows("type p (positive)");
    terminal.send("S1\r").shows("Not marked as pipetted");
    terminal
        .send("set release_words positive:DETECTED\r")
        .shows("Keep this for later campaigns?");
    terminal.send("yes\r").shows("Kept for later campaigns");
    terminal
        .send("void plate 1 spilled\r")
        .shows("Void plate 1?");
    terminal
        .send("yes\r")
        .shows("Saved: voided")
        .until(|screen| !screen.contents().contains("Check this plate's controls"));
    lab.write("more.csv", "id\nM1\n");
    terminal
        .send("add-batch more.csv\r")
        .shows("Join:")
        .send("1\r")
        .shows("Saved: issued");
    terminal
        .send("add-batch more.csv\r")
        .shows("has been added already");
    terminal.send("home\r").shows("Campaigns and sample sheets");
    quit(terminal);
    assert!(
        std::fs::read_to_string(lab.path("poolwise-lab.toml"))
            .unwrap()
            .contains("DETECTED")
    );
}

#[test]
fn a_tube_that_turns_urgent_does_not_go_into_its_pool_twice() {
    let lab = begin(4, "[plan]\nstrategy = \"dorfman\"\nmax_pool_size = 4\n");
    let mut terminal = Terminal::open(&lab, "day.db --operator ann");
    terminal.shows("0 of 4 tubes scanned");
    terminal.send("S2\r").shows("plate 1 A1 (P001)");
    terminal
        .send("urgent S2\r")
        .shows("P002 of S2 at plate 1 B1");
    terminal.send("S2\r").shows("plate 1 B1 (P002)");
    assert!(!terminal.kill().contains("(P001)"));
}
