//! A negative is clean only if all of its row is known, and the lab says how to read what is not.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::daily_use::quit;
use crate::lab::Lab;
use crate::names::{ANALYSER, call, from_map, work};
use crate::order_of_events::messages;
use crate::terminal::Terminal;
use crate::whole_wells::begin;

const FOUR_TUBES: &str = "A,T1 B,T1 C,T2 D,T2 E,T3 F,T3 G,T4 H,T4";
const ALONE: &str = "[plan]\nstrategy = \"individual\"\n[assay]\nct_cutoff = 38\n";
const WITH_A_CONTROL: &str = "target = \"Virus\"\ninternal_control = \"IPC\"\n";

/// Each pool's outcome, and then each flag's kind.
fn imported(lab: &Lab, export: &str) -> String {
    lab.write("run.csv", export);
    lab.ok("import day.db run.csv --yes");
    outcomes(lab)
}

fn outcomes(lab: &Lab) -> String {
    let report = lab.json("report day.db");
    let words = |list: &str, field: &str| -> Vec<String> {
        let word = |item: &Value| item[field].as_str().unwrap_or("open").to_owned();
        report[list].as_array().unwrap().iter().map(word).collect()
    };
    [words("pools", "outcome"), words("flags", "kind")]
        .concat()
        .join(" ")
}

fn lab_file(lab: &Lab) -> String {
    std::fs::read_to_string(lab.path("poolwise-lab.toml")).unwrap()
}

#[test]
fn a_plain_failure_costs_its_own_well_and_no_other() {
    for (export, expected) in [
        (
            "Sample ID,Result,Status,Error Code,Comment\nT1,Negative,Exception,,\nT2,Negative,Completed,3104,\n\
             T3,Negative,Completed,,Internal control failed\nT4,Negative,Completed,0,\n",
            "invalid invalid invalid negative",
        ),
        (
            "Sample ID,Result,Error Code,Failed,Std Error\nT1,Negative,3104.0,0,\nT2,Negative,31-04,0,\n\
             T3,Negative,,1,\nT4,Negative,0.0,0.0,0.21\n",
            "invalid invalid negative negative remark",
        ),
        (
            "Sample ID,Result,Error\nT1,Negative,E1234\nT2,Negative,0x1F\nT3,Negative,0.21\nT4,Negative,\n",
            "invalid invalid negative negative",
        ),
        (
            "Sample ID,Result,Result Status\nT1,Negative,Preliminary\nT2,Negative,F\nT3,Negative,W\nT4,Negative,X\n",
            "open negative open invalid",
        ),
        (
            "Sample ID,Result,Comment\nT1,Negative,Run failed\nT2,Negative,Run failed\nT3,Negative,Run failed\nT4,Positive,\n",
            "invalid invalid invalid positive",
        ),
    ] {
        assert_eq!(
            imported(&from_map(FOUR_TUBES, ANALYSER), export),
            expected,
            "{export}"
        );
    }
}

#[test]
fn the_instruments_own_doubt_holds_against_a_ct() {
    let export = "Well Position,Target Name,Call,CT\nA1,IPC,IPC Failed,31.0\nA1,Virus,Unconfirmed,Undetermined\n\
        B1,IPC,IPC Succeeded,27.2\nB1,Virus,Absence,Undetermined\n";
    let lab = begin(2, &format!("{ALONE}{WITH_A_CONTROL}"));
    assert_eq!(imported(&lab, export), "invalid negative");
    let export = "Well Position,Target,Amp Status,Cq\nA1,V,Inconclusive,Undetermined\nB1,V,No Amp,Undetermined\n";
    assert_eq!(imported(&begin(2, ALONE), export), "inconclusive negative");
}

#[test]
fn a_positive_in_a_remark_gives_no_negative_even_on_every_row() {
    let lab = from_map(FOUR_TUBES, ANALYSER);
    lab.write(
        "run.csv",
        "Sample ID,Result,Reading\nT1,Negative,(+) Positive\nT2,Positive,(+) Positive\n",
    );
    assert!(
        lab.refused("import day.db run.csv --yes")
            .1
            .contains("Reading")
    );
    assert_eq!(call(&lab, "A"), "pending");
}

const WITH_REMARKS: &str = "Sample ID,Result,Flags,Remark,Firmware\nT1,Negative,,,v-two\nT2,Positive,,,v-two\n\
    T3,Negative,U7Q,,v-two\nT4,Negative,,foam on top,v-two\n";

#[test]
fn a_script_saves_a_negative_with_its_remark_until_the_lab_approves_it() {
    let lab = from_map(FOUR_TUBES, ANALYSER);
    lab.write("run.csv", WITH_REMARKS);
    let warnings = messages(&lab, "import day.db run.csv --yes");
    assert!(
        warnings.contains("Flags=U7Q") && !warnings.contains("v-two"),
        "{warnings}"
    );
    assert_eq!(
        outcomes(&lab),
        "negative positive negative negative remark remark"
    );
    assert!(lab.ok("report day.db").contains("\"foam on top\""));
    work(&lab, "correct T3=positive --reason reread");
    assert_eq!(outcomes(&lab), "negative positive positive negative remark");

    let lab = from_map(
        FOUR_TUBES,
        &format!("{ANALYSER} --ignore Flags=U7Q,Remark=other"),
    );
    assert_eq!(
        imported(&lab, WITH_REMARKS),
        "negative positive negative negative remark"
    );
}

#[test]
fn a_remark_flags_a_well_that_is_negative_for_one_target_of_two() {
    let lab = begin(
        2,
        "[targets.flu]\n[targets.rsv]\n[plan]\nstrategy = \"individual\"\n",
    );
    lab.write(
        "run.csv",
        "Pool,flu,rsv,Note\nP001,Positive,Negative,bubbles\nP002,Negative,Negative,\n",
    );
    work(&lab, "import run.csv --yes; release --output out.csv");
    let released = std::fs::read_to_string(lab.path("out.csv")).unwrap();
    let is_flagged = |id: &str| {
        released
            .lines()
            .any(|row| row.starts_with(id) && row.contains(",remark,"))
    };
    assert_eq!([is_flagged("S1"), is_flagged("S2")], [true, false]);
}

#[test]
fn the_terminal_asks_about_remarks_on_one_screen_and_keeps_the_answer() {
    let lab = from_map(FOUR_TUBES, ANALYSER);
    lab.write("run.csv", WITH_REMARKS);
    let mut terminal = Terminal::open(&lab, "day.db --operator ann");
    terminal.shows("F2 Bench").send("import run.csv\r");
    terminal
        .shows("1  \"U7Q\" under Flags")
        .shows("2  \"foam on top\" under Remark")
        .send("1\r");
    terminal
        .shows("Record 4 results?")
        .send("yes\r")
        .shows("Saved: imported");
    quit(terminal);
    assert!(outcomes(&lab).ends_with("open remark"));
    assert!(lab_file(&lab).contains("Flags=U7Q"));

    crate::names::write_map(&lab, "tue.csv", "J,T5 K,T5");
    lab.ok(&format!(
        "start tue.csv --default-prior 1% --separate {ANALYSER}"
    ));
    lab.ok("next tue.db");
    lab.write("more.csv", "Sample ID,Result,Flags\nT5,Negative,U7Q\n");
    let mut terminal = Terminal::open(&lab, "tue.db --operator ann");
    terminal
        .shows("F2 Bench")
        .send("import more.csv\r")
        .shows("Record 1 result?");
    terminal.kill();
}

#[test]
fn any_text_in_an_unread_cell_flags_a_negative_or_holds_it_back() {
    const COLUMNS: [&str; 9] = [
        "Comment", "Flags", "Status", "Message", "Error", "Curve", "Xq", "Review", "",
    ];
    const PIECES: [&str; 16] = [
        "Completed",
        "No Amp",
        "OK",
        "not",
        "Negative",
        "12",
        "0.5",
        "2026-01-02",
        " ",
        "-",
        "?",
        "!",
        "(",
        ";",
        "\"",
        "\n",
    ];
    let lab = from_map("A,T1 B,T1 C,T2 D,T2 E,T3 F,T3", ANALYSER);
    let start = std::fs::read(lab.path("day.db")).unwrap();
    let mut random = ChaCha8Rng::seed_from_u64(12);
    let mut flagged = 0;
    for _ in 0..150 {
        // No harmless text holds one of these, whatever stands around it.
        let mut pieces = vec![match random.random_range(0..3) {
            0 => (0..5)
                .map(|_| *b"bfgjkqvwxz".choose(&mut random).unwrap() as char)
                .collect(),
            1 => (0..2).map(|_| random.random_range('α'..='ω')).collect(),
            _ => ["#", "*", "⚠", "<", "&"]
                .choose(&mut random)
                .unwrap()
                .to_string(),
        }];
        for _ in 0..random.random_range(0..4) {
            let piece = PIECES.choose(&mut random).unwrap().to_string();
            pieces.insert(random.random_range(0..=pieces.len()), piece);
        }
        let (column, text) = (
            COLUMNS.choose(&mut random).unwrap(),
            pieces.concat().replace('"', "\"\""),
        );
        let export = format!(
            "Sample ID,Result,{column}\nT1,Negative,\"{text}\"\nT2,Positive,\nT3,Negative,\n"
        );
        lab.write("day.db", &start);
        lab.write("run.csv", &export);
        lab.command("import day.db run.csv --yes").output().unwrap();
        let outcomes = outcomes(&lab);
        assert!(
            !outcomes.starts_with("negative") || outcomes.ends_with("remark"),
            "{export}"
        );
        flagged += usize::from(outcomes == "negative positive negative remark");
    }
    assert!(flagged > 100, "{flagged}");
}

#[test]
fn a_name_like_ours_never_hides_a_positive() {
    let lab = from_map(FOUR_TUBES, ANALYSER);
    lab.write(
        "run.csv",
        "Sample ID,Result\nT1,Negative\nT2,Negative\nT2-R,Positive\n",
    );
    assert!(
        lab.refused("import day.db run.csv --yes")
            .1
            .contains("T2-R")
    );
    let export = "Sample ID,Result\nT1,Negative\nT2,Negative\nT2-R,Negative\nT21,Positive\n";
    assert_eq!(imported(&lab, export), "negative negative open open");
}

#[test]
fn a_count_of_copies_is_no_ct() {
    for heading in ["Result", "Interpretation 1", "HIV Result", "Viral Load"] {
        let lab = from_map(FOUR_TUBES, &format!("{ANALYSER} --ct-cutoff 38"));
        lab.write(
            "run.csv",
            format!("Sample ID,{heading}\nT1,Not Detected\nT2,52\n"),
        );
        lab.command("import day.db run.csv --yes").output().unwrap();
        assert_eq!(call(&lab, "C"), "pending", "{heading}");
    }
}

#[test]
fn ordinary_layouts_need_no_question() {
    let export = "Well,Detector,Ct,StdDev Ct\nA1,Virus,22.7,0.3\nB1,Virus,39.1,1.1\n";
    assert_eq!(imported(&begin(2, ALONE), export), "positive negative");

    let genes = "channels = [\"N1\", \"N2\"]\nchannels_needed = 2\ninternal_control = \"RP\"\n[bench]\nlayout = \"own\"\n";
    let mut export = "Well,Sample Name,Target Name,CT\n".to_owned();
    let none = "Undetermined";
    for (row, name, cts) in [
        ('A', "S1", ["25", "26", "28"]),
        ('B', "S2", [none, none, "27"]),
        ('C', "Positive Control", ["29", "30", "28"]),
        ('D', "NTC", [none; 3]),
    ] {
        for (column, (gene, ct)) in (1..).zip(["N1", "N2", "RP"].iter().zip(cts)) {
            export += &format!("{row}{column},{name},{gene},{ct}\n");
        }
    }
    assert_eq!(
        imported(&begin(2, &format!("{ALONE}{genes}")), &export),
        "positive negative"
    );

    for export in [
        "Sample ID,Test,CT Result,NG Result\nS1,CT/NG,Negative,Positive\nX9,HPV,,\nS2,CT/NG,Positive,Negative\n",
        "Sample ID,Assay,Analyte,Result\nX9,HPV,HPV 16,Positive\nS1,CT/NG,CT,Negative\nS1,CT/NG,NG,Positive\n\
         S2,CT/NG,CT,Positive\nS2,CT/NG,NG,Negative\n",
    ] {
        let lab = begin(
            2,
            "[targets.CT]\n[targets.NG]\n[plan]\nstrategy = \"individual\"\n[bench]\nlayout = \"own\"\n",
        );
        imported(&lab, export);
        let samples = &lab.json("status day.db")["samples"];
        let calls = [(0, "CT"), (0, "NG"), (1, "CT"), (1, "NG")]
            .map(|(sample, target)| &samples[sample]["targets"][target]["call"]);
        assert_eq!(
            calls,
            ["negative", "positive", "positive", "negative"],
            "{export}"
        );
    }
}

#[test]
fn a_message_to_an_information_system_is_named() {
    let lab = from_map(FOUR_TUBES, ANALYSER);
    for (message, standard) in [
        ("\x0bMSH|^~\\&|X\rOBX|1|ST|HIV||Negative\r", "HL7"),
        ("H|\\^&|||X\rR|1|HIV|Negative\r", "ASTM"),
    ] {
        lab.write("run.txt", message);
        let (_, refusal) = lab.refused("import day.db run.txt --yes");
        assert!(
            refusal.contains(standard) && refusal.contains("CSV"),
            "{refusal}"
        );
    }
}

const IN_GERMAN: &str = "Lauf,Probe,Befund\neins,T1,Negative\neins,T2,Positive\n";

#[test]
fn the_lab_says_which_column_is_which() {
    let lab = from_map(FOUR_TUBES, ANALYSER);
    lab.write("run.csv", IN_GERMAN);
    assert!(
        lab.refused("import day.db run.csv --yes")
            .1
            .contains("export")
    );
    let mut terminal = Terminal::open(&lab, "day.db --operator ann");
    terminal.shows("F2 Bench").send("import run.csv\r");
    terminal
        .shows("eins | T1 | Negative")
        .shows("3  Probe, with barcodes")
        .send("3\r");
    terminal.shows("holds the results").send("2\r");
    terminal.shows("names the test").send("2\r");
    terminal.shows("Keep this answer").send("yes\r");
    terminal
        .shows("Record 2 results?")
        .send("yes\r")
        .shows("Saved: imported");
    quit(terminal);
    assert!(outcomes(&lab).starts_with("negative positive open open"));
    assert!(lab_file(&lab).contains("export_columns"));

    let settings = "[plan]\nstrategy = \"individual\"\n[assay]\nexport_columns = { name = \"Probe\", result = \"Befund\" }\n";
    assert_eq!(
        imported(&begin(2, settings), &IN_GERMAN.replace(",T", ",S")),
        "negative positive"
    );
}

fn wells_in_use(rows: &str, first_ct: &str, control_ct: f64) -> String {
    let mut export = "Well,Target,Cq\n".to_owned();
    for row in rows.chars() {
        let ct = if row == 'A' { first_ct } else { "Undetermined" };
        export += &format!("{row}1,Virus,{ct}\n{row}1,IPC,{control_ct}\n");
    }
    export
}

#[test]
fn wells_that_are_not_this_plates_are_noticed() {
    let lab = begin(
        8,
        &format!(
            "[plan]\nstrategy = \"dorfman\"\nmax_pool_size = 2\n[assay]\nct_cutoff = 38\n{WITH_A_CONTROL}"
        ),
    );
    imported(&lab, &wells_in_use("ABCD", "24.2", 26.1));
    work(&lab, "next");
    lab.write("run.csv", wells_in_use("ABCD", "24.9", 26.8));
    assert!(
        lab.refused("import day.db run.csv --yes")
            .1
            .contains("those of plate 1")
    );

    lab.write("run.csv", wells_in_use("ABCDE", "24.9", 26.8));
    let mut terminal = Terminal::open(&lab, "day.db --operator ann");
    terminal.shows("F2 Bench").send("import run.csv\r");
    terminal
        .shows("Is this really plate 2?")
        .shows("C1, D1, E1");
    terminal.kill();
    assert!(messages(&lab, "import day.db run.csv --yes").contains("another plate's"));
}

#[test]
fn an_internal_control_in_every_reaction_is_asked_about_once() {
    let lab = begin(1, &format!("{ALONE}{WITH_A_CONTROL}"));
    let export = "Well,Sample,Target,Cq\nA1,,Virus,Undetermined\nA1,,IPC,27\nH12,NTC,Virus,Undetermined\nH12,NTC,IPC,28\n";
    lab.write("run.csv", export);
    let warnings = || lab.json("import day.db run.csv")["warnings"].to_string();
    assert!(warnings().contains("IPC"));
    let mut terminal = Terminal::open(&lab, "day.db --operator ann");
    terminal
        .shows("F2 Bench")
        .send("import run.csv\r")
        .shows("added to every reaction?")
        .send("1\r");
    terminal
        .shows("Keep this answer")
        .send("yes\r")
        .shows("Record 1 result?");
    terminal.kill();
    assert!(!warnings().contains("IPC"));
}
