//! A finished batch says the same, whatever is entered later about other samples.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::daily_use::quit;
use crate::lab::Lab;
use crate::names::{call, from_map, work};
use crate::order_of_events::messages;
use crate::terminal::Terminal;
use crate::whole_wells::begin;

const SEEDS: u64 = 12;
const CHANGES: [&str; 12] = [
    "confirm_positives=true",
    "confirm_positives=false",
    "max_pool_size=2",
    "max_rounds=2",
    "sensitivity=0.9",
    "on_discordant=accept",
    "seed=7",
    "target=HBV",
    "notice=Pooled.",
    "lab=Other",
    "keep_apart_by=owner",
    "review=all",
];

fn add_batch(lab: &Lab, name: &str) {
    let rows: String = (1..=6)
        .map(|number| format!("{name}{number},{}\n", ["Hill", "Dale"][number % 2]))
        .collect();
    lab.write(&format!("{name}.csv"), format!("id,owner\n{rows}"));
    if lab.path("day.db").exists() {
        work(lab, &format!("add-samples {name}.csv --batch {name}"));
    }
}

/// The batch's report as text and as a table, and a client's, without the time at which they were made.
fn signed_for(lab: &Lab, batch: &str) -> String {
    let mut text = String::new();
    for format in ["text", "csv"] {
        text += &lab.ok(&format!("report day.db --batch {batch} --format {format}"));
    }
    work(
        lab,
        &format!("report --batch {batch} --by owner --format text --output out --force"),
    );
    text += &std::fs::read_to_string(lab.path("out/Hill.txt")).unwrap();
    let lines = text
        .lines()
        .filter(|line| !line.starts_with("Made ") && !line.starts_with("Reported"));
    Vec::from_iter(lines).join("\n")
}

/// What a release of the batch would say now, from a copy of the campaign.
fn rows_of(lab: &Lab, batch: &str) -> String {
    std::fs::copy(lab.path("day.db"), lab.path("copy.db")).unwrap();
    lab.ok("set copy.db review=default");
    lab.ok(&format!(
        "release copy.db --batch {batch} --output rows.csv --force"
    ));
    std::fs::read_to_string(lab.path("rows.csv")).unwrap()
}

#[test]
fn later_entries_about_other_samples_change_nothing_that_was_signed() {
    let (mut links, mut changes) = (0, 0);
    for seed in 0..SEEDS {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let lab = Lab::new();
        let is_positive = |id: &str| id.ends_with(['6', ['1', '3', '9'][seed as usize % 3]]);
        add_batch(&lab, "day");
        lab.ok("start day.csv --default-prior 10% --target HIV --lab Ours --strategy nested --confirm-positives false");
        lab.finish("day.db", is_positive);
        let batch = if seed % 3 == 0 { "day" } else { "tue" };
        if batch == "tue" {
            add_batch(&lab, "tue");
            lab.finish("day.db", is_positive);
        }
        let signed = (signed_for(&lab, batch), rows_of(&lab, batch));
        for later in ["wed", "thu"] {
            for change in CHANGES.sample(&mut random, 3) {
                let set = lab
                    .command(&format!("set day.db {change}"))
                    .output()
                    .unwrap();
                changes += usize::from(set.status.success());
            }
            assert_eq!(
                signed_for(&lab, batch),
                signed.0,
                "seed {seed}, before {later}"
            );
            add_batch(&lab, later);
            if batch == "tue" && random.random_bool(0.8) {
                work(&lab, &format!("add-pool day2 {later}2"));
                links += 1;
            }
            lab.finish("day.db", is_positive);
            assert_eq!(
                (signed_for(&lab, batch), rows_of(&lab, batch)),
                signed,
                "seed {seed}, after {later}"
            );
        }
    }
    assert!(
        links > 8 && changes > 50,
        "{links} links, {changes} changes"
    );
}

#[test]
fn a_finished_batch_keeps_its_inferred_positive_while_one_that_shared_its_plate_goes_on() {
    let lab = Lab::new();
    lab.write("day.csv", "id,pool\nA,T1\nB,T1\n");
    lab.write("tue.csv", "id,pool\nC,T2\nD,T2\n");
    lab.ok("start day.csv --default-prior 1% --pool-by sheet --confirm-positives false");
    work(
        &lab,
        "add-samples tue.csv --batch tue; next; record T1=positive T2=positive; add-pool A; record P003=negative",
    );
    assert_eq!(call(&lab, "B"), "positive");
    work(&lab, "set confirm_positives=true");
    lab.finish("day.db", |id| id == "D");
    assert_eq!(lab.json("status day.db")["batches"][0]["tests_used"], 2);
    assert_eq!(lab.json("report day.db --batch day")["report"], "final");
    assert_eq!([call(&lab, "B"), call(&lab, "D")], ["positive", "positive"]);
}

#[test]
fn a_new_specimen_amends_an_inconclusive_call_but_not_a_suspected_one() {
    for (result, is_amended) in [("positive", false), ("invalid", true)] {
        let lab = Lab::new();
        lab.write("day.csv", "id,pool\nA1X,TUBE-1\nA2X,TUBE-1\n");
        lab.ok("start day.csv --default-prior 10% --pool-by sheet --pooled-at-collection true");
        for _ in 0..4 {
            for pool in lab.json("next day.db")["pools"].as_array().unwrap() {
                work(
                    &lab,
                    &format!("record {}={result}", pool["id"].as_str().unwrap()),
                );
            }
        }
        assert_eq!(
            call(&lab, "A1X"),
            if is_amended {
                "inconclusive"
            } else {
                "suspected"
            }
        );
        work(&lab, "add-pool A1X");
        assert_eq!(lab.json("status day.db")["amended"], is_amended);
    }
}

#[test]
fn a_correction_does_not_change_what_a_batch_was_tested_for() {
    let lab = begin(1, "[assay]\ntarget = \"HIV\"");
    work(
        &lab,
        "record P001=negative; set target=HBV; correct P001=positive --reason misread; release --output 1.csv",
    );
    let rows = std::fs::read_to_string(lab.path("1.csv")).unwrap();
    assert!(rows.contains(",HIV,") && !rows.contains("HBV"), "{rows}");
}

#[test]
fn the_labs_finished_pools_do_not_keep_a_limit_from_being_lowered() {
    let lab = from_map("A,T1 B,T1 C,T1", "--pool-by sheet");
    work(&lab, "record T1=negative; set max_pool_size=2");
    assert_eq!(lab.json("status day.db")["report"], "final");
    lab.write("tue.csv", "id,pool\nD,T2\nE,T2\nF,T2\n");
    assert!(
        lab.refused("add-samples day.db tue.csv --batch tue")
            .1
            .contains("T2")
    );
}

#[test]
fn a_limit_that_is_lowered_in_the_lab_file_is_told_of_and_offered() {
    let lab = begin(8, "[plan]\nstrategy = \"dorfman\"");
    lab.write(
        "poolwise-lab.toml",
        "[plan]\nmax_pool_size = 4\nmax_rounds = \"none\"\n",
    );
    assert!(messages(&lab, "status day.db").contains("poolwise set day.db max_pool_size=4\n"));
    let mut terminal = Terminal::open(&lab, "day.db --operator bob");
    terminal
        .shows("now says max_pool_size = 4")
        .send("P001 pos\r");
    terminal
        .shows("Later pools keep to the lab's limit")
        .send("yes\r")
        .shows("set max_pool_size to 4");
    quit(terminal);
    assert!(!messages(&lab, "status day.db").contains("Warning"));
}

#[test]
fn no_clients_file_bears_the_name_of_another() {
    let lab = Lab::new();
    let clients = ["Smith", "SMITH", "Smith 2", "Smith-2", "Smith (1)", "Hill"];
    let rows: String = clients
        .iter()
        .zip(1..)
        .map(|(client, number)| format!("S{number},{client}\n"))
        .collect();
    lab.write("day.csv", format!("id,owner\n{rows}"));
    lab.ok("start day.csv --default-prior 1%");
    let written = lab.json("report day.db --by owner --format text --output out");
    let files = written["files"].as_array().unwrap();
    assert_eq!(lab.path("out").read_dir().unwrap().count(), clients.len());
    for file in files.iter().map(|file| lab.path(file.as_str().unwrap())) {
        let text = std::fs::read_to_string(&file).unwrap();
        let (own, _) = text.split_once(':').unwrap();
        let stem = file.file_stem().unwrap().to_str().unwrap();
        let is_named = |client: &str| client.replace(' ', "-") == stem;
        assert!(
            !clients.into_iter().any(is_named)
                || (is_named(own) && (own == stem || !clients.contains(&stem))),
            "{stem} is of {own}"
        );
    }
    assert!(lab.path("out/Hill.txt").exists());
}

#[test]
fn the_terminal_asks_once_for_the_labs_name_and_names_files_after_their_batch() {
    let lab = Lab::new();
    add_batch(&lab, "day");
    lab.ok("start day.csv --default-prior 1% --target BVD --operator bob");
    add_batch(&lab, "tue");
    lab.finish("day.db", |_| false);
    let mut terminal = Terminal::open(&lab, "day.db --operator bob");
    terminal.shows("Resumed").send("export by owner\r");
    terminal.shows("tue: final, NOT YET WRITTEN").send("1\r");
    terminal
        .shows("What is your lab called?")
        .send("Dale Lab, 4 Mill Lane\r");
    terminal
        .shows("in the folder tue-report-by-owner")
        .send("export by owner\r");
    terminal
        .shows("tue: final, written")
        .shows("day: final, NOT YET WRITTEN")
        .send("2\r");
    terminal.shows("in the folder day-report-by-owner");
    quit(terminal);
    let page = std::fs::read_to_string(lab.path("tue-report-by-owner/Hill.html")).unwrap();
    for wanted in ["Dale Lab, 4 Mill Lane", "BVD", "Received", "Reported"] {
        assert!(page.contains(wanted), "{wanted} is not in {page}");
    }
    assert!(
        std::fs::read_to_string(lab.path("poolwise-lab.toml"))
            .unwrap()
            .contains("Mill Lane")
    );
}
