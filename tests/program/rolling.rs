//! Tubes that keep arriving, and campaigns that stand side by side.

use serde_json::{Value, json};

use crate::daily_use::quit;
use crate::lab::Lab;
use crate::order_of_events::column;
use crate::terminal::Terminal;

const LAB_FILE: &str = "default_prior = 0.02\n[plan]\nmax_pool_size = 4\nmax_rounds = 2\n";

fn lab() -> Lab {
    let lab = Lab::new();
    lab.write("poolwise-lab.toml", LAB_FILE);
    lab
}

/// `NAME.csv`, with the tubes NAME-1, NAME-2 and so on.
fn write_sheet(lab: &Lab, name: &str, tubes: usize) {
    let ids: String = (1..=tubes)
        .map(|number| format!("{name}-{number}\n"))
        .collect();
    lab.write(&format!("{name}.csv"), format!("barcode\n{ids}"));
}

fn begin(lab: &Lab, name: &str, tubes: usize) {
    write_sheet(lab, name, tubes);
    lab.ok(&format!("start {name}.csv"));
    lab.ok(&format!("next {name}.db"));
}

pub fn each<'a>(list: &'a Value, field: &str) -> Vec<&'a Value> {
    list.as_array()
        .unwrap()
        .iter()
        .map(|item| &item[field])
        .collect()
}

#[test]
fn a_week_of_two_deliveries_and_one_run_a_day() {
    let lab = lab();
    let is_positive = |id: &str| id.ends_with("am-3");
    for day in 1..=7 {
        write_sheet(&lab, &format!("d{day}am"), 8);
        let mut morning = Terminal::open(&lab, "");
        if day == 1 {
            morning
                .shows("not started")
                .send("1\r")
                .shows("Type start")
                .send("start\r");
        } else {
            morning.shows("not started").send("2\r");
            morning
                .shows(" 1  Join: 4 retests and 2 new pools on one plate")
                .send("1\r");
        }
        morning.shows("Saved: issued");
        quit(morning);

        write_sheet(&lab, &format!("d{day}pm"), 4);
        let mut afternoon = Terminal::open(&lab, "");
        afternoon.shows("not started").send("2\r");
        afternoon
            .shows(&format!("Has plate {day} been run?"))
            .send("1\r");
        afternoon.shows(&format!("Plate {day}: 0 of"));
        lab.write_results(&lab.json("next d1am.db"), is_positive);
        afternoon
            .send("import results.csv\r")
            .shows("yes or no")
            .send("yes\r");
        afternoon.shows(&format!("d{day}pm (type export for the report)"));
        quit(afternoon);
    }
    lab.finish("d1am.db", is_positive);

    let mut terminal = Terminal::open(&lab, "");
    terminal.shows("complete: 14 of 14");
    assert!(!terminal.parser.screen().contents().contains("not started"));
    terminal.send("1\r").shows("Batch d7pm: final report");
    for day in 1..=7 {
        terminal
            .send(&format!("report d{day}am\r"))
            .shows(&format!("Batch d{day}am: final report"));
        terminal
            .shows(&format!("+ d{day}am-3"))
            .shows("Tests used: 6,");
        terminal
            .send("export csv\r")
            .shows(&format!("d{day}am-report.csv"));
        let report = std::fs::read_to_string(lab.path(&format!("d{day}am-report.csv"))).unwrap();
        assert_eq!(column(&report, "report"), ["final"; 8]);
    }
    let status = lab.json("status d1am.db");
    assert_eq!(status["positives"].as_array().unwrap().len(), 7);
    assert_eq!(
        (&status["report"], &status["rounds_over_limit"]),
        (&json!("final"), &json!(0))
    );
    let report = lab.json("report d1am.db");
    assert_eq!(each(&report["pools"], "plate").last(), Some(&&json!(8)));
}

#[test]
fn each_batch_has_its_own_report_release_and_figures() {
    let lab = lab();
    begin(&lab, "mon", 8);
    lab.ok("record mon.db P001=positive P002=negative");
    write_sheet(&lab, "tue", 4);
    lab.ok("add-samples mon.db tue.csv --batch tuesday");
    lab.ok("next mon.db");
    lab.ok("record mon.db P007=negative");

    let batches = &lab.json("status mon.db")["batches"];
    assert_eq!(each(batches, "name"), ["mon", "tuesday"]);
    assert_eq!(each(batches, "complete"), [false, true]);
    assert_eq!(each(batches, "tests_used"), [2, 1]);
    // One pool of four, and its members alone if it is positive.
    let expected = 1.0 + 4.0 * (1.0 - 0.98_f64.powi(4));
    assert!((batches[1]["expected_tests"].as_f64().unwrap() - expected).abs() < 1e-9);

    let report = lab.json("report mon.db --batch tuesday");
    assert_eq!(
        (&report["name"], &report["report"], &report["tests_used"]),
        (&json!("tuesday"), &json!("final"), &json!(1))
    );
    assert_eq!(each(&report["pools"], "id"), ["P007"]);
    assert_eq!(each(&report["samples"], "batch"), ["tuesday"; 4]);
    for format in ["text", "html", "csv"] {
        let report = lab.ok(&format!("report mon.db --batch tuesday --format {format}"));
        assert!(
            !report.contains("mon-1") && !report.contains("interim"),
            "{report}"
        );
    }
    lab.ok("report mon.db --batch tuesday --output tuesday.xlsx");
    assert!(
        lab.refused("report mon.db --batch friday")
            .1
            .contains("there is no batch \"friday\"")
    );

    let release = lab.json("release mon.db --batch tuesday --output out.csv");
    assert_eq!(each(&release["released"], "batch"), ["tuesday"; 4]);
    assert_eq!(lab.json("")["recent"]["samples"], 4);
}

#[test]
fn later_samples_take_their_priors_as_the_first_ones_did() {
    let lab = Lab::new();
    lab.write(
        "poolwise-lab.toml",
        "[groups]\nstaff = 0.01\ncontact = 0.2\nward = 0.05\n",
    );
    lab.write("day.toml", "default_prior = 0.03\n[groups]\ncontact = 0.1\n[[samples]]\nid = \"S1\"\ngroup = \"staff\"\n");
    lab.ok("start day.toml");
    lab.write(
        "poolwise-lab.toml",
        "[groups]\nstaff = 0.02\ncontact = 0.2\nward = 0.05\n",
    );
    lab.write("late.csv", "id,group\nS2,staff\nS3,contact\nS4,ward\nS5,\n");
    lab.ok("add-samples day.db late.csv --batch late");
    assert_eq!(
        each(&lab.json("status day.db")["samples"], "prior"),
        [0.01, 0.02, 0.1, 0.05, 0.03]
    );
}

#[test]
fn later_samples_take_their_priors_from_the_model_even_if_its_file_is_gone() {
    let lab = Lab::new();
    let rows = (0..400).map(|row| {
        format!(
            "{},{}\n",
            ["north", "south"][row % 2],
            if row % 6 == 0 { "positive" } else { "negative" }
        )
    });
    lab.write(
        "past.csv",
        format!("site,result\n{}", rows.collect::<String>()),
    );
    lab.ok("learn past.csv --output model.toml");
    lab.write("day.csv", "id,site\nS1,north\nS2,south\n");
    lab.ok("start day.csv --priors-from model.toml");
    std::fs::remove_file(lab.path("model.toml")).unwrap();
    lab.write("late.csv", "id,site\nS3,north\nS4,south\n");
    lab.ok("add-samples day.db late.csv --batch late");
    let status = lab.json("status day.db");
    let priors = each(&status["samples"], "prior");
    assert!(priors[0] != priors[1] && priors[..2] == priors[2..]);
}

#[test]
fn a_sheet_may_grow_and_an_id_or_a_position_may_return() {
    let lab = lab();
    lab.write("staff.csv", "id,rack,position\nE1,R1,A1\nE2,R1,B1\n");
    lab.ok("start staff.csv");
    lab.ok("next staff.db");
    lab.write(
        "staff.csv",
        "id,rack,position\nE1,R1,A1\nE2,R1,B1\nE3,R1,C1\n",
    );
    assert!(
        lab.refused("add-samples staff.db staff.csv")
            .1
            .contains("--known skip")
    );
    lab.ok("add-samples staff.db staff.csv --known skip");
    assert_eq!(
        lab.json("add-samples staff.db staff.csv --known skip")["saved"],
        false
    );
    assert_eq!(
        each(&lab.json("next staff.db --fill")["pools"], "well"),
        ["A1", "B1"]
    );

    lab.write("other.csv", "id,rack,position\nE9,R1,A1\n");
    assert!(
        lab.refused("add-samples staff.db other.csv")
            .1
            .contains("E1, which has no call yet")
    );
    lab.finish("staff.db", |_| false);
    assert!(
        lab.refused("next staff.db --fill")
            .1
            .contains("plate 1 has been run")
    );
    lab.ok("add-samples staff.db staff.csv --known new --batch week-2");
    lab.finish("staff.db", |id| id == "E2");
    let found = &lab.json("find E2")["matches"];
    assert_eq!(each(found, "call"), ["positive", "negative"]);
    assert_eq!(each(found, "batch"), ["week-2", "staff"]);

    // The first week's tubes have left the rack, so no robot may draw for them.
    lab.ok("correct staff.db P001=positive --reason misread");
    lab.ok("next staff.db");
    assert!(
        lab.refused("worklist staff.db --format csv")
            .1
            .contains("a robot might draw from the wrong tube")
    );
}

#[test]
fn a_tube_that_is_pending_in_another_campaign_stops_the_terminal_and_warns_a_script() {
    let lab = lab();
    begin(&lab, "mon", 4);
    lab.write("grown.csv", "id\nmon-4\nmon-5\n");
    let warning = "1 tube pending in mon.db: mon-4";
    for (flags, warns) in [("", true), ("--separate", false)] {
        let output = lab
            .command(&format!("start grown.csv --db new.db {flags}"))
            .output()
            .unwrap();
        assert!(output.status.success());
        assert_eq!(
            String::from_utf8_lossy(&output.stderr).contains(warning),
            warns
        );
        std::fs::remove_file(lab.path("new.db")).unwrap();
    }
    let campaign =
        poolwise::Campaign::start(lab.path("grown.csv"), lab.path("new.db"), "lims").unwrap();
    assert!(campaign.warnings()[0].contains("1 tube pending in"));
    drop(campaign);
    std::fs::remove_file(lab.path("new.db")).unwrap();

    let mut terminal = Terminal::open(&lab, "grown.csv");
    terminal.shows("Start a separate campaign").send("start\r");
    terminal.shows("STOP: 1 tube pending in mon.db").send("1\r");
    terminal.shows("add only the 1 new tube").send("1\r");
    terminal
        .shows("Has plate 1 been run?")
        .send("1\r")
        .shows("Saved: issued 1 single test");
    assert_eq!(
        each(&lab.json("status mon.db")["batches"], "samples"),
        [4, 1]
    );
}

#[test]
fn a_pool_map_that_is_passed_over_warns_a_script_unless_it_would_give_a_wrong_call() {
    let lab = lab();
    begin(&lab, "mon", 4);
    lab.write("ours.csv", "id,pool\nA,P002\nB,P003\n");
    let (_, why) = lab.refused("add-samples mon.db ours.csv --batch tue");
    assert!(why.contains("\"P002\" would be mistaken"), "{why}");
    lab.write("theirs.csv", "id,pool\nA,T1\nB,T1\n");
    for (command, warning) in [
        (
            "add-samples mon.db theirs.csv --batch tue",
            "Warning: the sheet has a column of pools",
        ),
        (
            "report mon.db --output mon.pdf",
            "Warning: mon.pdf gets plain text",
        ),
    ] {
        let output = lab.command(command).output().unwrap();
        assert!(
            output.status.success() && String::from_utf8_lossy(&output.stderr).contains(warning)
        );
    }
}

#[test]
fn an_export_with_exactly_the_wells_of_another_plate_stops() {
    let lab = lab();
    begin(&lab, "ours", 12);
    begin(&lab, "theirs", 8);
    lab.write("run.csv", "well,result\nA1,negative\nB1,negative\n");
    assert!(
        lab.refused("import ours.db run.csv --yes")
            .1
            .contains("exactly those of plate 1 of theirs.db")
    );
    lab.ok("import theirs.db run.csv --yes");

    write_sheet(&lab, "late", 4);
    lab.ok("add-samples ours.db late.csv --batch late");
    lab.ok("next ours.db --now");
    lab.write("run.csv", "well,result\nA1,negative\n");
    assert!(
        lab.refused("import ours.db run.csv --plate 1 --yes")
            .1
            .contains("exactly those of plate 2,")
    );
    lab.ok("import ours.db run.csv --plate 2 --yes");
}

#[test]
fn the_rows_of_a_campaign_that_shares_the_plate_are_never_ours() {
    for (reserved, overruling) in [("A2:H3", ""), ("A12", "--accept campaign --reason shared")] {
        let lab = lab();
        write_sheet(&lab, "ours", 8);
        lab.ok(&format!("start ours.csv --reserved-wells {reserved}"));
        let round = lab.json("next ours.db");
        let label = round["pools"][0]["label"].as_str().unwrap();
        let theirs = if label.starts_with("K7Q2") {
            "K7Q3"
        } else {
            "K7Q2"
        };
        lab.write("run.csv", format!("well,sample,result\nA1,{label},negative\nA2,{theirs}-P001,positive\nB3,{theirs}-P002,negative\n"));
        lab.ok(&format!("import ours.db run.csv --yes {overruling}"));
        assert_eq!(
            each(&lab.json("report ours.db")["pools"], "status"),
            ["negative", "open"]
        );
    }
}

#[test]
fn a_new_specimen_whose_id_is_still_pending_is_held_back_and_not_forgotten() {
    let lab = lab();
    begin(&lab, "mon", 8);
    lab.ok("record mon.db P001=positive P002=negative");
    lab.write("tue.csv", "id\nmon-1\nmon-8\nX1\n");
    let mut terminal = Terminal::open(&lab, "tue.csv");
    terminal
        .shows("They are NEW specimens: add 2 now, and 1 later")
        .send("2\r");
    terminal
        .shows("A new specimen of mon-1 must wait")
        .send("1\r")
        .shows("Saved: issued");
    lab.finish("mon.db", |_| false);
    terminal
        .send("bench\r")
        .shows("The new specimen of mon-1 can be added now: type add-batch tue.csv");
    terminal
        .send("add-batch tue.csv\r")
        .shows("add all 1")
        .send("1\r");
    terminal
        .shows("Join: 1 new pool")
        .send("1\r")
        .shows("Saved: issued 1 single test");
    assert_eq!(
        each(&lab.json("status mon.db")["batches"], "samples"),
        [8, 2, 1]
    );
}
