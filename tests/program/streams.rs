//! An analyser lab's days, played at random against a separate record of what is in each tube.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{Local, TimeDelta};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::lab::Lab;
use crate::names::{ANALYSER, write_map};

const STAFF: [&str; 8] = ["E1", "E2", "E3", "E4", "E5", "E6", "E7", "E8"];
const DAYS: usize = 3;
const SEEDS: u64 = 10;

/// An id and a batch.
type Specimen = (String, String);

struct Bench {
    lab: Lab,
    random: ChaCha8Rng,
    has_times: bool,
    is_positive: BTreeMap<Specimen, bool>,
    /// What is in the tube that bears each name today. A returning id is on a new tube.
    tubes: BTreeMap<String, BTreeSet<Specimen>>,
    /// For each test that was really run: what its tube held, and how it read.
    runs: BTreeMap<String, (BTreeSet<Specimen>, &'static str)>,
    export: String,
    rows: i64,
}

impl Bench {
    /// The export begins with a row of last week for everyone.
    fn new(seed: u64) -> Self {
        let has_times = !seed.is_multiple_of(3);
        let mut export = String::from("Sample ID,Assay,Result,Completed\n");
        let last_week = (Local::now() - TimeDelta::days(7)).format("%F %T");
        for id in STAFF.iter().filter(|_| has_times) {
            export += &format!("{id},HIV,Not Detected,{last_week}\n");
        }
        Self {
            lab: Lab::new(),
            random: ChaCha8Rng::seed_from_u64(seed),
            has_times,
            is_positive: BTreeMap::new(),
            tubes: BTreeMap::new(),
            runs: BTreeMap::new(),
            export,
            rows: 0,
        }
    }

    fn receive(&mut self, day: usize) {
        let batch = if day == 0 {
            "day".to_owned()
        } else {
            format!("day{day}")
        };
        let mut ids = STAFF;
        ids.shuffle(&mut self.random);
        let mut map = Vec::new();
        for (place, id) in ids[..6].iter().enumerate() {
            let specimen = (id.to_string(), batch.clone());
            let barcode = format!("T{day}{}", place / 3);
            map.push(format!("{id},{barcode}"));
            self.is_positive
                .insert(specimen.clone(), self.random.random_bool(0.25));
            self.tubes
                .entry(barcode)
                .or_default()
                .insert(specimen.clone());
            self.tubes.insert(id.to_string(), [specimen].into());
        }
        write_map(&self.lab, "day.csv", &map.join(" "));
        self.lab.ok(&if day == 0 {
            format!("start day.csv --default-prior 5% --max-rounds 2 {ANALYSER}")
        } else {
            format!("add-samples day.db day.csv --batch {batch} --known new")
        });
    }

    fn add_row(&mut self, name: &str, assay: &str, result: &str) {
        self.rows += 1;
        let time = (Local::now() + TimeDelta::seconds(self.rows)).format("%F %T");
        let time = if self.has_times {
            time.to_string()
        } else {
            String::new()
        };
        self.export += &format!("{name},{assay},{result},{time}\n");
    }

    /// The technician goes by the name on the screen, and the analyser by what is in that tube.
    fn run(&mut self, pool: &Value) {
        let name = pool["barcode"]
            .as_str()
            .or(pool["samples"][0].as_str())
            .unwrap();
        let contents = self.tubes[name].clone();
        let (outcome, words) = if self.random.random_bool(0.15) {
            ("invalid", "Invalid")
        } else if contents.iter().any(|specimen| self.is_positive[specimen]) {
            ("positive", "Detected")
        } else {
            ("negative", "Not Detected")
        };
        self.add_row(name, "HIV", words);
        self.runs
            .insert(pool["id"].as_str().unwrap().to_owned(), (contents, outcome));
    }

    /// Runs some of the open tubes among other work, and imports the whole export. Returns whether any were open.
    fn do_a_load(&mut self) -> bool {
        let round = self.lab.json("next day.db --now");
        let open = round["pools"].as_array().unwrap();
        let Some(surely) = open.choose(&mut self.random) else {
            return false;
        };
        for pool in open {
            if pool == surely || self.random.random_bool(0.5) {
                self.run(pool);
            }
        }
        self.add_row(&format!("WARD-{}", self.rows), "HIV", "Not Detected");
        self.lab.write("run.csv", &self.export);
        self.lab.ok("import day.db run.csv --yes");
        if self.random.random_bool(0.15) {
            let plate = &surely["plate"];
            self.lab
                .ok(&format!("void day.db --plate {plate} --reason reagent"));
        }
        true
    }

    /// Returns the number of calls.
    fn check(&self) -> usize {
        let report = self.lab.json("report day.db");
        let mut answered = BTreeMap::new();
        for pool in report["pools"].as_array().unwrap() {
            if let Some(outcome) = pool["outcome"].as_str() {
                let id = pool["id"].as_str().unwrap();
                let (contents, read) = self
                    .runs
                    .get(id)
                    .unwrap_or_else(|| panic!("{id} was never run"));
                assert_eq!(outcome, *read, "{id}");
                assert_eq!(
                    pool["samples"].as_array().unwrap().len(),
                    contents.len(),
                    "{id}"
                );
                answered.insert(id, contents);
            }
        }
        let mut calls = 0;
        for sample in report["samples"].as_array().unwrap() {
            let [id, batch, call] =
                ["id", "batch", "call"].map(|field| sample[field].as_str().unwrap_or("day"));
            let specimen = (id.to_owned(), batch.to_owned());
            for pool in sample["pools"].as_array().unwrap() {
                let contents = answered.get(pool.as_str().unwrap());
                assert!(
                    contents.is_none_or(|held| held.contains(&specimen)),
                    "{specimen:?} {pool}"
                );
            }
            if ["positive", "negative"].contains(&call) {
                assert_eq!(
                    call == "positive",
                    self.is_positive[&specimen],
                    "{specimen:?}"
                );
                calls += 1;
            }
        }
        calls
    }
}

#[test]
fn no_call_rests_on_a_tube_that_did_not_hold_the_specimen() {
    for seed in 0..SEEDS {
        println!("seed {seed}");
        let mut bench = Bench::new(seed);
        for day in 0..DAYS {
            bench.receive(day);
            while bench.do_a_load() {
                bench.check();
            }
        }
        // Two invalid results in a row leave a few specimens inconclusive.
        assert!(bench.check() >= DAYS * 6 - 4);
    }
}
