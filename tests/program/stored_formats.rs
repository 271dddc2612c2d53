//! Databases of released formats. The fixtures are never made again: every later release must finish them.

use serde_json::{Value, json};

use crate::lab::Lab;

/// The first try, stopped in its second round, with an entry of every kind.
#[test]
fn format_1_opens_whole_and_finishes() {
    let lab = Lab::new();
    lab.write("old.db", include_bytes!("../fixtures/format-1.db"));
    assert_eq!(
        lab.json("verify old.db")["log_hash"],
        "89995a8847f058b587db3aad888ee37f511200646220d1db8a4168d32f2d4bca"
    );
    let status = lab.json("status old.db");
    assert_eq!(
        ["rounds", "tests_used", "open_pools"].map(|field| status[field].clone()),
        [2, 6, 5].map(|count| json!(count))
    );
    lab.finish("old.db", |id| ["SPN-0014", "SPN-0021"].contains(&id));
    let status = lab.json("status old.db");
    assert_eq!(
        [&status["positives"], &status["flags"]],
        [&json!(["SPN-0014", "SPN-0021"]), &json!([])]
    );
    // It was in a negative pool before it was withdrawn.
    assert_eq!(status["samples"][1]["call"], "negative");
}

/// What commit b5c2d52 reported of each database is in the JSON file beside it.
const FORMAT_1: [&str; 7] = [
    "noisy",
    "overlap",
    "overlap-noisy",
    "one-round",
    "imported",
    "scanned",
    "amended",
];

fn fixture(name: &str) -> Vec<u8> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-1");
    std::fs::read(format!("{folder}/{name}")).unwrap()
}

/// One line for each item: these fields, with spaces between them.
fn lines(items: &Value, fields: &[&str]) -> Vec<String> {
    let mut lines = Vec::new();
    for item in items.as_array().unwrap() {
        let mut words = Vec::new();
        for field in fields {
            words.push(match &item[field] {
                Value::String(text) => text.clone(),
                Value::Null => "None".to_owned(),
                number => format!("{:.6}", number.as_f64().unwrap()),
            });
        }
        lines.push(words.join(" "));
    }
    lines
}

/// A report in the form of the JSON files.
fn pinned_part(report: &Value) -> Value {
    let mut amendments = Vec::new();
    for amendment in report["amendments"].as_array().unwrap() {
        amendments.push(lines(&amendment["changes"], &["id", "was", "now"]));
    }
    let mut cts = json!({});
    for pool in report["pools"].as_array().unwrap() {
        if pool["cts"] != json!([]) {
            cts[pool["id"].as_str().unwrap()] = pool["cts"].clone();
        }
    }
    json!({
        "log_hash": report["log_hash"],
        "report": report["report"],
        "tests_used": report["tests_used"],
        "rounds": report["rounds"],
        "flags": lines(&report["flags"], &["kind", "pool"]),
        "amendments": amendments,
        "cts": cts,
        "log": lines(&report["log"], &["what"]),
        "samples": lines(&report["samples"], &["id", "call", "basis", "probability"]),
    })
}

#[test]
fn format_1_campaigns_keep_every_call() {
    for name in FORMAT_1 {
        let lab = Lab::new();
        lab.write("old.db", fixture(&format!("{name}.db")));
        let pinned: Value = serde_json::from_slice(&fixture(&format!("{name}.json"))).unwrap();
        assert_eq!(pinned_part(&lab.json("report old.db")), pinned, "{name}");
    }
}

/// Its S1 read negative, positive, negative, under an assay that has no false positives.
#[test]
fn a_finished_campaign_whose_call_was_wrong_is_shown_as_amended() {
    let lab = Lab::new();
    lab.write("old.db", fixture("outvoted.db"));
    let pinned: Value = serde_json::from_slice(&fixture("outvoted.json")).unwrap();
    assert_eq!(pinned["samples"][0], "S1 negative own-test 1.000000");

    lab.ok("note old.db S2 checked");
    assert!(lab.files().contains(&"old.db.format-1.backup-1".to_owned()));
    let report = lab.json("report old.db");
    let amendment = &report["amendments"][0];
    assert_eq!(report["report"], "amended final");
    assert_eq!(
        amendment["changes"],
        json!([{ "id": "S1", "was": "negative", "now": "positive" }])
    );
    assert!(
        amendment["cause"]
            .as_str()
            .unwrap()
            .contains("rules were corrected")
    );
}

/// With an entry of every kind that format 2 added, and finished.
#[test]
fn format_2_opens_whole() {
    let lab = Lab::new();
    lab.write("old.db", include_bytes!("../fixtures/format-2.db"));
    let pinned: Value =
        serde_json::from_slice(include_bytes!("../fixtures/format-2.json")).unwrap();
    let report = lab.json("report old.db");
    assert_eq!(pinned_part(&report), pinned["pinned"]);
    for field in ["code", "controls", "overruled"] {
        assert_eq!(report[field], pinned[field], "{field}");
    }
}

/// Two targets, learnt priors, a Ct rule, a corrected Ct, releases, and the settings that format 3 added.
#[test]
fn format_3_opens_whole() {
    let lab = Lab::new();
    lab.write("old.db", include_bytes!("../fixtures/format-3.db"));
    let pinned: Value =
        serde_json::from_slice(include_bytes!("../fixtures/format-3.json")).unwrap();
    let report = lab.json("report old.db");
    for field in [
        "log_hash",
        "report",
        "tests_used",
        "priors_from",
        "settings",
        "controls",
        "co_infections",
    ] {
        assert_eq!(report[field], pinned[field], "{field}");
    }
    assert_eq!(json!(lines(&report["log"], &["what"])), pinned["log"]);
    assert_eq!(
        json!(lines(&report["flags"], &["kind", "pool", "target"])),
        pinned["flags"]
    );
    assert_eq!(report["log"][4]["ct_rule"], pinned["ct_rules"][0]);
    for sample in report["samples"].as_array().unwrap() {
        for (target, own) in sample["targets"].as_object().unwrap() {
            let id = sample["id"].as_str().unwrap();
            assert_eq!(
                json!([own["call"], own["basis"], own["ct"]]),
                pinned["samples"][id][target],
                "{id}"
            );
        }
    }
}

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");

#[test]
fn the_version_names_the_format_that_is_written() {
    let lab = Lab::with("first-try");
    lab.ok("start day.toml");
    // SQLite keeps `user_version` in bytes 60 to 63 of the header.
    let format = std::fs::read(lab.path("day.db")).unwrap()[63];
    let version = lab.ok("--version");
    assert!(
        version.ends_with(&format!("(database format {format})\n")),
        "{version}"
    );
}

/// For six samples at 5%, pools would save about three tests. That does not pay for a run at 20 tests,
/// but does for a free one. For four at 22% they save half a test, which pays only if runs are free.
#[test]
fn a_campaign_keeps_the_run_cost_that_it_started_with() {
    let lab = Lab::new();
    let sheet = |prior: f64, count: usize| {
        let rows: String = (0..count)
            .map(|number| format!("N{number},{prior}\n"))
            .collect();
        lab.write("more.csv", format!("id,prior\n{rows}"));
    };
    let strategy_for_more = |database: &str| {
        lab.finish(database, |_| false);
        lab.ok(&format!("set {database} pool_by=risk"));
        lab.ok(&format!("add-samples {database} more.csv --batch more"));
        lab.json(&format!("status {database}"))["strategy"].clone()
    };
    let copy = |name: &str| {
        lab.write(
            "old.db",
            std::fs::read(format!("{FIXTURES}/{name}")).unwrap(),
        )
    };
    sheet(0.05, 6);
    copy("format-5/run-cost.db");
    assert_eq!(strategy_for_more("old.db"), "individual");
    sheet(0.22, 4);
    copy("format-4/stacked.db");
    assert_eq!(strategy_for_more("old.db"), "dorfman");
    assert_eq!(lab.json("plan more.csv --only")["chosen"], "individual");
    // With no limit on the rounds, runs are free in a new campaign, but were not in format 5.
    assert_ne!(
        lab.json("plan more.csv --only --max-rounds none")["chosen"],
        "individual"
    );
    copy("format-5/run-cost.db");
    lab.finish("old.db", |_| false);
    lab.ok("set old.db run_cost=default max_rounds=none");
    assert_eq!(strategy_for_more("old.db"), "individual");
}

/// Batches, a specimen that is held back, the lab's barcodes, scanned racks, a note on a plate, and `run_cost`.
/// Then scanned pools, an import's rows and remarks, an urgent tube, a corrected id, a retracted call and a follow-up.
/// Then an approval, a retyped control, and a setting that spares a finished batch.
#[test]
fn formats_4_to_6_open_whole() {
    let folder = FIXTURES;
    for name in [
        "format-4/own-pools",
        "format-4/stacked",
        "format-5/run-cost",
        "format-6/one-bench",
        "format-6/follow-up",
        "format-6/reviewed",
    ] {
        let read = |ending: &str| std::fs::read(format!("{folder}/{name}.{ending}")).unwrap();
        let lab = Lab::new();
        lab.write("old.db", read("db"));
        let pinned: Value = serde_json::from_slice(&read("json")).unwrap();
        let report = lab.json("report old.db");
        for field in [
            "log_hash",
            "report",
            "settings",
            "plate_notes",
            "collect_again",
            "approvals",
        ] {
            assert_eq!(report[field], pinned[field], "{name} {field}");
        }
        for (field, parts) in [
            ("log", &["what"][..]),
            ("samples", &["id", "batch", "call", "basis"]),
            ("pools", &["id", "well", "barcode", "purpose"]),
        ] {
            assert_eq!(json!(lines(&report[field], parts)), pinned[field], "{name}");
        }
    }
}

/// Format 5 listed the rerun of A's and B's tube under the barcode of a tube that held only A, and so cleared B.
#[test]
fn a_call_that_rested_on_another_tube_is_taken_back_and_marked_amended() {
    let lab = Lab::new();
    lab.write(
        "old.db",
        include_bytes!("../fixtures/format-5/wrong-tube.db"),
    );
    let report = lab.json("report old.db");
    assert_eq!(
        lines(&report["samples"], &["id", "call"]),
        ["A negative", "B pending"]
    );
    assert_eq!(report["amended"], true);
    assert_eq!(
        report["amendments"][0]["changes"],
        json!([{ "id": "B", "was": "negative", "now": "pending" }])
    );
    assert_eq!(lab.json("next old.db")["pools"][0]["barcode"], "T1");
}

#[test]
fn reading_an_old_file_never_writes_to_it() {
    let lab = Lab::new();
    lab.write("old.db", fixture("imported.db"));
    for command in ["status", "report", "history", "verify", "next"] {
        lab.ok(&format!("{command} old.db"));
    }
    assert!(std::fs::read(lab.path("old.db")).unwrap() == fixture("imported.db"));
    assert_eq!(lab.files(), ["old.db"]);
}
