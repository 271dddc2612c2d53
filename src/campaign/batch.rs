//! A batch is what arrived together, and what a report is signed for.

use std::ops::Range;

use super::signed::Signed;
use super::{Addition, Campaign, ControlReading, Refusal, Source, Stamp};
use crate::evidence::Test;
use crate::model::{Call, PoolId, Purpose, SampleId};
use crate::planning::Forecast;
use crate::strategy::tests_for_a_pool;

#[derive(Debug, Clone)]
pub(crate) struct Batch {
    /// The first has the campaign's name.
    pub(crate) name: String,
    /// Late samples join the latest batch, so a batch's samples follow one another.
    pub(crate) samples: Range<usize>,
    /// The entries that brought its samples. There is at least one.
    pub(crate) entries: Vec<usize>,
    pub(crate) sources: Vec<Source>,
    /// As in [`Addition`].
    pub(crate) held_back: Vec<SampleId>,
    pub(crate) priors_from: Option<String>,
    pub(crate) forecast: Forecast,
    /// The samples that the forecast is of. Format 3 made none for late ones.
    pub(crate) forecast_of: Range<usize>,
    /// The pools that arrived with their specimens after the forecast was made.
    pub(crate) unforecast: Vec<PoolId>,
    pub(super) signed: Signed,
}

impl Batch {
    /// Grows by the samples of an entry, up to the `end` of the campaign's.
    pub(super) fn take_in(&mut self, addition: &Addition, end: usize, entry: usize) {
        self.samples.end = end;
        self.signed = Signed::default();
        self.entries.push(entry);
        self.sources.extend(addition.source.clone());
        self.held_back.extend_from_slice(&addition.held_back);
        self.priors_from = self.priors_from.take().or(addition.priors_from.clone());
        if let Some(forecast) = &addition.forecast {
            self.forecast = forecast.clone();
            self.forecast_of = self.samples.clone();
            self.unforecast.clear();
        }
    }

    /// Whether all of its samples came one at a time, each with its first test.
    pub(crate) fn came_by_scans(&self) -> bool {
        self.forecast.expected_tests == 0.0 && !self.unforecast.is_empty()
    }
}

impl Campaign {
    /// At least one, and the oldest first.
    pub(crate) fn batches(&self) -> &[Batch] {
        &self.batches
    }

    pub(crate) fn has_several_batches(&self) -> bool {
        self.batches.len() > 1
    }

    pub(crate) fn latest_batch(&self) -> &Batch {
        &self.batches[self.batches.len() - 1]
    }

    /// Its place among the batches.
    pub(crate) fn batch_of(&self, sample: usize) -> usize {
        let later = self
            .batches
            .partition_point(|batch| batch.samples.start <= sample);
        later.saturating_sub(1)
    }

    /// The name of a sample's batch, if there are several.
    pub(crate) fn batch_label(&self, sample: usize) -> Option<&str> {
        let batch = &self.batches[self.batch_of(sample)];
        self.has_several_batches().then_some(batch.name.as_str())
    }

    pub(crate) fn batch_named(&self, name: &str) -> Result<usize, Refusal> {
        let mut batches = self.batches.iter();
        batches
            .position(|batch| batch.name == name.trim())
            .ok_or_else(|| Refusal::UnknownBatch {
                name: name.to_owned(),
                latest: self
                    .batches
                    .iter()
                    .rev()
                    .map(|batch| batch.name.clone())
                    .collect(),
            })
    }

    /// The earlier specimens of those ids that the batch held back, and that have not been added since.
    pub(crate) fn still_held_back<'a>(&'a self, batch: &'a Batch) -> impl Iterator<Item = usize> {
        let latest = batch
            .held_back
            .iter()
            .filter_map(|id| self.population.find(id.as_str()));
        latest.filter(|&sample| sample < batch.samples.start)
    }

    pub(crate) fn arrival_of(&self, batch: &Batch) -> &Stamp {
        &self.log[batch.entries[0] - 1].stamp
    }

    /// Of the entry that brought it, or of an earlier one of its batch.
    pub(crate) fn arrival_of_sample(&self, sample: usize) -> &Stamp {
        self.arrival_of(&self.batches[self.batch_of(sample)])
    }

    pub(crate) fn everyone(&self) -> Range<usize> {
        0..self.population.len()
    }

    /// Those of one batch, or else everyone.
    pub(crate) fn samples_of(&self, batch: Option<usize>) -> Range<usize> {
        batch.map_or(self.everyone(), |batch| self.batches[batch].samples.clone())
    }

    /// The samples from the oldest batch that is not final, or that the latest run tested.
    pub(crate) fn in_hand(&self) -> Range<usize> {
        if !self.has_several_batches() {
            return self.everyone();
        }
        let mut oldest = self.latest_batch().samples.start;
        let unfinished = self
            .batches
            .iter()
            .find(|batch| !self.has_finished(&batch.samples));
        oldest = unfinished.map_or(oldest, |batch| batch.samples.start);
        let failed = self.failed_controls();
        let held = failed
            .iter()
            .flat_map(|control| self.evidence.tests_on_plate(control.plate));
        for test in self.evidence.latest_run().iter().chain(held) {
            oldest = oldest.min(test.members()[0]);
        }
        self.batches[self.batch_of(oldest)].samples.start..self.population.len()
    }

    /// The tests that hold any of these samples, in the order of their batches.
    pub(crate) fn tests_of(
        &self,
        samples: &Range<usize>,
    ) -> impl Iterator<Item = &Test> + Clone + use<'_> {
        let pools = self
            .linked_to(samples)
            .iter()
            .flat_map(|linked| &linked.pools);
        let samples = samples.clone();
        pools
            .map(|pool| &self.evidence.tests()[pool.index()])
            .filter(move |test| test.has_members_among(&samples))
    }

    /// A pool that mixes batches counts for each by its share of the members.
    pub(crate) fn tests_used_by(&self, samples: &Range<usize>) -> f64 {
        let mut used = 0.0;
        for test in self.tests_of(samples).filter(|test| test.is_used()) {
            used += test.share_of(samples);
        }
        used
    }

    /// Its forecast, and for each pool that was scanned since, what a perfect assay would take.
    pub(crate) fn expected_tests_of(&self, batch: &Batch) -> f64 {
        let rounds = self
            .rules_of(batch.samples.start)
            .settings
            .protocol
            .limits
            .rounds_for_a_sample();
        let mut tests = batch.forecast.expected_tests;
        for pool in &batch.unforecast {
            let members = self.evidence.tests()[pool.index()].members().iter();
            tests += tests_for_a_pool(members.map(|&member| self.population[member].prior), rounds);
        }
        tests
    }

    pub(crate) fn open_pools_of(&self, samples: &Range<usize>) -> usize {
        if *samples == self.everyone() {
            return self.evidence.open_count();
        }
        self.tests_of(samples).filter(|test| test.is_open()).count()
    }

    /// Whether nothing is left to test of these samples.
    pub(crate) fn has_finished(&self, samples: &Range<usize>) -> bool {
        if self.owes_a_test_to(samples) {
            return false;
        }
        if self
            .linked_to(samples)
            .iter()
            .all(|linked| self.are_finished(linked))
        {
            return true;
        }
        if self.open_pools_of(samples) > 0 {
            return false;
        }
        self.linked_to(samples).iter().all(|linked| {
            let findings = self.findings_of(linked);
            let first = linked.samples.start;
            let own =
                samples.start.saturating_sub(first)..samples.end.min(linked.samples.end) - first;
            findings.count(Call::Pending, own) == 0
        })
    }

    /// Whether they are finished, and no failed control holds their calls.
    pub(crate) fn is_final_for(&self, samples: &Range<usize>) -> bool {
        self.has_finished(samples) && self.failed_controls_of(samples).is_empty()
    }

    pub(crate) fn failed_controls_of(&self, samples: &Range<usize>) -> Vec<ControlReading> {
        let mut failed = self.failed_controls();
        failed.retain(|control| self.is_on_plate(samples, control.plate));
        failed
    }

    pub(crate) fn is_on_plate(&self, samples: &Range<usize>, plate: u32) -> bool {
        let mut tests = self.evidence.tests_on_plate(plate).iter();
        tests.any(|test| test.has_members_among(samples))
    }

    /// Each sample's call for each target in turn. It costs nothing for the other batches.
    pub(super) fn calls_of_batch(&self, batch: usize) -> Vec<Call> {
        let samples = self.batches[batch].samples.clone();
        let linked = &self.linked_batches[self.place_of_linked(samples.start)];
        let findings = self.findings_of(linked);
        let mut calls = Vec::with_capacity(samples.len() * self.targets().count());
        for sample in samples {
            calls.extend(findings.calls_of(sample - linked.samples.start).iter());
        }
        calls
    }

    /// Rounds beyond `max_rounds`, which only repeats and the user's own pools cause.
    pub(crate) fn rounds_over_limit(&self, samples: &Range<usize>) -> usize {
        let protocol = &self.rules_of(samples.end - 1).settings.protocol;
        let is_a_new_specimen =
            |test: &&Test| protocol.pooled_at_collection && test.pool.purpose == Purpose::Added;
        let most = self.evidence.most_rounds(
            self.tests_of(samples)
                .filter(|test| !is_a_new_specimen(test)),
        );
        most.saturating_sub(protocol.limits.rounds.get())
    }
}
