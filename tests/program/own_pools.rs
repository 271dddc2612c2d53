//! Pools that the lab makes itself, under its own barcodes.

use serde_json::json;

use crate::daily_use::quit;
use crate::lab::Lab;
use crate::one_bench::database_of;
use crate::order_of_events::column;
use crate::rolling::each;
use crate::terminal::Terminal;

const MAP: &str = "id,Pool Barcode\nS1,PT-1\nS2,PT-2\nS3,PT-1\nS4,PT-2\nS5,\nS6,\n";

fn begin(flags: &str) -> Lab {
    let lab = Lab::new();
    lab.write("day.csv", MAP);
    lab.ok(&format!("start day.csv --default-prior 1% {flags}"));
    lab.ok("next day.db");
    lab
}

#[test]
fn an_analyser_lab_needs_only_a_scanner_and_an_export() {
    let lab = Lab::new();
    let mut terminal = Terminal::open(&lab, "");
    terminal.shows("scan-pools").send("scan-pools\r");
    terminal.shows("What do you make the pools in?").send("1\r");
    terminal.shows("What does the assay test for?").send("\r");
    terminal
        .shows("your specimens is usually positive")
        .send("2\r");
    terminal.shows("When a pool is positive").send("1\r");
    terminal.shows("largest pool").send("3\r");
    terminal.shows("Up to which Ct").send("\r");
    terminal.shows("Keep these answers").send("yes\r");
    terminal
        .shows("Next: scan an empty POOL TUBE")
        .send("PT001\r")
        .shows("PT001 is an empty POOL TUBE");
    terminal
        .send("0701\r")
        .shows("PT001: 1 of 3")
        .send("0702\r")
        .shows("PT001: 2 of 3");
    drop(terminal);

    let mut terminal = Terminal::open(&lab, "");
    terminal
        .shows("1 being filled")
        .send("1\r")
        .shows("Being filled: PT001 2/3");
    terminal
        .send("0703\r")
        .shows("The pool is FULL")
        .shows("Next: scan an empty POOL TUBE");
    terminal
        .send("0704\r")
        .shows("DO NOT PIPETTE")
        .send("PT002\r")
        .shows("0704 goes into");
    terminal
        .send("0705\r")
        .shows("PT002: 2 of 3")
        .send("done\r");
    terminal
        .shows("Not full yet")
        .send("yes\r")
        .shows("To run: PT001, PT002");

    let others = "9981,CT/NG,Detected\n9982,SARS-CoV-2,Detected\n9983,HbA1c,5.4 %\n";
    lab.write("run1.csv", format!("Sample ID,Test,Result\nPT001,SARS-CoV-2,Not Detected\n{others}PT002,SARS-CoV-2,Detected\n"));
    terminal
        .send("import run1.csv\r")
        .shows("Record 2 results?")
        .shows("P002  PT002")
        .send("yes\r");
    terminal.shows("To run: 0704, 0705");

    // A second terminal joins the first: a specimen is no pool tube, and neither kind is taken twice.
    let mut second = Terminal::open(&lab, "");
    second
        .shows("scan-pools")
        .send("scan-pools\r")
        .shows("Next: scan an empty POOL TUBE");
    second.send("PT002\r").shows("used already");
    second.send("0704\r").shows("still being tested");
    second.send("0706\r").shows("0706 needs a new pool");
    drop(second);

    lab.write("run2.csv", format!("Sample ID,Test,Result\n{others}0705,SARS-CoV-2,Detected\n0704,SARS-CoV-2,Not Detected\n0704,CT/NG,Detected\n"));
    terminal
        .send("import run2.csv\r")
        .shows("What is \"CT/NG\"?")
        .send("2\r")
        .shows("Keep this answer")
        .send("yes\r")
        .shows("Record 2 results?")
        .send("yes\r");
    terminal.shows("Every specimen has its call");
    quit(terminal);
    assert_eq!(
        lab.json(&format!("status {}", database_of(&lab)))["positives"],
        json!(["0705"])
    );
}

#[test]
fn a_lab_without_barcodes_gets_the_wells_that_it_was_shown() {
    let lab = Lab::new();
    let settings =
        "[groups]\ncontact = 0.1\n[plan]\npool_by = \"scan\"\nmax_pool_size = 6\nmax_rounds = 2\n";
    lab.write("poolwise-lab.toml", format!("default_prior = 0.01\n{settings}[bench]\nlayout = \"poolwise\"\npositive_controls = [\"A1\"]\n"));
    let mut terminal = Terminal::open(&lab, "");
    terminal
        .shows("No campaigns")
        .send("scan\r")
        .shows("Next: scan a specimen");
    terminal
        .send("T1\r")
        .shows("P001, plate 1 B1: 1 of 6")
        .send("group contact\r")
        .shows("risk group \"contact\"");
    terminal
        .send("T2\r")
        .shows("P002, plate 1 C1: 1 of 4")
        .send("group\r")
        .shows("in no risk group");
    terminal
        .send("T3\r")
        .shows("P001, plate 1 B1: 2 of 6")
        .send("done\r");
    terminal
        .shows("Not full yet")
        .send("yes\r")
        .shows("type p (positive)");
    let pools = &lab.json(&format!("next {}", database_of(&lab)))["pools"];
    assert_eq!(each(pools, "well"), ["B1", "C1"]);
    assert_eq!(
        each(pools, "samples"),
        [&json!(["T1", "T3"]), &json!(["T2"])]
    );
}

#[test]
fn a_school_sends_a_map_of_pools_that_were_made_at_collection() {
    let lab = Lab::new();
    lab.write(
        "poolwise-lab.toml",
        "default_prior = 0.02\n[plan]\nmax_rounds = 1\n",
    );
    lab.write(
        "school.csv",
        "id,pool,seat\nK1,3B-a,1\nK2,3B-a,2\nK3,4A-a,window\nK4,4A-a,4\n",
    );
    let mut terminal = Terminal::open(&lab, "school.csv");
    terminal.shows("Are those the pools to test?").send("2\r");
    terminal.shows("Keep these answers").send("yes\r");
    terminal
        .shows("Type start")
        .send("start\r")
        .shows("issued round 1: 2 pools");
    terminal
        .send("3B-a neg\r")
        .shows("recorded P001 negative")
        .send("4A-a pos\r");
    terminal.shows("Collect again from 2");

    let status = lab.json("status school.db");
    assert_eq!(each(&status["samples"], "basis")[2..], ["positive-pool"; 2]);
    assert_eq!(status["collect_again"], json!(["K3", "K4"]));
    let text = lab.ok("report school.db --format text");
    assert!(
        text.contains("Collect again from\n  K3  window  P002 (4A-a) positive\n")
            && text.contains("Presumed positive; collect again.")
    );

    terminal
        .send("K3\r")
        .shows("Is this a new specimen?")
        .send("yes\r");
    terminal
        .shows("added the single test P003 of K3")
        .send("n\r")
        .shows("recorded P003 negative");
    assert_eq!(lab.json("status school.db")["collect_again"], json!(["K4"]));
    assert_eq!(lab.json("status school.db")["rounds_over_limit"], 0);
    lab.ok("add-sample school.db K4 --prior 50%");
    lab.ok("record school.db P004=positive");
    assert_eq!(
        each(&lab.json("status school.db")["samples"], "call"),
        ["negative", "negative", "negative", "positive"]
    );
}

#[test]
fn a_collected_pool_that_fails_is_run_again_under_its_barcode_and_never_split() {
    let lab = Lab::new();
    lab.write(
        "poolwise-lab.toml",
        "default_prior = 0.01\n[plan]\npooled_at_collection = true\n[targets.flu]\n[targets.rsv]\n",
    );
    lab.write("day.csv", MAP);
    lab.ok("start day.csv");
    lab.ok("next day.db");
    lab.ok("record day.db PT-1=invalid PT-2=flu+rsv:invalid P003=negative");
    assert_eq!(
        each(&lab.json("next day.db")["pools"], "barcode"),
        ["PT-1", "PT-2"]
    );
    lab.ok("record day.db PT-1=invalid PT-2=flu");
    assert_eq!(lab.json("next day.db")["complete"], true);
    let report = lab.ok("report day.db --format csv");
    assert_eq!(
        column(&report, "call:flu")[..2],
        ["inconclusive", "suspected"]
    );
    assert_eq!(
        column(&report, "call:rsv")[..2],
        ["inconclusive", "negative"]
    );
    assert!(
        lab.refused("add-pool day.db S2 S4")
            .1
            .contains("pooled at collection")
    );
}

#[test]
fn a_barcode_works_wherever_an_id_does() {
    let lab = begin("--pool-by sheet");
    let pools = &lab.json("next day.db")["pools"];
    assert_eq!(
        each(pools, "barcode"),
        [&json!("PT-1"), &json!("PT-2"), &json!(null)]
    );
    assert_eq!(
        each(pools, "samples"),
        [
            &json!(["S1", "S3"]),
            &json!(["S2", "S4"]),
            &json!(["S5", "S6"])
        ]
    );
    lab.ok("label day.db P003 PT-3");
    assert_eq!(
        column(&lab.ok("worklist day.db --format csv"), "barcode")[4],
        "PT-3"
    );
    assert!(
        lab.ok("worklist day.db --format names")
            .contains("A1,PT-1,")
    );
    lab.ok("note day.db PT-1 cloudy");
    lab.ok("record day.db PT-1=negative");
    lab.ok("correct day.db PT-1=positive --reason misread");
    assert_eq!(
        each(&lab.json("next day.db --now")["pools"], "samples")[2..],
        [&json!(["S1"]), &json!(["S3"])]
    );
    lab.ok("cancel day.db PT-3 --reason dropped");
    assert_eq!(
        lab.json("add-pool day.db S5 S6 --barcode PT-4")["barcode"],
        "PT-4"
    );
    assert_eq!(each(&lab.json("find PT-2")["matches"], "id"), ["S2", "S4"]);
    assert!(
        lab.ok("report day.db --format html")
            .contains("(PT-1)</span> positive")
    );
    assert!(lab.json("status day.db")["expected_tests_with_our_pools"].is_number());

    for (arguments, why) in [
        (
            "add-pool day.db S5 --barcode PT-1",
            "\"PT-1\" is used twice",
        ),
        (
            "add-pool day.db S5 --barcode S6",
            "both a pool's barcode and a sample's id",
        ),
        (
            "add-sample day.db PT-4 --prior 1%",
            "both a pool's barcode and a sample's id",
        ),
        (
            "record day.db PT-9=negative",
            "no pool has the id or the barcode",
        ),
    ] {
        assert!(lab.refused(arguments).1.contains(why), "{arguments}");
    }
    lab.write("late.csv", "id,pool\nS7,PT-2\n");
    assert!(
        lab.refused("add-samples day.db late.csv --batch late")
            .1
            .contains("\"PT-2\" is used twice")
    );
}

#[test]
fn pools_that_miss_the_floor_are_run_and_said_to_miss_it() {
    let lab = Lab::new();
    let rows = String::from_iter((0..40).map(|tube| format!("S{tube},PT-{}\n", tube / 10)));
    lab.write("day.csv", format!("id,pool\n{rows}"));
    let flags = "--default-prior 1% --pool-by sheet --sensitivity 0.9 --on-discordant accept";
    // A positive needs two positive tests, so 81% are found.
    let plan = lab.ok(&format!(
        "plan day.csv --only {flags} --min-sensitivity 0.88"
    ));
    let (_, found) = plan
        .split_once("88.0% cannot be met with these pools: they find ")
        .unwrap_or_else(|| panic!("{plan}"));
    let found: f64 = found[..4].parse().unwrap();
    assert!((found - 81.0).abs() < 1.5, "{plan}");
    lab.ok(&format!("start day.csv {flags} --min-sensitivity 0.88"));
    assert_eq!(each(&lab.json("next day.db")["pools"], "id").len(), 4);
}

#[test]
fn a_map_that_cannot_be_used_is_refused_by_name() {
    for (sheet, flags, why) in [
        (
            "S1,X,a\nS2,X,a\nS3,X,a\n",
            "--max-pool-size 2",
            "the pool \"X\" cannot be used: a pool of 3 is above max_pool_size 2",
        ),
        (
            "S1,X,a\nS2,X,b\n",
            "--keep-apart-by farm",
            "the pool \"X\" cannot be used: S1 and S2 differ in farm",
        ),
        (
            "S1,X,a\nS2,X,a\n",
            "--max-aliquots 1",
            "the pool \"X\" cannot be used",
        ),
        (
            "S1,S2,a\nS2,S2,a\n",
            "",
            "\"S2\" is both a pool's barcode and a sample's id",
        ),
        ("S1,P002,a\nS2,P002,a\n", "", "P002"),
        ("S1,NC,a\nS2,NC,a\n", "", "the name of a control"),
        ("S1,,a\nS2,,a\n", "", "needs a column headed pool"),
    ] {
        let lab = Lab::new();
        lab.write("day.csv", format!("id,pool,farm\n{sheet}"));
        let (_, message) = lab.refused(&format!(
            "start day.csv --default-prior 1% --pool-by sheet {flags}"
        ));
        assert!(message.contains(why), "{message}");
    }
}

#[test]
fn a_follow_up_pool_gets_its_barcode_by_a_scan() {
    let lab = begin("--pool-by sheet");
    let mut terminal = Terminal::open(&lab, "day.db");
    terminal
        .shows("Resumed")
        .send("S5\r")
        .shows("S5 goes into")
        .send("PT-77\r");
    terminal
        .shows("Is this the barcode of P003?")
        .send("yes\r")
        .shows("gave P003 the barcode PT-77");
    terminal
        .send("S6\r")
        .shows("S6 goes into")
        .send("PT-1\r")
        .shows("DO NOT PIPETTE");
    lab.ok("record day.db PT-77=negative PT-1=negative");
}
