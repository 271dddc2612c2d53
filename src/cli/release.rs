use std::path::PathBuf;

use anyhow::{Result, bail};
use serde_json::{Value, json};

use super::console::{Console, acknowledge, say};
use super::destination::replace_if;
use super::progress::with_spinner;
use crate::actions;
use crate::campaign::{Campaign, controls_not_recorded};
use crate::export::report::ByName;
use crate::files::{self, shown};
use crate::model::{Call, Calls, SampleId};

/// Hand over the finished calls that are new or changed since the last release
#[derive(clap::Args)]
#[command(after_help = "Example:\n  poolwise release tuesday.db --output outbox/tuesday-1.csv")]
pub(super) struct ReleaseArgs {
    db: PathBuf,
    /// The CSV file to write
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// Release only the calls of this batch
    #[arg(long, value_name = "NAME")]
    batch: Option<String>,
    /// Replace the file if it exists; the calls in it are not released again
    #[arg(long)]
    force: bool,
}

impl ReleaseArgs {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let name = shown(&self.output);
        if self.output.exists() && !self.force && !files::is_database(&self.output) {
            bail!(
                "{name} exists already: choose another name, or give --force if the lab's system has read it"
            );
        }
        let mut session = console.open(&self.db)?;
        let release = with_spinner("Writing", || {
            actions::release(
                &mut session,
                self.batch.as_deref(),
                &self.output,
                replace_if(self.force),
            )
        })?;
        let saved = !release.calls.is_empty();
        if saved {
            acknowledge(&session, true);
        } else {
            say(format!(
                "No call is new or changed, so {name} has only its headings."
            ));
        }
        if let Some(lack) = controls_not_recorded(&release.without_controls) {
            say(format!(
                "Warning: {lack}. Check them, and record them, such as PC=positive NC=negative."
            ));
        }
        for recall in &release.recalls {
            say(format!("Recalled {recall}."));
        }

        let campaign = session.campaign();
        let mut released = Vec::new();
        for (sample, id) in &release.mistaken_ids {
            released.push(row_json(
                campaign,
                *sample,
                id,
                Calls::filled(campaign.targets().count(), Call::Withdrawn),
            ));
        }
        for row in release
            .calls
            .iter()
            .filter(|row| row.calls.overall() != Call::Pending)
        {
            released.push(row_json(
                campaign,
                row.sample,
                &campaign.population()[row.sample].id,
                row.calls,
            ));
        }
        console.show_if_json(json!({
            "saved": saved,
            "released": released,
            "recalled": release.recalls,
            "plates_without_controls": release.without_controls,
        }))
    }
}

fn row_json(campaign: &Campaign, sample: usize, id: &SampleId, calls: Calls) -> Value {
    let mut object = json!({ "id": id, "call": calls.overall() });
    if let Some(batch) = campaign.batch_label(sample) {
        object["batch"] = json!(batch);
    }
    ByName::new(campaign, |target| json!({ "call": calls[target] })).add_to(&mut object);
    object
}
