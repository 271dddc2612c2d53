use std::path::PathBuf;

use anyhow::Result;
use serde_json::{Value, json};

use super::console::{Console, say};
use crate::actions::{Action, Approval};
use crate::campaign::{Campaign, HeldCall, Reason};
use crate::model::text::count;

/// List the calls that are held for review, or approve some of them
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("calls").args(["ids", "all"]).requires("reason"))]
#[command(after_help = "Examples:
  poolwise review tuesday.db
  poolwise review tuesday.db S001 S002 --reason \"the curve is flat\"")]
pub(super) struct ReviewArgs {
    db: PathBuf,
    /// The samples whose calls are approved
    #[arg(value_name = "ID")]
    ids: Vec<String>,
    /// Approve every held call that you may
    #[arg(long)]
    all: bool,
    /// Why they can go out, for the log and the report
    #[arg(long, value_name = "TEXT", requires = "calls")]
    reason: Option<Reason>,
}

impl ReviewArgs {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let mut session = console.open(&self.db)?;
        let mut saved = false;
        if let Some(reason) = self.reason {
            let campaign = session.campaign();
            let named: Result<Vec<usize>, _> = self
                .ids
                .iter()
                .map(|id| campaign.sample_named(id))
                .collect();
            let approval = Approval {
                samples: Some(named?).filter(|_| !self.all),
                reason,
                seen_at: campaign.log().len(),
            };
            saved = console.save(&mut session, Action::Approve(approval))?;
        }
        let campaign = session.campaign();
        let held = campaign.held_calls(&campaign.everyone());
        if !held.is_empty() && campaign.settings().review.is_none() {
            say(
                "Note: review is not set, so only the terminal holds these. A script's release sends them.",
            );
        }
        console.show(
            || json!({ "saved": saved, "held": held_json(campaign, held) }),
            || lines_of(campaign, held),
        )
    }
}

fn lines_of(campaign: &Campaign, held: &[HeldCall]) -> Vec<String> {
    if held.is_empty() {
        return vec!["No call is held for review.".into()];
    }
    let mut lines = vec![format!("{} held for review.", count(held.len(), "call"))];
    for group in campaign.groups_of(held) {
        lines.extend([String::new(), group.heading]);
        lines.extend(
            group
                .causes
                .iter()
                .chain(&group.evidence)
                .map(|line| format!("  {line}")),
        );
    }
    lines
}

pub(super) fn held_json(campaign: &Campaign, held: &[HeldCall]) -> Vec<Value> {
    let object = |held: &HeldCall| {
        json!({
            "id": campaign.population()[held.sample].id,
            "batch": campaign.batches()[campaign.batch_of(held.sample)].name,
            "flags": held.flag_kinds(),
        })
    };
    held.iter().map(object).collect()
}
