//! What the folder's campaigns already hold, so that today's first scan is as well guarded as its last.

use std::collections::HashMap;
use std::path::Path;

use crate::campaign::Operator;
use crate::folder::{CampaignSummary, campaigns_beside, newest_copies};
use crate::model::Call;

#[derive(Debug, Default)]
pub(super) struct Earlier {
    /// The barcodes of pools in campaigns that go on, each with its campaign's name.
    pub(super) pool_tubes: HashMap<String, String>,
    /// Specimens that have no call yet, each with its campaign's name.
    pub(super) pending: HashMap<String, String>,
    /// The barcode of each of the latest pools, and of one specimen in it.
    pub(super) examples: Vec<(String, String)>,
}

impl Earlier {
    pub(super) fn beside(scans: &Path, operator: &Operator) -> Self {
        let files = campaigns_beside(scans, operator);
        let mut earlier = Self::default();
        for (_, summary) in newest_copies(&files) {
            if earlier.examples.is_empty() {
                earlier.examples = latest_pools(summary);
            }
            if !summary.is_final {
                earlier.add_work_in_hand(summary);
            }
        }
        earlier
    }

    fn add_work_in_hand(&mut self, summary: &CampaignSummary) {
        let named = |code: &String| (code.clone(), summary.name.clone());
        self.pool_tubes.extend(summary.barcodes.keys().map(named));
        for result in &summary.results {
            if result.call == Call::Pending {
                self.pending.extend(result.ids.iter().map(named));
            }
        }
    }
}

fn latest_pools(summary: &CampaignSummary) -> Vec<(String, String)> {
    let members = summary.barcodes.values().flatten();
    let latest = members.map(|&(batch, _)| batch).max();
    let mut pools = Vec::new();
    for (barcode, members) in &summary.barcodes {
        if let Some((_, id)) = members.iter().find(|&&(batch, _)| Some(batch) == latest) {
            pools.push((barcode.clone(), id.clone()));
        }
    }
    pools
}
