//! Cts through the commands.

use serde_json::json;

use crate::lab::Lab;

fn three_tubes() -> Lab {
    let lab = Lab::new();
    lab.write("day.csv", "id,prior\nS1,0.5\nS2,0.5\nS3,0.5\n");
    lab.ok("start day.csv --strategy individual");
    lab.ok("next day.db");
    lab
}

#[test]
fn typed_and_listed_cts_are_stored_and_dilution_reads_them_back() {
    let lab = three_tubes();
    assert!(
        lab.refused("record day.db P001=positive@245")
            .1
            .contains("a Ct from 1 to 60")
    );
    lab.ok("record day.db P001=positive@24.5");
    lab.write("bad.csv", "pool,outcome,ct\nP002,positive,high\n");
    assert!(
        lab.refused("record day.db --file bad.csv")
            .1
            .contains("Row 2")
    );
    lab.write(
        "list.csv",
        "pool;outcome;Ct\nP002;positive;38,5\nP003;negative;Undetermined\n",
    );
    lab.ok("record day.db --file list.csv");
    assert!(
        lab.ok("history day.db")
            .contains("P002 positive (Ct 38.5), P003 negative")
    );

    let curve = lab.json("dilution day.db --ct-cutoff 40");
    assert_eq!(curve["positives"], 2);
    assert_eq!(
        [
            &curve["sizes"][0]["detected"],
            &curve["sizes"][1]["detected"]
        ],
        [1.0, 0.5]
    );
    assert_eq!(curve["largest_pool_size"], 2);
}

#[test]
fn an_import_logs_the_rule_that_it_was_read_by() {
    let lab = three_tubes();
    lab.write("run.csv", "pool,ct\nP001,24\nP002,38\nP003,Undetermined\n");
    lab.ok("import day.db run.csv --ct-cutoff 37 --grey-zone 40 --yes");
    assert!(
        lab.ok("history day.db")
            .contains("read with ct_cutoff 37, grey_zone 40")
    );
    assert_eq!(
        lab.json("report day.db")["log"][2]["ct_rule"],
        json!({"ct_cutoff": "37", "grey_zone": "40"})
    );
}

#[test]
fn the_line_that_dilution_advises_can_be_put_in_a_campaign_file() {
    let lab = Lab::new();
    lab.write("past.csv", "id,ct\nA,20\nB,25\nC,\nD,37.5\nE,30\nF,42\n");
    let said = lab.ok("dilution past.csv --ct-cutoff 40 --output plot.svg");
    assert!(
        said.contains("keeps 85% of positives is 5.") && said.contains("wet validation"),
        "{said}"
    );
    let line = said
        .lines()
        .find(|line| line.contains("positive_cts"))
        .unwrap();
    assert!(line.contains("[20.0, 25.0, 30.0, 37.5]"), "{line}");
    lab.write(
        "day.toml",
        format!("samples = [{{ id = \"S1\", prior = 0.1 }}]\n[assay]\n{line}\n"),
    );
    lab.ok("start day.toml");
}

/// A pool of 8 costs three cycles, so it loses the ward's 38 and 39, and nothing of the clinic's.
#[test]
fn dilution_shows_who_bears_the_loss() {
    let lab = Lab::new();
    lab.write(
        "past.csv",
        "id,From,ct\nA,ward,20\nB,ward,38\nC,ward,39\nD,ward,36\nE,clinic,22\nF,,39\n",
    );
    let by = lab.json("dilution past.csv --ct-cutoff 40 --by from")["by"].clone();
    for (group, positives, detected) in [("ward", 4, 0.5), ("clinic", 1, 1.0)] {
        let mut sizes = by[group]["sizes"].as_array().unwrap().iter();
        let eight = sizes.find(|size| size["pool_size"] == 8).unwrap();
        assert_eq!(
            (&by[group]["positives"], &eight["detected"]),
            (&json!(positives), &json!(detected))
        );
    }
    let (_, said) = lab.refused("dilution past.csv --ct-cutoff 40 --by site");
    assert!(said.contains("site"), "{said}");
}

#[test]
fn the_terminal_offers_the_last_campaigns_cts_with_a_caution() {
    let lab = Lab::new();
    let rows =
        |count: usize| String::from_iter((0..count).map(|number| format!("S{number},0.01\n")));
    lab.write("old.csv", format!("id,prior\n{}", rows(32)));
    lab.ok("start old.csv --strategy individual");
    lab.ok("next old.db");
    let results =
        (1..=32).map(|pool| format!("P{pool:03}=positive@{}.5", if pool > 30 { 39 } else { 20 }));
    lab.ok(&format!(
        "record old.db {}",
        Vec::from_iter(results).join(" ")
    ));
    lab.write(
        "new.csv",
        format!("id,prior\n{}", rows(16).replace('S', "N")),
    );
    let mut terminal = crate::terminal::Terminal::open(&lab, "run new.csv --ct-cutoff 40");
    terminal.shows("type cts").send("cts\r");
    terminal
        .shows("32 positives")
        .shows("Pools hide the weakest");
}

#[test]
fn plan_names_the_floor_that_no_plan_meets() {
    let lab = Lab::new();
    lab.write("day.csv", "id,prior\nS01,0.01\nS02,0.01\n");
    let (_, said) = lab.refused("plan day.csv --only --sensitivity 0.95 --min-sensitivity 0.999");
    assert!(
        said.contains("min_sensitivity 99.9% cannot be met"),
        "{said}"
    );
}

#[test]
fn dilution_never_guesses_among_columns_or_targets() {
    let lab = Lab::new();
    lab.write("wide.csv", "id,ct:flu,ct:rsv\nA,20,\nB,25,30\n");
    lab.write("long.csv", "id,target,ct\nA,flu,20\nB,flu,25\nB,rsv,30\n");
    for file in ["wide.csv", "long.csv"] {
        assert!(
            lab.refused(&format!("dilution {file} --ct-cutoff 40"))
                .1
                .contains("--target")
        );
        assert_eq!(
            lab.json(&format!("dilution {file} --ct-cutoff 40 --target flu"))["positives"],
            2
        );
    }
}

/// In pools of 8, an own Ct above 34 is lost. By the normal table that is 3.59% of Cts of 25 ± 5.
#[test]
fn plan_and_the_preview_say_what_dilution_may_lose_and_dilution_gives_the_settings() {
    let lab = Lab::new();
    let rows: String = (0..16).map(|number| format!("S{number},0.01\n")).collect();
    lab.write("day.csv", format!("id,prior\n{rows}"));
    let plan = "plan day.csv --only --max-pool-size 8";
    assert!(lab.json(plan)["lost_to_dilution"].is_null());
    let lost = lab.json(&format!("{plan} --ct-cutoff 37"))["lost_to_dilution"].clone();
    assert!((lost.as_f64().unwrap() - 0.0359).abs() < 5e-4);
    let warning = "Dilution may push 3.6% of positives past Ct 37, if Cts are 25 ± 5 (a guess).";
    assert!(lab.ok(&format!("{plan} --ct-cutoff 37")).contains(warning));
    crate::terminal::Terminal::open(&lab, "run day.csv --max-pool-size 8 --ct-cutoff 37")
        .shows(warning);

    lab.write("past.csv", "id,ct\nA,20\nB,24\nC,28\n");
    let advice = lab.ok("dilution past.csv --ct-cutoff 37");
    assert!(
        advice.contains("ct_cutoff = 37\n  positive_cts = [20.0, 24.0, 28.0]"),
        "{advice}"
    );
}

#[test]
fn cts_that_are_stated_without_a_cut_off_are_not_ignored_in_silence() {
    let lab = Lab::new();
    let rows = String::from_iter((0..40).map(|tube| format!("S{tube},0.01\n")));
    lab.write("day.csv", format!("id,prior\n{rows}"));
    for (flags, warns) in [
        ("--positive-cts 20,30,36.5", true),
        ("--positive-ct-mean 33", true),
        ("--positive-ct-mean 25 --ct-cutoff 37", false),
        ("", false),
    ] {
        let plan = lab.ok(&format!("plan day.csv --only {flags}"));
        assert_eq!(plan.contains("need a ct_cutoff"), warns, "{plan}");
    }
}
