use std::path::PathBuf;

use anyhow::Result;

use super::console::{Console, say};
use super::destination::Destination;
use super::progress::with_spinner;
use crate::export::learnt;
use crate::folder;
use crate::import::SheetRules;
use crate::learning::{Ridge, Wanted};
use crate::model::Probability;
use crate::settings::Settings;

/// Learn rates and priors from past results
#[derive(clap::Args)]
#[command(
    after_help = "Examples:
  poolwise learn archive --by group,age --output rates.toml
  poolwise start tuesday.csv --priors-from rates.toml",
    mut_arg("output", |output| output.help("Write the model to this file"))
)]
pub(super) struct Learn {
    /// A campaign's database, a folder of them, or a sheet with a result column
    #[arg(value_name = "SOURCE", required = true)]
    sources: Vec<PathBuf>,
    /// The columns to learn from [default: all that could tell of risk]
    #[arg(long, value_name = "COLUMN,...", value_delimiter = ',')]
    by: Option<Vec<String>>,
    /// The heading of a sheet's results [default: result]
    #[arg(long, value_name = "COLUMN")]
    result_column: Option<String>,
    /// The heading of the pools' sizes, if each row is a pool [default: pool_size, size, number tested or count]
    #[arg(long, value_name = "COLUMN")]
    size_column: Option<String>,
    /// How strongly effects are held near zero; 0 is the plain fit [default: chosen from the data]
    #[arg(long, value_name = "X")]
    ridge: Option<Ridge>,
    /// Of the assay behind a sheet's results
    #[arg(long, value_name = "CHANCE", default_value = "1")]
    sensitivity: Probability,
    /// Of the assay behind a sheet's results
    #[arg(long, value_name = "CHANCE", default_value = "1")]
    specificity: Probability,
    #[command(flatten)]
    destination: Destination,
}

impl Learn {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let accuracy = [
            ("sensitivity", self.sensitivity.get()),
            ("specificity", self.specificity.get()),
        ];
        let rules = SheetRules {
            assay: Settings::default().with(accuracy)?.protocol.assay,
            result_column: self.result_column,
            size_column: self.size_column,
        };
        let wanted = match self.by {
            Some(names) => {
                Wanted::Named(names.into_iter().filter(|name| !name.is_empty()).collect())
            }
            None => Wanted::Any,
        };
        let ridge = self.ridge.unwrap_or_default();
        let loaded = with_spinner("Learning", || {
            folder::learn(&self.sources, wanted, ridge, &rules, &console.operator)
        })?;
        for notice in &loaded.notices {
            say(format!("Note: {notice}"));
        }
        let analysis = &loaded.value;
        if self.destination.output.is_some() {
            self.destination
                .write(|out| learnt::write_model(&analysis.model, out))?;
        }
        console.show(
            || learnt::json(analysis, &loaded.notices),
            || learnt::text(analysis),
        )
    }
}
