//! Years of daily work, written straight into the log as `docs/formats.md` describes it. Through the
//! program, each of the scans would wait for the disk.

use rusqlite::Connection;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::lab::Lab;

pub const A_DAY: usize = 400;
const POOL_SIZE: usize = 8;

fn is_positive(sample: usize) -> bool {
    sample % 100 == 37
}

struct Log<'a> {
    connection: &'a Connection,
    length: usize,
    hash: String,
    at: String,
}

impl Log<'_> {
    fn append(&mut self, event: Value) {
        self.length += 1;
        let (number, event) = (self.length.to_string(), event.to_string());
        let mut hasher = Sha256::new();
        for field in [self.hash.as_str(), &number, &self.at, "tech", "0", &event] {
            hasher.update((field.len() as u64).to_be_bytes());
            hasher.update(field);
        }
        self.hash = hex::encode(hasher.finalize());
        let mut insert = self
            .connection
            .prepare_cached("INSERT INTO log VALUES (?, ?, 'tech', 0, ?, ?)")
            .unwrap();
        insert
            .execute((self.length as i64, &self.at, event, &self.hash))
            .unwrap();
    }

    /// One plate, on which every tube is scanned and every pool answered.
    fn run(&mut self, day: usize, first_id: usize, pools: &[Vec<usize>]) {
        let mut issued = Vec::new();
        let mut readings = Vec::new();
        for (place, members) in pools.iter().enumerate() {
            let (id, slot) = (
                first_id + place,
                format!("{}{}", char::from(b'A' + (place % 8) as u8), place / 8 + 1),
            );
            issued.push(json!({ "id": id, "round": day, "members": members, "place": { "plate": day, "slot": slot }, "purpose": "planned" }));
            let outcome = if members.iter().copied().any(is_positive) {
                "positive"
            } else {
                "negative"
            };
            readings.push(json!({ "pool": id, "outcome": outcome }));
        }
        let layout = json!({ "format": "96", "fill": "column", "positive_controls": [], "negative_controls": [], "reserved": [] });
        self.append(json!({ "round-issued": { "layout": layout, "pools": issued } }));
        for sample in pools.iter().flatten() {
            self.append(json!({ "ticked": { "sample": sample } }));
        }
        let samples: Vec<usize> = (0..A_DAY).collect();
        let runs = samples.chunk_by(|&a, &b| is_positive(a) == is_positive(b));
        let calls: Vec<_> = runs
            .map(|run| {
                (
                    if is_positive(run[0]) {
                        "positive"
                    } else {
                        "negative"
                    },
                    run.len(),
                )
            })
            .collect();
        let closing = match day.checked_sub(2) {
            Some(yesterday) => json!({ "finished-batches": [[yesterday, calls]] }),
            None => json!("unfinished"),
        };
        self.append(json!([{ "recorded": { "readings": readings, "source": null } }, closing]));
    }
}

/// Writes `day.db`, up to the arrival of the last day's batch. Returns the number of the next pool.
pub fn write(lab: &Lab, days: usize) -> usize {
    let first_day: String = (0..A_DAY)
        .map(|sample| format!("S{sample:07},0.01\n"))
        .collect();
    lab.write("day.csv", format!("id,prior\n{first_day}"));
    lab.ok("--operator tech start day.csv --max-pool-size 8 --max-rounds 2");
    let mut connection = Connection::open(lab.path("day.db")).unwrap();
    let writing = connection.transaction().unwrap();
    let (hash, at, start): (String, String, String) = writing
        .query_row("SELECT hash, at, event FROM log", [], |row| row.try_into())
        .unwrap();
    let start = serde_json::from_str::<Value>(&start).unwrap()["started"].take();
    let mut log = Log {
        connection: &writing,
        length: 1,
        hash,
        at,
    };
    let mut next_pool = 1;
    let mut retests = Vec::new();
    for day in 1..days {
        let samples: Vec<usize> = ((day - 1) * A_DAY..day * A_DAY).collect();
        let mut pools: Vec<Vec<usize>> = retests.drain(..).map(|sample| vec![sample]).collect();
        for pool in samples.chunks(POOL_SIZE) {
            pools.push(pool.to_vec());
            if pool.iter().copied().any(is_positive) {
                retests.extend(pool);
            }
        }
        log.run(day, next_pool, &pools);
        next_pool += pools.len();
        let samples: Vec<Value> = (day * A_DAY..(day + 1) * A_DAY)
            .map(|sample| json!({ "id": format!("S{sample:07}"), "prior": 0.01, "rack": format!("R{}", sample / 80), "position": (sample % 80 + 1).to_string() }))
            .collect();
        log.append(json!({ "samples-added": { "samples": samples, "method": start["method"], "batch": format!("day-{}", day + 1), "forecast": start["forecast"] } }));
    }
    writing.commit().unwrap();
    next_pool
}

/// Goes on with a campaign whose first specimen has been scanned into a tube. The last day's pools are still open.
pub fn write_scanned(database: &std::path::Path, days: usize) {
    let mut connection = Connection::open(database).unwrap();
    let writing = connection.transaction().unwrap();
    let (hash, at, length): (String, String, i64) = writing
        .query_row(
            "SELECT hash, at, number FROM log ORDER BY number DESC",
            [],
            |row| row.try_into(),
        )
        .unwrap();
    let mut log = Log {
        connection: &writing,
        length: length as usize,
        hash,
        at,
    };
    let layout = json!({ "format": "tubes", "fill": "column", "positive_controls": [], "negative_controls": [], "reserved": [] });
    let mut readings = vec![json!({ "pool": 1, "outcome": "negative" })];
    let (mut pools, mut retests) = (1, Vec::new());
    for day in 1..=days {
        log.append(
            json!({ "recorded": { "readings": std::mem::take(&mut readings), "source": null } }),
        );
        let (run, first) = (day + 1, pools);
        let mut pool_of = |members: &[usize], purpose: &str| {
            pools += 1;
            let outcome = if members.iter().copied().any(is_positive) {
                "positive"
            } else {
                "negative"
            };
            readings.push(json!({ "pool": pools, "outcome": outcome }));
            json!({ "id": pools, "round": run, "members": members[..1], "place": { "plate": run, "slot": (pools - first).to_string() }, "purpose": purpose })
        };
        let alone: Vec<Value> = retests
            .drain(..)
            .map(|sample| pool_of(&[sample], "planned"))
            .collect();
        if !alone.is_empty() {
            log.append(json!({ "round-issued": { "layout": layout, "pools": alone } }));
        }
        let samples: Vec<usize> = (1 + (day - 1) * A_DAY..=day * A_DAY).collect();
        for members in samples.chunks(POOL_SIZE) {
            let mut pool = pool_of(members, "lab");
            let barcode = format!("PT{:06}", members[0]);
            pool["barcode"] = json!(barcode);
            log.append(json!({ "pool-tube-scanned": { "barcode": barcode } }));
            for &sample in members {
                let mut entry = json!({ "samples": [{ "id": format!("S{sample:07}"), "prior": 0.01, "tags": [["pool", barcode]] }], "destination": { "into": pool["id"] } });
                if sample == members[0] {
                    entry["destination"] =
                        json!({ "new": { "layout": layout, "pool": pool, "size": POOL_SIZE } });
                }
                if sample == samples[0] {
                    entry["batch"] = json!(format!("day-{day}"));
                }
                log.append(json!({ "admitted": entry }));
            }
            if members.iter().copied().any(is_positive) {
                retests.extend(members);
            }
        }
    }
    writing.commit().unwrap();
}
