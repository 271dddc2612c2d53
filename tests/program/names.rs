//! A name stands for one specimen, tube or row, and is never guessed.

use chrono::{Local, TimeDelta};
use serde_json::{Value, json};

use crate::daily_use::quit;
use crate::lab::Lab;
use crate::order_of_events::{column, messages};
use crate::rolling::each;
use crate::terminal::Terminal;
use crate::whole_wells::begin;

pub const ANALYSER: &str = "--pool-by sheet --layout own";
const AT_COLLECTION: &str = "--pooled-at-collection true";

/// `day.db`, from a pool map such as `A,T1 B,T1`, with its first round issued.
pub fn from_map(map: &str, flags: &str) -> Lab {
    let lab = Lab::new();
    write_map(&lab, "day.csv", map);
    lab.ok(&format!("start day.csv --default-prior 1% {flags}"));
    lab.ok("next day.db");
    lab
}

pub fn write_map(lab: &Lab, file: &str, map: &str) {
    lab.write(file, format!("id,pool\n{}\n", map.replace(' ', "\n")));
}

/// Runs commands on `day.db`, such as `record T1=positive; next`.
#[track_caller]
pub fn work(lab: &Lab, commands: &str) {
    for command in commands.split("; ") {
        let (verb, rest) = command.split_once(' ').unwrap_or((command, ""));
        lab.ok(&format!("{verb} day.db {rest}"));
    }
}

/// The call of the latest specimen with this id.
pub fn call(lab: &Lab, id: &str) -> Value {
    let status = lab.json("status day.db");
    let mut samples = status["samples"].as_array().unwrap().iter();
    samples.rfind(|sample| sample["id"] == id).unwrap()["call"].clone()
}

fn export(lab: &Lab, rows: &str) {
    lab.write("run.csv", format!("Sample ID,Assay,Result\n{rows}"));
}

fn dated(name: &str, result: &str, minutes_from_now: i64) -> String {
    let time = Local::now() + TimeDelta::minutes(minutes_from_now);
    format!("{name},HIV,{result},{}\n", time.format("%F %T"))
}

fn tests_used(lab: &Lab) -> Value {
    lab.json("status day.db")["tests_used"].clone()
}

#[test]
fn a_blood_bag_names_its_donation_in_every_command() {
    let lab = Lab::new();
    lab.write("day.csv", "id\nW123426000101\nW123426000102\n");
    lab.ok("start day.csv --default-prior 1%");
    work(&lab, "next; note =W12342600010100 lipaemic");
    let status = lab.json("status day.db");
    assert_eq!(each(&status["samples"], "notes"), ["lipaemic", ""]);
    assert!(lab.ok("find =W12342600010247").contains("day.db"));
    lab.refused("note day.db =W12342600010300 other");
}

#[test]
fn another_labs_barcodes_are_never_read_by_their_wells() {
    let lab = from_map(
        "A,TB2001 B,TB2001 C,TB2002 D,TB2002",
        "--pool-by sheet --ct-cutoff 38",
    );
    lab.write(
        "run.csv",
        "Well,Sample Name,Target Name,CT\nA1,TB7001,N1,Undetermined\nB1,TB7002,N1,27.3\n",
    );
    for overruling in ["", "--accept campaign --reason sure"] {
        let (_, message) = lab.refused(&format!("import day.db run.csv --yes {overruling}"));
        assert!(message.contains("\"TB7001\""), "{message}");
    }
    assert_eq!(call(&lab, "A"), "pending");
}

#[test]
fn a_pool_map_with_names_like_our_own_cannot_be_passed_over() {
    let lab = begin(1, "[plan]\nmax_pool_size = 2\n");
    work(&lab, "record P001=negative");
    write_map(&lab, "tue.csv", "A,P002 B,P003 C,P002 D,P003");
    let (_, message) = lab.refused("add-samples day.db tue.csv --batch tue");
    assert!(message.contains("pool_by"), "{message}");
}

#[test]
fn last_weeks_row_does_not_answer_todays_specimen() {
    let lab = from_map("E1,T1 E2,T1", ANALYSER);
    write_map(&lab, "tue.csv", "E1,T2 E2,T2");
    work(
        &lab,
        "record T1=positive; next; record P002=negative P003=positive; \
         add-samples tue.csv --batch tue --known new; next; record T2=positive; next",
    );
    let rows = dated("E1", "Not Detected", -7 * 24 * 60) + &dated("E2", "Detected", 1);
    lab.write(
        "run.csv",
        format!("Sample ID,Assay,Result,Run Date\n{rows}"),
    );
    assert_eq!(lab.json("import day.db run.csv --yes")["old_rows"], 1);
    assert_eq!(
        [call(&lab, "E1"), call(&lab, "E2")],
        ["pending", "positive"]
    );
}

#[test]
fn one_export_serves_two_campaigns() {
    let lab = from_map("A,T1 B,T1", ANALYSER);
    write_map(&lab, "tue.csv", "C,T2 D,T2");
    lab.ok(&format!("start tue.csv --default-prior 1% {ANALYSER}"));
    lab.ok("next tue.db");
    export(&lab, "T1,HIV,Detected\nT2,HIV,Not Detected\n");
    let said = messages(&lab, "import tue.db run.csv --yes");
    assert!(said.contains("rows for day.db"), "{said}");
    lab.ok("import day.db run.csv --yes");
    assert_eq!(tests_used(&lab), 1);
}

#[test]
fn the_first_exports_assay_holds_for_a_lab_without_barcodes() {
    let lab = from_map("A,P001 B,P001", ANALYSER);
    export(&lab, "P001,HIV,Detected\nW1,HBV,Detected\n");
    work(&lab, "import run.csv --yes; next");
    assert_eq!(lab.json("status day.db")["settings"]["target"], "HIV");
    export(&lab, "A,HBV,Not Detected\nB,HIV,Detected\n");
    lab.command("import day.db run.csv --yes").output().unwrap();
    assert_eq!(call(&lab, "A"), "pending");
}

#[test]
fn other_work_is_not_taken_for_a_pool_whose_id_is_part_of_its_name() {
    let lab = from_map("A,T1 B,T1 C,T2 D,T2", ANALYSER);
    export(&lab, "T1,HIV,Not Detected\nTRIAL_P002,HIV,Not Detected\n");
    work(&lab, "import run.csv --yes");
    assert_eq!([call(&lab, "A"), call(&lab, "C")], ["negative", "pending"]);
}

#[test]
fn a_barcode_cannot_be_read_as_anything_else() {
    let lab = Lab::new();
    for name in ["A1", "a01", "Water", "NTC", "Pos-Ctrl", "K7Q2-P001"] {
        write_map(&lab, "day.csv", &format!("S1,{name} S2,{name}"));
        let (_, message) =
            lab.refused("start day.csv --default-prior 1% --pool-by sheet --negative-controls A1");
        assert!(message.contains(name), "{message}");
    }
}

#[test]
fn a_rerun_is_of_the_same_tube() {
    let lab = from_map("A,T1 B,T1", AT_COLLECTION);
    work(
        &lab,
        "record T1=invalid; next; add-pool A --barcode X9; void --plate 2 --reason control",
    );
    let round = lab.json("next day.db");
    for pool in round["pools"].as_array().unwrap() {
        let members = if pool["barcode"] == "T1" {
            json!(["A", "B"])
        } else {
            json!(["A"])
        };
        assert_eq!(pool["samples"], members);
    }
    assert!(each(&round["pools"], "barcode").contains(&&json!("T1")));
}

#[test]
fn a_name_that_fits_two_open_tests_is_ambiguous() {
    let lab = from_map("E1,T1 E2,T1", ANALYSER);
    write_map(&lab, "tue.csv", "E1,T2 E3,T2");
    work(
        &lab,
        "record T1=negative; add-samples tue.csv --batch tue --known new; next; \
         record T2=positive; correct T1=positive --reason mistyped; next",
    );
    export(&lab, "E1,HIV,Not Detected\n");
    let (_, message) = lab.refused("import day.db run.csv --yes");
    assert!(message.contains("ambiguous"), "{message}");
    assert_eq!(tests_used(&lab), 2);
}

#[test]
fn a_row_answers_one_test_with_or_without_times() {
    for has_times in [true, false] {
        let lab = from_map("A,T1 B,T1", ANALYSER);
        let mut text = String::from("Sample ID,Assay,Result,Completed\n");
        let mut minutes = 0;
        let mut grow = |rows: &[(&str, &str)]| {
            for (name, result) in rows {
                minutes += 1;
                text += &if has_times {
                    dated(name, result, minutes)
                } else {
                    format!("{name},HIV,{result},\n")
                };
            }
            lab.write("run.csv", &text);
            lab.command("import day.db run.csv --yes").output().unwrap();
            lab.ok("next day.db");
            tests_used(&lab)
        };
        assert_eq!(grow(&[("T1", "Detected")]), 1);
        assert_eq!(grow(&[("A", "Not Detected"), ("B", "Not Detected")]), 3);
        assert_eq!(grow(&[("WARD7", "Not Detected")]), 3);
        assert_eq!(grow(&[("A", "Detected"), ("B", "Not Detected")]), 5);
        assert_eq!(call(&lab, "B"), "negative");
    }
}

#[test]
fn an_invalid_row_and_its_rerun_may_stand_in_one_file() {
    let lab = from_map("A,T1 B,T1", ANALYSER);
    let rows = dated("T1", "Invalid", 1) + &dated("T1", "Not Detected", 30);
    lab.write(
        "run.csv",
        format!("Sample ID,Assay,Result,Completed\n{rows}"),
    );
    work(&lab, "import run.csv --yes");
    assert_eq!(call(&lab, "A"), "negative");
}

#[test]
fn a_row_on_the_minute_is_not_later_than_the_rest_of_that_minute() {
    let lab = from_map("A,T1 B,T1", ANALYSER);
    let minute = (Local::now() + TimeDelta::minutes(2)).format("%F %H:%M");
    let mut rows = String::from("Sample ID,Assay,Result,Completed\n");
    for second in ["00", "20"] {
        rows += &format!("T1,HIV,Invalid,{minute}:{second}\n");
        lab.write("run.csv", &rows);
        work(&lab, "import run.csv --yes; next");
    }
    assert_eq!(tests_used(&lab), 2);
}

#[test]
fn a_voided_row_never_comes_back() {
    let lab = from_map("A,T1 B,T1", ANALYSER);
    export(&lab, "T1,HIV,Not Detected\n");
    work(
        &lab,
        "import run.csv --yes; void --plate 1 --reason reagent; next",
    );
    export(&lab, "T1,HIV,Not Detected\nW1,HIV,Detected\n");
    lab.command("import day.db run.csv --yes").output().unwrap();
    assert_eq!(call(&lab, "A"), "pending");
    export(
        &lab,
        "T1,HIV,Not Detected\nW1,HIV,Detected\nT1,HIV,Not Detected\n",
    );
    work(&lab, "import run.csv --yes");
    assert_eq!(call(&lab, "A"), "negative");
}

#[test]
fn an_id_and_a_batch_name_one_specimen() {
    let lab = begin(1, "");
    lab.write("tue.csv", "id\nS1\n");
    work(
        &lab,
        "record P001=negative; add-samples tue.csv --known new; next; record P002=positive",
    );
    let batches = column(&lab.ok("report day.db --format csv"), "batch");
    assert_ne!(batches[0], batches[1]);
}

#[test]
fn a_sheet_that_would_break_up_a_tube_is_refused_by_its_name() {
    let lab = from_map("A,T1 B,T1", AT_COLLECTION);
    write_map(&lab, "tue.csv", "A,T2 C,T2");
    work(&lab, "record T1=negative");
    let (_, message) = lab.refused("add-samples day.db tue.csv --batch tue --known skip");
    assert!(message.contains("T2"), "{message}");
}

#[test]
fn a_labs_tube_keeps_its_name_whatever_is_issued_first() {
    let lab = Lab::new();
    write_map(&lab, "day.csv", "A,P001 B,P001 C,P002 D,P002");
    lab.ok("start day.csv --default-prior 1% --pool-by sheet");
    messages(&lab, "add-pool day.db D");
    work(&lab, "record P001=negative");
    assert_eq!([call(&lab, "A"), call(&lab, "D")], ["negative", "pending"]);
}

/// A plate whose only pool was voided, and the export of its rerun under the old label.
fn rerun_with_the_old_template() -> Lab {
    let lab = begin(4, "[assay]\nct_cutoff = 38\n");
    let label = lab.json("next day.db")["pools"][0]["label"].clone();
    work(&lab, "void --plate 1 --reason controls; next");
    lab.write(
        "run.csv",
        format!(
            "Well,Sample Name,Target Name,CT\nA1,{},N1,Undetermined\n",
            label.as_str().unwrap()
        ),
    );
    lab
}

#[test]
fn old_labels_are_read_as_the_reruns_only_when_the_user_says_so() {
    let lab = rerun_with_the_old_template();
    assert!(
        lab.refused("import day.db run.csv --yes")
            .1
            .contains("--reruns")
    );
    work(&lab, "import run.csv --yes --reruns");
    assert_eq!(call(&lab, "S1"), "negative");

    let lab = rerun_with_the_old_template();
    let mut terminal = Terminal::open(&lab, "run day.db");
    terminal.shows("P002").send("import run.csv\r");
    terminal.shows("which were voided").send("yes\r");
    terminal.shows("Record 1 result?").send("yes\r");
    terminal.shows("Complete");
    quit(terminal);
}

#[test]
fn a_voided_plates_own_readings_are_never_read_as_its_reruns() {
    let lab = begin(4, "[assay]\nct_cutoff = 38\n");
    let label = lab.json("next day.db")["pools"][0]["label"].clone();
    let row = format!("A1,{},N1,Undetermined", label.as_str().unwrap());
    lab.write(
        "run.csv",
        format!("Well,Sample Name,Target Name,CT\n{row}\n"),
    );
    work(
        &lab,
        "import run.csv --yes; void --plate 1 --reason controls; next",
    );
    lab.refused("import day.db run.csv --yes --reruns");
    assert_eq!(call(&lab, "S1"), "pending");
}
