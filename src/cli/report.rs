use std::io::IsTerminal;
use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::console::{Console, Destination};
use super::flags::one_of;
use crate::export::ReportFormat;
use crate::model::text::Word;

/// Write the report; that of an unfinished campaign is marked as interim
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  poolwise report tuesday.db --format html --output tuesday.html"
)]
pub(super) struct WriteReport {
    db: PathBuf,
    /// [default: by the output's ending, else text]
    #[arg(long, value_parser = one_of::<ReportFormat>())]
    format: Option<ReportFormat>,
    #[command(flatten)]
    destination: Destination,
}

impl WriteReport {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let output = self.destination.output.as_ref();
        let by_ending =
            output.and_then(|path| ReportFormat::from_word(path.extension()?.to_str()?).ok());
        let format = self
            .format
            .or(console.json.then_some(ReportFormat::Json))
            .or(by_ending)
            .unwrap_or(ReportFormat::Text);
        ensure!(
            format != ReportFormat::Xlsx || output.is_some() || !std::io::stdout().is_terminal(),
            "a workbook needs --output PATH"
        );
        let report = console.report(&self.db)?;
        self.destination.write(|out| report.write(format, out))
    }
}
