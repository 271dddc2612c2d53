//! As much of a stored campaign as the home screen and a search need.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use anyhow::Result;
use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

use crate::campaign::{Batch, Campaign, OpenPlate, Operator, Score};
use crate::export::Report;
use crate::model::{Call, Name};
use crate::store::{self, Session};

#[derive(Serialize, Deserialize)]
pub(crate) struct CampaignSummary {
    pub(crate) name: String,
    pub(crate) code: String,
    pub(crate) progress: String,
    pub(crate) score: Score,
    pub(crate) is_final: bool,
    pub(crate) has_failed_control: bool,
    pub(crate) started_at: DateTime<Utc>,
    pub(crate) last_entry_at: DateTime<Utc>,
    pub(crate) entries: usize,
    pub(crate) targets: String,
    pub(crate) is_practice: bool,
    /// Its samples are pools already, so the share of them that is positive is no rate.
    #[serde(default)]
    is_a_survey: bool,
    /// Whether pools that are scanned in its folder join it.
    pub(crate) takes_scans: bool,
    pub(crate) batches: Vec<BatchSummary>,
    pub(crate) open_plates: Vec<OpenPlate>,
    /// For each barcode of a pool, its members: each one's batch, by its place, and id.
    pub(crate) barcodes: BTreeMap<String, Vec<(usize, String)>>,
    /// The barcodes of its open tests: those of the lab's tubes, and of specimens that are tested alone.
    pub(crate) awaited: Vec<String>,
    /// The identities of the rows that it has imported.
    pub(crate) rows: BTreeSet<u64>,
    /// Samples share a few calls and times, so each is kept once.
    pub(crate) results: Vec<SharedResult>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct BatchSummary {
    pub(crate) name: String,
    pub(crate) arrived_at: DateTime<Utc>,
    pub(crate) is_final: bool,
    pub(crate) has_pooled: bool,
    pub(crate) tests: f64,
    /// Samples called positive or negative.
    pub(crate) answered: usize,
    pub(crate) positives: usize,
    /// The name and the SHA-256 of each file that it was read from.
    pub(crate) sources: Vec<(String, String)>,
    /// Some of the sheet's tubes are still to be added.
    holds_some_back: bool,
}

impl BatchSummary {
    fn of(campaign: &Campaign, batch: &Batch) -> Self {
        let samples = &batch.samples;
        let positives = campaign.findings().count(Call::Positive, samples.clone());
        Self {
            name: batch.name.clone(),
            arrived_at: campaign.arrival_of(batch).at,
            is_final: campaign.is_final_for(samples),
            has_pooled: campaign.tests_of(samples).any(|test| !test.is_own_test()),
            tests: campaign.tests_used_by(samples),
            answered: positives + campaign.findings().count(Call::Negative, samples.clone()),
            positives,
            sources: batch
                .sources
                .iter()
                .map(|source| (source.name.clone(), source.sha256.clone()))
                .collect(),
            holds_some_back: campaign.still_held_back(batch).next().is_some(),
        }
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct SharedResult {
    /// Its place among the batches.
    pub(crate) batch: usize,
    pub(crate) call: Call,
    /// Each named target with its call.
    pub(crate) targets: Vec<(String, Call)>,
    pub(crate) result_at: Option<DateTime<Utc>>,
    pub(crate) ids: Vec<String>,
}

impl CampaignSummary {
    /// Whether the name is of one of its tubes or specimens.
    pub(crate) fn has(&self, name: &Name) -> bool {
        let is_its_batch = |place: usize| {
            name.batch.is_none_or(|wanted| {
                self.batches
                    .get(place)
                    .is_some_and(|batch| batch.name == wanted)
            })
        };
        let mut results = self
            .results
            .iter()
            .filter(|result| is_its_batch(result.batch));
        (name.batch.is_none() && self.barcodes.contains_key(&*name.code))
            || results.any(|result| result.ids.iter().any(|id| *id == name.code))
    }

    /// Those whose results tell of the lab's rates.
    pub(crate) fn batches_that_count(&self) -> impl Iterator<Item = &BatchSummary> {
        self.batches
            .iter()
            .filter(|batch| batch.is_final && !self.is_practice && !self.is_a_survey)
    }

    /// The SHA-256 of each file that it has taken in whole.
    pub(crate) fn sources(&self) -> impl Iterator<Item = &str> {
        let whole = self.batches.iter().filter(|batch| !batch.holds_some_back);
        whole
            .flat_map(|batch| &batch.sources)
            .map(|(_, hash)| hash.as_str())
    }

    pub(crate) fn read(database: &Path, operator: &Operator) -> Result<Self> {
        let session = Session::open(database, operator.clone())?;
        let campaign = session.campaign();
        let log = campaign.log();
        let report = Report::new(campaign.clone(), session.log_hash(), store::now(operator))?;
        Ok(Self {
            name: campaign.name().into(),
            code: campaign.code().to_string(),
            progress: campaign.progress(),
            score: campaign.score_of(&campaign.everyone()),
            is_final: campaign.is_final(),
            has_failed_control: !campaign.failed_controls().is_empty(),
            started_at: log[0].stamp.at,
            last_entry_at: log[log.len() - 1].stamp.at,
            entries: log.len(),
            targets: campaign.targets().to_string(),
            is_practice: campaign.start().practice,
            is_a_survey: campaign.protocol().size_column.is_some(),
            takes_scans: campaign.takes_scans()
                || (campaign.has_an_analyser()
                    && !campaign.is_final()
                    && !campaign.protocol().pooled_at_collection),
            batches: campaign
                .batches()
                .iter()
                .map(|batch| BatchSummary::of(campaign, batch))
                .collect(),
            open_plates: campaign.open_plates(),
            barcodes: members_by_barcode(campaign),
            awaited: awaited(campaign),
            rows: campaign
                .recordings()
                .flat_map(|(_, results)| &results.rows)
                .map(|row| row.identity)
                .collect(),
            results: shared_results(&report),
        })
    }
}

fn awaited(campaign: &Campaign) -> Vec<String> {
    let mut names = Vec::new();
    for test in campaign.evidence().open_tests() {
        names.extend(
            test.pool
                .barcode
                .iter()
                .map(|barcode| barcode.as_str().into()),
        );
        if let &[sample] = test.members() {
            names.push(campaign.population()[sample].id.as_str().into());
        }
    }
    names
}

fn members_by_barcode(campaign: &Campaign) -> BTreeMap<String, Vec<(usize, String)>> {
    let mut barcodes = BTreeMap::new();
    for test in campaign.evidence().tests() {
        if let Some(name) = campaign.tube_of(test) {
            let members = test.members().iter().map(|&member| {
                (
                    campaign.batch_of(member),
                    campaign.population()[member].id.as_str().into(),
                )
            });
            barcodes.insert(name.into(), members.collect());
        }
    }
    barcodes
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
            .entry((
                report.campaign.batch_of(index),
                row.call,
                targets,
                result_at,
            ))
            .or_default();
        ids.push(row.sample.id.as_str().into());
    }
    let mut results = Vec::new();
    for ((batch, call, targets, result_at), ids) in ids_by_result {
        results.push(SharedResult {
            batch,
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
pub(crate) struct LongestLogs<'a>(HashMap<(&'a str, DateTime<Utc>), usize>);

impl<'a> LongestLogs<'a> {
    pub(crate) fn among(summaries: impl Iterator<Item = &'a CampaignSummary>) -> Self {
        let mut longest = HashMap::new();
        for summary in summaries {
            let entries = longest
                .entry((summary.code.as_str(), summary.started_at))
                .or_default();
            *entries = summary.entries.max(*entries);
        }
        Self(longest)
    }

    pub(crate) fn is_older_copy(&self, summary: &'a CampaignSummary) -> bool {
        let longest = self.0.get(&(summary.code.as_str(), summary.started_at));
        longest.is_some_and(|&entries| entries > summary.entries)
    }
}
