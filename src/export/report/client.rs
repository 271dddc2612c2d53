//! One client's results, to be sent out of the lab.
//!
//! It is built up from what a client may see, and not cut down from the lab's report. Notes, racks, pools
//! and the names of sheets are all left out, since any of them may name another client.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};
use chrono::{DateTime, Local, NaiveDate, SecondsFormat, Utc};
use maud::html;
use rust_xlsxwriter::Workbook;
use serde_json::{Value, json};

use super::tables::{OUR_WORDS, column};
use super::xlsx::add_sheet;
use super::{ByName, Report, ReportFormat, SampleRow};
use crate::export::Out;
use crate::export::cells::Table;
use crate::export::page::{signature, write_page};
use crate::model::text::{count, local_minute, printable, quoted, some_of};
use crate::model::{Call, Field, SampleId, Word};

const MOST_TAGS_NAMED: usize = 12;

pub(crate) struct ClientReport<'a> {
    report: &'a Report,
    pub(crate) client: &'a str,
    samples: Vec<usize>,
}

impl Report {
    /// One for each value of the tag, and the samples that have none.
    pub(crate) fn by_client(&self, tag: &str) -> Result<(Vec<ClientReport<'_>>, Vec<usize>)> {
        let mut by_value: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
        let mut without = Vec::new();
        for index in self.scope.clone() {
            match self.campaign.population()[index]
                .tag(tag)
                .filter(|value| !value.trim().is_empty())
            {
                Some(value) => by_value.entry(value).or_default().push(index),
                None => without.push(index),
            }
        }
        let known = || {
            let tags = self.tag_names().into_iter().chain(["group", "rack"]);
            some_of(tags.map(quoted), MOST_TAGS_NAMED)
        };
        ensure!(
            !by_value.is_empty(),
            "no sample has a value under {}: a report can be split by {}",
            quoted(tag),
            known()
        );
        let reports = by_value.into_iter().map(|(client, samples)| ClientReport {
            report: self,
            client,
            samples,
        });
        Ok((reports.collect(), without))
    }
}

impl ClientReport<'_> {
    pub(crate) fn write(&self, format: ReportFormat, out: Out) -> Result<()> {
        match format {
            ReportFormat::Text => self.write_text(out),
            ReportFormat::Html => self.write_html(out),
            ReportFormat::Json => Ok(writeln!(out, "{:#}", self.json())?),
            ReportFormat::Csv => self.table().write_csv(out),
            ReportFormat::Xlsx => {
                let mut book = Workbook::new();
                add_sheet(&mut book, "samples", self.table())?;
                Ok(out.write_all(&book.save_to_buffer()?)?)
            }
        }
    }

    fn rows(&self) -> impl Iterator<Item = SampleRow<'_>> {
        self.samples.iter().map(|&index| self.report.sample(index))
    }

    /// Its samples whose calls wait for review.
    pub(super) fn awaiting_review(&self) -> Vec<&SampleId> {
        let held = self
            .report
            .held_calls()
            .filter(|held| self.samples.binary_search(&held.sample).is_ok());
        held.map(|held| &self.report.campaign.population()[held.sample].id)
            .collect()
    }

    fn is_held(&self) -> bool {
        let campaign = &self.report.campaign;
        self.samples
            .iter()
            .any(|&index| !campaign.failed_controls_of(&(index..index + 1)).is_empty())
    }

    /// A result may still change while others of its batch are being tested.
    fn is_final(&self) -> bool {
        let campaign = &self.report.campaign;
        let batches: BTreeSet<usize> = self
            .samples
            .iter()
            .map(|&index| campaign.batch_of(index))
            .collect();
        batches
            .into_iter()
            .all(|batch| campaign.is_final_for(&campaign.batches()[batch].samples))
    }

    fn is_amended(&self) -> bool {
        let mut changes = self
            .report
            .amendments
            .iter()
            .flat_map(|amendment| &amendment.changes);
        changes.any(|change| self.samples.binary_search(&change.sample).is_ok())
    }

    fn standing(&self) -> String {
        self.report.standing_in_words(
            self.is_amended(),
            self.is_final() && self.awaiting_review().is_empty(),
        )
    }

    fn title(&self) -> String {
        format!("{}: {} report", printable(self.client), self.standing())
    }

    fn banners(&self) -> Vec<String> {
        let awaiting = some_of(self.awaiting_review(), usize::MAX);
        let banners = [
            (
                self.report.campaign.start().practice,
                "PRACTICE: these results are made up.",
            ),
            (
                self.is_held(),
                "HELD: a control failed. Do not act on these results.",
            ),
            (
                !awaiting.is_empty(),
                &format!("HELD for review, and not to be acted on yet: {awaiting}."),
            ),
            (!self.is_final(), "INTERIM: testing is not finished."),
            (
                self.is_amended(),
                "AMENDED: a result has changed. This replaces earlier reports.",
            ),
        ];
        banners
            .into_iter()
            .filter(|(applies, _)| *applies)
            .map(|(_, words)| words.to_owned())
            .collect()
    }

    fn lab(&self) -> Option<&str> {
        self.report.campaign.lab_of(*self.samples.last()?)
    }

    /// What its samples were tested for. It is empty if the lab has never said.
    fn test(&self) -> String {
        let mut names = Vec::new();
        for &sample in &self.samples {
            for name in self
                .report
                .campaign
                .targets()
                .all()
                .map(|target| self.report.name_of(target, sample))
            {
                if !name.is_empty() && !names.contains(&name) {
                    names.push(name);
                }
            }
        }
        names.join(", ")
    }

    fn received(&self, sample: usize) -> DateTime<Utc> {
        self.report.campaign.arrival_of_sample(sample).at
    }

    /// What the head of the page says, each under its label.
    fn particulars(&self) -> Vec<(&'static str, String)> {
        let received = self.samples.iter().map(|&sample| self.received(sample));
        let tested = self
            .rows()
            .filter_map(|row| Some(self.report.result_stamp(&row)?.at));
        let mut particulars = vec![
            ("Tested for", printable(&self.test()).into_owned()),
            ("Received", days_of(received)),
            ("Tested", days_of(tested)),
            ("Reported", days_of([self.report.made.at].into_iter())),
            ("Our reference", self.report.campaign.code().to_string()),
        ];
        particulars.retain(|(_, value)| !value.is_empty());
        particulars
    }

    fn tally(&self) -> String {
        let mut parts = Vec::new();
        for &call in Call::ALL {
            let number = self.rows().filter(|row| row.call == call).count();
            if number > 0 {
                parts.push(format!("{number} {call}"));
            }
        }
        let mut tally = count(self.samples.len(), "sample");
        if let test = self.test()
            && !test.is_empty()
        {
            tally += &format!(" tested for {}", printable(&test));
        }
        format!("{tally}: {}.", parts.join(", "))
    }

    /// The positives first. Each is the sample's call, what was found, how it was tested, and when.
    fn lines(&self) -> Vec<(SampleRow<'_>, [String; 3])> {
        let report = self.report;
        let mut lines = Vec::new();
        for row in self.rows() {
            let mut result = row.call.to_string();
            if let found = report.found_in(&row)
                && !found.is_empty()
            {
                result += &format!(": {found}");
            }
            let time = report
                .result_stamp(&row)
                .map(|stamp| local_minute(stamp.at).to_string());
            let cells = [
                result,
                report.basis_in_words(&row),
                time.unwrap_or_default(),
            ];
            lines.push((row, cells));
        }
        lines.sort_by_key(|(row, _)| !row.calls.contains(&Call::Positive));
        lines
    }

    fn notice(&self) -> Option<String> {
        let pooled = self.rows().filter(|row| self.report.rests_on_a_pool(row));
        pooled.last().map(|row| self.report.notice_of(row.index))
    }

    fn origin(&self) -> String {
        format!("Made {}.", self.report.made.local_time())
    }

    fn write_text(&self, out: Out) -> Result<()> {
        let mut text = vec![self.title()];
        text.extend(self.lab().map(|lab| format!("From {}", printable(lab))));
        text.extend(self.banners());
        text.extend([self.tally(), String::new()]);
        text.extend(
            self.particulars()
                .iter()
                .map(|(label, value)| format!("{label:<14} {value}")),
        );
        text.push(String::new());
        for (row, cells) in self.lines() {
            text.push(format!(
                "{}  {}",
                row.sample.id,
                cells.join("  ").trim_end()
            ));
        }
        text.push(String::new());
        text.extend(self.notice());
        text.push(self.origin());
        Ok(writeln!(out, "{}", text.join("\n"))?)
    }

    fn write_html(&self, out: Out) -> Result<()> {
        let body = html! {
            @if let Some(lab) = self.lab() { p.letterhead { (printable(lab)) } }
            h1 { (self.title()) }
            @for banner in self.banners() { p.banner { (banner) } }
            dl.particulars {
                @for (label, value) in self.particulars() { div { dt { (label) } dd { (value) } } }
            }
            p { (self.tally()) }
            table {
                thead { tr { th { "Sample" } th { "Result" } th { "How it was tested" } th { "Time of result" } } }
                @for (row, [result, basis, time]) in self.lines() {
                    tr class=(row.call) {
                        td.id { (row.sample.id) }
                        td.call { (result) }
                        td.word { (basis) }
                        td.word { (time) }
                    }
                }
            }
            div.together {
                @if let Some(notice) = self.notice() { p { (notice) } }
                p.small { (self.origin()) }
                (signature())
            }
        };
        write_page(out, &self.title(), &body)
    }

    fn table(&self) -> Table<'_> {
        let report = self.report;
        let standing = self.standing();
        let of = |field| report.column(field, &OUR_WORDS);
        let mut columns = vec![
            of(Field::Id),
            of(Field::Call),
            of(Field::Basis),
            column(Field::Report, 14, move |_| standing.clone()),
            column("client", 20, |_| self.client),
            of(Field::Ct),
            of(Field::ResultAt),
            column(Field::Notice, 40, |row| {
                report
                    .rests_on_a_pool(row)
                    .then(|| report.notice_of(row.index))
            }),
        ];
        columns.extend(report.target_columns(Field::Call, &OUR_WORDS));
        columns.extend(report.target_columns(Field::Ct, &OUR_WORDS));
        columns.extend([
            of(Field::Target),
            column("received_at", 22, |row| {
                self.received(row.index)
                    .to_rfc3339_opts(SecondsFormat::Secs, true)
            }),
            column("lab", 30, |_| self.lab()),
        ]);
        Table::new(columns, self.rows())
    }

    fn json(&self) -> Value {
        let report = self.report;
        let mut samples = Vec::new();
        let mut positives = Vec::new();
        for row in self.rows() {
            let mut sample = json!({ "id": row.sample.id, "call": row.call, "basis": row.basis, "ct": report.ct_of(&row) });
            sample["received_at"] = json!(self.received(row.index));
            sample["result_at"] = json!(report.result_stamp(&row).map(|stamp| stamp.at));
            ByName::new(
                &report.campaign,
                |target| json!({ "call": row.calls[target] }),
            )
            .add_to(&mut sample);
            samples.push(sample);
            positives.extend(
                row.calls
                    .contains(&Call::Positive)
                    .then_some(&row.sample.id),
            );
        }
        json!({
            "client": self.client,
            "lab": self.lab(),
            "test": self.test(),
            "report": self.standing(),
            "complete": self.is_final(),
            "positives": positives,
            "samples": samples,
            "notice": self.notice(),
        })
    }
}

/// Such as "2 March 2026", or "2 March 2026 to 4 March 2026". It is empty without any time.
fn days_of(times: impl Iterator<Item = DateTime<Utc>>) -> String {
    let days: BTreeSet<NaiveDate> = times
        .map(|at| at.with_timezone(&Local).date_naive())
        .collect();
    let ends = BTreeSet::from_iter(days.first().into_iter().chain(days.last()));
    let ends: Vec<String> = ends
        .iter()
        .map(|day| day.format("%-d %B %Y").to_string())
        .collect();
    ends.join(" to ")
}
