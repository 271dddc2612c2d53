use std::path::PathBuf;

use anyhow::{Context, Result, bail};

use super::console::{Console, say};
use super::destination::Destination;
use super::progress::with_spinner;
use crate::export::dilution;
use crate::folder;
use crate::learning::dilution::DilutionCurve;
use crate::model::text::quoted;
use crate::model::{Probability, Quantity};

/// Predict from past Cts how large a pool may be
#[derive(clap::Args)]
#[command(
    after_help = "Examples:
  poolwise dilution positives.csv --ct-cutoff 40
  poolwise dilution archive --ct-cutoff 37 --output dilution.svg",
    mut_arg("output", |output| output.help("Draw the plot in this SVG file"))
)]
pub(super) struct DilutionArgs {
    /// A campaign's database, a folder of them, or a sheet with a ct column
    #[arg(value_name = "SOURCE", required = true)]
    sources: Vec<PathBuf>,
    /// A Ct at or below this is positive
    #[arg(long, value_name = "N")]
    ct_cutoff: Quantity,
    /// The target or column to read, where there are several
    #[arg(long, value_name = "NAME")]
    target: Option<String>,
    /// Also give the losses for each value of this column, such as ward
    #[arg(long, value_name = "COLUMN")]
    by: Option<String>,
    /// The sensitivity for a sample that is tested alone, for the settings that are advised
    #[arg(long, value_name = "CHANCE", default_value = "1")]
    sensitivity: Probability,
    #[command(flatten)]
    destination: Destination,
}

impl DilutionArgs {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let loaded = with_spinner("Reading", || {
            folder::past_cts(
                &self.sources,
                self.target.as_deref(),
                self.by.as_deref(),
                &console.operator,
            )
        })?;
        for notice in &loaded.notices {
            say(format!("Note: {notice}"));
        }
        let curve = DilutionCurve::new(&loaded.value, self.ct_cutoff).with_context(|| {
            format!(
                "no sample there has a Ct of its own at or below {}",
                self.ct_cutoff
            )
        })?;
        let groups = loaded.value.by_group();
        if let Some(column) = self.by.as_ref().filter(|_| groups.is_empty()) {
            bail!("no positive there has a value under {}", quoted(column));
        }
        let curves = groups
            .iter()
            .filter_map(|(&name, cts)| Some((name, DilutionCurve::new(cts, self.ct_cutoff)?)));
        let groups: Vec<_> = curves.collect();
        if self.destination.output.is_some() {
            let svg = dilution::plot(&curve)?;
            self.destination
                .write(|out| Ok(out.write_all(svg.as_bytes())?))?;
        }
        console.show(
            || dilution::json(&curve, &groups, self.sensitivity, &loaded.notices),
            || dilution::text(&curve, &groups, self.sensitivity),
        )
    }
}
