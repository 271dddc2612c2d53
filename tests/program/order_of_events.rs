//! Calls, controls and releases after events in an awkward order.

use serde_json::{Value, json};

use crate::lab::Lab;
use crate::whole_wells::begin;

const TWO_TARGETS: &str = "[targets.flu]\n[targets.rsv]\n";
const CONTROLS: &str = "[bench]\nnegative_controls = [\"H11\"]\npositive_controls = [\"H12\"]\n";

fn calls(lab: &Lab) -> Vec<Value> {
    let status = lab.json("status day.db");
    let samples = status["samples"].as_array().unwrap();
    samples
        .iter()
        .map(|sample| sample["call"].clone())
        .collect()
}

pub fn column(csv: &str, heading: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_reader(csv.trim_start_matches('\u{feff}').as_bytes());
    let place = reader
        .headers()
        .unwrap()
        .iter()
        .position(|each| each == heading)
        .unwrap();
    reader
        .records()
        .map(|row| row.unwrap()[place].to_owned())
        .collect()
}

pub fn messages(lab: &Lab, arguments: &str) -> String {
    let output = lab.command(arguments).output().unwrap();
    assert!(output.status.success());
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn undoing_a_cancel_a_void_or_a_result_does_not_bring_back_a_withdrawn_tube() {
    for slip in [
        "cancel day.db P001 --reason slip",
        "void day.db --plate 1 --reason slip",
        "record day.db P001=invalid",
    ] {
        let lab = begin(4, "");
        lab.ok(&format!("--operator ann {slip}"));
        lab.ok("--operator bob withdraw day.db S2 --reason broken");
        lab.ok("--operator ann undo day.db");
        // The campaign's code is drawn by the clock, and may itself have S2 in it.
        let code = lab.json("status day.db")["code"].clone();
        let worklist = lab.ok("worklist day.db --format csv");
        let worklist = worklist.replace(code.as_str().unwrap(), "");
        assert!(!worklist.contains("S2"), "{slip}");
        lab.ok("record day.db P001=negative");
        assert_eq!(
            calls(&lab),
            ["negative", "withdrawn", "negative", "negative"]
        );
        let report = lab.ok("report day.db --format csv");
        assert_eq!(column(&report, "pools"), ["P001", "", "P001", "P001"]);
    }
}

#[test]
fn a_released_positive_is_recalled_after_another_target_was() {
    let lab = begin(1, TWO_TARGETS);
    lab.ok("record day.db P001=flu");
    lab.ok("release day.db --output 1.csv");
    lab.ok("correct day.db P001=flu+rsv:invalid --reason curve");
    let second = lab.json("release day.db --output 2.csv");
    assert_eq!(
        second["recalled"],
        json!([{"id": "S1", "target": "rsv", "was": "negative", "now": "pending"}])
    );

    let flu = json!([{"id": "S1", "target": "flu", "was": "positive", "now": "negative"}]);
    assert_eq!(
        lab.json("correct day.db P001=negative --reason well")["recalls"],
        flu
    );
    assert_eq!(lab.json("release day.db --output 3.csv")["recalled"], flu);
    let third = std::fs::read_to_string(lab.path("3.csv")).unwrap();
    assert_eq!(column(&third, "was:flu"), ["positive"]);
    assert_eq!(column(&third, "was:rsv"), [""]);
}

#[test]
fn every_output_shows_that_a_failed_control_holds_the_calls() {
    let lab = begin(4, CONTROLS);
    lab.ok("record day.db P001=negative");
    assert_eq!(lab.json("record day.db PC=negative")["complete"], false);
    let next = lab.json("next day.db");
    assert_eq!(
        (&next["complete"], &next["failed_controls"][0]["well"]),
        (&json!(false), &json!("H12"))
    );
    let status = lab.json("status day.db");
    assert_eq!(
        (&status["report"], &status["interim"]),
        (&json!("interim"), &json!(true))
    );
    assert_eq!(status["flags"][0]["kind"], "failed-control");
    let csv = lab.ok("report day.db --format csv");
    assert_eq!(column(&csv, "report"), ["interim"; 4]);
    assert_eq!(column(&csv, "flags"), ["failed-control"; 4]);
    for format in ["text", "html"] {
        assert!(
            lab.ok(&format!("report day.db --format {format}"))
                .contains("HELD: a control of plate 1")
        );
    }

    lab.ok("undo day.db");
    let status = lab.json("status day.db");
    assert_eq!(
        (&status["report"], &status["flags"]),
        (&json!("final"), &json!([]))
    );
}

#[test]
fn a_failed_control_that_is_logged_after_its_plate_was_voided_holds_nothing() {
    let lab = begin(4, CONTROLS);
    lab.ok("void day.db --plate 1 --reason amplified");
    lab.ok("record day.db NC=positive");
    lab.ok("next day.db");
    lab.ok("record day.db P002=negative NC=negative PC=positive");
    let release = lab.json("release day.db --output out.csv");
    assert_eq!(release["released"].as_array().unwrap().len(), 4);
    assert_eq!(release["plates_without_controls"], json!([]));
}

#[test]
fn positive_controls_that_share_the_targets_pass_when_they_are_typed() {
    let lab = begin(
        4,
        &format!("[bench]\npositive_controls = [\"G12\", \"H12\"]\n{TWO_TARGETS}"),
    );
    lab.ok("record day.db G12=flu H12=rsv");
    assert_eq!(lab.json("record day.db P001=negative")["complete"], true);
}

#[test]
fn a_failed_control_that_is_typed_with_results_is_not_forgotten() {
    let lab = begin(4, CONTROLS);
    let (_, message) = lab.refused("record day.db P001=negative NC=positive");
    assert!(message.contains("the controls were saved, and the pools' results were not"));
    assert!(
        lab.refused("record day.db P001=negative")
            .1
            .contains("A control on plate 1 failed")
    );
    assert_eq!(calls(&lab), ["pending"; 4]);
}

#[test]
fn a_release_without_the_controls_says_so_and_logs_it() {
    let lab = begin(4, CONTROLS);
    lab.ok("record day.db P001=negative PC=positive");
    let lack = "the controls of plate 1 were not recorded";
    assert!(
        messages(&lab, "release day.db --output out.csv").contains(&format!("Warning: {lack}"))
    );
    assert!(
        lab.ok("history day.db")
            .contains(&format!("to out.csv, although {lack}"))
    );
}

#[test]
fn a_sample_is_among_the_positives_while_another_target_is_pending() {
    let lab = begin(1, TWO_TARGETS);
    lab.ok("record day.db P001=flu+rsv:invalid");
    let text = lab.ok("status day.db");
    assert!(
        text.contains("1 sample: 1 positive (1 with a target pending)\n"),
        "{text}"
    );
    assert!(text.contains("S1  own-test"));
    assert_eq!(lab.json("status day.db")["positives"], json!(["S1"]));
}

#[test]
fn an_amendment_names_the_calls_that_were_recalled_and_reissued() {
    let lab = begin(2, "");
    lab.ok("record day.db P001=negative");
    lab.ok("release day.db --output 1.csv");
    lab.ok("void day.db --plate 1 --reason contaminated");
    lab.ok("release day.db --output 2.csv");
    lab.finish("day.db", |_| false);
    lab.ok("release day.db --output 3.csv");
    assert!(
        lab.ok("status day.db")
            .contains("Changed: S1, S2: recalled by a release, and now as before.")
    );
}

#[test]
fn a_remade_pool_has_a_worklist_of_its_own() {
    let lab = begin(4, "[plan]\nmax_pool_size = 2\n");
    assert!(messages(&lab, "remake day.db P001 --reason spilt").contains("worklist --from P003"));
    assert!(messages(&lab, "worklist day.db --format csv").contains("give --from P003"));
    let only = lab.ok("worklist day.db --format csv --from P003");
    assert_eq!(column(&only, "pool"), ["P003", "P003"]);
    assert!(
        lab.refused("worklist day.db --format csv --from P009")
            .1
            .contains("no pool P009")
    );
}

#[test]
fn a_pool_that_was_run_without_a_tube_does_not_clear_it_when_its_result_is_entered_again() {
    let lab = begin(2, "");
    lab.ok("--operator bob withdraw day.db S2 --reason lost");
    lab.ok("--operator ann record day.db P001=negative");
    lab.ok("--operator bob undo day.db");
    lab.ok("--operator ann undo day.db");
    lab.ok("record day.db P001=negative");
    assert_eq!(calls(&lab), ["negative", "pending"]);
}
