use std::path::PathBuf;

use anyhow::{Result, bail};
use serde_json::{Value, json};

use super::console::{Console, acknowledge, say};
use super::destination::replace_if;
use super::progress::with_spinner;
use super::review::held_json;
use crate::actions::{self, Released};
use crate::campaign::{Campaign, HeldCall, Holding, controls_not_recorded};
use crate::export::report::ByName;
use crate::files::{self, shown};
use crate::model::text::{count, some_of};
use crate::model::{Call, Calls, SampleId};

const MOST_NAMED: usize = 12;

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
        let Released {
            outgoing: release,
            mistaken_ids,
        } = with_spinner("Writing", || {
            actions::release(
                &mut session,
                self.batch.as_deref(),
                &self.output,
                replace_if(self.force),
                Holding::IfTheLabReviews,
            )
        })?;
        let saved = !release.calls.is_empty();
        if saved {
            acknowledge(&session, true);
        } else {
            let what = if release.held.is_empty() {
                "new or changed"
            } else {
                "ready"
            };
            say(format!(
                "No call is {what}, so {name} has only its headings."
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
        let named = |calls: &[HeldCall]| {
            some_of(
                calls
                    .iter()
                    .map(|held| campaign.name_of_sample(held.sample)),
                MOST_NAMED,
            )
        };
        if !release.held.is_empty() {
            say(format!(
                "{} held for review: {}. To see why: poolwise review {}",
                count(release.held.len(), "call"),
                named(&release.held),
                shown(&self.db)
            ));
        }
        if !release.unreviewed.is_empty() {
            say(format!(
                "Warning: {} went out with a flag that nobody has reviewed: {}. To hold such calls, set review=flagged.",
                count(release.unreviewed.len(), "call"),
                named(&release.unreviewed)
            ));
        }
        let mut released = Vec::new();
        for (sample, id) in &mistaken_ids {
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
            "held": held_json(campaign, &release.held),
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
