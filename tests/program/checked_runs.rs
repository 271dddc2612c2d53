//! Exports that once gave wrong results, each with what it should give, and the flags of the checks.

use serde_json::{Value, json};

use crate::lab::Lab;

pub fn case(name: &str) -> Vec<u8> {
    std::fs::read(format!(
        "{}/tests/fixtures/cases/{name}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

/// P001 to P004 are open, in A1 to D1.
pub fn lab_with(file: &str, settings: &str) -> Lab {
    let lab = Lab::new();
    lab.write("four.csv", case("four.csv"));
    lab.write(file, case(file));
    lab.ok(&format!(
        "start four.csv --db day.db --default-prior 0.01 --strategy individual {settings}"
    ));
    lab.ok("next day.db");
    lab
}

/// Each pool's status, by its first letter.
pub fn statuses(lab: &Lab) -> String {
    let report = lab.json("report day.db");
    let pools = report["pools"].as_array().unwrap().iter();
    pools
        .map(|pool| &pool["status"].as_str().unwrap()[..1])
        .collect()
}

/// What a command said as it exited with 1, having saved nothing.
#[track_caller]
pub fn stopped(lab: &Lab, command: &str) -> String {
    let before = lab.json("history day.db");
    let output = lab.command(command).output().unwrap();
    assert_eq!(
        (output.status.code(), lab.json("history day.db")),
        (Some(1), before),
        "{command}"
    );
    String::from_utf8(output.stderr).unwrap()
}

pub fn failed_checks(import: &Value) -> Vec<&str> {
    let checks = import["checks"].as_array().unwrap().iter();
    checks
        .filter(|check| check["passed"] == false)
        .map(|check| check["check"].as_str().unwrap())
        .collect()
}

#[test]
fn files_that_fit_are_read_with_no_more_flags() {
    for (file, flags, expected) in [
        ("blank-cq.csv", "", "pnoo"),
        ("by-sample-id.csv", "", "pnoo"),
        ("crossing-point.txt", "", "pnoo"),
        ("ct-spelled-out.txt", "", "pnoo"),
        ("ct-with-unit.txt", "", "pnoo"),
        ("degree-sign.csv", "", "pooo"),
        ("excluded-well.txt", "", "pooo"),
        ("named-plate.txt", "", "pnoo"),
        ("other-assay.csv", "--target Virus", "pooo"),
        ("outcome-words.csv", "", "pnni"),
        ("pool-numbers.csv", "", "pnoo"),
        ("result-grid.csv", "", "pnoo"),
        ("two-result-sheets.xlsx", "", "pnoo"),
        ("zero-beside-negative.csv", "", "pnoo"),
        ("zero-ct.csv", "--no-amplification 0", "pnoo"),
    ] {
        let lab = lab_with(file, "");
        lab.ok(&format!(
            "import day.db {file} --ct-cutoff 38 --yes {flags}"
        ));
        assert_eq!(statuses(&lab), expected, "{file}");
    }
}

#[test]
fn files_with_a_sign_of_a_slip_are_stopped_with_the_cause() {
    for (file, flags, causes) in [
        (
            "yesterday.txt",
            "",
            ["before its pools were issued", "names P005"],
        ),
        (
            "backwards-plate.csv",
            "",
            [
                "H12 amplified and holds no pool",
                "turned round, it is P001",
            ],
        ),
        (
            "larger-plate.txt",
            "",
            ["a 384-well run", "our plates have 96"],
        ),
        (
            "controls-by-type.csv",
            "",
            [
                "negative control in G12 is positive",
                "positive control in H12 is negative",
            ],
        ),
        (
            "controls-by-name.txt",
            "",
            ["negative control in H11", "negative control in H12"],
        ),
        (
            "second-gene.csv",
            "--channels N1,N2 --internal-control RP",
            ["H12 is positive", "poolwise void"],
        ),
        (
            "zero-ct.csv",
            "",
            ["\"0\" is not a Ct", "--no-amplification"],
        ),
        ("run.rdml", "", ["run file", "export"]),
    ] {
        let said = stopped(
            &lab_with(file, ""),
            &format!("import day.db {file} --ct-cutoff 38 --yes {flags}"),
        );
        assert!(
            causes.iter().all(|cause| said.contains(cause)),
            "{file}: {said}"
        );
    }
}

#[test]
fn stacked_channels_are_not_replicates() {
    let lab = lab_with("stacked-channels.csv", "--plate-format tubes");
    let import = lab.json("import day.db stacked-channels.csv --ct-cutoff 38 --target Virus --yes");
    assert_eq!(
        (statuses(&lab).as_str(), &import["results"][0]["cts"]),
        ("pnoo", &json!([24.5]))
    );
}

#[test]
fn a_second_gene_that_nobody_named_is_warned_of() {
    let lab = lab_with("second-gene.csv", "");
    let import = lab.json(
        "import day.db second-gene.csv --ct-cutoff 38 --target N1 --internal-control RP --yes",
    );
    let warnings = import["warnings"].to_string();
    assert!(
        warnings.contains("N2") && warnings.contains("P001") && warnings.contains("no-template"),
        "{warnings}"
    );
}

#[test]
fn ids_like_pools_are_read_as_samples_only_where_they_must_be() {
    let lab = Lab::new();
    lab.write("sheet.csv", case("ids-like-pools-sheet.csv"));
    lab.write("run.csv", case("ids-like-pools.csv"));
    lab.write(
        "half.csv",
        "Sample ID,Result\nP005,Detected\nP006,Not Detected\n",
    );
    lab.write("list.csv", "id,outcome\nP005,positive\n");
    lab.ok("start sheet.csv --db day.db --default-prior 0.05 --strategy dorfman --max-pool-size 4");
    lab.ok("next day.db");
    lab.ok("record day.db P001=negative P002=positive");
    lab.ok("next day.db");
    assert!(stopped(&lab, "import day.db half.csv --yes").contains("could be samples or pools"));
    assert!(stopped(&lab, "record day.db --file list.csv").contains("could be samples or pools"));
    lab.ok("import day.db run.csv --yes");
    assert_eq!(lab.json("status day.db")["positives"], json!(["P005"]));
}

#[test]
fn each_failed_check_needs_its_own_overruling_and_the_report_keeps_it() {
    let lab = lab_with("yesterday.txt", "--ct-cutoff 38");
    assert_eq!(
        failed_checks(&lab.json("import day.db yesterday.txt")),
        ["campaign", "run-date"]
    );
    let import = "import day.db yesterday.txt --yes --accept run-date --reason clock";
    stopped(&lab, import);
    lab.ok(&format!("{import} --accept campaign --reason shared-plate"));
    assert_eq!(statuses(&lab), "nnnn");
    for format in ["text", "html", "json"] {
        let report = lab.ok(&format!("report day.db --format {format}"));
        assert!(
            report.contains("clock") && report.contains("shared-plate"),
            "{format}"
        );
    }
}

#[test]
fn a_backwards_plate_can_be_read_turned_round() {
    let lab = lab_with("backwards-plate.csv", "--ct-cutoff 38");
    lab.ok("import day.db backwards-plate.csv --yes --turned-round");
    assert_eq!(statuses(&lab), "pnnn");
}

#[test]
fn an_export_that_a_neighbour_imported_is_stopped_but_a_backup_is_no_neighbour() {
    let lab = lab_with("blank-cq.csv", "--ct-cutoff 38");
    lab.ok("import day.db blank-cq.csv --yes");
    lab.ok("backup day.db monday.db");
    lab.ok("undo day.db");
    assert_eq!(
        failed_checks(&lab.json("import day.db blank-cq.csv")),
        [""; 0]
    );

    std::fs::remove_file(lab.path("day.db")).unwrap();
    lab.ok("start four.csv --db day.db --default-prior 0.01 --strategy individual --ct-cutoff 38");
    lab.ok("next day.db");
    assert!(
        stopped(&lab, "import day.db blank-cq.csv --yes").contains("another campaign, monday.db")
    );
}

#[test]
fn labels_go_out_in_the_names_list_and_are_taken_for_ids() {
    let lab = lab_with("four.csv", "--negative-controls H12");
    let code = lab.json("status day.db")["code"]
        .as_str()
        .unwrap()
        .to_owned();
    assert_eq!(
        lab.json("next day.db")["pools"][0]["label"],
        format!("{code}-P001")
    );
    let names = lab.ok("worklist day.db --format names");
    assert!(names.starts_with(&format!("well,sample,task\nA1,{code}-P001,UNKNOWN\n")));
    assert!(names.ends_with("H12,Negative Control,NTC\n"));

    lab.ok(&format!("record day.db {code}-P001=negative NC=negative"));
    lab.ok(&format!(
        "correct day.db {code}-P001=positive --reason misread"
    ));
    lab.ok(&format!("cancel day.db {code}-P002 --reason dropped"));
    lab.ok(&format!("note day.db {code}-P003 cloudy"));
    lab.ok(&format!("remake day.db {code}-P004 --reason spoilt"));
    assert_eq!(statuses(&lab), "pcoco");
    for command in [
        "record day.db ZZZZ-P003=negative",
        "cancel day.db ZZZZ-P003 --reason x",
    ] {
        assert!(stopped(&lab, command).contains("another campaign"));
    }
}

#[test]
fn controls_and_a_positives_ct_are_in_the_reports() {
    let lab = lab_with("blank-cq.csv", "--ct-cutoff 38");
    lab.ok("import day.db blank-cq.csv --yes --operator night");
    for format in ["text", "html"] {
        let report = lab.ok(&format!("report day.db --format {format}"));
        assert!(
            report.contains("Ct 24.5") && report.contains("positive control in H12 is positive"),
            "{format}"
        );
    }
    let sample = &lab.json("status day.db")["samples"][0];
    let csv = lab.ok("report day.db --format csv");
    let lines: Vec<&str> = csv.lines().collect();
    assert!(lines[0].ends_with(",report,flags,ct,result_at,operator,batch"));
    assert!(lines[1].contains(&format!(
        ",,24.5,{},night,",
        sample["result_at"].as_str().unwrap()
    )));
    assert!(lines[3].contains("interim,,,,,"));
}
