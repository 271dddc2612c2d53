//! Times the installed program as a user meets it: whole commands, and keys through a pseudo-terminal.
//!
//! `cargo bench` runs all parts; naming one, as in `cargo bench -- planning`, runs only that.

#[path = "../tests/support/lab.rs"]
mod lab;
#[path = "support/long_log.rs"]
mod long_log;
#[path = "../tests/support/terminal.rs"]
mod terminal;

use std::process::Stdio;
use std::time::Instant;

use lab::Lab;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use terminal::Terminal;
use wait4::Wait4;

fn main() {
    let wanted: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with('-'))
        .collect();
    let parts: [(&str, fn()); 12] = [
        ("planning", planning),
        ("targets", targets),
        ("cts", cts),
        ("export", export),
        ("large", || campaign(100_000)),
        ("huge", || campaign(1_000_000)),
        ("year", || rolling(365)),
        ("scans", a_year_of_scans),
        ("decade", || rolling(3650)),
        ("archive", archive),
        ("experiments", experiments),
        // Last, since a child's peak memory starts from ours, and these sheets are large.
        ("learning", learning),
    ];
    for (name, part) in parts
        .into_iter()
        .filter(|part| wanted.is_empty() || wanted.iter().any(|name| name == part.0))
    {
        println!("\n{name}");
        part();
    }
}

fn show(what: &str, seconds: f64, megabytes: Option<u64>) {
    println!(
        "{what:<76} {:>9.1} ms {}",
        seconds * 1000.0,
        megabytes.map_or(String::new(), |megabytes| format!("{megabytes:>5} MB"))
    );
}

/// Seconds, and peak memory in megabytes.
fn measure(lab: &Lab, arguments: &str) -> (f64, u64) {
    let began = Instant::now();
    let usage = lab
        .command(arguments)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .and_then(|child| child.wait4())
        .unwrap();
    assert!(usage.status.success(), "{arguments}");
    (
        began.elapsed().as_secs_f64(),
        usage.rusage.maxrss / 1_000_000,
    )
}

/// The median of some runs.
fn command(lab: &Lab, runs: usize, arguments: &str) {
    let mut measured: Vec<(f64, u64)> = (0..runs).map(|_| measure(lab, arguments)).collect();
    measured.sort_by(|a, b| a.0.total_cmp(&b.0));
    show(arguments, measured[runs / 2].0, Some(measured[runs / 2].1));
}

fn write_sheet(lab: &Lab, name: &str, samples: usize, prior: impl Fn(f64) -> f64) {
    let row = |i: usize| {
        format!(
            "S{i:07},{},R{},{}{}\n",
            prior((i + 1) as f64),
            i / 96,
            char::from(b'A' + (i % 8) as u8),
            i % 96 / 8 + 1
        )
    };
    lab.write(
        name,
        format!(
            "id,prior,rack,position\n{}",
            (0..samples).map(row).collect::<String>()
        ),
    );
}

fn planning() {
    let lab = Lab::new();
    write_sheet(&lab, "linear.csv", 1000, |i| 0.032 * i / 1000.0);
    write_sheet(&lab, "squares.csv", 2000, |i| i * i / 4e7);
    for flags in [
        "",
        "--max-pool-size 32 --pools-per-sample 4",
        "--max-pool-size none",
        "--max-rounds 8",
        "--sensitivity 0.95 --specificity 0.99",
    ] {
        command(&lab, 3, &format!("plan linear.csv {flags}"));
    }
    let robot = "--max-pool-size 32 --pools-per-sample 4 --sensitivity 0.95 --specificity 0.99";
    command(&lab, 3, &format!("plan linear.csv {robot}"));
    command(&lab, 1, &format!("start linear.csv {robot}"));
    let cts = Vec::from_iter((0..50).map(|step| format!("{:.1}", 16.0 + 0.48 * f64::from(step))));
    lab.write(
        "cts.toml",
        format!(
            "samples_file = \"linear.csv\"\n[assay]\nct_cutoff = 40\npositive_cts = [{}]\n",
            cts.join(", ")
        ),
    );
    let weak = "linear.csv --ct-cutoff 40 --positive-ct-mean 29.2 --positive-ct-sd 7.2";
    for stated in ["cts.toml", weak] {
        let robot = "--max-pool-size 32 --pools-per-sample 4";
        command(&lab, 5, &format!("plan {stated} {robot}"));
    }
    for flags in ["--strategy nested", "", "--run-cost 2"] {
        let no_limits = "--max-pool-size none --max-rounds none";
        command(
            &lab,
            3,
            &format!("plan squares.csv --only {no_limits} {flags}"),
        );
    }
    command(
        &lab,
        3,
        "simulate squares.csv --strategy nested --max-pool-size none --trials 1",
    );
    command(
        &lab,
        3,
        "plan squares.csv --strategy nested --max-pool-size none --confirm-positives false --only",
    );
}

/// The second round under `use_ct`, after a first with 1.6% positive.
fn cts() {
    for samples in [1000, 10_000, 100_000] {
        let lab = Lab::new();
        write_sheet(&lab, "day.csv", samples, |_| 0.016);
        lab.ok("start day.csv --strategy overlap --max-pool-size 32 --pools-per-sample 4 --use-ct true");
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let own_cts: Vec<Option<f64>> = (0..samples)
            .map(|_| {
                random
                    .random_bool(0.016)
                    .then(|| random.random_range(17.0..33.0))
            })
            .collect();
        let mut results = String::from("pool,outcome,ct\n");
        for pool in lab.json("next day.db")["pools"].as_array().unwrap() {
            let members = pool["samples"].as_array().unwrap().iter();
            let cts = members
                .filter_map(|id| own_cts[id.as_str().unwrap()[1..].parse::<usize>().unwrap()]);
            let id = pool["id"].as_str().unwrap();
            results += &match cts.reduce(f64::min) {
                Some(ct) => format!("{id},positive,{:.1}\n", ct + random.random_range(4.0..6.0)),
                None => format!("{id},negative,\n"),
            };
        }
        lab.write("results.csv", results);
        lab.ok("record day.db --file results.csv");
        let (seconds, megabytes) = measure(&lab, "next day.db --json");
        show(
            &format!("the second round of {samples} samples"),
            seconds,
            Some(megabytes),
        );
    }
}

/// A full 384-well plate with three targets and an internal control, as QuantStudio lays it out.
fn export() {
    let lab = Lab::new();
    write_sheet(&lab, "day.csv", 384, |_| 0.5);
    lab.write("poolwise-lab.toml", "[assay]\nct_cutoff = 37\ninternal_control = \"RP\"\n[targets.flu]\n[targets.rsv]\n[targets.cov]");
    lab.ok("start day.csv --strategy individual --plate-format 384");
    let mut export = String::from(
        "Well Position,Omit,Sample Name,Target Name,Task,Reporter,CT,Ct Mean,Amp Status,Comments\n",
    );
    for pool in lab.json("next day.db")["pools"].as_array().unwrap() {
        let (well, label) = (
            pool["well"].as_str().unwrap(),
            pool["label"].as_str().unwrap(),
        );
        for target in ["flu", "rsv", "cov", "RP"] {
            let reading = if target == "RP" {
                "27.5,27.5,Amp"
            } else {
                "Undetermined,,No Amp"
            };
            export += &format!("{well},false,{label},{target},UNKNOWN,FAM,{reading},\n");
        }
    }
    lab.write("run.csv", export);
    command(&lab, 5, "import day.db run.csv");
}

/// The same samples with one target and with three.
fn targets() {
    for targets in ["", "[targets.a]\n[targets.b]\n[targets.c]\n"] {
        println!(
            "{}",
            if targets.is_empty() {
                "one target:"
            } else {
                "three targets:"
            }
        );
        let lab = Lab::new();
        lab.write("poolwise-lab.toml", targets);
        write_sheet(&lab, "small.csv", 1000, |i| 0.02 * i / 1000.0);
        command(&lab, 3, "plan small.csv");
        command(
            &lab,
            3,
            "plan small.csv --max-pool-size 32 --pools-per-sample 4",
        );
        write_sheet(&lab, "day.csv", 100_000, |i| {
            0.001 + 0.04 * (i * 0.618_034).fract().powi(3)
        });
        for arguments in [
            "plan day.csv",
            "start day.csv",
            "next day.db --json",
            "report day.db --json",
        ] {
            command(&lab, 1, arguments);
        }
    }
}

/// A million samples over 100 days, with 50 terms: as 5 columns of words, and as 50 of numbers.
fn learning() {
    let lab = Lab::new();
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for (name, columns, prefix) in [("words.csv", 5, "v"), ("numbers.csv", 50, "")] {
        let headings: String = (0..columns).map(|column| format!("x{column},")).collect();
        let mut sheet = format!("day,{headings}result\n");
        for sample in 0..1_000_000 {
            sheet += &format!("{},", sample / 10_000);
            let mut log_odds = -4.0;
            for column in 0..columns {
                let value = random.random_range(0..10);
                log_odds += (f64::from(value) - 4.5) * 0.25 / f64::from(column + 1);
                sheet += &format!("{prefix}{value},");
            }
            sheet += if random.random_bool(1.0 / (1.0 + f64::exp(-log_odds))) {
                "positive\n"
            } else {
                "negative\n"
            };
        }
        lab.write(name, sheet);
        command(&lab, 1, &format!("learn {name}"));
    }
}

/// 1,000 finished campaigns of 400 samples, each beside its sheet. One tube is in all of them.
fn archive() {
    let lab = Lab::new();
    for day in 0..1000 {
        let mut sheet = String::from("id,prior\nSTAFF-1,0.01\n");
        for tube in 1..400 {
            sheet += &format!("D{day:04}-{tube:04},0.01\n");
        }
        lab.write(&format!("day-{day}.csv"), sheet);
        lab.ok(&format!("start day-{day}.csv --strategy dorfman"));
        lab.finish(&format!("day-{day}.db"), |id| id.ends_with("00"));
    }
    let (seconds, megabytes) = measure(&lab, "--json");
    show("home screen, with no index", seconds, Some(megabytes));
    println!("once warm, each within 500 ms:");
    for arguments in ["--json", "find D0500-0200 --json", "find STAFF-1 --json"] {
        command(&lab, 5, arguments);
    }
}

fn experiments() {
    command(&Lab::new(), 1, "experiments --output .");
}

fn campaign(samples: usize) {
    let lab = Lab::new();
    let prior = |i: f64| 0.001 + 0.04 * (i * 0.618_034).fract().powi(3);
    write_sheet(&lab, "day.csv", samples, prior);
    lab.write(
        "day.toml",
        (1..=samples)
            .map(|i| {
                format!(
                    "[[samples]]\nid = \"S{i:07}\"\nprior = {}\n",
                    prior(i as f64)
                )
            })
            .collect::<String>(),
    );
    for arguments in [
        "start day.toml --db toml.db",
        "start day.csv --db day.db --separate",
        "next day.db --json",
    ] {
        command(&lab, 1, arguments);
    }
    keys(&lab);
    lab.finish("day.db", |id| id.ends_with("00"));
    for format in ["text", "csv", "json", "html", "xlsx"] {
        command(
            &lab,
            1,
            &format!("report day.db --format {format} --output report.{format}"),
        );
    }
    command(&lab, 1, "verify day.db");
}

/// A campaign of 400 samples a day, in which every tube was scanned, on the morning of its last day.
fn rolling(days: usize) {
    let lab = Lab::new();
    let first_pool = long_log::write(&lab, days);
    let first_tube = (days - 1) * long_log::A_DAY;
    let mut terminal = resume(&lab, "--operator tech run day.db");
    let began = Instant::now();
    terminal.send("next\r").shows("Saved: issued");
    show("the next round", began.elapsed().as_secs_f64(), None);
    time(
        &mut terminal,
        "result saved, synced and shown",
        "bench\r",
        &|step| ("n\r".into(), format!("recorded P{}", first_pool + step - 1)),
    );
    time(
        &mut terminal,
        "tube scanned, synced and shown",
        "pooling\r",
        &|step| {
            let id = format!("S{:07}", first_tube + 100 + step);
            (format!("{id}\r"), format!("pipetted {id}"))
        },
    );
    show_peak_memory(&terminal);
    command(&lab, 1, &format!("report day.db --batch day-{}", days - 3));
    command(&lab, 1, "status day.db --json");
}

fn resume(lab: &Lab, arguments: &str) -> Terminal {
    let began = Instant::now();
    let mut terminal = Terminal::open(lab, arguments);
    terminal.shows("Resumed");
    show(
        "resume to the first frame",
        began.elapsed().as_secs_f64(),
        None,
    );
    terminal
}

/// From writing the keys until the screen shows their effect: the median and the worst of 20.
fn time(
    terminal: &mut Terminal,
    what: &str,
    before: &str,
    step: &dyn Fn(usize) -> (String, String),
) {
    terminal.send(before);
    let mut seconds = (1..=21).map(step).map(|(keys, effect)| {
        let began = Instant::now();
        terminal.send(&keys).shows(&effect);
        began.elapsed().as_secs_f64()
    });
    // The first step also waits for `before`.
    seconds.next();
    let mut seconds: Vec<f64> = seconds.collect();
    seconds.sort_by(f64::total_cmp);
    show(&format!("{what}, median"), seconds[10], None);
    show(&format!("{what}, worst"), seconds[19], None);
}

fn keys(lab: &Lab) {
    let mut terminal = resume(lab, "run day.csv");
    let mut time = |what: &str, before: &str, step: &dyn Fn(usize) -> (String, String)| {
        time(&mut terminal, what, before, step)
    };
    time("key to frame on the bench", "bench\r", &|step| {
        ("\x1b[B".into(), format!(">P{:03}", step + 1))
    });
    time("key to frame on samples", "samples\r", &|step| {
        ("\x1b[B".into(), format!(">S{step:07}"))
    });
    time("result saved, synced and shown", "bench\r", &|step| {
        ("n\r".into(), format!("recorded P{:03}", step + 21))
    });
    // Results go first, since after a scan a negative asks about the unscanned tubes.
    let undo_each = "undo\r".repeat(21);
    time(
        "tube scanned, synced and shown",
        &format!("{undo_each}pooling\r"),
        &|step| (format!("S{step:07}\r"), format!("pipetted S{step:07}")),
    );
    terminal.send(&undo_each).shows("(pipetted S0000001)");
    show_peak_memory(&terminal);
}

fn show_peak_memory(terminal: &Terminal) {
    let status = terminal
        .child
        .process_id()
        .and_then(|id| std::fs::read_to_string(format!("/proc/{id}/status")).ok())
        .unwrap_or_default();
    if let Some(peak) = status.lines().find_map(|line| line.strip_prefix("VmHWM:")) {
        println!("peak memory of the terminal interface: {}", peak.trim());
    }
}

/// An analyser lab, which scans each specimen into a pool tube.
fn a_year_of_scans() {
    let lab = Lab::new();
    lab.write("poolwise-lab.toml", "default_prior = 0.01\n[plan]\nmax_pool_size = 8\nmax_rounds = 2\n[bench]\nlayout = \"own\"\nplate_format = \"tubes\"\n");
    let mut first = Terminal::open(&lab, "--operator tech");
    first
        .shows("No campaigns")
        .send("scan-pools\r")
        .shows("POOL TUBE");
    first
        .send("PT000000\r")
        .shows("is an empty")
        .send("S0000000\r")
        .shows("1 of 8");
    drop(first);
    let database = format!("pools-{}.db", chrono::Local::now().date_naive());
    long_log::write_scanned(&lab.path(&database), 365);
    let mut terminal = resume(&lab, &format!("--operator tech run {database}"));
    time(
        &mut terminal,
        "code scanned, synced and shown",
        "",
        &|step| match step % 9 {
            1 => (
                format!("PT9{step:05}\r"),
                format!("the pool tube PT9{step:05}"),
            ),
            _ => (format!("S9{step:06}\r"), format!("scanned S9{step:06}")),
        },
    );
    show_peak_memory(&terminal);
}
