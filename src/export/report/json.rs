//! `status --json` and the JSON report. Fields are a promise: add, but never rename or remove.

use std::collections::BTreeMap;

use anyhow::Result;
use serde::Serialize;
use serde_json::{Value, json};

use super::Report;
use crate::campaign::{Campaign, Entry, Event};
use crate::export::Out;
use crate::inference::Test;
use crate::model::{Basis, Call, Outcome, Purpose, Quantity, Slot};

/// Serialises item by item, so that a million rows are never in memory at once.
struct Each<I>(I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for Each<I> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

#[derive(Serialize)]
struct SampleJson<'a> {
    id: &'a str,
    prior: f64,
    call: Call,
    basis: Basis,
    probability: f64,
    probability_exact: bool,
    group: Option<&'a str>,
    rack: Option<&'a str>,
    position: Option<Slot>,
    pools: Vec<String>,
    tags: BTreeMap<&'a str, &'a str>,
    notes: &'a str,
}

#[derive(Serialize)]
pub(crate) struct PoolJson<'a> {
    id: String,
    samples: Vec<&'a str>,
    /// Those of `samples` that were withdrawn while it was open.
    withdrawn: Vec<&'a str>,
    round: u32,
    plate: u32,
    well: Slot,
    purpose: Purpose,
    status: &'static str,
    outcome: Option<Outcome>,
    cts: &'a [Quantity],
    needed: bool,
}

impl<'a> PoolJson<'a> {
    pub(crate) fn new(campaign: &'a Campaign, test: &'a Test) -> Self {
        let ids = |members: &[usize]| {
            members
                .iter()
                .map(|&member| campaign.population()[member].id.as_str())
                .collect()
        };
        Self {
            id: test.pool.id.to_string(),
            samples: ids(test.members()),
            withdrawn: ids(&test.absent),
            round: test.pool.round,
            plate: test.pool.place.plate,
            well: test.pool.place.slot,
            purpose: test.pool.purpose,
            status: test.status(),
            outcome: test.outcome,
            cts: &test.cts,
            needed: test.is_open() && campaign.findings().needs(test),
        }
    }
}

#[derive(Serialize)]
struct Document<S, P, L> {
    #[serde(flatten)]
    summary: Value,
    samples: S,
    #[serde(skip_serializing_if = "Option::is_none")]
    pools: Option<P>,
    #[serde(skip_serializing_if = "Option::is_none")]
    log: Option<L>,
}

impl Report {
    pub(crate) fn write_status_json(&self, out: Out) -> Result<()> {
        self.write_document(self.status_summary(), false, out)
    }

    pub(super) fn write_json(&self, out: Out) -> Result<()> {
        let mut summary = self.status_summary();
        let amendments = self
            .amendments
            .iter()
            .map(|each| json!({ "entry": each.entry, "changes": each.changes }));
        let more = [
            ("made", json!(self.made.at)),
            ("information_bits", json!(self.information_bits())),
            ("bounds", json!(self.bounds())),
            ("reading", json!(self.reading())),
            ("groups", json!(self.groups())),
            ("uncertainty", json!(self.curve())),
            ("amendments", amendments.collect()),
            ("notice", json!(self.notice())),
        ];
        more.into_iter()
            .for_each(|(key, value)| summary[key] = value);
        self.write_document(summary, true, out)
    }

    fn status_summary(&self) -> Value {
        let (campaign, findings) = (&self.campaign, self.campaign.findings());
        let flag = |&flag: &crate::inference::Flag| json!({ "kind": flag.kind, "pool": flag.pool.to_string(), "message": campaign.case().explain(flag, findings) });
        json!({
            "name": campaign.name(),
            "report": self.standing(),
            "complete": campaign.is_complete(),
            "interim": !campaign.is_complete(),
            "amended": !self.amendments.is_empty(),
            "practice": campaign.start().practice,
            "strategy": campaign.strategy(),
            "settings": campaign.settings().stated(),
            "rounds": campaign.evidence().round(),
            "rounds_over_limit": campaign.rounds_over_limit(),
            "tests_used": campaign.evidence().tests_used(),
            "open_pools": campaign.evidence().open_count(),
            "expected_tests": campaign.start().forecast.expected_tests,
            "entropy_bits": campaign.population().entropy_bits(),
            "positives": self.called(Call::Positive).map(|row| row.sample.id.as_str()).collect::<Vec<_>>(),
            "flags": findings.flags.iter().map(flag).collect::<Vec<_>>(),
            "log_hash": self.log_hash,
        })
    }

    fn write_document(&self, summary: Value, in_full: bool, out: Out) -> Result<()> {
        let samples = self.samples().map(|row| SampleJson {
            id: row.sample.id.as_str(),
            prior: row.sample.prior.get(),
            call: row.call,
            basis: row.basis,
            probability: row.probability,
            probability_exact: row.exact,
            group: row.sample.group.as_deref(),
            rack: row.sample.rack.as_deref(),
            position: row.sample.position,
            pools: row.pools.iter().map(ToString::to_string).collect(),
            tags: row
                .sample
                .tags()
                .iter()
                .map(|(name, value)| (name.as_str(), value.as_str()))
                .collect(),
            notes: row.notes,
        });
        let pools = self
            .campaign
            .evidence()
            .tests()
            .iter()
            .map(|test| PoolJson::new(&self.campaign, test));
        let log = self
            .campaign
            .log()
            .iter()
            .map(|entry| entry_json(&self.campaign, entry));
        let document = Document {
            summary,
            samples: Each(samples),
            pools: in_full.then_some(Each(pools)),
            log: in_full.then_some(Each(log)),
        };
        serde_json::to_writer(&mut *out, &document).map_err(std::io::Error::from)?;
        Ok(writeln!(out)?)
    }
}

pub(crate) fn entry_json(campaign: &Campaign, entry: &Entry) -> Value {
    let file = if let Event::Recorded { source, .. } = &entry.event {
        source.as_ref()
    } else {
        None
    };
    json!({
        "entry": entry.number, "at": entry.stamp.at, "operator": entry.stamp.operator,
        "what": campaign.describe(entry), "undone": campaign.is_undone(entry), "file": file,
    })
}
