use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::console::{Console, say};
use super::destination::Destination;
use super::progress::with_spinner;
use crate::export::{learnt, survey};
use crate::folder;
use crate::import::{Lab, SheetRules};
use crate::learning::{History, Ridge, SurveyColumns, Wanted};
use crate::model::Probability;
use crate::settings::Settings;

/// Learn rates and priors from past results
#[derive(clap::Args)]
#[command(
    after_help = "Examples:
  poolwise learn archive --by group,age --output rates.toml
  poolwise start tuesday.csv --priors-from rates.toml
  poolwise learn traps.csv --table site,week --cluster site",
    mut_arg("output", |output| output.help("Write the model to this file"))
)]
pub(super) struct Learn {
    /// A campaign's database, a folder of them, or a sheet with a result column
    #[arg(value_name = "SOURCE", required = true)]
    sources: Vec<PathBuf>,
    /// The columns to learn from [default: all that could tell of risk]
    #[arg(long, value_name = "COLUMN,...", value_delimiter = ',')]
    by: Option<Vec<String>>,
    /// Allow for differences among this column's values, such as sites, in the overall rate
    #[arg(long, value_name = "COLUMN")]
    cluster: Option<String>,
    /// Give the rate in each 1,000 for every combination of these columns, such as site,week
    #[arg(long, value_name = "COLUMN,...", value_delimiter = ',')]
    table: Vec<String>,
    /// Write that table to this CSV file
    #[arg(long, value_name = "PATH", requires = "table")]
    table_output: Option<PathBuf>,
    /// Your own words for a sheet's results, such as Confirmed:positive [default: the lab file's]
    #[arg(long, value_name = "WORD:OUTCOME,...")]
    words: Option<String>,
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
    /// Those that were given, of the flags that only a sheet has a use for.
    fn flags_of_sheets(&self) -> Vec<&'static str> {
        let flags = [
            ("--result-column", self.result_column.is_some()),
            ("--words", self.words.is_some()),
            ("--sensitivity", self.sensitivity != Probability::ONE),
            ("--specificity", self.specificity != Probability::ONE),
        ];
        flags
            .into_iter()
            .filter_map(|(flag, is_given)| is_given.then_some(flag))
            .collect()
    }

    pub(super) fn run(self, console: &Console) -> Result<()> {
        ensure!(
            self.table_output.is_none() || self.table_output != self.destination.output,
            "--output and --table-output name the same file"
        );
        let accuracy = [
            ("sensitivity", self.sensitivity.get()),
            ("specificity", self.specificity.get()),
        ];
        let labs = Lab::beside(&self.sources[0])
            .map(|lab| lab.stated)
            .unwrap_or_default();
        let words = Vec::from_iter(
            labs.get("words")
                .into_iter()
                .chain(&self.words)
                .map(String::as_str),
        );
        let settings = Settings::default()
            .with(accuracy)?
            .with((!words.is_empty()).then(|| ("words", words.join(","))))?;
        let of_sheets = self.flags_of_sheets();
        let rules = SheetRules {
            assay: settings.protocol.assay,
            words: settings.words,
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
        let history = History::new(wanted).for_a_survey(SurveyColumns {
            table: self.table,
            cluster: self.cluster,
        });
        let mut loaded = with_spinner("Learning", || {
            folder::learn(&self.sources, history, ridge, &rules, &console.operator)
        })?;
        for flag in of_sheets.into_iter().filter(|_| !loaded.value.has_sheets) {
            loaded.notices.push(format!(
                "{flag} was not used: it is for sheets, and a campaign has its own settings"
            ));
        }
        for notice in &loaded.notices {
            say(format!("Note: {notice}"));
        }
        let analysis = &loaded.value;
        if self.destination.output.is_some() {
            self.destination
                .write(|out| learnt::write_model(&analysis.model, out))?;
        }
        if self.table_output.is_some() {
            let destination = Destination {
                output: self.table_output,
                ..self.destination
            };
            destination.write(|out| survey::write_csv(analysis, out))?;
        }
        console.show(
            || learnt::json(analysis, &loaded.notices),
            || learnt::text(analysis),
        )
    }
}
