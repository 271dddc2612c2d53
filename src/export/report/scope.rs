//! What a report covers: the whole campaign, or one of its batches.

use std::borrow::Cow;
use std::ops::Range;

use serde::Serialize;
use serde_json::{Value, json};

use super::Report;
use crate::campaign::{Batch, Entry, Event};
use crate::evidence::Test;
use crate::model::Population;
use crate::model::text::{count, local_minute, printable};

#[derive(Serialize)]
pub(super) struct BatchJson<'a> {
    name: &'a str,
    samples: usize,
    complete: bool,
    amended: bool,
    positives: usize,
    tests_used: Value,
    expected_tests: f64,
    entropy_bits: f64,
}

/// A share of a pool makes a fraction. Any other count stays a whole number.
pub(super) fn tests_json(tests: f64) -> Value {
    if (tests - tests.round()).abs() < 1e-9 {
        return json!(tests.round() as u64);
    }
    json!(tests)
}

impl Report {
    /// The places of the batches that it covers.
    pub(super) fn batch_places(&self) -> Range<usize> {
        self.campaign.batch_of(self.scope.start)..self.campaign.batch_of(self.scope.end - 1) + 1
    }

    pub(super) fn batches(&self) -> &[Batch] {
        &self.campaign.batches()[self.batch_places()]
    }

    /// Its place among the batches, if the report is of one among several.
    pub(crate) fn batch(&self) -> Option<usize> {
        (self.scope != self.campaign.everyone()).then(|| self.batch_places().start)
    }

    pub(super) fn name(&self) -> &str {
        match self.batch() {
            Some(batch) => &self.campaign.batches()[batch].name,
            None => self.campaign.name(),
        }
    }

    pub(super) fn population(&self) -> Cow<'_, Population> {
        match self.batch() {
            Some(_) => Cow::Owned(self.campaign.population().excerpt(self.scope.clone())),
            None => Cow::Borrowed(self.campaign.population()),
        }
    }

    pub(super) fn is_finished(&self) -> bool {
        self.campaign.has_finished(&self.scope)
    }

    pub(super) fn is_final(&self) -> bool {
        self.campaign.is_final_for(&self.scope)
    }

    pub(super) fn tests(&self) -> impl Iterator<Item = &Test> + Clone {
        let tests = self.campaign.evidence().tests().iter();
        tests.filter(|test| test.has_members_among(&self.scope))
    }

    pub(super) fn tests_used(&self) -> f64 {
        self.campaign.tests_used_by(&self.scope)
    }

    pub(super) fn expected_tests(&self) -> f64 {
        self.batches()
            .iter()
            .map(|batch| self.campaign.expected_tests_of(batch))
            .sum()
    }

    /// `None` unless the lab has made the pools.
    pub(super) fn with_our_pools(&self) -> Option<f64> {
        self.batches()
            .iter()
            .map(|batch| batch.forecast.with_our_pools)
            .sum()
    }

    pub(super) fn rounds(&self) -> usize {
        let mut rounds: Vec<u32> = self.tests().map(|test| test.pool.round).collect();
        rounds.dedup();
        rounds.len()
    }

    /// The whole log, unless the report is of one batch among several.
    pub(super) fn log(&self) -> impl Iterator<Item = &Entry> + Clone {
        self.entries_about(self.batch().map(|batch| &self.campaign.batches()[batch]))
    }

    /// Those that the report speaks of. A campaign's only batch has the same as if others had followed it.
    pub(super) fn entries(&self) -> impl Iterator<Item = &Entry> + Clone {
        self.entries_about(self.only_batch())
    }

    pub(super) fn only_batch(&self) -> Option<&Batch> {
        self.batches().first().filter(|_| self.batches().len() == 1)
    }

    fn entries_about<'a>(
        &'a self,
        batch: Option<&'a Batch>,
    ) -> impl Iterator<Item = &'a Entry> + Clone {
        let log = self.campaign.log();
        let first = batch.map_or(0, |batch| batch.entries[0] - 1);
        let last_result = self
            .tests()
            .filter_map(|test| self.result_entries.get(&test.pool.id))
            .max();
        let last = last_result
            .copied()
            .filter(|_| self.is_finished())
            .unwrap_or(log.len());
        let entries = log[first..].iter().map(AsRef::as_ref);
        entries.filter(move |entry| batch.is_none_or(|batch| self.is_about(batch, entry, last)))
    }

    /// A setting bears on a batch only up to its `last` result.
    fn is_about(&self, batch: &Batch, entry: &Entry, last: usize) -> bool {
        let campaign = &self.campaign;
        let is_by_its_kind = match &entry.event {
            Event::SettingsChanged { .. } => entry.number <= last,
            Event::Recorded(results) => results
                .controls
                .iter()
                .any(|control| campaign.is_on_plate(&batch.samples, control.plate)),
            _ => batch.entries.binary_search(&entry.number).is_ok(),
        };
        is_by_its_kind
            || campaign
                .samples_in(&entry.event)
                .iter()
                .any(|sample| batch.samples.contains(sample))
    }

    /// "final" or "interim", after "practice" and "amended" where they apply.
    pub(crate) fn standing(&self) -> String {
        self.standing_of(&self.scope)
    }

    pub(super) fn standing_of(&self, samples: &Range<usize>) -> String {
        self.standing_in_words(
            self.is_amended_for(samples),
            self.campaign.is_final_for(samples),
        )
    }

    pub(super) fn standing_in_words(&self, is_amended: bool, is_final: bool) -> String {
        let mut words = Vec::new();
        if self.campaign.start().practice {
            words.push("practice");
        }
        if is_amended {
            words.push("amended");
        }
        words.push(if is_final { "final" } else { "interim" });
        words.join(" ")
    }

    pub(super) fn is_amended(&self) -> bool {
        !self.amendments.is_empty()
    }

    fn is_amended_for(&self, samples: &Range<usize>) -> bool {
        let mut amended = self
            .amendments
            .iter()
            .map(|amendment| &self.campaign.batches()[amendment.batch]);
        amended.any(|batch| samples.contains(&batch.samples.start))
    }

    pub(super) fn batches_json(&self) -> Vec<BatchJson<'_>> {
        let campaign = &self.campaign;
        let mut batches = Vec::new();
        for batch @ Batch { name, samples, .. } in self.batches() {
            let priors = campaign.population().samples()[samples.clone()]
                .iter()
                .flat_map(|sample| sample.priors());
            batches.push(BatchJson {
                name,
                samples: samples.len(),
                complete: campaign.is_final_for(samples),
                amended: self.is_amended_for(samples),
                positives: campaign.findings().count_carriers(samples.clone()),
                tests_used: tests_json(campaign.tests_used_by(samples)),
                expected_tests: campaign.expected_tests_of(batch),
                entropy_bits: priors.map(|prior| prior.entropy_bits()).sum(),
            });
        }
        batches
    }

    /// None in a report of one batch.
    pub(super) fn batch_lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for batch in self.batches().iter().filter(|_| self.batches().len() > 1) {
            lines.push(format!(
                "{}, from {}: {}. {}: {}",
                printable(&batch.name),
                local_minute(self.campaign.arrival_of(batch).at),
                self.standing_of(&batch.samples),
                count(batch.samples.len(), "sample"),
                self.campaign.tally(batch.samples.clone())
            ));
        }
        lines
    }
}
