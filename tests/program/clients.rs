//! Labs that are set up by answering questions, and hand each client its own results.

use serde_json::json;

use crate::daily_use::quit;
use crate::lab::Lab;
use crate::order_of_events::column;
use crate::rolling::each;
use crate::terminal::Terminal;

const OWNERS: [&str; 6] = [
    "Hillside",
    "hillside",
    "../../etc",
    "CON",
    "=1+1",
    "<b>Dale</b>",
];
const FILES: [&str; 6] = ["Hillside", "hillside-2", "etc", "CON_", "1-1", "b-Dale--b"];

fn read(lab: &Lab, name: &str) -> String {
    std::fs::read_to_string(lab.path(name)).unwrap()
}

fn ear_tag(owner: usize, animal: usize) -> String {
    format!("8260000000{owner}000{animal}")
}

/// Three animals of each owner. The sheet is named after the first.
fn herds() -> Lab {
    let lab = Lab::new();
    let mut sheet = String::from("id,Owner\n");
    for (place, owner) in OWNERS.iter().enumerate() {
        for animal in 0..3 {
            sheet += &format!("{},{owner}\n", ear_tag(place, animal));
        }
    }
    lab.write("Hillside.csv", sheet + "stray,\n");
    lab
}

#[test]
fn no_client_sees_anything_of_another() {
    let lab = herds();
    lab.ok("start Hillside.csv --db day.db --default-prior 1%");
    lab.finish("day.db", |id| id == ear_tag(0, 1));
    lab.ok(&format!("note day.db {} from-Hillside", ear_tag(5, 0)));
    for ending in ["html", "csv", "json", "txt"] {
        let format = if ending == "txt" { "text" } else { ending };
        let written = lab.json(&format!(
            "report day.db --by owner --format {format} --output out"
        ));
        assert_eq!(written["files"].as_array().unwrap().len(), 6);
        for (own, name) in FILES.iter().enumerate() {
            let text = read(&lab, &format!("out/{name}.{ending}"));
            for (owner, name) in OWNERS.iter().enumerate() {
                assert_eq!(text.contains(&ear_tag(owner, 2)), owner == own);
                assert!(owner == own || !text.contains(name), "{text}");
            }
            assert!(!text.contains("stray") && (ending != "html" || !text.contains("<b>")));
        }
    }
    assert_eq!(
        column(&read(&lab, "out/Hillside.csv"), "call"),
        ["negative", "positive", "negative"]
    );
    assert_eq!(column(&read(&lab, "out/1-1.csv"), "client")[0], "'=1+1");
    assert!(
        lab.refused("report day.db --by owner --format csv --output out")
            .1
            .contains("exists already")
    );
    assert!(
        lab.refused("report day.db --by vet --output more")
            .1
            .contains("\"owner\"")
    );

    let status = lab.json("status day.db");
    let own_test = status["samples"][1]["pools"]
        .as_array()
        .unwrap()
        .last()
        .unwrap()
        .as_str()
        .unwrap();
    lab.ok(&format!(
        "correct day.db {own_test}=negative --reason misread"
    ));
    lab.finish("day.db", |_| false);
    lab.ok("report day.db --by owner --output later");
    assert!(read(&lab, "later/Hillside.txt").contains("AMENDED"));
    assert!(!read(&lab, "later/etc.txt").contains("AMENDED"));
}

#[test]
fn a_veterinary_lab_gets_from_a_sheet_to_each_owners_report() {
    let lab = herds();
    let mut terminal = Terminal::open(&lab, "Hillside.csv");
    terminal
        .shows("What does the assay test for?")
        .send("BVDV\r");
    terminal.shows("usually positive").send("1\r");
    terminal.shows("share a pool?").send("1\r");
    terminal
        .shows("largest pool")
        .send("\r")
        .shows("Not done: type the number")
        .send("10\r");
    terminal
        .shows("hold the controls?")
        .send("H12\r")
        .shows("two wells")
        .send("pos H12 H11 neg G12\r");
    terminal.shows("Up to which Ct").send("37\r");
    terminal.shows("just past the cut-off may").send("\r");
    terminal.shows("call the internal control").send("\r");
    terminal.shows("Keep these answers").send("yes\r");
    terminal
        .shows("19 tubes, 6 pools and 1 single test")
        .send("start\r")
        .shows("issued round 1");
    terminal
        .send("note plate 1 lot 4471\r")
        .shows("noted on plate 1");
    terminal
        .send("set price_per_test 9\r")
        .shows("Saved: set price_per_test")
        .send("keep\r")
        .shows("Kept for later campaigns");
    terminal
        .send("bench\rrest negative\r")
        .shows("open pools")
        .send("yes\r")
        .shows("Complete");
    terminal
        .send("export\r")
        .shows("Whom is the report for?")
        .send("2\r");
    terminal.shows("What is your lab called?").send("none\r");
    terminal
        .shows("Wrote 6 reports")
        .shows("stray")
        .send("\x1b");
    drop(terminal);
    assert!(read(&lab, "Hillside-report-by-owner/etc.html").contains("negative in a pool of 3"));

    let kept: toml::Table = read(&lab, "poolwise-lab.toml").parse().unwrap();
    assert_eq!(kept["plan"]["keep_apart_by"].as_str(), Some("owner"));
    assert_eq!(kept["release"]["review"].as_str(), Some("flagged"));
    assert_eq!(kept["assay"]["late_signal"].as_str(), Some("retest"));
    assert_eq!(kept["assay"]["price_per_test"].as_integer(), Some(9));
    assert_eq!(kept["bench"]["positive_controls"].as_str(), Some("H12 H11"));
    let page = lab.ok("report Hillside.db --format html");
    assert!(page.contains("<th>owner</th>") && page.contains("Plate 1: lot 4471"));
    assert!(!page.contains("<th>Source</th>") && !page.contains(">Probability<"));
}

#[test]
fn a_blood_bank_names_three_targets_and_chooses_its_runs() {
    let lab = Lab::new();
    let ids: String = (100..292).map(|number| format!("D{number}\n")).collect();
    lab.write("day.csv", format!("id\n{ids}"));
    let mut terminal = Terminal::open(&lab, "day.csv");
    terminal
        .shows("What does the assay test for?")
        .send("HIV HBV HCV\r");
    terminal.shows("3 diseases").send("1\r");
    terminal.shows("usually positive").send("0.5%\r");
    terminal.shows("largest pool").send("16\r");
    terminal.shows("hold the controls?").send("\r");
    terminal.shows("Up to which Ct").send("\r");
    terminal.shows("Keep these answers").send("yes\r");
    terminal
        .shows("tested for HIV, HBV, HCV")
        .shows("> 2  Split it")
        .send("1\r");
    terminal
        .shows("> 1  Test each of its tubes alone: 2 runs")
        .send("keep\r")
        .shows("lab.toml: max_rounds");
    terminal.send("start\r").shows("issued round 1");
    quit(terminal);
    lab.write("next.csv", "id\nE1\nE2\n");
    lab.ok("start next.csv");
    let sample = &lab.json("status next.db")["samples"][0];
    assert_eq!(
        sample["targets"]
            .as_object()
            .unwrap()
            .keys()
            .collect::<Vec<_>>(),
        ["HBV", "HCV", "HIV"]
    );
    assert_eq!(
        each(&lab.json("status day.db")["samples"], "call")[0],
        &json!("pending")
    );
}

fn with_a_release_of(section: &str) -> Lab {
    let lab = Lab::new();
    lab.write(
        "day.csv",
        "id,owner,test_alone\nA,Hill,yes\nB,Dale,no\nC,Dale,no\n",
    );
    lab.write(
        "poolwise-lab.toml",
        format!("default_prior = 0.01\n[targets.flu]\n[targets.rsv]\n[release]\n{section}"),
    );
    lab
}

/// Returns the pool of B and C.
fn finish_with_flu_in_a(lab: &Lab) -> String {
    lab.ok("start day.csv");
    let pools = lab.json("next day.db")["pools"].clone();
    let pool_of = |id: &str| {
        let mut pools = pools.as_array().unwrap().iter();
        pools.find(|pool| pool["samples"][0] == id).unwrap()["id"]
            .as_str()
            .unwrap()
            .to_owned()
    };
    lab.ok(&format!(
        "record day.db {}=flu {}=negative",
        pool_of("A"),
        pool_of("B")
    ));
    pool_of("B")
}

#[test]
fn a_release_is_in_the_labs_columns_and_words_and_shows_its_recalls() {
    let lab = with_a_release_of(
        "columns = { Accession = \"id\", Test = \"target\", Result = \"call\", Comment = \"notice\", Farm = \"tag:owner\" }\n\
         words = { positive = \"DETECTED, confirm\", negative = \"-\" }\n[report]\nnotice = \"Pooled.\"\n",
    );
    let pool = finish_with_flu_in_a(&lab);
    lab.ok("release day.db --output 1.csv");
    assert_eq!(
        read(&lab, "1.csv"),
        "Accession,Test,Result,Comment,Farm\nA,flu,\"DETECTED, confirm\",,Hill\nA,rsv,-,,Hill\n\
         B,flu,-,Pooled.,Dale\nB,rsv,-,Pooled.,Dale\nC,flu,-,Pooled.,Dale\nC,rsv,-,Pooled.,Dale\n"
    );
    lab.ok(&format!("correct day.db {pool}=rsv --reason misread"));
    lab.ok("set day.db release_columns=A:id,T:target,R:call");
    assert!(
        lab.refused("release day.db --output 2.csv")
            .1
            .contains("would hide that")
    );
    lab.ok("set day.db release_columns=A:id,T:target,R:call,W:was");
    lab.ok("release day.db --output 2.csv");
    assert_eq!(
        read(&lab, "2.csv"),
        "A,T,R,W\nB,flu,-,-\nB,rsv,pending,-\nC,flu,-,-\nC,rsv,pending,-\n"
    );
}

#[test]
fn the_usual_release_ends_with_the_target_and_the_notice() {
    let lab = with_a_release_of("[report]\nnotice = \"Pooled.\"\n");
    finish_with_flu_in_a(&lab);
    lab.ok("release day.db --output 1.csv");
    let file = read(&lab, "1.csv");
    assert!(
        file.lines()
            .next()
            .unwrap()
            .ends_with(",batch,target,notice")
    );
    assert_eq!(column(&file, "target"), ["flu rsv"; 3]);
    assert_eq!(column(&file, "notice"), ["", "Pooled.", "Pooled."]);
}

#[test]
fn a_mapping_that_could_mislead_is_refused() {
    for (section, why) in [
        (
            "words = { positive = \"X\", suspected = \"x\" }",
            "would both be written",
        ),
        (
            "words = { negative = \"pending\" }",
            "would both be written",
        ),
        ("words = { pending = \"\" }", "needs a word"),
        (
            "columns = { A = \"id\", B = \"ct\" }",
            "must include id and call",
        ),
        ("columns = { A = \"id\", B = \"result\" }", "is no field"),
    ] {
        assert!(
            with_a_release_of(section)
                .refused("start day.csv")
                .1
                .contains(why)
        );
    }
    for (columns, why) in [
        ("", "hide a target's call"),
        (
            ", T = \"target\", V = \"tag:vet\"",
            "which this campaign lacks",
        ),
    ] {
        let lab = with_a_release_of(&format!(
            "columns = {{ A = \"id\", B = \"call\"{columns} }}"
        ));
        finish_with_flu_in_a(&lab);
        assert!(lab.refused("release day.db --output 1.csv").1.contains(why));
        assert!(!lab.path("1.csv").exists());
    }
}

#[test]
fn a_renamed_column_of_clients_is_asked_about_and_an_only_column_of_ids_is_not() {
    let lab = Lab::new();
    lab.write(
        "poolwise-lab.toml",
        "default_prior = 0.01\n[plan]\nkeep_apart_by = \"owner\"\n",
    );
    lab.write(
        "day.csv",
        "Animal Ref,Farm Name\nA1x,Hill\nA2x,Hill\nA3x,Dale\nA4x,Dale\n",
    );
    let mut terminal = Terminal::open(&lab, "day.csv");
    terminal.shows("May tubes that differ").send("1\r");
    terminal.shows("Keep these answers").send("no\r");
    terminal.shows("4 tubes, 2 pools");
}
