use std::path::PathBuf;

use anyhow::Result;

use super::console::{Console, say, say_alerts};
use super::progress::with_spinner;
use crate::actions::{self, Action, When};
use crate::campaign::{Campaign, ControlReading, Wells};
use crate::evidence::Test;
use crate::export::report::PoolJson;

/// List the pools that await a result; if none do, issue the next round first
#[derive(clap::Args)]
#[command(after_help = "Example:\n  poolwise next tuesday.db --json")]
pub(super) struct Next {
    db: PathBuf,
    /// Issue what can be issued although pools are open, on a new plate
    #[arg(long, conflicts_with = "fill")]
    now: bool,
    /// Issue them in the free wells of the last plate, which must not have been run
    #[arg(long)]
    fill: bool,
}

#[derive(serde::Serialize)]
struct RoundJson<'a> {
    round: u32,
    complete: bool,
    pools: Vec<PoolJson<'a>>,
    failed_controls: Vec<ControlReading>,
}

impl Next {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let mut session = console.open(&self.db)?;
        with_spinner("Planning", || {
            actions::perform(&mut session, &Action::Next(self.when()))
        })?;
        let campaign = session.campaign();
        if !console.json {
            say(campaign.progress());
            say_alerts(campaign);
        }
        let open_tests = campaign.evidence().open_tests();
        console.show(
            || round_json(campaign),
            || open_tests.map(|test| pool_line(campaign, test)),
        )
    }

    fn when(&self) -> When {
        if self.now {
            When::Now(Wells::OnANewPlate)
        } else if self.fill {
            When::Now(Wells::OnTheLastPlate)
        } else {
            When::AfterTheResults
        }
    }
}

fn round_json(campaign: &Campaign) -> RoundJson<'_> {
    let open_tests = campaign.evidence().open_tests();
    RoundJson {
        round: campaign.evidence().round(),
        complete: campaign.is_final(),
        failed_controls: campaign.failed_controls(),
        pools: open_tests
            .map(|test| PoolJson::new(campaign, test))
            .collect(),
    }
}

fn pool_line(campaign: &Campaign, test: &Test) -> String {
    let mut tubes = Vec::new();
    for &member in test.members() {
        let mut tube = campaign.population()[member].id.to_string();
        if test.absent.contains(&member) {
            tube += " (withdrawn: leave out)";
        }
        tubes.push(tube);
    }
    let place = test.pool.place.to_string();
    let mut line = format!(
        "{}  {place:<13} {}",
        campaign.title_of(test),
        tubes.join(", ")
    );
    if !campaign.findings().needs(test) {
        line += "  (no longer needed)";
    }
    line
}
