//! The one model behind every report.
//!
//! What a report says is worked out in `overview`, `answered`, `efficiency`, `reading`, `groups`, `curve`,
//! `origin`, `checks` and `audit`. `text`, `tables`, `json`, `html` and `xlsx` lay it out, each in its format.

mod answered;
mod audit;
mod checks;
mod curve;
mod efficiency;
mod groups;
mod html;
mod json;
mod origin;
mod overview;
mod reading;
mod release;
mod tables;
#[cfg(test)]
mod tests;
mod text;
mod xlsx;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::OnceLock;

use anyhow::Result;

pub(crate) use json::{PoolJson, entry_json};

use super::Out;
use crate::campaign::{Amendment, Campaign, Stamp, Subject};
use crate::inference::{FlagKind, Posterior};
use crate::model::{Basis, Call, PoolId, Probability, Sample};

words! {
    pub(crate) enum ReportFormat {
        Text = "text",
        Csv = "csv",
        Json = "json",
        Html = "html",
        Xlsx = "xlsx",
    }
}

pub(crate) struct Report {
    pub(crate) campaign: Campaign,
    log_hash: String,
    made: Stamp,
    posterior: Posterior,
    /// For each sample, the pools that it was put in.
    pools_of: Vec<Vec<PoolId>>,
    notes: Notes,
    result_entries: HashMap<PoolId, usize>,
    flags_by_sample: BTreeMap<usize, BTreeSet<FlagKind>>,
    amendments: Vec<Amendment>,
    /// Costly, and not every format shows it.
    curve: OnceLock<Vec<(f64, f64)>>,
}

pub(crate) struct SampleRow<'a> {
    pub(crate) index: usize,
    pub(crate) sample: &'a Sample,
    pub(crate) call: Call,
    pub(crate) basis: Basis,
    pub(crate) probability: Probability,
    pub(crate) exact: bool,
    pub(crate) pools: &'a [PoolId],
    pub(crate) notes: &'a str,
}

impl Report {
    pub(crate) fn new(campaign: Campaign, log_hash: &str, made: Stamp) -> Result<Self> {
        let pools_of = pools_of_each_sample(&campaign);
        let notes = Notes::of(&campaign);
        let posterior = campaign.case().posterior();
        let amendments = campaign.amendments()?;
        Ok(Self {
            result_entries: origin::result_entries(&campaign),
            flags_by_sample: campaign.findings().flags_by_sample(campaign.evidence()),
            campaign,
            log_hash: log_hash.into(),
            made,
            posterior,
            pools_of,
            notes,
            amendments,
            curve: OnceLock::new(),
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
        let verdict = self.campaign.findings().verdicts[index];
        SampleRow {
            index,
            sample: &self.campaign.population()[index],
            call: verdict.call,
            basis: verdict.basis,
            probability: self.posterior.probability[index],
            exact: self.posterior.exact[index],
            pools: &self.pools_of[index],
            notes: self.notes.on_samples.get(&index).map_or("", String::as_str),
        }
    }

    fn samples(&self) -> impl Iterator<Item = SampleRow<'_>> + Clone {
        (0..self.pools_of.len()).map(|index| self.sample(index))
    }

    pub(crate) fn called(&self, call: Call) -> impl Iterator<Item = SampleRow<'_>> + Clone {
        self.samples().filter(move |row| row.call == call)
    }
}

fn pools_of_each_sample(campaign: &Campaign) -> Vec<Vec<PoolId>> {
    let mut pools_of = vec![Vec::new(); campaign.population().len()];
    for test in campaign.evidence().tests() {
        for &member in test.members() {
            pools_of[member].push(test.pool.id);
        }
    }
    pools_of
}

/// All the notes on each sample and each pool, joined into one text.
#[derive(Default)]
struct Notes {
    on_samples: HashMap<usize, String>,
    on_pools: HashMap<PoolId, String>,
}

impl Notes {
    fn of(campaign: &Campaign) -> Self {
        let mut notes = Self::default();
        for note in campaign.notes() {
            let joined = match note.subject {
                Subject::Sample(sample) => notes.on_samples.entry(sample).or_default(),
                Subject::Pool(pool) => notes.on_pools.entry(pool).or_default(),
            };
            if !joined.is_empty() {
                joined.push_str("; ");
            }
            joined.push_str(note.text.as_str());
        }
        notes
    }
}
