use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use super::console::print_lines;
use super::destination::replace_if;
use super::progress::with_progress;
use crate::export::{Out, plots};
use crate::files::{self, shown};
use crate::model::Word;
use crate::simulate::experiments::{BlockPoint, Experiments, LaminarPoint, Shape};

/// Rerun the paper's experiments, and write their figures and plots
#[derive(clap::Args)]
#[command(after_help = "Example:\n  poolwise experiments --output experiments")]
pub(super) struct Rerun {
    /// The folder for the CSV and SVG files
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

/// The points of every shape of priors.
#[derive(Default)]
struct Points {
    laminar: Vec<LaminarPoint>,
    block: Vec<BlockPoint>,
}

impl Rerun {
    pub(super) fn run(self) -> Result<()> {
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
        let Points { laminar, block } = with_progress(experiments.total_trials(), |done| {
            self.run_and_plot(&experiments, done)
        })?;
        self.write("laminar.csv", |out| plots::write_points(&laminar, out))?;
        self.write("block.csv", |out| plots::write_points(&block, out))?;

        let within = laminar
            .iter()
            .filter(|point| point.is_within_bounds())
            .count();
        print_lines([format!(
            "{within} of {} laminar means lie between H and 2H+6μ, allowing for sampling error.",
            laminar.len()
        )])
    }

    fn run_and_plot(&self, experiments: &Experiments, done: &(dyn Fn() + Sync)) -> Result<Points> {
        let mut points = Points::default();
        for &shape in Shape::ALL {
            let laminar = experiments.laminar(shape, done)?;
            let block = experiments.block(shape, done)?;
            self.write_plot("laminar", shape, &plots::laminar(shape, &laminar)?)?;
            self.write_plot("block", shape, &plots::block(shape, &block)?)?;
            points.laminar.extend(laminar);
            points.block.extend(block);
        }
        Ok(points)
    }

    fn write_plot(&self, experiment: &str, shape: Shape, svg: &str) -> Result<()> {
        let name = format!("{experiment}-{shape}.svg");
        self.write(&name, |out| Ok(out.write_all(svg.as_bytes())?))
    }

    fn write(&self, name: &str, content: impl FnOnce(Out) -> Result<()>) -> Result<()> {
        files::write(&self.output.join(name), replace_if(self.force), content)
    }
}
