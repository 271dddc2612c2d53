//! The process is killed at random moments. `POOLWISE_KILLS=1000` makes this the soak run.

use std::collections::BTreeMap;
use std::process::{Output, Stdio};
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::lab::Lab;
use crate::one_bench::{begin_to_scan, database_of};
use crate::rolling::each;
use crate::terminal::Terminal;

fn is_positive(id: &str) -> bool {
    id.ends_with("17") || id.ends_with("42")
}

/// What the database holds, with nothing that depends on the clock.
fn content(lab: &Lab, database: &str) -> Option<(Value, Value, usize)> {
    lab.path(database).exists().then(|| {
        lab.ok(&format!("verify {database}"));
        let report = lab.json(&format!("report {database}"));
        (
            without(&report["pools"], "label"),
            without(&report["samples"], "result_at"),
            report["log"].as_array().unwrap().len(),
        )
    })
}

/// Twins differ in their labels and their times.
fn without(items: &Value, field: &str) -> Value {
    let mut items = items.clone();
    for item in items.as_array_mut().unwrap() {
        item[field] = Value::Null;
    }
    items
}

struct Killer {
    random: ChaCha8Rng,
    kills: BTreeMap<String, usize>,
    /// Kills that left a journal, so struck inside a write.
    mid_write: usize,
}

impl Killer {
    /// Runs a command on a twin that is left alone, and then, killed again and again until it gets through, on `day.db`.
    fn survive(&mut self, lab: &Lab, command: &str) {
        let before = content(lab, "day.db");
        let began = Instant::now();
        lab.ok(&command.replace("day.db", "twin/day.db"));
        let (mut span, after) = (began.elapsed(), content(lab, "twin/day.db"));
        loop {
            let journal = || {
                lab.path("day.db-journal")
                    .metadata()
                    .and_then(|journal| journal.modified())
                    .ok()
            };
            let old_journal = journal();
            let output = self.kill_within(span, lab, command);
            let acknowledged = output.status.success()
                || String::from_utf8_lossy(&output.stderr).contains("Saved");
            self.mid_write += usize::from(journal().is_some() && journal() != old_journal);
            let now = content(lab, "day.db");
            if now == after {
                return;
            }
            assert!(
                now == before && !acknowledged,
                "{command} was lost or half written"
            );
            span += span / 20 + Duration::from_micros(100);
        }
    }

    /// As [`Self::survive`], for a command that writes the file `out` and no entry.
    fn survive_writing(&mut self, lab: &Lab, command: &str) {
        let began = Instant::now();
        lab.ok(&format!("{command} --output twin/out --force"));
        let mut span = began.elapsed();
        while !lab.path("out").exists() {
            self.kill_within(span, lab, &format!("{command} --output out"));
            span += span / 20 + Duration::from_micros(100);
        }
        let length = |name: &str| lab.path(name).metadata().unwrap().len();
        assert_eq!(
            length("out"),
            length("twin/out"),
            "{command} was half written"
        );
        std::fs::remove_file(lab.path("out")).unwrap();
    }

    fn survive_a_second_batch(&mut self, lab: &Lab) {
        lab.write("more.csv", "id,prior\nN1,0.01\nN2,0.01\nN3,0.01\nN4,0.01\n");
        self.survive(lab, "set day.db run_cost=0");
        self.survive(lab, "add-samples day.db more.csv --batch more");
        self.survive(lab, "next day.db");
        let pool = lab.json("next day.db")["pools"][0]["id"].clone();
        let pool = pool.as_str().unwrap();
        self.survive(lab, &format!("label day.db {pool} TUBE-1"));
        self.survive(lab, &format!("remake day.db {pool} --reason spilled"));
        self.survive(lab, "add-sample day.db N5 --prior 0.01");
        self.survive(lab, "next day.db --fill");
        self.survive(lab, "urgent day.db N6");
        self.survive(lab, "rename day.db N6 N7 --reason typo");
        self.survive(lab, "withdraw day.db N7 --retract --reason patient");
        self.survive_writing(lab, "report day.db --batch more --format csv");
    }

    /// Pools are scanned only in the terminal. Each scan is killed, and made again if it was not saved.
    fn survive_scanning(&mut self) {
        let lab = Lab::new();
        let mut terminal = begin_to_scan(&lab);
        let database = database_of(&lab);
        let entries = || {
            lab.json(&format!("verify {database}"))["entries"]
                .as_u64()
                .unwrap()
        };
        for code in ["0702", "0703", "PT002", "0704", "close"] {
            let before = entries();
            for microseconds in (0..).map(|tries| 2000 << tries) {
                terminal.send(&format!("{code}\r"));
                std::thread::sleep(Duration::from_micros(
                    self.random.random_range(0..microseconds),
                ));
                let acknowledged = terminal.kill().contains("Saved");
                *self.kills.entry("scan".into()).or_default() += 1;
                let saved = entries() - before;
                assert!(
                    saved == 1 || (saved == 0 && !acknowledged),
                    "{code} was lost"
                );
                terminal = Terminal::open(&lab, &format!("--operator ann run {database}"));
                terminal.shows("Resumed");
                if saved == 1 {
                    break;
                }
            }
        }
        let pools = &lab.json(&format!("next {database}"))["pools"];
        assert_eq!(
            json!(each(pools, "samples")),
            json!([["0701", "0702", "0703"], ["0704"]])
        );
    }

    fn kill_within(&mut self, span: Duration, lab: &Lab, command: &str) -> Output {
        let mut child = lab
            .command(command)
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        std::thread::sleep(span.mul_f64(self.random.random_range(0.2..1.1)));
        child.kill().unwrap();
        let output = child.wait_with_output().unwrap();
        *self
            .kills
            .entry(command.split(' ').next().unwrap().into())
            .or_default() += usize::from(!output.status.success());
        output
    }
}

#[test]
fn no_kill_loses_an_acknowledged_result_or_leaves_half_a_write() {
    let wanted: usize = std::env::var("POOLWISE_KILLS").map_or(40, |kills| kills.parse().unwrap());
    let mut killer = Killer {
        random: ChaCha8Rng::seed_from_u64(1),
        kills: BTreeMap::new(),
        mid_write: 0,
    };
    while killer.kills.values().sum::<usize>() < wanted {
        let lab = Lab::with("clinic");
        // As a neighbour it would have imported each file first.
        std::fs::create_dir(lab.path("twin")).unwrap();
        killer.survive(&lab, "start day.toml --db day.db --seed 1");
        for command in [
            "record day.db --file results.csv",
            "import day.db results.csv --yes",
        ]
        .into_iter()
        .cycle()
        {
            killer.survive(&lab, "next day.db");
            let round = lab.json("next day.db");
            if round["complete"] == true {
                break;
            }
            killer.survive_writing(&lab, "worklist day.db --format csv");
            lab.write_results(&round, is_positive);
            killer.survive(&lab, command);
            killer.survive(&lab, "release day.db --output day.db.csv --force");
        }
        let report = lab.json("report day.db");
        let mut pools = report["pools"].as_array().unwrap().iter();
        let found = pools
            .rfind(|pool| pool["outcome"] == "positive" && pool["samples"][1].is_null())
            .unwrap();
        killer.survive(
            &lab,
            &format!(
                "correct day.db {}=positive@24.5 --reason late",
                found["id"].as_str().unwrap()
            ),
        );
        killer.survive_writing(&lab, "learn day.db");
        killer.survive_writing(&lab, "dilution day.db --ct-cutoff 40");
        assert_eq!(
            lab.json("status day.db")["positives"]
                .as_array()
                .unwrap()
                .len(),
            8
        );
        killer.survive_a_second_batch(&lab);
        killer.survive_scanning();
    }
    println!(
        "kills: {:?}, of which {} inside a write",
        killer.kills, killer.mid_write
    );
}
