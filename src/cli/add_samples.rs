use std::path::PathBuf;

use anyhow::Result;

use super::console::{Console, say_notices};
use super::flags::one_of;
use crate::actions::Action;
use crate::campaign::{BatchName, Delivery, Known};
use crate::import::{Given, read_delivery};
use crate::model::Probability;

/// Add a sheet's samples, as late ones or as a batch of their own
#[derive(clap::Args)]
#[command(after_help = "Examples:
  poolwise add-samples week.db tuesday.csv --batch tuesday
  poolwise add-samples week.db tuesday.csv --known skip     (the sheet has grown)")]
pub(super) struct AddSamples {
    db: PathBuf,
    sheet: PathBuf,
    /// Begin a batch, which has a report of its own [default: join the latest batch]
    #[arg(long, value_name = "NAME")]
    batch: Option<BatchName>,
    /// Leave out the ids that the campaign has (skip), or take them as new specimens (new)
    #[arg(long, value_parser = one_of::<Known>())]
    known: Option<Known>,
    /// The prior of samples with neither prior nor group
    #[arg(long, value_name = "PRIOR")]
    default_prior: Option<Probability>,
}

impl AddSamples {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let mut session = console.open(&self.db)?;
        let default = self.default_prior.into();
        let read = read_delivery(
            &self.sheet,
            session.campaign(),
            Some(&self.db),
            &default,
            &Given::default(),
        );
        let delivery = Delivery {
            batch: self.batch,
            known: self.known,
            ..say_notices(read?)
        };
        let saved = console.save(&mut session, Action::AddSamples(delivery))?;
        console.receipt(&session, saved)
    }
}
