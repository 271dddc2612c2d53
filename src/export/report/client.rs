//! One client's results, to be sent out of the lab.
//!
//! It is built up from what a client may see, and not cut down from the lab's report. Notes, racks, pools
//! and the names of sheets are all left out, since any of them may name another client.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};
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
use crate::model::{Call, Field, Word};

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
        self.report
            .standing_in_words(self.is_amended(), self.is_final())
    }

    fn title(&self) -> String {
        format!("{}: {} report", printable(self.client), self.standing())
    }

    fn banners(&self) -> Vec<&'static str> {
        let banners = [
            (
                self.report.campaign.start().practice,
                "PRACTICE: these results are made up.",
            ),
            (
                self.is_held(),
                "HELD: a control failed. Do not act on these results.",
            ),
            (!self.is_final(), "INTERIM: testing is not finished."),
            (
                self.is_amended(),
                "AMENDED: a result has changed. This replaces earlier reports.",
            ),
        ];
        banners
            .into_iter()
            .filter_map(|(applies, words)| applies.then_some(words))
            .collect()
    }

    fn tally(&self) -> String {
        let mut parts = Vec::new();
        for &call in Call::ALL {
            let number = self.rows().filter(|row| row.call == call).count();
            if number > 0 {
                parts.push(format!("{number} {call}"));
            }
        }
        let names = self
            .report
            .campaign
            .targets()
            .all()
            .map(|target| self.report.name_of(target));
        let mut tally = count(self.samples.len(), "sample");
        if let names = some_of(names, usize::MAX)
            && !names.is_empty()
        {
            tally += &format!(" tested for {}", printable(&names));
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
        self.rows()
            .any(|row| self.report.rests_on_a_pool(&row))
            .then(|| self.report.notice())
    }

    fn origin(&self) -> String {
        format!(
            "Made {}. The lab's reference: {}.",
            self.report.made.local_time(),
            self.report.campaign.code()
        )
    }

    fn write_text(&self, out: Out) -> Result<()> {
        let mut text = vec![self.title()];
        text.extend(self.banners().into_iter().map(String::from));
        text.extend([self.tally(), String::new()]);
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
            h1 { (self.title()) }
            p { (self.tally()) }
            @for banner in self.banners() { p.banner { (banner) } }
            table {
                thead { tr { th { "Sample" } th { "Result" } th { "Basis" } th { "Result entered" } } }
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
                report.rests_on_a_pool(row).then(|| report.notice())
            }),
        ];
        columns.extend(report.target_columns(Field::Call, &OUR_WORDS));
        columns.extend(report.target_columns(Field::Ct, &OUR_WORDS));
        Table::new(columns, self.rows())
    }

    fn json(&self) -> Value {
        let report = self.report;
        let mut samples = Vec::new();
        let mut positives = Vec::new();
        for row in self.rows() {
            let mut sample = json!({ "id": row.sample.id, "call": row.call, "basis": row.basis, "ct": report.ct_of(&row) });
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
            "report": self.standing(),
            "complete": self.is_final(),
            "positives": positives,
            "samples": samples,
            "notice": self.notice(),
        })
    }
}
