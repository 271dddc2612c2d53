use std::num::NonZeroU16;
use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;

use super::console::{Console, say_notices, say_plan_warning};
use super::flags::Overrides;
use super::progress::{with_progress, with_spinner};
use crate::campaign::Campaign;
use crate::export::report::ByName;
use crate::import::{Input, read_ids};
use crate::model::Assay;
use crate::model::text::{count, percent};
use crate::planning::Summary;
use crate::simulate;

/// Brings the mean's standard error down to about 3% of the spread. The help repeats this number.
const USUAL_TRIALS: usize = 1000;
/// How rayon is told to use every core.
const ALL_CORES: usize = 0;

/// Play a campaign against random or known statuses
#[derive(clap::Args)]
#[command(after_help = "Examples:
  poolwise simulate tuesday.toml --trials 2000 --strategy huffman --seed 1
  poolwise simulate november.toml --truth november-positives.txt")]
pub(super) struct Simulate {
    /// A campaign file or a sample sheet
    file: PathBuf,
    /// How many campaigns to play [default: 1000, or 1 with --truth]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    trials: Option<u32>,
    /// A file that lists the positive samples, one a line; with several targets, as id,target
    #[arg(long, value_name = "IDS")]
    truth: Option<PathBuf>,
    /// How many threads to use; the result is the same for any number [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroU16>,
    #[command(flatten)]
    overrides: Overrides,
}

impl Simulate {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let draft = self.overrides.draft(self.file)?;
        let truth = match &self.truth {
            Some(file) => {
                let loaded = read_ids(
                    Input::open(file)?,
                    &draft.population,
                    &draft.settings.protocol.targets,
                )?;
                Some(say_notices(loaded))
            }
            None => None,
        };
        let trials = match self.trials {
            Some(trials) => trials as usize,
            None if truth.is_some() => 1,
            None => USUAL_TRIALS,
        };
        let thread_count = self
            .threads
            .map_or(ALL_CORES, |threads| threads.get().into());
        let threads = rayon::ThreadPoolBuilder::new()
            .num_threads(thread_count)
            .build()?;

        let campaign = with_spinner("Planning", || {
            threads.install(|| simulate::begin(&draft, crate::store::fresh_seed()))
        })?;
        say_plan_warning(&campaign);
        let summary = with_progress(trials, |done| {
            threads.install(|| simulate::trials(&campaign, trials, truth.as_deref(), done))
        });
        let information = truth.map(|truth| {
            draft
                .population
                .information_bits(|sample, target| truth[target.index()][sample])
        });
        console.show(
            || as_json(&campaign, &summary, information),
            || as_text(&campaign, &summary, information),
        )
    }
}

fn as_json(campaign: &Campaign, summary: &Summary, information: Option<f64>) -> serde_json::Value {
    let mut object = json!({
        "strategy": campaign.strategy(),
        "seed": campaign.seed(),
        "samples": campaign.population().len(),
        "entropy_bits": campaign.population().entropy_bits(),
        "information_bits": information,
        "trials": summary.trials,
        "mean_tests": summary.mean_tests,
        "ci95": [summary.mean_tests - summary.margin(), summary.mean_tests + summary.margin()],
        "sd_tests": summary.sd_tests,
        "fewest_tests": summary.fewest_tests,
        "bad_day_tests": summary.bad_day_tests,
        "most_tests": summary.most_tests,
        "mean_rounds": summary.mean_rounds,
        "worst_rounds": summary.worst_rounds,
        "mean_transfers": summary.mean_transfers,
        "largest_pool": summary.largest_pool,
        "mean_inconclusive": summary.mean_inconclusive,
        "exact_recovery": summary.exact_recovery,
        "sensitivity": summary.sensitivity,
        "specificity": summary.specificity,
    });
    let each = ByName::new(
        campaign,
        |target| json!({ "sensitivity": summary.sensitivity_by_target[target.index()] }),
    );
    each.add_to(&mut object);
    object
}

fn as_text(campaign: &Campaign, summary: &Summary, information: Option<f64>) -> Vec<String> {
    let population = campaign.population();
    let mut lines = vec![
        line("Strategy", strategy(campaign, summary)),
        line("Tests", tests(summary)),
    ];
    if summary.trials > 1 {
        lines.push(line("Spread", spread(summary)));
    }
    lines.push(line("Testing everyone", saving(population.len(), summary)));
    lines.push(line("Entropy", bits(population.entropy_bits())));
    let targets = campaign.targets();
    if targets.are_several() {
        let bound = population.entropy_bound();
        lines.push(line(
            "Entropy bound",
            format!("{bound:.2} tests, at one bit on each target"),
        ));
    }
    if let Some(information) = information {
        lines.push(line("This outcome", bits(information)));
    }
    lines.push(line("Rounds", rounds(summary)));
    if summary.mean_inconclusive > 0.0 {
        lines.push(line(
            "Inconclusive",
            format!("{:.2} samples", summary.mean_inconclusive),
        ));
    }
    lines.push(line("Exact recovery", percent(summary.exact_recovery)));
    lines.push(line("Sensitivity", percent(summary.sensitivity.get())));
    for (target, name) in targets.named().filter(|_| targets.are_several()) {
        lines.push(line(
            &format!("  {name}"),
            percent(summary.sensitivity_by_target[target.index()].get()),
        ));
    }
    lines.push(line("Specificity", percent(summary.specificity.get())));
    let protocol = campaign.protocol();
    let mut assays = targets.all().map(|target| protocol.assay_of(target));
    if assays.any(Assay::leaves_out_dilution) {
        lines.push(
            "This leaves out weak positives that pools lose. State positive_ct_mean for that."
                .into(),
        );
    }
    lines
}

fn line(label: &str, value: String) -> String {
    format!("{label:<17} {value}")
}

fn strategy(campaign: &Campaign, summary: &Summary) -> String {
    let trials = count(summary.trials, "trial");
    format!(
        "{}, seed {}, {trials}",
        campaign.strategy(),
        campaign.seed()
    )
}

fn tests(summary: &Summary) -> String {
    let mean = summary.mean_tests;
    if summary.trials > 1 {
        let margin = summary.margin();
        format!("{mean:.2} ± {margin:.2} on average (95% confidence)")
    } else {
        mean.to_string()
    }
}

fn spread(summary: &Summary) -> String {
    format!(
        "sd {:.1}, from {} to {}; 95% take at most {}",
        summary.sd_tests, summary.fewest_tests, summary.most_tests, summary.bad_day_tests
    )
}

fn saving(everyone: usize, summary: &Summary) -> String {
    let saved = everyone as f64 - summary.mean_tests;
    let verb = if saved < 0.0 {
        "more are used"
    } else {
        "are saved"
    };
    format!("{everyone}, so {:.1} {verb}", saved.abs())
}

fn bits(bits: f64) -> String {
    format!("{bits:.2} bits")
}

fn rounds(summary: &Summary) -> String {
    let worst = summary.worst_rounds;
    if summary.trials > 1 {
        format!("{:.1} on average, at most {worst}", summary.mean_rounds)
    } else {
        worst.to_string()
    }
}
