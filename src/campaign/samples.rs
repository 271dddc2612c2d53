//! Operations that change who takes part, and notes.

use std::collections::HashSet;

use super::{Campaign, Event, Reason, Refusal, Subject};
use crate::model::{Basis, Call, PoolName, Sample};
use crate::planning;

impl Campaign {
    /// Late samples join the next round, with the full allowance of rounds.
    pub(crate) fn add_samples(&self, mut samples: Vec<Sample>) -> Result<Event, Refusal> {
        self.keep_the_untagged_apart(&mut samples)?;
        let population = self.population.with(&samples)?;
        self.check_positions_are_free(&samples)?;
        let method = planning::choose(&population, &self.settings)?
            .planner
            .method();
        Ok(Event::SamplesAdded { samples, method })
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

    fn check_positions_are_free(&self, late: &[Sample]) -> Result<(), Refusal> {
        let mut taken = HashSet::new();
        for sample in self.population.samples() {
            if sample.rack.is_some() && sample.position.is_some() {
                taken.insert((&sample.rack, sample.position));
            }
        }
        for sample in late {
            if taken.contains(&(&sample.rack, sample.position)) {
                return Err(Refusal::PositionTaken {
                    sample: sample.id.clone(),
                    position: sample.source(),
                });
            }
        }
        Ok(())
    }

    /// One that is negative already stays so.
    pub(crate) fn withdraw(&self, id: &str, reason: Reason) -> Result<Event, Refusal> {
        let sample = self.population.require(id)?;
        let id = self.population[sample].id.clone();
        if self.evidence.tally(sample).withdrawn {
            return Err(Refusal::WithdrawnAlready(id));
        }
        let findings = self.findings();
        // A positive of its own outlasts a withdrawal, so one whose other targets are pending may go.
        let is_inferred_positive = self.targets().all().any(|target| {
            let verdict = findings.of(target).verdicts[sample];
            verdict.call == Call::Positive && verdict.basis == Basis::Inferred
        });
        if is_inferred_positive || findings.verdicts[sample].call == Call::Positive {
            return Err(Refusal::WouldHideAPositive(id));
        }
        Ok(Event::Withdrawn { sample, reason })
    }

    /// `name` is a sample's id or a pool's.
    pub(crate) fn note(&self, name: &str, text: Reason) -> Result<Event, Refusal> {
        let subject = if let Some(sample) = self.population.find(name) {
            Subject::Sample(sample)
        } else if let Ok(pool) = name.parse::<PoolName>()
            && self.evidence.test(pool.id).is_some()
        {
            Subject::Pool(self.pool_named(pool)?)
        } else {
            return Err(Refusal::UnknownSubject(name.to_owned()));
        };
        Ok(Event::Noted { subject, text })
    }
}

fn lacks_tag(sample: &Sample, tag: &str) -> bool {
    sample.tag(tag).is_none() && !sample.test_alone
}
