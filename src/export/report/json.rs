//! `status --json` and the JSON report. Fields are a promise: add, but never rename or remove.

use std::collections::BTreeMap;

use anyhow::Result;
use serde::Serialize;
use serde_json::{Value, json};

use super::scope::tests_json;
use super::targets::{ByName, TargetJson, add_result};
use super::{Report, SampleRow};
use crate::campaign::{Amendment, Campaign, Entry, Event, Operator};
use crate::evidence::Test;
use crate::export::Out;
use crate::inference::{Flag, FlagKind};
use crate::model::{Barcode, Basis, Call, Outcome, Purpose, Quantity, Slot, Target};
use chrono::{DateTime, Utc};

/// Serialises item by item, so that a million rows are never in memory at once.
struct Streamed<I>(I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for Streamed<I> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(items) = self;
        serializer.collect_seq(items.clone())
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
    flags: Vec<FlagKind>,
    ct: Option<Quantity>,
    result_at: Option<DateTime<Utc>>,
    operator: Option<&'a Operator>,
    batch: &'a str,
    #[serde(skip_serializing_if = "ByName::is_empty")]
    targets: ByName<TargetJson>,
}

impl<'a> SampleJson<'a> {
    fn new(report: &'a Report, row: SampleRow<'a>) -> Self {
        let stamp = report.result_stamp(&row);
        let sample = row.sample;
        let tags = sample
            .tags()
            .iter()
            .map(|(name, value)| (name.as_str(), value.as_str()));
        Self {
            id: sample.id.as_str(),
            prior: sample.prior.get(),
            call: row.call,
            basis: row.basis,
            probability: row.probability.get(),
            probability_exact: row.exact,
            group: sample.group.as_deref(),
            rack: sample.rack.as_deref(),
            position: sample.position,
            pools: row.pools.iter().map(ToString::to_string).collect(),
            tags: tags.collect(),
            notes: row.notes,
            flags: report.flags_of(&row),
            ct: report.ct_of(&row),
            result_at: stamp.map(|stamp| stamp.at),
            operator: stamp.map(|stamp| &stamp.operator),
            batch: &report.campaign.batches()[report.campaign.batch_of(row.index)].name,
            targets: ByName::new(&report.campaign, |target| {
                report.target_json(row.index, target)
            }),
        }
    }
}

#[derive(Serialize)]
pub(crate) struct PoolJson<'a> {
    id: String,
    label: String,
    barcode: Option<&'a Barcode>,
    samples: Vec<&'a str>,
    /// Those of `samples` that were withdrawn while it was open.
    withdrawn: Vec<&'a str>,
    /// Those that were not scanned into it, and that it therefore does not clear.
    left_out: Vec<&'a str>,
    round: u32,
    plate: u32,
    well: Slot,
    purpose: Purpose,
    status: &'static str,
    outcome: Option<Outcome>,
    cts: &'a [Quantity],
    needed: bool,
    #[serde(skip_serializing_if = "ByName::is_empty")]
    targets: ByName<PoolTargetJson<'a>>,
}

#[derive(Serialize)]
struct PoolTargetJson<'a> {
    outcome: Option<Outcome>,
    cts: &'a [Quantity],
}

impl<'a> PoolJson<'a> {
    pub(crate) fn new(campaign: &'a Campaign, test: &'a Test) -> Self {
        let mut withdrawn = test.absent.clone();
        withdrawn.retain(|sample| !test.left_out.contains(sample));
        Self {
            id: test.pool.id.to_string(),
            label: campaign.label(test.pool.id).to_string(),
            barcode: test.pool.barcode.as_ref(),
            samples: sample_ids(campaign, test.members()),
            withdrawn: sample_ids(campaign, &withdrawn),
            left_out: sample_ids(campaign, &test.left_out),
            round: test.pool.round,
            plate: test.pool.place.plate,
            well: test.pool.place.slot,
            purpose: test.pool.purpose,
            status: test.status(),
            outcome: test.outcome,
            cts: &test.cts,
            needed: test.is_open() && campaign.findings().needs(test),
            targets: ByName::new(campaign, |target| {
                let own = &campaign.evidence().of(target).tests()[test.pool.id.index()];
                PoolTargetJson {
                    outcome: own.outcome,
                    cts: &own.cts,
                }
            }),
        }
    }
}

fn sample_ids<'a>(campaign: &'a Campaign, members: &[usize]) -> Vec<&'a str> {
    members
        .iter()
        .map(|&member| campaign.population()[member].id.as_str())
        .collect()
}

#[derive(Serialize)]
struct StatusJson<Samples> {
    #[serde(flatten)]
    summary: Value,
    samples: Samples,
}

#[derive(Serialize)]
struct ReportJson<Samples, Pools, Log> {
    #[serde(flatten)]
    summary: Value,
    samples: Samples,
    pools: Pools,
    log: Log,
}

impl Report {
    pub(crate) fn write_status_json(&self, out: Out) -> Result<()> {
        let mut summary = self.status_summary();
        if self.batch().is_none() {
            // Later samples get these, whatever a finished batch has kept.
            summary["settings"] = json!(self.campaign.settings().stated());
        }
        let status = StatusJson {
            summary,
            samples: Streamed(self.samples().map(|row| SampleJson::new(self, row))),
        };
        write_document(&status, out)
    }

    pub(super) fn write_json(&self, out: Out) -> Result<()> {
        let campaign = &self.campaign;
        let pools = self.tests().map(|test| PoolJson::new(campaign, test));
        let log = self.log().map(|entry| entry_json(campaign, entry));
        let report = ReportJson {
            summary: self.report_summary(),
            samples: Streamed(self.samples().map(|row| SampleJson::new(self, row))),
            pools: Streamed(pools),
            log: Streamed(log),
        };
        write_document(&report, out)
    }

    fn report_summary(&self) -> Value {
        let mut summary = self.status_summary();
        summary["made"] = json!(self.made.at);
        summary["information_bits"] = json!(self.information_bits());
        summary["bounds"] = json!(self.bounds());
        summary["reading"] = json!(self.reading());
        summary["groups"] = json!(self.groups());
        summary["uncertainty"] = json!(self.curve());

        summary["controls"] = json!(self.controls().collect::<Vec<_>>());
        summary["overruled"] = self.overruled_json();
        summary["notice"] = json!(self.notice_of(self.scope.end - 1));
        if let approvals @ [_, ..] = &self.approvals_json()[..] {
            summary["approvals"] = json!(approvals);
        }
        summary
    }

    fn amendment_json(&self, amendment: &Amendment) -> Value {
        json!({
            "entry": amendment.entry,
            "batch": self.campaign.batches()[amendment.batch].name,
            "cause": self.cause_of(amendment),
            "changes": amendment.changes,
            "recalled_meanwhile": amendment.recalled_meanwhile,
        })
    }

    fn status_summary(&self) -> Value {
        let campaign = &self.campaign;
        let positives = self.carriers().map(|row| row.sample.id.as_str());
        let flags = campaign
            .flags_of(&self.scope)
            .map(|flag| flag_json(campaign, flag));
        let amendments = self.amendments.iter().map(|each| self.amendment_json(each));
        let mut summary = json!({
            "name": self.name(),
            "code": campaign.code().to_string(),
            "report": self.standing(),
            "complete": self.is_final(),
            "interim": !self.is_final(),
            "failed_controls": campaign.failed_controls_of(&self.scope),
            "amended": self.is_amended(),
            "amendments": amendments.collect::<Vec<_>>(),
            "practice": campaign.start().practice,
            "strategy": self.strategy(),
            "settings": self.settings().stated(),
            "rounds": self.rounds(),
            "rounds_over_limit": campaign.rounds_over_limit(&self.scope),
            "tests_used": tests_json(self.tests_used()),
            "open_pools": campaign.open_pools_of(&self.scope),
            "expected_tests": self.expected_tests(),
            "entropy_bits": self.population().entropy_bits(),
            "batches": self.batches_json(),
            "positives": positives.collect::<Vec<_>>(),
            "flags": flags.collect::<Vec<_>>(),
            "log_hash": self.log_hash,
        });
        if !campaign.targets().are_several() {
            summary["rate"] = json!(self.rate(Target::FIRST));
        }
        if let Some(tests) = self.with_our_pools() {
            summary["expected_tests_with_our_pools"] = json!(tests);
        }
        for (plate, text) in self.plate_notes() {
            summary["plate_notes"][plate.to_string()] = json!(text);
        }
        if self.settings().protocol.pooled_at_collection {
            let ids: Vec<_> = self
                .campaign
                .to_collect_again(self.scope.clone())
                .map(|index| &self.campaign.population()[index].id)
                .collect();
            summary["collect_again"] = json!(ids);
        }
        if let Some(origin) = &self.batches()[0].priors_from {
            summary["priors_from"] = json!(origin);
        }
        self.add_targets_to(&mut summary);
        summary
    }
}

fn write_document(document: &impl Serialize, out: Out) -> Result<()> {
    // As an I/O error, a closed pipe stays recognisable as one.
    serde_json::to_writer(&mut *out, document).map_err(std::io::Error::from)?;
    Ok(writeln!(out)?)
}

fn flag_json(campaign: &Campaign, flag: Flag) -> Value {
    let mut object = json!({
        "kind": flag.kind,
        "pool": flag.pool.to_string(),
        "message": campaign.case().explain(flag, campaign.findings()),
    });
    if let Some(name) = campaign
        .targets()
        .label(flag.target)
        .filter(|_| flag.kind.is_of_one_target())
    {
        object["target"] = json!(name);
    }
    object
}

pub(crate) fn entry_json(campaign: &Campaign, entry: &Entry) -> Value {
    let mut file = None;
    let mut ct_rule = None;
    let mut readings = Vec::new();
    if let Event::Recorded(results) = &entry.event {
        file = results.source.as_ref();
        ct_rule = Some(&results.ct_rule).filter(|rule| !rule.is_empty());
        for reading in &results.readings {
            let mut object = json!({ "pool": reading.pool.to_string() });
            add_result(&mut object, campaign, reading.outcomes, &reading.cts);
            readings.push(object);
        }
    }
    let mut object = json!({ "entry": entry.number,
        "at": entry.stamp.at,
        "operator": entry.stamp.operator,
        "what": campaign.describe_for_scripts(entry),
        "undone": campaign.is_undone(entry),
        "file": file,
        "results": readings, });
    if let Some(rule) = ct_rule {
        object["ct_rule"] = json!(rule);
    }
    object
}
