//! Releases, the home screen, and finding a tube.

use serde_json::{Value, json};

use crate::lab::Lab;
use crate::terminal::Terminal;

/// Starts `NAME.db`, in which P001 is the first tube alone, P002 the second, and so on.
fn start(lab: &Lab, name: &str, ids: &[&str]) {
    let rows: Vec<String> = ids.iter().map(|id| format!("{id},0.1\n")).collect();
    lab.write(
        &format!("{name}.csv"),
        format!("id,prior\n{}", rows.concat()),
    );
    lab.ok(&format!("start {name}.csv --strategy individual"));
    lab.ok(&format!("next {name}.db"));
}

/// With A negative, B positive and C pending.
fn half_done() -> Lab {
    let lab = Lab::new();
    start(&lab, "day", &["A", "B", "C"]);
    lab.ok("record day.db P001=negative P002=positive");
    lab
}

fn said(lab: &Lab, arguments: &str) -> String {
    let output = lab.command(arguments).output().unwrap();
    assert!(output.status.success(), "{arguments}");
    String::from_utf8(output.stderr).unwrap()
}

/// Each row's `id`, `call` and `was`.
fn rows(lab: &Lab, file: &str) -> Vec<String> {
    let mut rows = Vec::new();
    for row in csv::Reader::from_path(lab.path(file)).unwrap().records() {
        let row = row.unwrap();
        rows.push([&row[0], &row[1], &row[row.len() - 4]].join(","));
    }
    rows
}

fn field(list: &Value, name: &str) -> Vec<String> {
    let items = list.as_array().unwrap().iter();
    items
        .map(|item| item[name].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn a_release_has_only_the_finished_calls_that_are_new() {
    let lab = half_done();
    let first = lab.json("release day.db --output 1.csv");
    assert_eq!(
        first["released"],
        json!([{"id": "A", "call": "negative"}, {"id": "B", "call": "positive"}])
    );
    assert_eq!(rows(&lab, "1.csv"), ["A,negative,", "B,positive,"]);
    let report = lab.ok("report day.db --format csv");
    let release = std::fs::read_to_string(lab.path("1.csv")).unwrap();
    assert_eq!(
        release.lines().next().unwrap(),
        report
            .lines()
            .next()
            .unwrap()
            .replace(",batch", ",was,batch,target,notice")
    );

    assert_eq!(
        lab.json("release day.db --output 2.csv")["released"],
        json!([])
    );
    lab.ok("record day.db P003=negative");
    lab.ok("release day.db --output 3.csv");
    assert_eq!(rows(&lab, "3.csv"), ["C,negative,"]);
    assert!(
        lab.ok("history day.db")
            .contains("released 1 call to 3.csv")
    );
    assert_eq!(lab.json("status day.db")["amended"], false);
}

#[test]
fn a_release_that_cannot_be_written_loses_no_call() {
    let lab = half_done();
    lab.write("taken.csv", "kept");
    assert!(
        lab.refused("release day.db --output taken.csv")
            .1
            .contains("exists already")
    );
    lab.refused("release day.db --output nowhere/1.csv");
    lab.refused("release day.db --output day.db --force");
    assert_eq!(std::fs::read(lab.path("taken.csv")).unwrap(), b"kept");
    lab.ok("release day.db --output 1.csv");
    assert_eq!(rows(&lab, "1.csv"), ["A,negative,", "B,positive,"]);
}

#[test]
fn a_correction_warns_first_and_the_next_release_recalls_the_call() {
    let lab = half_done();
    lab.ok("release day.db --output 1.csv");
    let preview = said(
        &lab,
        "correct day.db P001=positive --reason misread --dry-run",
    );
    assert!(
        preview.contains("already released: A (was negative, now positive)"),
        "{preview}"
    );
    lab.ok("correct day.db P001=positive --reason misread");
    let second = lab.json("release day.db --output 2.csv");
    assert_eq!(
        second["recalled"],
        json!([{"id": "A", "was": "negative", "now": "positive"}])
    );
    assert_eq!(rows(&lab, "2.csv"), ["A,positive,negative"]);
}

#[test]
fn undo_passes_over_a_release_and_its_calls_are_recalled_as_pending() {
    let lab = half_done();
    lab.ok("release day.db --output 1.csv");
    assert!(said(&lab, "undo day.db").contains("2 released calls changed"));
    assert_eq!(
        lab.json("release day.db --output 2.csv")["released"],
        json!([])
    );
    assert_eq!(
        rows(&lab, "2.csv"),
        ["A,pending,negative", "B,pending,positive"]
    );
    lab.ok("record day.db P001=negative");
    assert_eq!(
        lab.json("release day.db --output 3.csv")["recalled"],
        json!([])
    );
    assert_eq!(rows(&lab, "3.csv"), ["A,negative,"]);
}

#[test]
fn the_terminal_releases_beside_the_database_and_asks_before_overturning_a_call() {
    let lab = half_done();
    let mut terminal = Terminal::open(&lab, "run day.db");
    terminal
        .shows("Resumed")
        .send("release\r")
        .shows("Release these calls?");
    terminal
        .send("yes\r")
        .shows("released 2 calls to day-release-1.csv");
    terminal
        .send("undo\r")
        .shows("2 calls already released")
        .send("no\r");
    terminal
        .shows("Cancelled")
        .send("correct P001 positive misread\r");
    terminal
        .shows("1 call already released")
        .send("yes\r")
        .shows("recall:");
    terminal
        .send("release\r")
        .shows("It recalls 1")
        .send("yes\r")
        .shows("recalling 1");
    assert_eq!(rows(&lab, "day-release-2.csv"), ["A,positive,negative"]);
}

#[test]
fn the_entries_of_a_replaced_database_can_be_kept() {
    let lab = half_done();
    let older = std::fs::read(lab.path("day.db")).unwrap();
    let mut terminal = Terminal::open(&lab, "run day.db");
    terminal.shows("Resumed").send("P003 pos\r").shows("Saved");
    lab.write("older", older);
    std::fs::rename(lab.path("older"), lab.path("day.db")).unwrap();
    terminal
        .shows("replaced while open")
        .send("backup\r")
        .shows("Your entries are kept");
    let matches = &lab.json("find C")["matches"];
    assert_eq!(field(matches, "file"), ["day-backup.db", "day.db"]);
    assert_eq!(field(matches, "call"), ["positive", "pending"]);
    assert_eq!(matches[1]["caution"], "an older copy of the campaign");
}

#[test]
fn the_home_screen_lists_work_to_do_first_and_only_what_could_be_started() {
    let lab = half_done();
    start(&lab, "done", &["X"]);
    for format in ["csv", "names"] {
        lab.ok(&format!(
            "worklist day.db --format {format} --output {format}-list.csv"
        ));
    }
    lab.ok("record done.db P001=negative");
    for file in ["report.csv", "report.xlsx"] {
        lab.ok(&format!("report done.db --output {file}"));
    }
    lab.ok("report done.db --format text --output report.txt");
    lab.ok("release day.db --output released.csv");
    lab.ok("backup day.db day.db.format-1.backup-1");
    lab.write("run.csv", "Well,Sample,Ct\nA1,P001,24.1\n");
    lab.write("results.csv", "pool,outcome\nP001,negative\n");
    lab.write("notes.txt", "Order more tips.\n");
    lab.write("poolwise-lab.toml", "default_prior = 0.01\n");
    lab.write("next.toml", "samples_file = \"named.csv\"\n");
    lab.write("named.csv", "id,prior\nN1,0.1\n");
    lab.write("groups.csv", "barcode,group\nT1,staff\n");
    lab.write("scan.txt", "0001\n0002\n");
    lab.write("done.csv", "id,prior\nY,0.1\n");

    for _cold_then_warm in 0..2 {
        let home = lab.json("");
        assert_eq!(
            field(&home["campaigns"], "file"),
            ["day.db", "next.toml", "done.db"]
        );
        let mut sheets = field(&home["sheets"], "file");
        sheets.sort();
        assert_eq!(sheets, ["done.csv", "groups.csv", "scan.txt"]);
    }
    lab.ok("start next.toml");
    assert!(!field(&lab.json("")["campaigns"], "file").contains(&"next.toml".into()));
    lab.write("named.csv", "id,prior\nN2,0.1\n");
    assert!(field(&lab.json("")["campaigns"], "file").contains(&"next.toml".into()));
}

#[test]
fn find_gives_the_newest_first_whatever_became_of_the_index() {
    let lab = half_done();
    for number in 0..10 {
        lab.write(&format!("note-{number}.md"), "");
    }
    start(&lab, "again", &["A"]);
    let calls = || field(&lab.json("find A")["matches"], "call");
    assert_eq!(calls(), ["pending", "negative"]);
    let stale = std::fs::read(lab.path(".poolwise-index")).unwrap();
    lab.ok("record again.db P001=positive");
    assert_eq!(calls(), ["positive", "negative"]);
    for index in [&stale[..], b"{ cut short"] {
        lab.write(".poolwise-index", index);
        assert_eq!(calls(), ["positive", "negative"]);
    }
    // As in a read-only folder, the index can now be neither read nor written.
    std::fs::remove_file(lab.path(".poolwise-index")).unwrap();
    std::fs::create_dir(lab.path(".poolwise-index")).unwrap();
    assert_eq!(calls(), ["positive", "negative"]);

    let status = lab.json("status again.db");
    let found = lab.json("find A .");
    assert_eq!(
        found["matches"][0]["result_at"],
        status["samples"][0]["result_at"]
    );
    assert_eq!(lab.json("find a")["matches"], json!([]));
    lab.write("broken.db", "");
    assert!(said(&lab, "find A").contains("broken.db was not searched"));
}

#[test]
fn a_scan_at_the_home_screen_is_never_taken_for_a_number_in_the_list() {
    let lab = Lab::new();
    start(&lab, "day", &["1", "4711"]);
    lab.ok("record day.db P001=negative P002=positive");
    let mut terminal = Terminal::open(&lab, "");
    terminal
        .shows("day.db")
        .send("]C04711\t")
        .shows("Tube 4711")
        .shows("positive");
    terminal
        .send("0001\r")
        .shows("no campaign here has a tube \"0001\"");
    terminal.send("1\r").shows("Tube 1").shows("type open 1");
    terminal.send("open 1\r").shows("Resumed");
}
