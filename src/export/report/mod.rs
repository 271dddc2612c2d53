//! The one model behind every report.

mod efficiency;
mod groups;
mod html;
mod json;
mod tables;
#[cfg(test)]
mod tests;
mod text;
mod xlsx;

use std::collections::{BTreeMap, HashMap};
use std::sync::OnceLock;

use anyhow::Result;

pub(crate) use json::{PoolJson, entry_json};

use super::Out;
use crate::campaign::{Amendment, Campaign, Entry, Event, Stamp, Subject};
use crate::inference::{Posterior, Test};
use crate::model::text::{count, printable, some_of};
use crate::model::{Basis, Call, PoolId, Sample, entropy_bits};

const USUAL_NOTICE: &str = "Samples were tested in pools. Pooling dilutes each sample, so a weak positive may be missed. \
    A negative pooled result does not rule out infection where there is other reason to suspect it.";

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
    pools_of: Vec<Vec<PoolId>>,
    sample_notes: HashMap<usize, String>,
    pool_notes: HashMap<PoolId, String>,
    amendments: Vec<Amendment>,
    curve: OnceLock<Vec<(f64, f64)>>,
}

pub(crate) struct SampleRow<'a> {
    pub(crate) index: usize,
    pub(crate) sample: &'a Sample,
    pub(crate) call: Call,
    pub(crate) basis: Basis,
    pub(crate) probability: f64,
    pub(crate) exact: bool,
    pub(crate) pools: &'a [PoolId],
    pub(crate) notes: &'a str,
}

impl Report {
    pub(crate) fn new(campaign: Campaign, log_hash: &str, made: Stamp) -> Result<Self> {
        let mut pools_of = vec![Vec::new(); campaign.population().len()];
        for test in campaign.evidence().tests() {
            test.members()
                .iter()
                .for_each(|&member| pools_of[member].push(test.pool.id));
        }
        let (mut sample_notes, mut pool_notes) = (
            HashMap::<usize, String>::new(),
            HashMap::<PoolId, String>::new(),
        );
        for (subject, text) in campaign.notes() {
            let notes = match subject {
                Subject::Sample(sample) => sample_notes.entry(sample).or_default(),
                Subject::Pool(pool) => pool_notes.entry(pool).or_default(),
            };
            notes.extend([if notes.is_empty() { "" } else { "; " }, text.as_str()]);
        }
        let (posterior, amendments) = (campaign.case().posterior(), campaign.amendments()?);
        Ok(Self {
            campaign,
            log_hash: log_hash.into(),
            made,
            posterior,
            pools_of,
            sample_notes,
            pool_notes,
            amendments,
            curve: OnceLock::new(),
        })
    }

    pub(crate) fn write(&self, format: ReportFormat, out: Out) -> Result<()> {
        match format {
            ReportFormat::Text => Ok(self
                .text()
                .iter()
                .try_for_each(|line| writeln!(out, "{line}"))?),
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
            notes: self.sample_notes.get(&index).map_or("", String::as_str),
        }
    }

    fn samples(&self) -> impl Iterator<Item = SampleRow<'_>> + Clone {
        (0..self.pools_of.len()).map(|index| self.sample(index))
    }

    pub(crate) fn called(&self, call: Call) -> impl Iterator<Item = SampleRow<'_>> + Clone {
        self.samples().filter(move |row| row.call == call)
    }

    /// "final" or "interim", after "practice" and "amended" where they apply.
    pub(crate) fn standing(&self) -> String {
        let words = [
            self.campaign.start().practice.then_some("practice"),
            (!self.amendments.is_empty()).then_some("amended"),
            Some(if self.campaign.is_complete() {
                "final"
            } else {
                "interim"
            }),
        ];
        words.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }

    fn title(&self) -> String {
        format!(
            "{}: {} report",
            printable(self.campaign.name()),
            self.standing()
        )
    }

    /// What a reader must know before anything else.
    pub(crate) fn banners(&self) -> Vec<String> {
        let pending = count(self.campaign.findings().pending, "sample");
        let open = count(self.campaign.evidence().open_count(), "open pool");
        let practice = self
            .campaign
            .start()
            .practice
            .then(|| "PRACTICE: these results are made up.".to_owned());
        let interim = (!self.campaign.is_complete())
            .then(|| format!("INTERIM: not finished, with {pending} pending and {open}."));
        let amended = (!self.amendments.is_empty()).then(|| {
            "AMENDED: changed after it was finished. This replaces earlier reports.".into()
        });
        [practice, interim, amended].into_iter().flatten().collect()
    }

    pub(crate) fn tally(&self) -> String {
        format!(
            "{}: {}",
            count(self.pools_of.len(), "sample"),
            self.campaign.tally()
        )
    }

    /// Amendments, contradictions, samples without an answer, and pools that are not needed.
    pub(crate) fn attention(&self, most_named: usize) -> Vec<String> {
        let campaign = &self.campaign;
        let amendment = |amendment: &Amendment| {
            let changes = if amendment.changes.is_empty() {
                "no call".into()
            } else {
                some_of(&amendment.changes, most_named)
            };
            format!(
                "Amended at {}. Changed: {changes}.",
                self.entry_line(&campaign.log()[amendment.entry - 1])
            )
        };
        let mut lines: Vec<String> = self.amendments.iter().map(amendment).collect();
        lines.extend(campaign.alerts(usize::MAX));
        let mut unanswered: BTreeMap<(Call, &str), Vec<&Sample>> = BTreeMap::new();
        for row in self
            .samples()
            .filter(|row| !matches!(row.call, Call::Positive | Call::Negative | Call::Pending))
        {
            unanswered
                .entry((row.call, campaign.explain_call(row.index)))
                .or_default()
                .push(row.sample);
        }
        for ((call, advice), samples) in unanswered {
            lines.push(format!(
                "{} {call}: {}. {advice}",
                samples.len(),
                some_of(samples.iter().map(|sample| &sample.id), most_named)
            ));
        }
        let over = campaign.rounds_over_limit();
        lines.extend((over > 0).then(|| {
            format!(
                "{} beyond max_rounds, for repeats, retests or additions.",
                count(over, "round")
            )
        }));
        lines
    }

    fn entry_line(&self, entry: &Entry) -> String {
        format!(
            "entry {}, {}, {}",
            entry.number,
            entry.stamp.local_time(),
            self.campaign.deed(entry)
        )
    }

    /// Everything in the log that was not the plain course of work, and every test without an answer.
    fn irregularities(&self) -> Vec<String> {
        let routine = |event: &Event| {
            matches!(
                event,
                Event::Started(_)
                    | Event::RoundIssued { .. }
                    | Event::Recorded { .. }
                    | Event::Ticked { .. }
            )
        };
        let entries = self
            .campaign
            .log()
            .iter()
            .filter(|entry| !routine(&entry.event))
            .map(|entry| self.entry_line(entry));
        let failed = self
            .campaign
            .evidence()
            .tests()
            .iter()
            .filter(|test| test.has_failed())
            .map(|test| format!("{} {}", test.pool.id, test.status()));
        let failed = Some(some_of(failed, 200)).filter(|list| !list.is_empty());
        entries
            .chain(failed.map(|list| format!("tests without an answer: {list}")))
            .collect()
    }

    /// Each operator, with their number of entries and their first and last.
    fn operators(&self) -> Vec<String> {
        let mut spans: BTreeMap<&str, (usize, &Stamp, &Stamp)> = BTreeMap::new();
        for Entry { stamp, .. } in self.campaign.log() {
            let span = spans
                .entry(stamp.operator.as_str())
                .or_insert((0, stamp, stamp));
            *span = (span.0 + 1, span.1, stamp);
        }
        let line = |(entries, first, last): (usize, &Stamp, &Stamp)| {
            format!(
                "{}: {entries} of the log's entries, {} to {}",
                first.operator,
                first.local_time(),
                last.local_time()
            )
        };
        spans.into_values().map(line).collect()
    }

    fn method(&self) -> String {
        let settings = self.campaign.settings();
        let limits = super::plan::limits_line(settings);
        let assay = if settings.assay.is_perfect() {
            " The assay is taken to be perfect."
        } else {
            ""
        };
        format!(
            "Strategy {}, seed {}; {limits}.{assay}",
            self.campaign.strategy(),
            self.campaign.seed()
        )
    }

    fn notice(&self) -> String {
        let notice = self
            .campaign
            .settings()
            .notice
            .as_deref()
            .unwrap_or(USUAL_NOTICE);
        printable(&notice.replace('\n', " ")).into_owned()
    }

    /// A pool's id with what became of it, such as "P007 positive".
    fn pools_with_results(&self, pools: &[PoolId]) -> String {
        let tests = pools
            .iter()
            .filter_map(|&pool| self.campaign.evidence().test(pool));
        some_of(
            tests.map(|test| format!("{} {}", test.pool.id, test.status())),
            usize::MAX,
        )
    }

    /// Uncertainty left, as the sum of each sample's own entropy, after some numbers of tests.
    pub(crate) fn curve(&self) -> &[(f64, f64)] {
        /// Samples and pool members, over all points, that the curve may cost.
        const WORK: usize = 2_000_000;
        self.curve.get_or_init(|| {
            let tests = self.campaign.evidence().tests();
            let size =
                self.pools_of.len() + tests.iter().map(|test| test.members().len()).sum::<usize>();
            let steps = (WORK / size).clamp(4, 48);
            let point = |end: usize| {
                let left = self
                    .campaign
                    .case()
                    .posterior_of(&tests[..end])
                    .probability
                    .into_iter()
                    .map(entropy_bits)
                    .sum();
                (
                    tests[..end]
                        .iter()
                        .filter(|test| Test::is_used(test))
                        .count() as f64,
                    left,
                )
            };
            let mut ends: Vec<usize> = (0..=steps).map(|step| tests.len() * step / steps).collect();
            ends.dedup();
            ends.into_iter().map(point).collect()
        })
    }
}
