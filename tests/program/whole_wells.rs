//! Tables that say several things of one well, each with what it should give.

use serde_json::json;

use crate::checked_runs::{case, failed_checks, lab_with, statuses, stopped};
use crate::lab::Lab;

const TWO_TARGETS: &str = "[assay]\nct_cutoff = 37\n[targets.flu]\n[targets.rsv]\n";
const TWO_GENES: &str =
    "[assay]\nct_cutoff = 37\n[targets.flu]\nchannels = [\"InfA\", \"InfB\"]\n[targets.rsv]\n";

/// `day.db` has samples S1, S2 and so on at 1%, and its first round is open.
pub fn begin(samples: usize, settings: &str) -> Lab {
    let lab = Lab::new();
    let list: String = (1..=samples)
        .map(|number| format!("[[samples]]\nid = \"S{number}\"\n"))
        .collect();
    lab.write(
        "day.toml",
        format!("default_prior = 0.01\n{settings}\n{list}"),
    );
    lab.ok("start day.toml");
    lab.ok("next day.db");
    lab
}

#[test]
fn every_column_has_its_say() {
    for (file, settings, flags, expected) in [
        ("status-column.csv", "", "", "pnii"),
        (
            "result-and-control-ct.csv",
            "",
            "--internal-control IC",
            "pnio",
        ),
        ("analyser-controls.csv", "", "", "nooo"),
        ("excluded.xlsx", "--plate-format tubes", "", "opoo"),
        (
            "excluded.xlsx",
            "--plate-format tubes",
            "--no-amplification Excluded",
            "npoo",
        ),
        (
            "sheet-for-each-channel.xlsx",
            "--plate-format tubes",
            "--target Virus --internal-control Spike",
            "pnoo",
        ),
        (
            "genes-beside-result.csv",
            "",
            "--target N1 --internal-control RP --accept unreadable --reason seen",
            "pnio",
        ),
        (
            "final-result.csv",
            "",
            "--accept unreadable --reason seen",
            "pnoo",
        ),
    ] {
        let lab = lab_with(file, settings);
        let import = lab.json(&format!(
            "import day.db {file} --ct-cutoff 38 --yes {flags}"
        ));
        assert_eq!(statuses(&lab), expected, "{file}");
        assert_eq!(
            import["controls"].as_array().unwrap().len(),
            if file.contains("controls") { 2 } else { 0 }
        );
    }
    let lab = lab_with("status-column.csv", "");
    assert_eq!(
        lab.json("import day.db status-column.csv")["columns"],
        json!([
            { "heading": "Sample ID", "read_as": "name" },
            { "heading": "Result", "read_as": "result" },
            { "heading": "Status", "read_as": "status" },
        ])
    );
}

#[test]
fn what_disagrees_stops_import_and_record_alike() {
    for (file, flags, cause) in [
        (
            "final-result.csv",
            "",
            "(P003): it is given as both negative",
        ),
        ("negative-with-ct.csv", "", "positive (Ct 22.1)"),
        (
            "genes-beside-result.csv",
            "--target N1 --internal-control RP",
            "(P004): it is given as both negative",
        ),
        ("own-words.csv", "", "--words \"MTB DETECTED LOW:OUTCOME\""),
        (
            "lower-case.csv",
            "",
            "\"s1\" is no sample of this campaign, but is probably S1",
        ),
    ] {
        for command in [
            format!("import day.db {file} --yes"),
            format!("record day.db --file {file}"),
        ] {
            let said = stopped(
                &lab_with(file, "--ct-cutoff 38"),
                &format!("{command} {flags}"),
            );
            assert!(said.contains(cause), "{command}: {said}");
        }
    }
}

#[test]
fn a_lab_declares_its_words_and_its_layout() {
    let lab = Lab::new();
    lab.write("ten.csv", case("ten.csv"));
    lab.write("words.csv", case("own-words.csv"));
    lab.write("wells.csv", case("duplicate-wells.csv"));
    lab.write(
        "poolwise-lab.toml",
        "[assay]\nct_cutoff = 38\nwords = { \"MTB DETECTED LOW\" = \"positive\", \"MTB NOT DETECTED\" = \"negative\", \"Presumptive Positive\" = \"inconclusive\" }",
    );
    lab.ok("start ten.csv --db day.db --default-prior 0.01 --strategy individual");
    lab.ok("next day.db");
    lab.ok("import day.db words.csv --yes");
    assert_eq!(statuses(&lab), "pniooooooo");
    lab.ok("undo day.db");
    assert!(
        stopped(
            &lab,
            "import day.db wells.csv --yes --accept campaign --reason no"
        )
        .contains("layout = \"own\"")
    );
    lab.ok("import day.db wells.csv --yes --layout own");
    assert_eq!(statuses(&lab), "nnpnnnnnnn");
}

#[test]
fn each_target_may_have_its_column_of_results() {
    for file in ["overall-result.csv", "result-for-each-target.csv"] {
        let lab = begin(
            4,
            "[plan]\nstrategy = \"individual\"\n[targets.HIV]\n[targets.HBV]",
        );
        lab.write(file, case(file));
        lab.ok(&format!("import day.db {file} --yes"));
        let status = lab.json("status day.db");
        assert_eq!(
            [
                &status["targets"]["HIV"]["positives"],
                &status["targets"]["HBV"]["positives"]
            ],
            [&json!([]), &json!(["S1"])]
        );
        assert_eq!(statuses(&lab), "pnoo");
    }
}

#[test]
fn sheets_share_the_headings_and_the_names_of_controls() {
    for (sheet, flags, samples) in [
        (case("sheet-specimen-barcode.csv"), "", 2),
        (case("sheet-qc-ids.csv"), "", 3),
        (
            "Farm,DIN\nHill,W1001\nDale,W1002\n".into(),
            "--id-column DIN",
            2,
        ),
    ] {
        let lab = Lab::new();
        lab.write("day.csv", sheet);
        assert_eq!(lab.json("")["sheets"][0]["file"], "day.csv");
        assert!(flags.is_empty() || lab.refused("start day.csv").1.contains("--id-column"));
        lab.ok(&format!("start day.csv --default-prior 0.01 {flags}"));
        assert_eq!(
            lab.json("status day.db")["samples"]
                .as_array()
                .unwrap()
                .len(),
            samples
        );
    }
}

#[test]
fn past_results_share_them_too() {
    let lab = Lab::new();
    for file in [
        "past-with-controls.csv",
        "cts-with-controls.csv",
        "cts-with-preamble.csv",
    ] {
        lab.write(file, case(file));
    }
    assert_eq!(lab.json("learn past-with-controls.csv")["samples"], 40);
    let curve = lab.json("dilution cts-with-controls.csv --ct-cutoff 38");
    assert_eq!([&curve["positives"], &curve["largest_pool_size"]], [8, 4]);
    assert_eq!(
        lab.json("dilution cts-with-preamble.csv --ct-cutoff 38")["positives"],
        2
    );
}

#[test]
fn an_invalid_or_untested_well_is_never_negative() {
    for (table, expected) in [
        (
            "Pool,Ct (flu),Ct (rsv),Result\nP001,Not Detected,Not Detected,Invalid\n",
            "i",
        ),
        (
            "Pool,flu Result,flu Ct,rsv Result,rsv Ct\nP001,Invalid,Undetermined,Invalid,Undetermined\n",
            "i",
        ),
        (
            "Pool,Target,Ct,Result,Overall Result\nP001,flu,Undetermined,Negative,Invalid\nP001,rsv,Undetermined,Negative,Invalid\n",
            "i",
        ),
        (
            "Pool,Ct (flu),Ct (rsv),Result\nP001,Undetermined,Not tested,Negative\n",
            "o",
        ),
    ] {
        let lab = begin(4, TWO_TARGETS);
        lab.write("run.csv", table);
        lab.command("import day.db run.csv --yes").output().unwrap();
        assert_eq!(statuses(&lab), expected, "{table}");
    }
}

#[test]
fn a_gene_that_is_missing_or_dead_is_never_passed_over() {
    let lab = begin(
        4,
        &format!("[bench]\npositive_controls = [\"H12\"]\n{TWO_GENES}"),
    );
    let pool = "Well,Sample Name,Target Name,CT\nA1,P001,InfA,Undetermined\nA1,P001,rsv,Undetermined\nH12,PC,InfA,25\nH12,PC,rsv,25\n";
    lab.write(
        "dead.csv",
        format!("{pool}A1,P001,InfB,Undetermined\nH12,PC,InfB,Undetermined\n"),
    );
    assert!(
        lab.json("import day.db dead.csv")["warnings"]
            .to_string()
            .contains("\\\"InfB\\\" amplified in no positive control")
    );
    lab.write("missing.csv", pool);
    lab.ok("import day.db missing.csv --yes --accept target --reason seen");
    let targets = &lab.json("status day.db")["samples"][0]["targets"];
    assert_eq!(
        [&targets["flu"]["call"], &targets["rsv"]["call"]],
        ["pending", "negative"]
    );
}

#[test]
fn a_run_that_was_exported_twice_does_not_answer_the_next_round() {
    let u = "Undetermined";
    for (cts, can_be_overruled) in [
        (["24.13", "27.52", "22.87"], false),
        (["24.13", u, u], true),
    ] {
        let lab = begin(
            12,
            &format!("[plan]\nstrategy = \"dorfman\"\nmax_pool_size = 4\n{TWO_TARGETS}"),
        );
        let [a, b, c] = cts;
        let export = format!("Well,Ct (flu),Ct (rsv)\nA1,{a},{u}\nB1,{b},{u}\nC1,{u},{c}\n");
        lab.write("run.csv", &export);
        lab.write("again.csv", export.replace('\n', "\r\n"));
        lab.ok("import day.db run.csv --yes");
        let said = stopped(&lab, "import day.db again.csv --yes");
        assert!(
            said.contains("already imported for plate 1") && !said.contains("next round"),
            "{said}"
        );
        lab.ok("next day.db");
        stopped(&lab, "import day.db again.csv --yes");
        let overruled = lab
            .command(
                "import day.db again.csv --yes --accept repeat --accept campaign --reason chance",
            )
            .output()
            .unwrap();
        assert_eq!(overruled.status.success(), can_be_overruled);
    }
}

#[test]
fn a_signal_of_any_target_must_fit_the_record() {
    let lab = begin(8, &format!("[plan]\nmax_pool_size = 4\n{TWO_TARGETS}"));
    lab.write("run.csv", "Well,Sample Name,Target Name,CT\nA1,P001,flu,25\nA1,P001,rsv,22\nB1,P002,flu,Undetermined\nB1,P002,rsv,Undetermined\n");
    lab.ok("record day.db P001=flu");
    assert_eq!(
        failed_checks(&lab.json("import day.db run.csv")),
        ["stray-signal"]
    );
}

#[test]
fn a_typed_ct_is_held_to_the_labs_rule() {
    let lab = begin(
        4,
        "[assay]\nct_cutoff = 37\ngrey_zone = 40\n[bench]\nnegative_controls = [\"H12\"]",
    );
    lab.write("list.csv", "pool,outcome,ct\nP001,negative,38.5\n");
    for command in [
        "record day.db --file list.csv",
        "record day.db P001=negative@38.5",
    ] {
        assert!(
            stopped(&lab, command).contains("given as both negative"),
            "{command}"
        );
    }
    lab.ok("record day.db NC=negative@22");
    assert!(stopped(&lab, "record day.db P001=negative").contains("H12 is positive"));
}

#[test]
fn another_channels_signal_reaches_the_release() {
    let lab = begin(
        4,
        "[assay]\nct_cutoff = 37\ntarget = \"HIV\"\ninternal_control = \"IC\"",
    );
    lab.write("run.csv", "Well,Sample,Ct (HIV),Ct (HBV),Ct (IC)\nA1,P001,Undetermined,21,28\nH12,NTC,Undetermined,Undetermined,30\n");
    assert_eq!(
        lab.json("import day.db run.csv --ignore HBV")["results"][0]["flags"],
        json!([])
    );
    let warnings = lab.json("import day.db run.csv --yes")["warnings"].to_string();
    assert!(
        warnings.contains("HBV") && warnings.contains("no-template"),
        "{warnings}"
    );
    lab.ok("release day.db --output out.csv");
    let released = std::fs::read_to_string(lab.path("out.csv")).unwrap();
    assert_eq!(released.matches("other-signal").count(), 4);

    let lab = begin(4, TWO_TARGETS);
    lab.write(
        "run.csv",
        "Well,Sample,Target,CT\nA1,P001,flu,25\nA1,P001,rsv,Undetermined\nA1,P001,RSV-B,21\n",
    );
    assert!(
        lab.json("import day.db run.csv")["warnings"]
            .to_string()
            .contains("RSV-B")
    );
}
