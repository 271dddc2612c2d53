//! What the folder's campaigns already hold, so that today's first scan is as well guarded as its last.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use crate::campaign::Operator;
use crate::folder::{CampaignSummary, campaigns_beside, newest_copies};
use crate::model::Call;
use crate::model::text::printable;

#[derive(Debug, Default)]
pub(super) struct Earlier {
    /// The barcodes of pools in campaigns that go on, each with its campaign's name.
    pub(super) pool_tubes: HashMap<String, String>,
    /// The latest specimen of each id, with its call and its campaign's name.
    specimens: HashMap<String, (Call, Arc<str>)>,
    /// The barcode of each of the latest pools, and of one specimen in it.
    pub(super) examples: Vec<(String, String)>,
}

impl Earlier {
    pub(super) fn beside(database: &Path, operator: &Operator) -> Self {
        let files = campaigns_beside(database, operator);
        let mut earlier = Self::default();
        for (_, summary) in newest_copies(&files) {
            if earlier.examples.is_empty() {
                earlier.examples = latest_pools(summary);
            }
            earlier.add(summary);
        }
        earlier
    }

    fn add(&mut self, summary: &CampaignSummary) {
        let name: Arc<str> = summary.name.as_str().into();
        for barcode in summary.barcodes.keys().filter(|_| !summary.is_final) {
            self.pool_tubes
                .insert(barcode.clone(), summary.name.clone());
        }
        for result in summary.results.iter().rev() {
            for id in &result.ids {
                self.specimens
                    .entry(id.clone())
                    .or_insert((result.call, name.clone()));
            }
        }
    }

    /// What another campaign knows of a specimen, to follow its id.
    pub(super) fn account_of(&self, id: &str) -> Option<String> {
        let (call, campaign) = self.specimens.get(id)?;
        Some(match call {
            Call::Pending => format!("is still being tested in {}", printable(campaign)),
            _ => format!("has been tested already: {call} in {}", printable(campaign)),
        })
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
