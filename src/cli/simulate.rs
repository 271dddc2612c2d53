use std::num::NonZeroU16;
use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;

use super::console::{Console, heed, say, with_progress, working};
use super::flags::Overrides;
use crate::campaign::Campaign;
use crate::export::plan::warning;
use crate::import::{Input, read_ids};
use crate::model::text::{count, percent};
use crate::simulate;
use crate::strategy::Summary;

const USUAL_TRIALS: u32 = 1000;

/// Play a campaign against random or known statuses
#[derive(clap::Args)]
#[command(after_help = "Examples:
  poolwise simulate tuesday.toml --trials 2000 --strategy huffman --seed 1
  poolwise simulate november.toml --truth november-positives.txt")]
pub(super) struct Simulate {
    /// A campaign file or a sample sheet
    file: PathBuf,
    /// [default: 1000, or 1 with --truth]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    trials: Option<u32>,
    /// A file that lists the positive samples, one a line
    #[arg(long, value_name = "IDS")]
    truth: Option<PathBuf>,
    /// The result is the same for any number [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroU16>,
    #[command(flatten)]
    overrides: Overrides,
}

impl Simulate {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let draft = self.overrides.draft(self.file)?;
        let known = self
            .truth
            .map(|file| read_ids(Input::open(&file)?, &draft.population).map(heed))
            .transpose()?;
        let trials =
            self.trials
                .unwrap_or(if known.is_some() { 1 } else { USUAL_TRIALS }) as usize;
        let threads = rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads.map_or(0, |threads| threads.get().into()))
            .build()?;
        let base = working("Planning", || {
            threads.install(|| simulate::begin(&draft, crate::store::fresh_seed()))
        })?;
        warning(
            draft.population.len(),
            base.strategy(),
            &base.start().forecast,
        )
        .into_iter()
        .for_each(say);
        let summary = with_progress(trials, |done| {
            threads.install(|| simulate::trials(&base, trials, known.as_deref(), done))
        })?;
        let information =
            known.map(|known| draft.population.information_bits(|sample| known[sample]));
        console.show(
            || as_json(&base, &summary, information),
            || as_text(&base, &summary, information),
        )
    }
}

fn as_json(base: &Campaign, summary: &Summary, information: Option<f64>) -> serde_json::Value {
    json!({
        "strategy": base.strategy(), "seed": base.seed(), "samples": base.population().len(),
        "entropy_bits": base.population().entropy_bits(), "information_bits": information, "trials": summary.trials,
        "mean_tests": summary.mean_tests, "ci95": [summary.mean_tests - summary.margin(), summary.mean_tests + summary.margin()],
        "sd_tests": summary.sd_tests, "fewest_tests": summary.fewest_tests, "bad_day_tests": summary.bad_day_tests,
        "most_tests": summary.most_tests, "mean_rounds": summary.mean_rounds, "worst_rounds": summary.worst_rounds,
        "mean_transfers": summary.mean_transfers, "largest_pool": summary.largest_pool,
        "exact_recovery": summary.exact_recovery, "sensitivity": summary.sensitivity, "specificity": summary.specificity,
    })
}

fn as_text(base: &Campaign, summary: &Summary, information: Option<f64>) -> Vec<String> {
    let Summary {
        mean_tests,
        sd_tests,
        fewest_tests,
        bad_day_tests,
        most_tests,
        mean_rounds,
        worst_rounds,
        ..
    } = summary;
    let (everyone, several) = (base.population().len(), summary.trials > 1);
    let saved = everyone as f64 - mean_tests;
    let rows = [
        (
            "Strategy",
            Some(format!("{}, seed {}, {}", base.strategy(), base.seed(), count(summary.trials, "trial"))),
        ),
        (
            "Tests",
            Some(if several {
                format!("{mean_tests:.2} ± {:.2} on average (95% confidence)", summary.margin())
            } else {
                format!("{mean_tests}")
            }),
        ),
        (
            "Spread",
            several.then(|| {
                format!(
                    "sd {sd_tests:.1}, from {fewest_tests} to {most_tests}; 95% take at most {bad_day_tests}"
                )
            }),
        ),
        (
            "Testing everyone",
            Some(format!(
                "{everyone}, so {:.1} {}",
                saved.abs(),
                if saved < 0.0 { "more are used" } else { "are saved" }
            )),
        ),
        ("Entropy", Some(format!("{:.2} bits", base.population().entropy_bits()))),
        ("This outcome", information.map(|bits| format!("{bits:.2} bits"))),
        (
            "Rounds",
            Some(if several {
                format!("{mean_rounds:.1} on average, at most {worst_rounds}")
            } else {
                worst_rounds.to_string()
            }),
        ),
        ("Exact recovery", Some(percent(summary.exact_recovery))),
        ("Sensitivity", Some(percent(summary.sensitivity))),
        ("Specificity", Some(percent(summary.specificity))),
    ];
    rows.into_iter()
        .filter_map(|(label, value)| Some(format!("{label:<17} {}", value?)))
        .collect()
}
