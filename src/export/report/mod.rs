//! The one model behind every report.
//!
//! Its `scope` is the campaign or one batch. What it says is worked out in `overview`, `answered`, `efficiency`, `reading`, `groups`, `outlook`,
//! `origin`, `targets`, `checks`, `review` and `audit`.
//! `sections` puts that in order, and `text`, `tables`, `json`, `html` and `xlsx` lay it out, each in its format. `release` and `client` write what
//! leaves the lab.

mod answered;
mod audit;
mod checks;
mod client;
mod client_files;
mod efficiency;
mod groups;
mod html;
mod json;
mod origin;
mod outlook;
mod overview;
mod reading;
mod release;
mod review;
mod scope;
mod sections;
mod tables;
mod targets;
#[cfg(test)]
mod tests;
mod text;
mod xlsx;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;
use std::path::Path;
use std::sync::OnceLock;

use anyhow::Result;

pub(crate) use client_files::write_client_reports;
pub(crate) use efficiency::Benchmark;
pub(crate) use groups::{PRIOR_BANDS, band_of};
pub(crate) use json::{PoolJson, entry_json};
pub(crate) use outlook::Outlook;
pub(crate) use release::check_release_form;
pub(crate) use sections::Section;
pub(crate) use targets::{ByName, add_result, cts_of_the_only_target};

use super::Out;
use crate::campaign::{Amendment, Campaign, Stamp, Subject};
use crate::inference::{FlagKind, Posterior};
use crate::learning::Rate;
use crate::model::text::printable;
use crate::model::{Basis, Call, Calls, PoolId, Probability, Sample, SampleId, Target, Word};

words! {
    pub(crate) enum ReportFormat {
        Text = "text",
        Csv = "csv",
        Json = "json",
        Html = "html",
        Xlsx = "xlsx",
    }
}

impl ReportFormat {
    pub(crate) fn ending(self) -> &'static str {
        match self {
            Self::Text => "txt",
            other => other.word(),
        }
    }

    /// The one that a file's ending stands for, if any does.
    pub(crate) fn of_file(path: &Path) -> Option<Self> {
        let ending = path.extension()?.to_str()?;
        let mut formats = Self::ALL.iter().copied();
        formats.find(|format| {
            ending.eq_ignore_ascii_case(format.ending())
                || ending.eq_ignore_ascii_case(format.word())
        })
    }
}

pub(crate) struct Report {
    pub(crate) campaign: Campaign,
    /// The samples that it is about.
    scope: Range<usize>,
    log_hash: String,
    made: Stamp,
    /// For each target, and each sample in scope.
    posteriors: Vec<Posterior>,
    /// For each sample in scope, the pools that it went into.
    pools_of: Vec<Vec<PoolId>>,
    notes: Notes,
    result_entries: HashMap<PoolId, usize>,
    flags_by_sample: BTreeMap<usize, BTreeSet<FlagKind>>,
    amendments: Vec<Amendment>,
    /// Costly, and not every format shows it.
    curve: OnceLock<Vec<(f64, f64)>>,
    group_cells: OnceLock<Vec<[String; 7]>>,
    /// For each target.
    rates: OnceLock<Vec<Option<Rate>>>,
}

/// What is known of a sample: of one target, or of all together.
pub(crate) struct SampleRow<'a> {
    pub(crate) index: usize,
    /// `None` for several together.
    pub(crate) target: Option<Target>,
    pub(crate) prior: Probability,
    pub(crate) sample: &'a Sample,
    /// The sample's, except in the row of a release that recalls a mistaken id.
    pub(crate) id: &'a SampleId,
    /// What the lab's information system holds under that id.
    pub(crate) was: Calls,
    pub(crate) call: Call,
    /// Of every target.
    pub(crate) calls: Calls,
    pub(crate) basis: Basis,
    pub(crate) probability: Probability,
    pub(crate) exact: bool,
    pub(crate) pools: &'a [PoolId],
    pub(crate) notes: &'a str,
}

impl Report {
    pub(crate) fn new(campaign: Campaign, log_hash: &str, made: Stamp) -> Result<Self> {
        Self::of_batch(campaign, None, log_hash, made)
    }

    /// `batch` is a place among the batches. Without one, it is the whole campaign's.
    pub(crate) fn of_batch(
        campaign: Campaign,
        batch: Option<usize>,
        log_hash: &str,
        made: Stamp,
    ) -> Result<Self> {
        let scope = campaign.samples_of(batch);
        let pools_of = pools_of_each_sample(&campaign, &scope);
        let notes = Notes::of(&campaign);
        let posteriors = outlook::posteriors(&campaign, &scope);
        let mut amendments = campaign.amendments()?;
        amendments.retain(|amendment| batch.is_none_or(|batch| amendment.batch == batch));
        Ok(Self {
            result_entries: campaign.result_entries(),
            flags_by_sample: campaign.findings().flags_by_sample(campaign.evidence()),
            campaign,
            scope,
            log_hash: log_hash.into(),
            made,
            posteriors,
            pools_of,
            notes,
            amendments,
            curve: OnceLock::new(),
            group_cells: OnceLock::new(),
            rates: OnceLock::new(),
        })
    }

    pub(crate) fn write(&self, format: ReportFormat, out: Out) -> Result<()> {
        match format {
            ReportFormat::Text => self.write_text(out),
            ReportFormat::Csv => self.samples_table().write_csv(out),
            ReportFormat::Json => self.write_json(out),
            ReportFormat::Html => self.write_html(out),
            ReportFormat::Xlsx => self.write_xlsx(out),
        }
    }

    pub(crate) fn sample(&self, index: usize) -> SampleRow<'_> {
        let first = self.sample_for(index, Target::FIRST);
        if !self.campaign.targets().are_several() {
            return first;
        }
        let verdict = self.campaign.findings().verdicts[index];
        let posteriors = self.posteriors.iter();
        let place = index - self.scope.start;
        SampleRow {
            target: None,
            prior: first.sample.prior,
            call: verdict.call,
            basis: self
                .campaign
                .findings()
                .basis_of_a_positive(index)
                .unwrap_or(verdict.basis),
            probability: Probability::of_any(
                posteriors.clone().map(|each| each.probability[place]),
            ),
            exact: posteriors.clone().all(|each| each.exact[place]),
            ..first
        }
    }

    pub(crate) fn sample_for(&self, index: usize, target: Target) -> SampleRow<'_> {
        let verdict = self.campaign.findings().of(target).verdicts[index];
        let posterior = &self.posteriors[target.index()];
        let place = index - self.scope.start;
        let sample = &self.campaign.population()[index];
        SampleRow {
            index,
            target: Some(target),
            prior: sample.prior_of(target),
            sample,
            id: &sample.id,
            was: self.campaign.handed_over(index),
            call: verdict.call,
            calls: self.campaign.findings().calls_of(index),
            basis: verdict.basis,
            probability: posterior.probability[place],
            exact: posterior.exact[place],
            pools: &self.pools_of[place],
            notes: self.notes.on_samples.get(&index).map_or("", String::as_str),
        }
    }

    fn samples_for(&self, target: Target) -> impl Iterator<Item = SampleRow<'_>> + Clone {
        self.scope
            .clone()
            .map(move |index| self.sample_for(index, target))
    }

    /// Positive for any target, even if another is pending.
    fn carriers(&self) -> impl Iterator<Item = SampleRow<'_>> + Clone {
        self.samples()
            .filter(|row| row.calls.contains(&Call::Positive))
    }

    /// Each with what the sheet says of them, since somebody has to find them.
    fn to_collect_again(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for index in self.campaign.to_collect_again(self.scope.clone()) {
            let row = self.sample(index);
            let mut parts = vec![row.sample.id.to_string()];
            for (name, value) in row.sample.tags() {
                if !Sample::is_a_heading_of_pools(name) {
                    parts.push(printable(value).into_owned());
                }
            }
            parts.push(self.pools_with_status(row.pools));
            lines.push(parts.join("  "));
        }
        lines
    }

    /// Those of the plates that its samples were on.
    fn plate_notes(&self) -> impl Iterator<Item = (u32, &str)> {
        let notes = self
            .notes
            .on_plates
            .iter()
            .map(|(&plate, text)| (plate, text.as_str()));
        notes.filter(|&(plate, _)| self.campaign.is_on_plate(&self.scope, plate))
    }

    fn plate_lines(&self) -> Vec<String> {
        self.plate_notes()
            .map(|(plate, text)| format!("Plate {plate}: {}", printable(text)))
            .collect()
    }

    fn samples(&self) -> impl Iterator<Item = SampleRow<'_>> + Clone {
        self.scope.clone().map(|index| self.sample(index))
    }
}

fn pools_of_each_sample(campaign: &Campaign, scope: &Range<usize>) -> Vec<Vec<PoolId>> {
    let mut pools_of = vec![Vec::new(); scope.len()];
    for test in campaign.tests_of(scope) {
        for member in test.contents().filter(|member| scope.contains(member)) {
            pools_of[member - scope.start].push(test.pool.id);
        }
    }
    pools_of
}

/// All the notes on each sample, pool and plate, joined into one text.
#[derive(Default)]
struct Notes {
    on_samples: HashMap<usize, String>,
    on_pools: HashMap<PoolId, String>,
    on_plates: BTreeMap<u32, String>,
}

impl Notes {
    fn of(campaign: &Campaign) -> Self {
        let mut notes = Self::default();
        for note in campaign.notes() {
            let joined = match note.subject {
                Subject::Sample(sample) => notes.on_samples.entry(sample).or_default(),
                Subject::Pool(pool) => notes.on_pools.entry(pool).or_default(),
                Subject::Plate(plate) => notes.on_plates.entry(plate).or_default(),
            };
            if !joined.is_empty() {
                joined.push_str("; ");
            }
            joined.push_str(note.text.as_str());
        }
        notes
    }
}
