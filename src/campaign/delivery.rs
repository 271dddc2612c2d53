//! Samples that arrive while a campaign is under way: late ones, or a new batch.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use chrono::Local;

use super::{Addition, BatchName, Campaign, Event, Refusal, Source};
use crate::model::{Call, Population, Sample, SampleId, Slot};

words! {
    /// What a sample is taken for, if the campaign has its id already.
    pub(crate) enum Known {
        /// The same tube, which is left out.
        Skip = "skip",
        /// A new specimen.
        New = "new",
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Delivery {
    pub(crate) samples: Vec<Sample>,
    /// Without one, or with its name, they join the latest batch.
    pub(crate) batch: Option<BatchName>,
    /// Without this, an id that the campaign has is refused.
    pub(crate) known: Option<Known>,
    pub(crate) source: Option<Source>,
    /// As in [`Addition`]. They are among the samples, and are left out.
    pub(crate) held_back: Vec<SampleId>,
    /// What any learnt priors were learnt from, in words.
    pub(crate) priors_from: Option<String>,
    /// Such a sheet is a new round of collection, and not a list of follow-ups.
    pub(crate) has_a_column_of_pools: bool,
}

impl Campaign {
    /// They join the next round, with the full allowance of rounds. `None` if all were skipped.
    pub(crate) fn receive(&self, delivery: Delivery) -> Result<Option<Event>, Refusal> {
        let Delivery {
            mut samples,
            batch,
            known,
            source,
            held_back,
            priors_from,
            has_a_column_of_pools,
        } = delivery;
        let is_left_out = |sample: &Sample| {
            held_back.contains(&sample.id)
                || (known == Some(Known::Skip)
                    && self.population.find(sample.id.as_str()).is_some())
        };
        let left_out: Vec<Sample> = samples
            .extract_if(.., |sample| is_left_out(sample))
            .collect();
        self.check_known_ids(&samples, known)?;
        if samples.is_empty() {
            return Ok(None);
        }
        self.check_no_tube_is_broken_up(&samples, &left_out)?;
        let mut batch = batch.filter(|name| name.as_str() != self.latest_batch().name);
        if batch.is_none()
            && samples
                .iter()
                .any(|sample| self.is_in_the_latest_batch(sample))
        {
            let sheet = source
                .as_ref()
                .map_or("again", |source| source.name.as_str());
            batch = self.unused_batch_name(sheet.rsplit_once('.').map_or(sheet, |(stem, _)| stem));
        }
        if let Some(name) = batch
            .as_ref()
            .filter(|name| self.batch_named(name.as_str()).is_ok())
        {
            return Err(Refusal::BatchNameTaken(name.clone()));
        }
        self.keep_the_untagged_apart(&mut samples)?;
        self.check_positions_are_free(&samples)?;
        self.check_barcodes_of(&samples)?;
        let mut follows_up = Vec::new();
        for sample in samples
            .iter_mut()
            .filter(|sample| sample.labs_pool().is_none())
        {
            let earlier = self.population.find(sample.id.as_str());
            let awaited = earlier.filter(|&earlier| self.awaits_a_new_specimen(earlier));
            sample.test_alone |= awaited.is_some();
            follows_up.extend(awaited.filter(|_| !has_a_column_of_pools));
        }

        let end = self.population.len();
        let is_new = batch.is_some();
        let batch_start = if is_new {
            end
        } else {
            self.latest_batch().samples.start
        };
        let linked_start = if self.stands_apart(is_new) {
            end
        } else {
            self.linked_batches[self.linked_batches.len() - 1]
                .samples
                .start
        };
        let choose_from = |first: usize| -> Result<_, Refusal> {
            self.choose(
                &self.population_from(first, &samples)?,
                &self.rules.settings,
            )
        };
        let choice = choose_from(linked_start)?;
        let method = choice.planner.method();
        let forecast = if batch_start == linked_start {
            choice.forecast
        } else {
            choose_from(batch_start)?.forecast
        };
        Ok(Some(Event::SamplesAdded(Arc::new(Addition {
            samples,
            method,
            batch,
            forecast: Some(forecast),
            source,
            held_back,
            priors_from,
            follows_up,
        }))))
    }

    /// An id and a batch must name one specimen, so such a sample has to begin another batch.
    pub(super) fn is_in_the_latest_batch(&self, sample: &Sample) -> bool {
        let earlier = self.population.find(sample.id.as_str());
        earlier.is_some_and(|earlier| self.latest_batch().samples.contains(&earlier))
    }

    /// For one new specimen, whose id may be a returning one.
    pub(super) fn check_may_arrive(&self, sample: &Sample) -> Result<(), Refusal> {
        self.check_known_ids(std::slice::from_ref(sample), Some(Known::New))?;
        self.check_is_no_tube(&sample.id)
    }

    /// Batches that wait for their first round together may share its pools.
    pub(super) fn stands_apart(&self, is_a_new_batch: bool) -> bool {
        is_a_new_batch
            && self
                .linked_batches
                .last()
                .is_some_and(|linked| !linked.pools.is_empty())
    }

    fn population_from(&self, first: usize, late: &[Sample]) -> Result<Population, Refusal> {
        if first == self.population.len() {
            return Ok(late.to_vec().try_into()?);
        }
        let mut population = self.population.excerpt(first..self.population.len());
        population.extend(late)?;
        Ok(population)
    }

    /// The latest specimens of those ids that the campaign has.
    pub(crate) fn known_among(&self, samples: &[Sample]) -> Vec<usize> {
        let known = samples
            .iter()
            .filter_map(|sample| self.population.find(sample.id.as_str()));
        known.collect()
    }

    /// Whether its tube must be kept: it has no call, or a pool of its has no result.
    pub(crate) fn needs_its_tube(&self, sample: usize) -> bool {
        let tally = self.evidence.tally(sample);
        self.findings().verdicts[sample].call == Call::Pending
            || (tally.open > 0 && !tally.withdrawn)
    }

    /// The name itself, or else that with the date, as for a lab that calls each sheet `today.csv`.
    pub(crate) fn unused_batch_name(&self, name: &str) -> Option<BatchName> {
        let today = format!("-{}", Local::now().date_naive());
        let dated = format!("{}{today}", name.strip_suffix(&today).unwrap_or(name));
        let counted = (2..).map(|count| format!("{dated}-{count}"));
        let names = [name.to_owned(), dated.clone()].into_iter().chain(counted);
        names
            .filter(|name| self.batch_named(name).is_err())
            .find_map(|name| name.parse().ok())
    }

    /// A tube holds what it holds: without one member, its result would be put down to the others.
    fn check_no_tube_is_broken_up(
        &self,
        kept: &[Sample],
        left_out: &[Sample],
    ) -> Result<(), Refusal> {
        let tubes: HashSet<&str> = kept.iter().filter_map(Sample::labs_pool).collect();
        for sample in left_out
            .iter()
            .filter(|_| self.protocol().pool_by.is_the_labs())
        {
            if let Some(tube) = sample.labs_pool().filter(|tube| tubes.contains(tube)) {
                return Err(Refusal::WouldBreakUpATube {
                    tube: tube.into(),
                    left_out: sample.id.clone(),
                });
            }
        }
        Ok(())
    }

    fn check_known_ids(&self, samples: &[Sample], known: Option<Known>) -> Result<(), Refusal> {
        let mut earlier = self.known_among(samples);
        let ids = |samples: Vec<usize>| -> Vec<SampleId> {
            samples
                .into_iter()
                .map(|sample| self.id_of(sample).clone())
                .collect()
        };
        match known {
            Some(Known::Skip) => {}
            Some(Known::New) => {
                earlier.retain(|&sample| self.needs_its_tube(sample));
                if !earlier.is_empty() {
                    return Err(Refusal::StillPending(ids(earlier)));
                }
            }
            None if earlier.is_empty() => {}
            None => return Err(Refusal::KnownAlready(ids(earlier))),
        }
        Ok(())
    }

    /// Where every other sample has the `keep_apart_by` tag, lacking it is an oversight, not
    /// something in common. One such sample is tested alone; several are refused.
    fn keep_the_untagged_apart(&self, late: &mut [Sample]) -> Result<(), Refusal> {
        let Some(tag) = &self.protocol().keep_apart_by else {
            return Ok(());
        };
        if self
            .population
            .samples()
            .iter()
            .any(|sample| lacks_tag(sample, tag))
        {
            return Ok(());
        }
        let mut untagged: Vec<&mut Sample> = late
            .iter_mut()
            .filter(|sample| lacks_tag(sample, tag))
            .collect();
        match &mut untagged[..] {
            [] => {}
            [only] => only.test_alone = true,
            several => {
                return Err(Refusal::Untagged {
                    tag: tag.clone(),
                    samples: several.iter().map(|sample| sample.id.clone()).collect(),
                });
            }
        }
        Ok(())
    }

    /// A position is free again once its tube has a call.
    fn check_positions_are_free(&self, late: &[Sample]) -> Result<(), Refusal> {
        let mut taken = HashMap::new();
        for sample in self
            .everyone()
            .filter(|&sample| self.needs_its_tube(sample))
        {
            taken.extend(place_of(&self.population[sample]).map(|place| (place, sample)));
        }
        for sample in late {
            if let Some(&other) = place_of(sample).and_then(|place| taken.get(&place)) {
                return Err(Refusal::PositionTaken {
                    sample: sample.id.clone(),
                    position: sample.source(),
                    other: self.id_of(other).clone(),
                });
            }
        }
        Ok(())
    }

    /// Whether a later sample has taken its id or its position, so that its tube may be mistaken.
    pub(crate) fn is_displaced(&self, sample: usize) -> bool {
        // Nothing has arrived since the start, as in most campaigns.
        if self.population.len() == self.start.samples.len() {
            return false;
        }
        self.displaced.get_or_init(|| self.find_the_displaced())[sample]
    }

    fn find_the_displaced(&self) -> Arc<[bool]> {
        let mut displaced = vec![false; self.population.len()];
        let mut taken = HashSet::new();
        for (index, sample) in self.population.samples().iter().enumerate().rev() {
            let has_lost_its_place = place_of(sample).is_some_and(|place| !taken.insert(place));
            displaced[index] =
                has_lost_its_place || self.population.find(sample.id.as_str()) != Some(index);
        }
        displaced.into()
    }
}

fn place_of(sample: &Sample) -> Option<(&str, Slot)> {
    Some((sample.rack.as_deref()?, sample.position?))
}

fn lacks_tag(sample: &Sample, tag: &str) -> bool {
    sample.tag(tag).is_none() && !sample.test_alone
}
