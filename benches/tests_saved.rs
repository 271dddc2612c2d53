//! Prints the tables of the manual's page on choosing a strategy.

// The other half of it plays campaigns, which is not needed here.
#[allow(dead_code)]
#[path = "../tests/support/lab.rs"]
mod lab;

use lab::Lab;
use serde_json::Value;

const POPULATIONS: [&str; 4] = ["uniform", "linear", "exponential", "clinic"];

fn priors(name: &str) -> Vec<f64> {
    let weight = |i: u32| match name {
        "linear" => f64::from(i + 1),
        "exponential" => (-0.008 * f64::from(i)).exp(),
        _ => 1.0,
    };
    let total: f64 = (0..1000).map(weight).sum();
    match name {
        "clinic" => [
            vec![0.005; 300],
            vec![0.03; 56],
            vec![0.12; 20],
            vec![0.45; 8],
        ]
        .concat(),
        _ => (0..1000).map(|i| 16.0 * weight(i) / total).collect(),
    }
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn heading(first: &str) {
    println!(
        "\n| {first} | {} |\n|---{}|",
        POPULATIONS.join(" | "),
        "|--:".repeat(POPULATIONS.len())
    );
}

fn row(label: &str, cell: impl Fn(&str) -> String) {
    println!("| {label} | {} |", POPULATIONS.map(cell).join(" | "));
}

fn main() {
    let lab = Lab::new();
    for name in POPULATIONS {
        let rows = priors(name)
            .into_iter()
            .enumerate()
            .map(|(i, prior)| format!("S{i},{prior}\n"));
        lab.write(
            &format!("{name}.csv"),
            format!("id,prior\n{}", rows.collect::<String>()),
        );
    }
    let simulate = |name: &str, flags: &str, trials: u32| {
        lab.json(&format!(
            "simulate {name}.csv {flags} --trials {trials} --seed 1"
        ))
    };
    let tests = |name: &str, flags: &str| match &lab
        .json(&format!("plan {name}.csv --only {flags}"))["strategies"][0]
    {
        row if row["exact"] == true => format!("{:.1}", number(&row["expected_tests"])),
        _ => format!(
            "~{:.1}",
            number(&simulate(name, flags, 20_000)["mean_tests"])
        ),
    };

    heading("Plan");
    row("Entropy", |name| {
        format!(
            "{:.1}",
            number(&lab.json(&format!("plan {name}.csv --only"))["entropy_bits"])
        )
    });
    let capped = [
        ("dorfman", "2"),
        ("hierarchical", "3"),
        ("hierarchical", "4"),
        ("overlap", "2"),
        ("overlap", "3"),
        ("overlap", "4"),
    ];
    for (strategy, rounds) in capped
        .into_iter()
        .chain(["4", "5", "6", "8", "12", "none"].map(|rounds| ("nested", rounds)))
    {
        let label = if rounds == "none" {
            "one test at a time".into()
        } else {
            format!("{rounds} rounds")
        };
        let flags = format!(
            "--strategy {strategy} --max-rounds {rounds} --max-pool-size 32 --pools-per-sample 4"
        );
        row(&format!("`{strategy}`, {label}"), |name| {
            tests(name, &flags)
        });
    }
    for (rounds, noise) in [(3, "1.6"), (3, "1.0"), (4, "1.6"), (4, "1.0")] {
        let flags = format!(
            "--strategy overlap --max-rounds {rounds} --max-pool-size 32 --pools-per-sample 4 --use-ct true --ct-noise {noise}"
        );
        row(
            &format!("`overlap`, {rounds} rounds, `use_ct` at noise {noise}"),
            |name| {
                format!(
                    "~{:.1}",
                    number(&simulate(name, &flags, 4000)["mean_tests"])
                )
            },
        );
    }
    row("`nested`, no limits, not confirmed", |name| {
        tests(
            name,
            "--strategy nested --max-pool-size none --confirm-positives false",
        )
    });
    for strategy in ["max-entropy", "huffman", "shannon-fano"] {
        row(&format!("`{strategy}`, no pool cap"), |name| {
            tests(name, &format!("--strategy {strategy} --max-pool-size none"))
        });
    }

    let with_share = |name: &str, flags: &str, field: &str| {
        let summary = simulate(name, flags, 4000);
        format!(
            "{:.0} ({:.1}%)",
            number(&summary["mean_tests"]),
            100.0 * number(&summary[field])
        )
    };
    heading("One round: tests (exact recovery)");
    for design in [
        "coupon",
        "block",
        "overlap",
        "coupon --decoder likeliest",
        "overlap --decoder likeliest",
        "overlap --decoder likeliest --tests 280",
    ] {
        let flags = format!(
            "--strategy {design} --max-rounds 1 --confirm-positives false --max-pool-size none"
        );
        row(&format!("`{design}`"), |name| {
            with_share(name, &flags, "exact_recovery")
        });
    }

    heading("Tests (positives found)");
    for plan in [
        "dorfman --on-discordant accept",
        "overlap --on-discordant accept --max-rounds 2",
        "overlap --on-discordant accept --max-rounds 2 --pools-per-sample 4",
        "overlap --on-discordant accept --max-rounds 3",
        "dorfman",
        "overlap --max-rounds 2",
    ] {
        let flags =
            format!("--strategy {plan} --max-pool-size 32 --sensitivity 0.95 --specificity 0.99");
        row(&format!("`{plan}`"), |name| {
            with_share(name, &flags, "sensitivity")
        });
    }
}
