use std::io::IsTerminal;
use std::path::PathBuf;

use anyhow::{Result, bail};

use super::console::{Console, say};
use super::destination::{Destination, replace_if};
use super::flags::one_of;
use crate::export::report::write_client_reports;
use crate::export::{Out, ReportFormat};
use crate::files::shown;
use crate::model::text::count;

/// Write the report; that of an unfinished campaign is marked as interim
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  poolwise report tuesday.db --format html --output tuesday.html"
)]
pub(super) struct WriteReport {
    db: PathBuf,
    /// The report's format [default: by the output's ending, or else text]
    #[arg(long, value_parser = one_of::<ReportFormat>())]
    format: Option<ReportFormat>,
    /// Report only this batch, with its own figures
    #[arg(long, value_name = "NAME")]
    batch: Option<String>,
    /// Write one report for each value of this column, such as owner, in the folder that --output names
    #[arg(long, value_name = "TAG", requires = "output")]
    by: Option<String>,
    #[command(flatten)]
    destination: Destination,
}

impl WriteReport {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let format = self.chosen_format(console);
        let is_to_terminal = self.destination.output.is_none() && std::io::stdout().is_terminal();
        if format == ReportFormat::Xlsx && is_to_terminal {
            bail!("a workbook needs --output PATH");
        }
        let report = console.report(&self.db, self.batch.as_deref())?;
        let (Some(tag), Some(folder)) = (&self.by, &self.destination.output) else {
            let content = |out: Out| report.write(format, out);
            // A report that is printed as JSON is the command's JSON.
            if format == ReportFormat::Json && self.destination.output.is_none() {
                return self.destination.write(content);
            }
            return self.destination.hand_over(console, content);
        };
        let written = write_client_reports(
            &report,
            tag,
            format,
            folder,
            replace_if(self.destination.force),
        )?;
        say(format!(
            "Wrote {} in {}.",
            count(written.files.len(), "report"),
            shown(folder)
        ));
        for warning in written.warnings {
            say(format!("Warning: {warning}"));
        }
        console.show_files(&written.files)
    }

    fn chosen_format(&self, console: &Console) -> ReportFormat {
        if let Some(format) = self.format {
            return format;
        }
        if console.json {
            return ReportFormat::Json;
        }
        let file = self.destination.output.as_deref();
        if let Some(format) = file.and_then(ReportFormat::of_file) {
            return format;
        }
        if let Some(file) = file.filter(|file| file.extension().is_some() && self.by.is_none()) {
            say(format!(
                "Warning: {} gets plain text, since no format has its ending. Give --format for another. For a PDF, print the html.",
                shown(file)
            ));
        }
        ReportFormat::Text
    }
}
