use std::path::PathBuf;

use anyhow::Result;

use super::console::{Console, say};
use super::destination::Destination;
use super::flags::one_of;
use crate::export::{Order, Worklist, WorklistFormat};

/// Write what to pipette for the open pools: a pick list to print, or a robot's worklist
#[derive(clap::Args)]
#[command(after_help = "Examples:
  poolwise worklist tuesday.db --format html --by tube --output picks.html
  poolwise worklist tuesday.db --format gwl --plate 2 --output plate2.gwl")]
pub(super) struct WriteWorklist {
    db: PathBuf,
    /// The kind of list. gwl is for a Tecan, and opentrons is a whole protocol. names is for the instrument's software, one --plate at a time
    #[arg(long, value_parser = one_of::<WorklistFormat>())]
    format: WorklistFormat,
    /// List the transfers by pool or by source tube
    #[arg(long, value_parser = one_of::<Order>(), default_value = "pool")]
    by: Order,
    /// List only this plate
    #[arg(long, value_name = "N")]
    plate: Option<u32>,
    /// List only this pool and later ones, when the others are made already
    #[arg(long, value_name = "POOL")]
    from: Option<String>,
    #[command(flatten)]
    destination: Destination,
}

impl WriteWorklist {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let session = console.open(&self.db)?;
        let campaign = session.campaign();
        let mut worklist = Worklist::new(campaign, self.plate, self.by)?;
        if let Some(first) = &self.from {
            worklist = worklist.starting_at(campaign.pool_called(first)?)?;
        } else if let Some(later) = worklist.later_starts(self.format).first() {
            say(format!(
                "Warning: this lists every open pool, and {later} was issued after the others. \
                 If those are made already, give --from {later}, so that no well is filled twice."
            ));
        }
        self.destination
            .hand_over(console, |out| worklist.write(self.format, out))?;
        if let Some(most) = worklist.most_from_a_tube() {
            say(most);
        }
        for warning in worklist.warnings() {
            say(format!("Warning: {warning}"));
        }
        Ok(())
    }
}
