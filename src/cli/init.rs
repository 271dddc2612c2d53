use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::console::{Console, say, say_notices};
use super::destination::Destination;
use super::flags::one_of;
use crate::export::starter_file;
use crate::files::shown;
use crate::import::{Example, Given, read_draft};
use crate::model::Probability;

/// Write a commented campaign file for a sample sheet
#[derive(clap::Args)]
#[command(
    after_help = "The file is SHEET with .toml, unless --output names another.

Example:
  poolwise init tuesday.xlsx --default-prior 1%"
)]
pub(super) struct Init {
    /// The sample sheet: CSV, TSV, xlsx, xls, ods or a rack scan
    sheet: PathBuf,
    /// The prior of samples with neither prior nor group, such as 0.01 or 1%
    #[arg(long, value_name = "PRIOR")]
    default_prior: Option<Probability>,
    #[command(flatten)]
    destination: Destination,
}

impl Init {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let usual = self.sheet.with_extension("toml");
        ensure!(
            usual != self.sheet,
            "{} is a campaign file already: init takes a sample sheet",
            shown(&self.sheet)
        );
        // Any default will do to check the rest of the sheet. Only the user's own is written.
        let stand_in = self.default_prior.unwrap_or(Probability::ONE);
        let draft = say_notices(read_draft(
            &self.sheet,
            &Given::new(Some(stand_in), BTreeMap::new()),
        )?);
        let has_priors =
            self.default_prior.is_some() || read_draft(&self.sheet, &Given::default()).is_ok();
        let new_file = self.destination.output.as_ref().unwrap_or(&usual);
        let sheet = seen_from(new_file, &self.sheet)?;
        let text = starter_file(
            &draft.name,
            &sheet.to_string_lossy(),
            &draft.population,
            self.default_prior,
            has_priors,
        );
        self.destination
            .or_file(usual)
            .hand_over(console, |out| Ok(out.write_all(text.as_bytes())?))?;
        if !has_priors {
            say(
                "Some samples have no prior: set default_prior or [groups] in the new file \
                 before you run it.",
            );
        }
        Ok(())
    }
}

/// Relative where that is simple, so that the folder can be moved.
fn seen_from(file: &Path, sheet: &Path) -> Result<PathBuf> {
    let file = std::path::absolute(file)?;
    let sheet = std::path::absolute(sheet)?;
    if let Some(folder) = file.parent()
        && let Ok(relative) = sheet.strip_prefix(folder)
    {
        return Ok(relative.into());
    }
    Ok(sheet)
}

/// Print a built-in example campaign file
#[derive(clap::Args)]
#[command(after_help = "Example:\n  poolwise example clinic --output clinic.toml")]
pub(super) struct ShowExample {
    #[arg(value_parser = one_of::<Example>())]
    name: Example,
    #[command(flatten)]
    destination: Destination,
}

impl ShowExample {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        self.destination.hand_over(console, |out| {
            Ok(out.write_all(self.name.text().as_bytes())?)
        })
    }
}
