//! Tests that somebody asks for: a pool of their own, or an urgent tube. No void loses one.

use std::ops::Range;
use std::sync::Arc;

use chrono::Local;

use super::{Admission, Campaign, Destination, Event, Level, Refusal};
use crate::evidence::Test;
use crate::inference::WantedPool;
use crate::model::{Barcode, PerTarget, Pool, Probability, Purpose, Sample, SampleId};

impl Campaign {
    /// A pool of the user's own. It joins the open round, or starts one.
    pub(crate) fn add_pool(
        &self,
        ids: &[impl AsRef<str>],
        barcode: Option<Barcode>,
    ) -> Result<Event, Refusal> {
        let mut members = Vec::new();
        for id in ids {
            members.push(self.sample_named(id.as_ref())?);
        }
        members.sort_unstable();
        self.check_members(&members)?;
        if let Some(barcode) = &barcode {
            self.check_is_free(barcode)?;
        }
        if let Some(mut round) = self.round_that_must_come_first() {
            let added = self.after(&round)?.added_pool(members, barcode)?;
            if let Event::RoundIssued { pools, .. } = &mut round {
                pools.push(added);
            }
            return Ok(round);
        }
        let layout = self.settings().layout.clone();
        let pool = self.added_pool(members, barcode)?;
        Ok(Event::PoolAdded { layout, pool })
    }

    fn added_pool(&self, members: Vec<usize>, barcode: Option<Barcode>) -> Result<Pool, Refusal> {
        let starts_a_round = self.evidence.open_count() == 0;
        Ok(Pool {
            id: self.evidence.next_pool_id(),
            round: self.evidence.round() + u32::from(starts_a_round),
            members: members.into(),
            place: self.free_place()?,
            purpose: Purpose::Added,
            barcode,
        })
    }

    /// `None` if its own test is open already.
    pub(crate) fn test_at_once(&self, name: &str) -> Result<Option<Event>, Refusal> {
        if self
            .own_tests_of(self.sample_named(name)?)
            .any(Test::is_open)
        {
            return Ok(None);
        }
        self.add_pool(&[name], None).map(Some)
    }

    /// A new specimen, which is tested alone. It amends no finished batch, but begins another.
    pub(crate) fn admit_at_once(&self, id: SampleId) -> Result<Event, Refusal> {
        let mut sample = Sample::new(id, self.usual_priors());
        sample.test_alone = true;
        self.check_may_arrive(&sample)?;
        let batch = if self.takes_scans() {
            self.batch_for_a_scan(&sample, false)
        } else if self.has_finished(&self.latest_batch().samples)
            || self.is_in_the_latest_batch(&sample)
        {
            self.unused_batch_name(&format!("urgent-{}", Local::now().date_naive()))
        } else {
            None
        };
        let destination = Destination::New {
            layout: self.settings().layout.clone(),
            pool: self.added_pool(vec![self.population.len()], None)?,
            level: Level::ALONE,
        };
        Ok(Event::Admitted(Arc::new(Admission {
            sample,
            batch,
            list: None,
            destination,
        })))
    }

    /// The mean of the latest batch's, for a specimen of which nothing is known.
    pub(crate) fn usual_priors(&self) -> PerTarget<Probability> {
        let latest = &self.latest_batch().samples;
        PerTarget::from_fn(self.targets().count(), |target| {
            let priors = &self.population.priors_of(target)[latest.clone()];
            // Summed from the first, so that equal priors have exactly that mean.
            let first = priors[0].get();
            let excess: f64 = priors.iter().map(|prior| prior.get() - first).sum();
            Probability::calculated(first + excess / priors.len() as f64).unwrap_or(priors[0])
        })
    }

    /// The added tests that were voided, each as it is to be run again.
    pub(super) fn owed_tests(&self) -> impl Iterator<Item = WantedPool> {
        self.voided_additions.iter().filter_map(|&voided| {
            let mut members = self.evidence.test(voided)?.members().to_vec();
            members.retain(|&member| !self.evidence.tally(member).withdrawn);
            self.check_members(&members).ok()?;
            Some(WantedPool {
                repeats: Some(voided),
                ..WantedPool::new(members, Purpose::Added)
            })
        })
    }

    pub(super) fn owes_a_test_to(&self, samples: &Range<usize>) -> bool {
        let mut members = self.owed_tests().flat_map(|pool| pool.members);
        members.any(|member| samples.contains(&member))
    }
}
