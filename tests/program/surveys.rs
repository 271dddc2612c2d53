//! Programmes whose rows are pools already. With pools of one size n, of which a share s is positive,
//! the rate is 1 - (1 - s)^(1/n).

use serde_json::{Value, json};

use crate::lab::Lab;
use crate::terminal::Terminal;

fn rate(positive: f64, pools: f64) -> f64 {
    1.0 - (1.0 - positive / pools).powf(1.0 / 25.0)
}

#[track_caller]
fn assert_is(figure: &Value, right: f64) {
    assert!(
        (figure.as_f64().unwrap() / right - 1.0).abs() < 1e-4,
        "{figure} against {right}"
    );
}

/// Twenty tubes of 25 insects from two sites, and one whose size nobody wrote down.
fn lab_with_traps() -> Lab {
    let lab = Lab::new();
    let mut sheet = String::from("id,Site,Week,Num Mosquitoes\n");
    for tube in 1..=20 {
        let site = if tube <= 10 { "=marsh" } else { "park" };
        sheet += &format!("MQ{tube:02},{site},{},25\n", 9 + tube % 2);
    }
    lab.write("traps.csv", sheet + "MQ21,park,9,\n");
    lab
}

fn is_positive(id: &str) -> bool {
    ["MQ01", "MQ03", "MQ21"].contains(&id)
}

#[test]
fn each_row_is_tested_as_it_is_and_counts_as_its_specimens() {
    let lab = lab_with_traps();
    lab.write("traps.toml", "samples_file = \"traps.csv\"\ndefault_prior = 0.01\n[sheet]\nsize_column = \"Num Mosquitoes\"\n");
    lab.ok("start traps.toml");
    lab.finish("traps.db", is_positive);
    let report = lab.json("report traps.db");
    assert_eq!(report["tests_used"], 21);
    assert_eq!(report["reading"], json!([]));
    assert_eq!(lab.json("plan traps.toml")["advice"], json!([]));
    let plan = lab.ok("plan traps.toml --only --max-pool-size 8");
    assert!(plan.contains("nothing is pooled further"), "{plan}");
    assert_is(&report["rate"]["estimate"], rate(2.0, 20.0));

    let learnt =
        lab.json("learn traps.db --table site,week --table-output table.csv --words Yes:positive");
    assert_eq!(learnt["samples"], 500);
    assert_is(&learnt["rate"]["estimate"], rate(2.0, 20.0));
    let notes = learnt["notes"].to_string();
    assert!(
        notes.contains("1 row without a size") && notes.contains("--words was not used"),
        "{notes}"
    );
    let row = &learnt["table"][1];
    assert_eq!(row["by"], json!({"site": "=marsh", "week": "10"}));
    assert_eq!(
        [&row["pools"], &row["positive_pools"], &row["specimens"]],
        [5, 2, 125]
    );
    assert_is(&row["per_1000"], 1000.0 * rate(2.0, 5.0));
    let table = std::fs::read_to_string(lab.path("table.csv")).unwrap();
    assert!(table.contains("'=marsh,10,5,2,125,20.23,"), "{table}");
}

#[test]
fn the_table_follows_two_targets_through_batches_a_correction_and_a_release() {
    let lab = Lab::new();
    for week in [1, 2] {
        let row = |tube| format!("W{week}T{tube},PT-{week}{tube},{week},25\n");
        let rows = String::from_iter((0..10).map(row));
        lab.write(
            &format!("week{week}.csv"),
            format!("id,pool,week,insects\n{rows}"),
        );
    }
    let assay = "[targets.wnv]\ndefault_prior = 0.01\n[targets.slev]\ndefault_prior = 0.01\n";
    let sheet = "[sheet]\nsize_column = \"insects\"\n[plan]\npool_by = \"sheet\"\n";
    lab.write(
        "traps.toml",
        format!("samples_file = \"week1.csv\"\n{assay}{sheet}"),
    );
    lab.ok("start traps.toml");
    lab.finish("traps.db", |_| false);
    lab.ok("add-samples traps.db week2.csv --batch second");
    lab.finish("traps.db", |_| false);
    lab.ok("release traps.db --output 1.csv");
    lab.ok("correct traps.db PT-23=wnv --reason misread");

    let learnt = lab.json("learn traps.db --table week");
    let rows = learnt["table"].as_array().unwrap();
    assert_eq!(rows.len(), 4);
    for row in rows {
        assert_eq!([&row["pools"], &row["specimens"]], [10, 250], "{row}");
        if row["target"] == "wnv" && row["by"]["week"] == "2" {
            assert_is(&row["per_1000"], 1000.0 * rate(1.0, 10.0));
        } else {
            assert_eq!(row["positive_pools"], 0, "{row}");
        }
    }
}

#[test]
fn learn_takes_the_sizes_of_a_campaign_that_pooled_its_rows_further() {
    let lab = lab_with_traps();
    lab.write(
        "traps.csv",
        std::fs::read_to_string(lab.path("traps.csv"))
            .unwrap()
            .replace("Num Mosquitoes", "females"),
    );
    lab.ok("start traps.csv --default-prior 5%");
    lab.finish("traps.db", is_positive);
    assert!(
        lab.json("learn traps.db")["notes"]
            .to_string()
            .contains("--size-column")
    );
    assert_is(
        &lab.json("learn traps.db --size-column females")["rate"]["estimate"],
        rate(2.0, 20.0),
    );
    assert!(
        lab.json("learn traps.db --size-column other")["notes"]
            .to_string()
            .contains("was not used")
    );
}

#[test]
fn a_pool_of_two_sites_is_counted_for_both() {
    let lab = Lab::new();
    lab.write(
        "mixed.csv",
        "site,pool,result\na,1,1\nb,1,1\na,2,0\nb,2,0\nb,3,0\n",
    );
    let learnt = lab.json("learn mixed.csv --table site");
    for (row, pools) in [(0, 2), (1, 3)] {
        let row = &learnt["table"][row];
        assert_eq!([&row["pools"], &row["positive_pools"]], [pools, 1]);
    }
    assert!(learnt["notes"].to_string().contains("some pools mix rows"));
    let twice = "learn mixed.csv --table site --output x --table-output x --force";
    assert!(lab.refused(twice).1.contains("the same file"));
}

#[test]
fn a_size_that_is_no_whole_number_stops_the_start() {
    let lab = Lab::new();
    lab.write(
        "traps.csv",
        "id,prior,insects\nMQ01,0.1,25\nMQ02,0.1,many\n",
    );
    let (_, said) = lab.refused("start traps.csv --size-column insects");
    assert!(said.contains("MQ02") && said.contains("many"), "{said}");
}

#[test]
fn the_terminal_asks_about_a_column_of_sizes_and_about_no_other_number() {
    let lab = lab_with_traps();
    lab.write("poolwise-lab.toml", "default_prior = 0.1\n");
    Terminal::open(&lab, "run traps.csv").shows("Is each row a pool");
    lab.write("ward.csv", "id,age,Bed number\nS01,34,1\nS02,7,2\n");
    Terminal::open(&lab, "run ward.csv").shows("Each alone");
}

#[test]
fn a_sheets_sizes_targets_and_words_are_read_or_named() {
    let lab = Lab::new();
    let sheet = |header: &str, row: &dyn Fn(usize) -> String| {
        lab.write(
            "past.csv",
            format!("{header}\n{}", String::from_iter((0..20).map(row))),
        );
    };
    sheet("NumInPool,Result", &|pool| {
        format!("25,{}\n", u8::from(pool < 2))
    });
    assert_is(
        &lab.json("learn past.csv")["rate"]["estimate"],
        rate(2.0, 20.0),
    );

    sheet("pool_size,virus,result", &|pool| {
        format!("25,WNV,{}\n25,SLEV,0\n", u8::from(pool < 4))
    });
    let learnt = lab.json("learn past.csv");
    assert_eq!(learnt["samples"], 500);
    assert_is(
        &learnt["targets"]["WNV"]["rate"]["estimate"],
        rate(4.0, 20.0),
    );

    // Here the column says what was found.
    sheet("pool_size,virus,result", &|pool| {
        if pool < 2 {
            "25,WNV,1\n"
        } else {
            "25,none,0\n"
        }
        .into()
    });
    assert_is(
        &lab.json("learn past.csv")["rate"]["estimate"],
        rate(2.0, 20.0),
    );

    sheet("females,agent,result", &|_| "25,WNV,1\n25,SLEV,0\n".into());
    let notes = lab.json("learn past.csv")["notes"].to_string();
    assert!(
        notes.contains("females") && notes.contains("--size-column"),
        "{notes}"
    );
    assert!(
        notes.contains("agent") && notes.contains("head it target"),
        "{notes}"
    );

    sheet("id,size,site,for,result", &|pool| {
        format!("T{pool},25,site{pool},WNV,1\nT{pool},25,site{pool},SLEV,0\n")
    });
    let notes = lab.json("learn past.csv")["notes"].to_string();
    assert!(notes.contains("If \\\"for\\\" says what"), "{notes}");
    sheet("id,size,for,result", &|pool| {
        format!("T{pool},25,{},0\n", ["county", "city"][pool % 2])
    });
    assert!(!lab.ok("learn past.csv --json").contains("head it target"));

    sheet("size,result", &|pool| {
        format!("25,{}\n", if pool < 2 { "Confirmed" } else { "Negative" })
    });
    assert!(lab.refused("learn past.csv").1.contains("--words"));
    assert_is(
        &lab.json("learn past.csv --words Confirmed:positive")["rate"]["estimate"],
        rate(2.0, 20.0),
    );
    lab.write(
        "poolwise-lab.toml",
        "[assay]\nwords = { Confirmed = \"positive\" }\n",
    );
    assert_is(
        &lab.json("learn past.csv")["rate"]["estimate"],
        rate(2.0, 20.0),
    );
}

#[test]
fn a_note_warns_of_sites_that_differ_unless_they_are_clusters() {
    let lab = Lab::new();
    let sheet = |positives: [usize; 3]| {
        let row = |pool: usize| {
            format!(
                "site{},25,{}\n",
                pool / 20,
                u8::from(pool % 20 < positives[pool / 20])
            )
        };
        lab.write(
            "past.csv",
            format!("site,size,result\n{}", String::from_iter((0..60).map(row))),
        );
    };
    let warns = |flags: &str| {
        lab.json(&format!("learn past.csv --by site {flags}"))["notes"]
            .to_string()
            .contains("--cluster")
    };
    sheet([4, 5, 3]);
    assert!(!warns(""));
    sheet([0, 12, 1]);
    assert!(warns("") && !warns("--cluster site"));
    let upper = |flags: &str| {
        lab.json(&format!("learn past.csv {flags}"))["rate"]["upper"]
            .as_f64()
            .unwrap()
    };
    assert!(upper("--cluster site") > 2.0 * upper(""));
    assert!(
        lab.refused("learn past.csv --cluster trap")
            .1
            .contains("trap")
    );
}
