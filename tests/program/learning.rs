//! Learning priors from past results, and using them.

use serde_json::{Value, json};

use crate::lab::Lab;
use crate::terminal::Terminal;

/// Every fifth sample is from the ward.
fn sheet(day: usize, samples: usize) -> String {
    let mut sheet = String::from("id,group\n");
    for sample in 0..samples {
        sheet += &format!(
            "D{day}-{sample},{}\n",
            if sample % 5 == 0 { "ward" } else { "staff" }
        );
    }
    sheet
}

/// Half of the ward, and nobody else.
fn is_positive(id: &str) -> bool {
    id.ends_with('0')
}

fn lab_with_three_days() -> Lab {
    let lab = Lab::new();
    for day in 0..3 {
        lab.write(&format!("day-{day}.csv"), sheet(day, 100));
        lab.ok(&format!("start day-{day}.csv --default-prior 0.05"));
        lab.finish(&format!("day-{day}.db"), is_positive);
    }
    lab
}

fn priors(status: &Value) -> Vec<f64> {
    let samples = status["samples"].as_array().unwrap().iter();
    samples
        .map(|sample| sample["prior"].as_f64().unwrap())
        .collect()
}

#[test]
fn a_folder_teaches_the_next_campaign_its_priors() {
    let lab = lab_with_three_days();
    lab.ok("backup day-0.db copy.db");
    let learnt = lab.json("learn . --output rates.toml");
    assert_eq!(
        [
            &learnt["samples"],
            &learnt["campaigns"],
            &learnt["recommended"]
        ],
        [&json!(300), &json!(3), &json!("model")]
    );
    assert!((learnt["rate"]["estimate"].as_f64().unwrap() - 0.1).abs() < 1e-6);
    assert!(
        !std::fs::read_to_string(lab.path("rates.toml"))
            .unwrap()
            .contains("D0-")
    );

    lab.write(
        "new.csv",
        "id,group,prior\nA,ward,\nB,STAFF,\nC,visitor,\nD,,\nE,ward,0.2\n",
    );
    let started = lab
        .command("start new.csv --priors-from rates.toml")
        .output()
        .unwrap();
    assert!(String::from_utf8_lossy(&started.stderr).contains("2 samples got an average figure"));
    let status = lab.json("status new.db");
    let [ward, staff, unseen, blank, own] = priors(&status)[..] else {
        panic!("{status}")
    };
    assert!(
        ward > 0.3 && staff < 0.02 && (unseen - 0.1).abs() < 0.005 && blank == unseen && own == 0.2,
        "{status}"
    );
    assert_eq!(
        status["priors_from"],
        "rates.toml for 4 samples, learnt from 300 samples of 3 campaigns"
    );
}

#[test]
fn a_model_that_has_it_backwards_changes_no_call() {
    let lab = Lab::new();
    let model = "model_format = 1\nlearnt_from = \"nothing\"\nneighbour_likeness = 0.9\n[[targets]]\nrate = 0.001\n\
                 intercept = 0.0\n[targets.columns.group]\nward = -50.0\nstaff = 50.0\n";
    lab.write("wrong.toml", model);
    lab.write("poolwise-lab.toml", "priors_from = \"wrong.toml\"");
    lab.write("day.csv", sheet(0, 40));
    for strategy in ["auto", "nested", "overlap", "huffman"] {
        lab.ok(&format!(
            "start day.csv --strategy {strategy} --db {strategy}.db"
        ));
        lab.finish(&format!("{strategy}.db"), is_positive);
        for sample in lab.json(&format!("status {strategy}.db"))["samples"]
            .as_array()
            .unwrap()
        {
            let right = if is_positive(sample["id"].as_str().unwrap()) {
                "positive"
            } else {
                "negative"
            };
            assert_eq!(sample["call"], right, "{strategy}");
        }
    }
    lab.write("wrong.toml", model.replace("50.0", "nan"));
    assert!(lab.refused("start day.csv").1.contains("not a number"));
}

#[test]
fn a_sheet_of_old_results_is_understood_or_refused() {
    let lab = Lab::new();
    for (text, flags, why) in [
        ("id,age\nA,3\n", "", "no column headed result"),
        (
            "result\npositive\nmaybe\n",
            "",
            "row 3: \"maybe\" is not an outcome",
        ),
        (
            "pool,result\n1,positive\n1,negative\n",
            "",
            "both positive and negative",
        ),
        ("date,result\n03/04/2026,positive\n", "", "is not a day"),
        ("result\ninvalid\n", "", "no result to learn from"),
        (
            "age,result\n3,positive\n",
            "--by aeg",
            "no source has a column \"aeg\"",
        ),
        (
            "who,result\nAda,positive\nBo,negative\n",
            "--by who",
            "risks, not names",
        ),
    ] {
        lab.write("old.csv", text);
        let (_, said) = lab.refused(&format!("learn old.csv {flags}"));
        assert!(said.contains(why), "{said}");
    }
    // Half of the pools of one read positive: 0.5 = 0.9 p + 0.2 (1 - p).
    lab.write("old.csv", "pool,result\n1,positive\n2,negative\n");
    let learnt = lab.json("learn old.csv --sensitivity 0.9 --specificity 0.8");
    assert!((learnt["rate"]["estimate"].as_f64().unwrap() - 3.0 / 7.0).abs() < 1e-5);
}

#[test]
fn households_start_in_one_pool_and_round_1_alone_gives_the_rate() {
    let lab = Lab::new();
    let rows: String = (0..24)
        .map(|sample| format!("S{sample},0.0{},H{}\n", 1 + sample % 3, sample % 6))
        .collect();
    lab.write("day.csv", format!("id,prior,household\n{rows}"));
    lab.ok("start day.csv --keep-together-by household --max-pool-size 6");
    let round = lab.json("next day.db");
    let pools = round["pools"].as_array().unwrap();
    assert_eq!(
        (pools.len(), &pools[0]["samples"]),
        (6, &json!(["S0", "S6", "S12", "S18"]))
    );
    lab.write_results(&round, |id| id == "S0");
    lab.ok("record day.db --file results.csv");
    let rate = lab.json("report day.db")["rate"]["estimate"]
        .as_f64()
        .unwrap();
    assert!((rate - (1.0 - (5.0_f64 / 6.0).powf(0.25))).abs() < 1e-6);
    assert!(
        lab.ok("report day.db")
            .contains("reads low if positives cluster")
    );
}

#[test]
fn the_terminal_offers_the_last_campaigns_rates() {
    let lab = lab_with_three_days();
    lab.write("new.csv", sheet(9, 50));
    let mut terminal = Terminal::open(&lab, "");
    terminal.shows("Last 10 days: 300 samples, 10.0% positive");
    drop(terminal);

    let mut terminal = Terminal::open(&lab, "run new.csv --default-prior 1%");
    terminal
        .shows("Please note")
        .send("\x1b")
        .shows("use the rates from your last 3 campaigns")
        .send("rates\r")
        .shows("learnt from 300");
    terminal.send("start\r").shows("issued round 1");
    assert!(priors(&lab.json("status new.db"))[0] > 0.3);

    lab.write("poolwise-lab.toml", "");
    lab.write("newer.csv", sheet(10, 50));
    let mut terminal = Terminal::open(&lab, "newer.csv");
    terminal.shows(" 4  Start a separate campaign").send("4\r");
    terminal
        .until(|screen| !screen.contents().contains("Start a separate"))
        .shows("Or type rates")
        .send("rates\r")
        .shows("learnt from 300");
}

#[test]
fn the_home_screen_warns_when_pooling_has_stopped_paying() {
    let lab = Lab::new();
    lab.write("day.csv", sheet(0, 60));
    lab.ok("start day.csv --default-prior 0.01");
    lab.finish("day.db", |id| id.ends_with(['0', '3', '6']));
    let recent = &lab.json("")["recent"];
    assert_eq!(recent["positives"], 18);
    assert!(
        recent["warning"]
            .as_str()
            .unwrap()
            .contains("stopped paying")
    );
}

/// With pools of one size, the rate is 1 - (share of negative pools)^(1/size).
#[test]
fn a_row_may_be_a_whole_pool_and_each_site_gets_its_rate() {
    let lab = Lab::new();
    let mut rows = String::new();
    for pool in 0..20 {
        let result = |positives| {
            if pool < positives {
                "positive"
            } else {
                "negative"
            }
        };
        rows += &format!(
            "{pool},north,25,{}\n{pool},east,25.0,{}\n",
            result(5),
            result(0)
        );
    }
    lab.write(
        "traps.csv",
        format!("pool,site,Number Tested,result\n{rows}"),
    );
    let analysis = lab.json("learn traps.csv --by site");
    let near = |value: &serde_json::Value, expected: f64| {
        (value.as_f64().unwrap() - expected).abs() < 1e-6
    };
    assert_eq!(analysis["samples"], 1000);
    assert!(near(
        &analysis["rate"]["estimate"],
        1.0 - 0.875_f64.powf(0.04)
    ));
    let sites = &analysis["rates_by"]["site"];
    assert!(near(&sites["north"]["estimate"], 1.0 - 0.75_f64.powf(0.04)));
    assert!(near(&sites["east"]["upper"], 1.0 - 0.025_f64.powf(0.002)));

    lab.write("other.csv", format!("trap,site,num mosquitoes,WNV\n{rows}"));
    let unsure = lab.json("learn other.csv --result-column WNV");
    assert!(
        unsure["notes"][0]
            .as_str()
            .unwrap()
            .contains("--size-column")
    );
    assert_eq!(
        lab.json("learn other.csv --result-column WNV --size-column num_mosquitoes")["rate"],
        analysis["rate"]
    );
}

#[test]
fn a_sample_may_have_a_row_for_each_target_and_one_date_settles_the_others() {
    let lab = Lab::new();
    let rows = "S1,3/1/2026,Flu A,positive\nS1,3/1/2026,rsv,negative\nS2,3/2/2026,Flu A,negative\nS2,3/2/2026,rsv,negative\n";
    lab.write("past.csv", format!("sample,date,target,result\n{rows}"));
    assert!(
        lab.refused("learn past.csv")
            .1
            .contains("the day or the month")
    );
    lab.write(
        "past.csv",
        format!("sample,date,target,result\n{rows}S3,3/15/2026,rsv,negative\n"),
    );
    let analysis = lab.json("learn past.csv");
    assert_eq!(analysis["samples"], 3);
    assert!(
        (analysis["targets"]["Flu-A"]["rate"]["estimate"]
            .as_f64()
            .unwrap()
            - 0.5)
            .abs()
            < 1e-6
    );
    assert_eq!(analysis["targets"]["rsv"]["rate"]["estimate"], 0.0);
}

#[test]
fn a_blank_costs_a_sample_only_that_term() {
    let lab = Lab::new();
    let mut past = String::from("id,group,age,result\n");
    for row in 0..1000 {
        let (group, is_positive) = if row < 100 {
            ("contact", row % 2 == 0)
        } else {
            ("staff", row % 100 == 0)
        };
        past += &format!(
            "S{row},{group},{},{}\n",
            20 + row % 37,
            u8::from(is_positive)
        );
    }
    lab.write("past.csv", past);
    lab.ok("learn past.csv --by group,age --output model.toml");
    lab.write("day.csv", "id,group,age\nA,contact,38\nB,contact,\n");
    lab.ok("start day.csv --priors-from model.toml");
    let samples = &lab.json("report day.db")["samples"];
    assert!(samples[0]["prior"].as_f64().unwrap() > 0.3);
    assert_eq!(samples[1]["prior"], samples[0]["prior"]);
}
