use std::process::Stdio;

use serde_json::{Value, json};

use crate::lab::Lab;

#[track_caller]
fn assert_has(object: &Value, fields: &str) {
    assert!(
        fields.split(' ').all(|field| object.get(field).is_some()),
        "{fields} in {object}"
    );
}

#[test]
fn a_campaign_runs_from_start_to_report_with_the_promised_json() {
    let lab = Lab::with("first-try");
    lab.ok("start day.toml --db day.db --operator night");
    let round = lab.json("next day.db");
    assert_eq!(round, lab.json("next day.db"));
    assert_eq!(
        [
            &round["round"],
            &round["complete"],
            &round["pools"][0]["plate"],
            &round["pools"][1]["well"]
        ],
        [&json!(1), &json!(false), &json!(1), &json!("B1")]
    );
    assert!(lab.ok("report day.db --format text").contains("INTERIM"));
    lab.finish("day.db", |id| id == "SPN-0009");

    let status = lab.json("status day.db");
    assert_has(
        &status,
        "complete strategy rounds tests_used entropy_bits flags",
    );
    let sample = &status["samples"][8];
    assert_eq!(
        ["id", "prior", "call", "basis", "probability"].map(|field| sample[field].clone()),
        [
            json!("SPN-0009"),
            json!(0.02),
            json!("positive"),
            json!("own-test"),
            json!(1.0)
        ]
    );
    let report = lab.json("report day.db");
    assert_eq!(
        [&report["samples"], &report["log"][0]["operator"]],
        [&status["samples"], &json!("night")]
    );
    assert_eq!(lab.json("verify day.db")["log_hash"], report["log_hash"]);
    assert!(
        lab.ok("")
            .contains("First try, complete: 1 positive, 23 negative")
    );
}

#[test]
fn plan_and_simulate_give_the_promised_json_and_store_nothing() {
    let lab = Lab::with("first-try");
    let plan = lab.json("plan day.toml --max-rounds 1");
    assert_has(
        &plan["strategies"][0],
        "strategy expected_tests exact rounds transfers",
    );
    assert_eq!(
        [
            &plan["chosen"],
            &plan["ruled_out"][0]["strategy"],
            &plan["what_if"][0]["value"]
        ],
        [&json!("individual"), &json!("overlap"), &json!(2)]
    );
    assert_has(
        &lab.json("simulate day.toml --trials 20"),
        "entropy_bits trials mean_tests sd_tests worst_rounds exact_recovery sensitivity specificity",
    );
    assert_eq!(lab.files(), ["day.toml"]);
}

#[test]
fn a_replay_uses_exactly_the_tests_of_a_real_campaign() {
    let lab = Lab::with("clinic");
    let positives = ["0363147009", "0363147100", "0363147101", "0363147333"];
    lab.write("truth.txt", positives.join("\r\n"));
    for (index, strategy) in [
        "auto",
        "huffman",
        "nested --max-rounds 6",
        "overlap",
        "coupon --tests 60",
    ]
    .into_iter()
    .enumerate()
    {
        lab.ok(&format!(
            "start day.toml --db {index}.db --seed 5 --strategy {strategy}"
        ));
        lab.finish(&format!("{index}.db"), |id| positives.contains(&id));
        let replay = lab.json(&format!(
            "simulate day.toml --truth truth.txt --seed 5 --strategy {strategy}"
        ));
        assert_eq!(
            replay["mean_tests"].as_f64(),
            lab.json(&format!("status {index}.db"))["tests_used"].as_f64(),
            "{strategy}"
        );
    }
}

#[test]
fn a_refusal_exits_1_bad_usage_2_and_neither_leaves_a_trace() {
    let lab = Lab::with("first-try");
    lab.write("bad.toml", "[[samples]]\nid = \"a\"\nprior = 2\n");
    for (arguments, code, saying) in [
        ("start bad.toml --db x.db", 1, "bad.toml, line 3"),
        (
            "start day.toml --db x.db --strategy coupon --max-rounds 1",
            1,
            "confirm_positives",
        ),
        ("start day.toml --db nowhere/x.db", 1, "could not write"),
        ("start day.toml --db day.toml", 1, "exists already"),
        ("next x.db", 1, "no such file"),
        ("next day.toml", 1, "not a poolwise"),
        ("run day.toml", 1, "use start, next, record"),
        ("start day.toml --max-pool-size 0", 2, "max_pool_size"),
        ("correct x.db P001=positive", 2, "--reason"),
    ] {
        let refusal = lab.refused(arguments);
        assert!(
            refusal.0 == code && refusal.1.contains(saying),
            "{arguments}: {refusal:?}"
        );
    }
    assert_eq!(lab.files(), ["bad.toml", "day.toml"]);
}

#[test]
fn a_batch_of_results_is_all_or_nothing() {
    let lab = Lab::with("first-try");
    lab.ok("start day.toml");
    lab.ok("next day.db");
    assert_eq!(
        ["P001=neg", "P001=negative"]
            .map(|result| lab.json(&format!("record day.db {result}"))["saved"] == true),
        [true, false]
    );
    for batch in [
        "P002=negative P001=positive",
        "P002=negative P999=negative",
        "P002=negative P003=maybe",
    ] {
        assert_eq!(lab.refused(&format!("record day.db {batch}")).0, 1);
    }
    assert_eq!(lab.json("status day.db")["tests_used"], 1);
}

#[test]
fn every_trouble_can_be_handled_by_command_and_shows_in_the_report() {
    let lab = Lab::with("first-try");
    lab.write("late.csv", "id,group\nL2,contact\n");
    for command in [
        "start day.toml",
        "next day.db",
        "record day.db P001=n P002=invalid",
        "record day.db P003=p",
        "undo day.db",
    ] {
        lab.ok(command);
    }
    assert_eq!(
        lab.json("correct day.db P001=positive --reason x --dry-run")["changes"][0],
        json!({ "id": "SPN-0001", "was": "negative", "now": "pending" })
    );
    assert_eq!(lab.json("add-pool day.db SPN-0001 SPN-0024")["id"], "P005");
    let commands = [
        (
            "correct day.db P001=positive --reason slip",
            "corrected P001 from negative to positive: slip",
        ),
        (
            "cancel day.db P005 --reason unused",
            "cancelled P005: unused",
        ),
        (
            "withdraw day.db SPN-0002 --reason spilled",
            "withdrew SPN-0002: spilled",
        ),
        ("note day.db SPN-0003 cloudy", "noted on SPN-0003: cloudy"),
        ("add-sample day.db L1 --prior 2%", "1 late sample: L1"),
        ("add-samples day.db late.csv", "1 late sample: L2"),
        ("void day.db --plate 1 --reason control", "voided P001"),
        ("set day.db strategy=huffman", "set strategy to huffman"),
    ];
    commands.iter().for_each(|command| drop(lab.ok(command.0)));
    lab.finish("day.db", |id| id == "L2");
    for text in [
        lab.ok("report day.db"),
        lab.ok("report day.db --format html")
            .replace("<span class=\"word\">", "")
            .replace("</span>", ""),
        lab.ok("history day.db"),
    ] {
        commands
            .iter()
            .for_each(|command| assert!(text.contains(command.1), "{}", command.1));
    }
    assert_eq!(lab.json("status day.db")["positives"], json!(["L2"]));
}

#[test]
fn a_file_is_replaced_only_when_asked_and_a_database_never() {
    let lab = Lab::with("first-try");
    lab.ok("start day.toml");
    lab.write("out.csv", "mine");
    assert!(
        lab.refused("report day.db --output out.csv")
            .1
            .contains("--force")
    );
    assert!(
        lab.refused("report day.db --output day.db --force")
            .1
            .contains("never replaced")
    );
    assert!(
        lab.refused("worklist day.db --format gwl --output out.csv --force")
            .1
            .contains("no pool is open")
    );
    assert_eq!(std::fs::read(lab.path("out.csv")).unwrap(), b"mine");
    lab.ok("report day.db --output out.csv --force");
    assert!(
        std::fs::read(lab.path("out.csv"))
            .unwrap()
            .starts_with(b"id,call,basis")
    );
    assert_eq!(lab.files(), ["day.db", "day.toml", "out.csv"]);
}

#[test]
fn init_writes_a_campaign_file_that_reads_its_sheet_and_guesses_no_prior() {
    let lab = Lab::new();
    lab.write("rack.csv", "A1,0363147001\nB1,0363147002\n");
    lab.ok("init rack.csv");
    assert!(lab.refused("plan rack.toml").1.contains("default_prior"));
    lab.ok("init rack.csv --default-prior 2% --force");
    assert_eq!(
        lab.json("plan rack.toml --only"),
        lab.json("plan rack.csv --default-prior 0.02 --only")
    );
}

#[test]
fn a_closed_pipe_is_no_error() {
    let lab = Lab::with("clinic");
    lab.ok("start day.toml");
    for arguments in [
        "report day.db --format csv",
        "report day.db --format json",
        "next day.db",
        "completions zsh",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert!(
            lab.command(arguments)
                .stdout(writer)
                .stderr(Stdio::null())
                .status()
                .unwrap()
                .success(),
            "{arguments}"
        );
    }
}

#[test]
fn the_experiments_write_their_figures_and_plots() {
    let lab = Lab::new();
    let mut command = lab.command("experiments --output . --points 2 --trials 2");
    let output = command.output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("of 12 laminar means"));
    assert!(String::from_utf8_lossy(&output.stderr).contains("50% of the trials are done"));
    let page = std::fs::read_to_string(lab.path("index.html")).unwrap();
    assert_eq!(page.matches("<svg").count(), 6);
    assert!(
        page.contains("Figures 4(a) and 5(a): exponential")
            && page.contains("Figure 6(c): uniform")
    );
    assert_eq!(
        lab.files()
            .iter()
            .filter(|name| name.ends_with(".svg"))
            .count(),
        6
    );
    assert_eq!(
        std::fs::read_to_string(lab.path("block.csv"))
            .unwrap()
            .lines()
            .count(),
        1 + 3 * 3 * 16
    );
}

#[test]
fn a_command_that_writes_a_file_names_it_in_its_json() {
    let lab = Lab::with("first-try");
    lab.write("list.csv", "id\nS1\nS2\n");
    lab.ok("start day.toml");
    lab.ok("next day.db");
    for (command, file) in [
        (
            "worklist day.db --format csv --output picks.csv",
            "picks.csv",
        ),
        ("example herd --output herd.toml", "herd.toml"),
        ("init list.csv --default-prior 1%", "list.toml"),
        ("report day.db --format html --output day.html", "day.html"),
    ] {
        assert_eq!(lab.json(command)["files"], serde_json::json!([file]));
    }
    let figures = lab.json("experiments --output paper --points 1 --trials 2");
    assert_eq!(figures["files"].as_array().unwrap().len(), 9);

    // A script that gives --json to every command still gets the file itself.
    let output = lab.command("example herd --json").output().unwrap();
    assert_eq!(output.stdout, std::fs::read(lab.path("herd.toml")).unwrap());
    assert!(String::from_utf8_lossy(&output.stderr).contains("--json needs --output"));
}
