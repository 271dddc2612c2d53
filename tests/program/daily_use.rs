//! A lab that has only spreadsheets, and edits no file.

use crate::lab::Lab;
use crate::terminal::Terminal;

/// Twelve tubes, of which the last two are contacts.
fn sheet(prefix: &str) -> String {
    let mut sheet = String::from("barcode,group\n");
    for number in 1..=12 {
        let group = if number > 10 { "contact" } else { "staff" };
        sheet.push_str(&format!("{prefix}{number:02},{group}\n"));
    }
    sheet
}

pub fn quit(mut terminal: Terminal) {
    terminal
        .send("quit\r")
        .until(|screen| !screen.alternate_screen());
    assert!(terminal.child.wait().unwrap().success());
}

fn finish_with_no_positive(terminal: &mut Terminal) {
    terminal
        .send("bench\rrest negative\r")
        .shows("open pools")
        .send("yes\r")
        .shows("Complete: 0 positive, 12 negative");
}

#[test]
fn two_days_need_only_sheets_and_the_second_asks_nothing() {
    let lab = Lab::new();
    lab.write("today.csv", sheet("MON"));
    let mut monday = Terminal::open(&lab, "");
    monday.shows("today.csv").send("1\r");
    monday.shows("What does the assay test for?").send("\r");
    monday.shows("group \"contact\"").send("10%\r");
    monday.shows("group \"staff\" is usually").send("1\r");
    monday.shows("largest pool that").send("6\r");
    monday.shows("hold the controls?").send("H12 G12\r");
    monday.shows("Up to which Ct").send("\r");
    monday.shows("Keep these answers").send("yes\r");
    monday.shows("Type start").send("start\r");
    monday.shows("issued round 1");
    finish_with_no_positive(&mut monday);
    monday
        .send("report\r")
        .shows("or release for")
        .send("release\r");
    monday.shows("yes or no").send("yes\r");
    monday.shows("All calls are released");
    quit(monday);

    let lab_file: toml::Table = std::fs::read_to_string(lab.path("poolwise-lab.toml"))
        .unwrap()
        .parse()
        .unwrap();
    assert_eq!(lab_file["groups"]["contact"].as_float(), Some(0.1));
    assert_eq!(lab_file["groups"]["staff"].as_float(), Some(0.01));
    assert_eq!(lab_file["plan"]["max_pool_size"].as_integer(), Some(6));

    lab.write("today.csv", sheet("TUE"));
    let mut tuesday = Terminal::open(&lab, "");
    tuesday.shows("not started").send("1\r");

    tuesday.shows("Type start").send("start\r");
    tuesday.shows("issued round 1").shows("today-20");
    tuesday.send("find MON12\r").shows("Tube MON12");
    lab.write("run.csv", "pool,result\n");
    tuesday.send("import\r").shows("run.csv");
    assert!(!tuesday.parser.screen().contents().contains("today-release"));
    finish_with_no_positive(&mut tuesday);
    quit(tuesday);

    let mut later = Terminal::open(&lab, "");
    later.shows("Scan a tube").send("MON07\r");
    later.shows("Tube MON07").shows("negative");
    let databases = lab.files().into_iter().filter(|name| name.ends_with(".db"));
    assert_eq!(databases.count(), 2);
}

#[test]
fn a_rack_that_is_being_scanned_survives_an_interruption() {
    let lab = Lab::new();
    lab.write("poolwise-lab.toml", "default_prior = 0.02\n");
    let mut terminal = Terminal::open(&lab, "");
    terminal.shows("No campaigns").send("scan\r");
    terminal.shows("0 tubes scanned").send("T001\r");
    terminal.shows("T001 goes into rack R1, A1").send("T002\r");
    terminal.shows("T002 goes into rack R1, B1");
    drop(terminal);

    let mut terminal = Terminal::open(&lab, "");
    terminal.shows("F1 help").send("scan\r");
    terminal.shows("2 tubes scanned").send("T001\r");
    terminal.shows("already").send("T003\r");
    terminal.shows("T003 goes into rack R1, C1").send("done\r");
    terminal.shows("Type start").send("start\r");
    terminal.shows("issued round 1");
    assert!(lab.ok("find T003").contains("pending"));
}

#[test]
fn a_campaign_that_somebody_else_worked_on_asks_who_is_working() {
    let lab = Lab::with("first-try");
    lab.ok("start day.toml --operator early");
    lab.ok("next day.db --operator early");
    let mut terminal = Terminal::open(&lab, "day.db");
    terminal.shows("Who is working?").send("late\r");
    terminal.shows("late is working now");
    terminal.send("bench\rP001 P002 neg\r").shows("Saved");
    let history = lab.json("history day.db");
    let last = history["log"].as_array().unwrap().last().unwrap();
    assert_eq!(last["operator"], "late");
    assert!(last.to_string().contains("P001") && last.to_string().contains("P002"));
}

#[test]
fn a_campaign_file_outranks_the_lab_file_and_a_flag_outranks_both() {
    let lab = Lab::new();
    lab.write(
        "poolwise-lab.toml",
        "default_prior = 0.001\n[plan]\nmax_pool_size = 3\n",
    );
    lab.write("tubes.csv", sheet("T").replace(",group", ",note"));
    lab.write(
        "own.toml",
        "samples_file = \"tubes.csv\"\n[plan]\nmax_pool_size = 4\n",
    );
    // At this prior the largest pools are the best, so twelve tubes make 12 / size of them.
    for (start, pools) in [
        ("tubes.csv", 4),
        ("own.toml", 3),
        ("own.toml --max-pool-size 6", 2),
    ] {
        lab.ok(&format!("start {start} --db {pools}.db"));
        let round = lab.json(&format!("next {pools}.db"));
        assert_eq!(round["pools"].as_array().unwrap().len(), pools, "{start}");
    }
}

#[test]
fn a_late_sample_takes_its_groups_rate_and_needs_a_free_place() {
    let lab = Lab::new();
    lab.write(
        "day.csv",
        "id,group,prior,rack,position\nT1,staff,2%,R1,A1\nT2,staff,2%,R1,B1\n",
    );
    lab.ok("start day.csv");
    lab.ok("add-sample day.db T3 --group staff --rack R1 --position C1 --tag ward=East");
    let report = lab.json("report day.db");
    assert_eq!(report["samples"][2]["id"], "T3");
    assert_eq!(report["samples"][2]["prior"], 0.02);
    let (_, why) = lab.refused("add-sample day.db T4 --group staff --rack R1 --position C1");
    assert!(why.contains("C1"), "{why}");
    let (_, why) = lab.refused("add-sample day.db 1.23E+11 --group staff");
    assert!(why.contains("1.23E+11"), "{why}");
}

#[test]
fn a_reused_name_is_asked_about_while_its_campaign_is_unfinished() {
    let lab = Lab::new();
    lab.write(
        "poolwise-lab.toml",
        "[groups]\nstaff = 0.01\ncontact = 0.1\n",
    );
    lab.write("today.csv", sheet("MON"));
    lab.ok("start today.csv");
    let before = std::fs::read(lab.path("today.db")).unwrap();
    lab.write("today.csv", sheet("TUE"));
    let mut terminal = Terminal::open(&lab, "today.csv");
    terminal.shows(" 2  Start a separate campaign").send("2\r");
    terminal.shows("type start").send("start\r");
    terminal.shows("Still to scan: TUE01");
    assert!(std::fs::read(lab.path("today.db")).unwrap() == before);
}

#[test]
fn results_typed_one_by_one_end_with_a_reminder_of_the_controls() {
    let lab = Lab::new();
    lab.write("day.csv", "id,prior\nT1,1%\nT2,1%\n");
    let mut terminal = Terminal::open(&lab, "run day.csv --negative-controls H12");
    terminal.shows("Type start").send("start\r");
    terminal.shows("issued round 1").send("P001 neg\r");
    terminal.shows("Check this plate's controls");
    terminal.send("controls passed\r");
    terminal.until(|screen| !screen.contents().contains("Check this plate's"));
}
