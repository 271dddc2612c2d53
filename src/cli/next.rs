use std::path::PathBuf;

use anyhow::Result;

use super::console::{Console, say, working};
use crate::export::report::PoolJson;
use crate::inference::Test;
use crate::model::text::some_of;

/// List the pools that await a result; if none do, issue the next round first
#[derive(clap::Args)]
#[command(after_help = "Example:\n  poolwise next tuesday.db --json")]
pub(super) struct Next {
    db: PathBuf,
}

#[derive(serde::Serialize)]
struct Round<'a> {
    round: u32,
    complete: bool,
    pools: Vec<PoolJson<'a>>,
}

impl Next {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let mut session = console.open(&self.db)?;
        working("Planning", || {
            session
                .perform(|session| Ok(session.campaign().next_round()))
                .map(drop)
        })?;
        let campaign = session.campaign();
        let open = || campaign.evidence().open_tests();
        if !console.json {
            say(campaign.progress());
            campaign.alerts(5).into_iter().for_each(say);
        }
        let line = |test: &Test| {
            let mark = |member: &usize| {
                if test.absent.contains(member) {
                    " (withdrawn: leave out)"
                } else {
                    ""
                }
            };
            let ids = some_of(
                test.members()
                    .iter()
                    .map(|member| format!("{}{}", campaign.population()[*member].id, mark(member))),
                usize::MAX,
            );
            format!(
                "{}  {:<13} {ids}{}",
                test.pool.id,
                test.pool.place.to_string(),
                if campaign.findings().needs(test) {
                    ""
                } else {
                    "  (no longer needed)"
                }
            )
        };
        let pools = || open().map(|test| PoolJson::new(campaign, test)).collect();
        console.show(
            || Round {
                round: campaign.evidence().round(),
                complete: campaign.is_complete(),
                pools: pools(),
            },
            || open().map(line),
        )
    }
}
