//! As much of a stored campaign as the home screen and a search need.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use anyhow::Result;
use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

use crate::campaign::Operator;
use crate::export::Report;
use crate::model::Call;
use crate::store::{self, Session};

#[derive(Serialize, Deserialize)]
pub(super) struct Summary {
    pub(super) name: String,
    pub(super) code: String,
    pub(super) progress: String,
    pub(super) is_complete: bool,
    pub(super) has_failed_control: bool,
    pub(super) started_at: DateTime<Utc>,
    pub(super) last_entry_at: DateTime<Utc>,
    pub(super) entries: usize,
    pub(super) targets: String,
    pub(super) is_practice: bool,
    pub(super) has_pooled: bool,
    pub(super) tests: usize,
    /// Samples called positive or negative.
    pub(super) answered: usize,
    pub(super) positives: usize,
    /// Of the file that it was started from.
    pub(super) source_sha256: Option<String>,
    /// Samples share a few calls and times, so each is kept once.
    pub(super) results: Vec<SharedResult>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct SharedResult {
    pub(super) call: Call,
    /// Each named target with its call.
    pub(super) targets: Vec<(String, Call)>,
    pub(super) result_at: Option<DateTime<Utc>>,
    pub(super) ids: Vec<String>,
}

impl Summary {
    /// Whether its results tell of the lab's rates.
    pub(super) fn counts(&self) -> bool {
        self.is_complete && !self.is_practice
    }

    pub(super) fn read(database: &Path, operator: &Operator) -> Result<Self> {
        let session = Session::open(database, operator.clone())?;
        let campaign = session.campaign();
        let log = campaign.log();
        let report = Report::new(campaign.clone(), session.log_hash(), store::now(operator))?;
        let positives = campaign.findings().count(Call::Positive);
        let source = campaign.start().source.as_ref();
        Ok(Self {
            name: campaign.name().into(),
            code: campaign.code().to_string(),
            progress: campaign.progress(),
            is_complete: campaign.is_final(),
            has_failed_control: !campaign.failed_controls().is_empty(),
            started_at: log[0].stamp.at,
            last_entry_at: log[log.len() - 1].stamp.at,
            entries: log.len(),
            targets: campaign.targets().to_string(),
            is_practice: campaign.start().practice,
            has_pooled: campaign
                .evidence()
                .tests()
                .iter()
                .any(|test| !test.is_own_test()),
            tests: campaign.evidence().tests_used(),
            answered: positives + campaign.findings().count(Call::Negative),
            positives,
            source_sha256: source.map(|source| source.sha256.clone()),
            results: shared_results(&report),
        })
    }
}

fn shared_results(report: &Report) -> Vec<SharedResult> {
    let mut ids_by_result: BTreeMap<_, Vec<String>> = BTreeMap::new();
    for index in 0..report.campaign.population().len() {
        let row = report.sample(index);
        let result_at = report.result_stamp(&row).map(|stamp| stamp.at);
        let calls = report.campaign.findings().calls_of(index);
        let named = report.campaign.targets().named();
        let targets: Vec<_> = named
            .map(|(target, name)| (name.to_string(), calls[target]))
            .collect();
        let ids = ids_by_result
            .entry((row.call, targets, result_at))
            .or_default();
        ids.push(row.sample.id.as_str().into());
    }
    let mut results = Vec::new();
    for ((call, targets, result_at), ids) in ids_by_result {
        results.push(SharedResult {
            call,
            targets,
            result_at,
            ids,
        });
    }
    results
}

/// The longest log of each campaign in a folder. A shorter one, such as a backup's, may hold calls
/// that were corrected since.
pub(super) struct LongestLogs<'a>(HashMap<(&'a str, DateTime<Utc>), usize>);

impl<'a> LongestLogs<'a> {
    pub(super) fn among(summaries: impl Iterator<Item = &'a Summary>) -> Self {
        let mut longest = HashMap::new();
        for summary in summaries {
            let entries = longest
                .entry((summary.code.as_str(), summary.started_at))
                .or_default();
            *entries = summary.entries.max(*entries);
        }
        Self(longest)
    }

    pub(super) fn is_older_copy(&self, summary: &'a Summary) -> bool {
        let longest = self.0.get(&(summary.code.as_str(), summary.started_at));
        longest.is_some_and(|&entries| entries > summary.entries)
    }
}
