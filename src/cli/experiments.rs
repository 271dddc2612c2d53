use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use super::console::{print, with_progress};
use crate::export::plots;
use crate::files::{self, Existing, shown};
use crate::model::text::Word;
use crate::simulate::experiments::{Experiments, Shape};

/// Rerun the paper's experiments, and write their figures and plots
#[derive(clap::Args)]
#[command(after_help = "Example:\n  poolwise experiments --output experiments")]
pub(super) struct Rerun {
    /// The folder for the CSV and SVG files
    #[arg(long, short, value_name = "FOLDER")]
    output: PathBuf,
    /// Entropy points for the laminar algorithms
    #[arg(long, default_value_t = 200, value_parser = clap::value_parser!(u16).range(1..))]
    points: u16,
    /// Trials at each point
    #[arg(long, default_value_t = 200, value_parser = clap::value_parser!(u16).range(2..))]
    trials: u16,
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Replace the files of an earlier run
    #[arg(long)]
    force: bool,
}

impl Rerun {
    pub(super) fn run(self) -> Result<()> {
        let path = |name: &str| self.output.join(name);
        ensure!(
            self.force || !path("laminar.csv").exists(),
            "{} holds an earlier run: give --force to replace it",
            shown(&self.output)
        );
        std::fs::create_dir_all(&self.output)
            .with_context(|| format!("cannot make {}", shown(&self.output)))?;
        let existing = if self.force {
            Existing::Replace
        } else {
            Existing::Keep
        };
        let plot = |name: String, svg: String| {
            files::write(&path(&name), existing, |out| {
                Ok(out.write_all(svg.as_bytes())?)
            })
        };
        let experiments = Experiments {
            points: self.points.into(),
            trials: self.trials.into(),
            seed: self.seed,
        };
        let (mut laminar, mut block) = (Vec::new(), Vec::new());
        with_progress(experiments.total_trials(), |done| {
            Shape::ALL.iter().try_for_each(|&shape| {
                let points = (
                    experiments.laminar(shape, done)?,
                    experiments.block(shape, done)?,
                );
                plot(
                    format!("laminar-{shape}.svg"),
                    plots::laminar(shape, &points.0)?,
                )?;
                plot(
                    format!("block-{shape}.svg"),
                    plots::block(shape, &points.1)?,
                )?;
                laminar.extend(points.0);
                block.extend(points.1);
                anyhow::Ok(())
            })
        })?;
        files::write(&path("laminar.csv"), existing, |out| {
            plots::write_points(&laminar, out)
        })?;
        files::write(&path("block.csv"), existing, |out| {
            plots::write_points(&block, out)
        })?;
        let within = laminar
            .iter()
            .filter(|point| point.is_within_bounds())
            .count();
        print(|out| {
            Ok(writeln!(
                out,
                "{within} of {} laminar means lie between H and 2H+6μ, allowing for sampling error.",
                laminar.len()
            )?)
        })
    }
}
