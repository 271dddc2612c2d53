use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use serde_json::json;

use super::console::{Console, say};
use super::destination::replace_if;
use super::progress::with_lasting_progress;
use crate::export::experiments::{INDEX, experiments_files};
use crate::files::{self, shown};
use crate::model::Word;
use crate::simulate::experiments::{Experiments, Shape};

/// Rerun the paper's experiments, and write their figures and plots
#[derive(clap::Args)]
#[command(after_help = "Example:\n  poolwise experiments --output experiments")]
pub(super) struct Rerun {
    /// The folder for index.html, the plots and their figures
    #[arg(long, short, value_name = "FOLDER")]
    output: PathBuf,
    /// How many entropy points to play for the laminar algorithms
    #[arg(long, default_value_t = 200, value_parser = clap::value_parser!(u16).range(1..))]
    points: u16,
    /// How many trials to play at each point
    #[arg(long, default_value_t = 200, value_parser = clap::value_parser!(u16).range(2..))]
    trials: u16,
    /// The seed of the random trials
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Replace the files of an earlier run
    #[arg(long)]
    force: bool,
}

impl Rerun {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        ensure!(
            self.force || !self.output.join("laminar.csv").exists(),
            "{} holds an earlier run: give --force to replace it",
            shown(&self.output)
        );
        std::fs::create_dir_all(&self.output)
            .with_context(|| format!("cannot make {}", shown(&self.output)))?;
        let experiments = Experiments {
            points: self.points.into(),
            trials: self.trials.into(),
            seed: self.seed,
        };
        let mut files = Vec::new();
        let curves = with_lasting_progress(experiments.total_trials(), |done| {
            Shape::ALL
                .iter()
                .map(|&shape| experiments.of(shape, done))
                .collect::<Result<Vec<_>, _>>()
        })?;
        for (name, content) in experiments_files(&experiments, &curves)? {
            let path = self.output.join(&name);
            // The folder may have a page of its own, which is no reason to lose minutes of work.
            if name == INDEX && path.exists() && !self.force {
                say(format!(
                    "Warning: {} exists, and was kept. Give --force to replace it.",
                    shown(&path)
                ));
                continue;
            }
            files::write(&path, replace_if(self.force), |out| {
                Ok(out.write_all(&content)?)
            })?;
            say(format!("Wrote {}.", shown(&path)));
            files.push(path.to_string_lossy().into_owned());
        }

        let means = || curves.iter().flat_map(|shape| &shape.laminar);
        let within = means().filter(|point| point.is_within_bounds()).count();
        let all = means().count();
        console.show(
            || json!({ "files": files, "laminar_means": all, "within_bounds": within }),
            || [format!("{within} of {all} laminar means lie between H and 2H+6μ, allowing for sampling error.")],
        )
    }
}
