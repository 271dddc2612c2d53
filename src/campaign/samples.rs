//! Withdrawals, corrected ids and notes.

use super::{Campaign, Event, Reason, Refusal, Subject};
use crate::model::{Basis, Call, SampleId};

impl Campaign {
    /// One that is negative already stays so.
    pub(crate) fn withdraw(&self, id: &str, reason: Reason) -> Result<Event, Refusal> {
        let sample = self.sample_named(id)?;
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
        Ok(Event::Withdrawn {
            sample,
            reason,
            retracts: false,
        })
    }

    /// For a specimen from the wrong patient. It loses any call, and its pools still count for the others.
    pub(crate) fn retract(&self, id: &str, reason: Reason) -> Result<Event, Refusal> {
        let sample = self.sample_named(id)?;
        if self.evidence.tally(sample).retracted {
            return Err(Refusal::WithdrawnAlready(self.id_of(sample).clone()));
        }
        Ok(Event::Withdrawn {
            sample,
            reason,
            retracts: true,
        })
    }

    pub(crate) fn rename(&self, id: &str, now: SampleId, reason: Reason) -> Result<Event, Refusal> {
        let sample = self.sample_named(id)?;
        if self.look_up(now.as_str()).specimen.is_some() {
            return Err(Refusal::Because(format!(
                "the id {now} is in use: another specimen of this campaign has it"
            )));
        }
        self.check_is_no_tube(&now)?;
        let was = self.id_of(sample).clone();
        Ok(Event::Renamed {
            sample,
            was,
            now,
            reason,
        })
    }

    /// `name` is a sample's id, a pool's, or such as `plate 2`.
    pub(crate) fn note(&self, name: &str, text: Reason) -> Result<Event, Refusal> {
        let subject = if let Ok(sample) = self.sample_named(name) {
            Subject::Sample(sample)
        } else if let Ok(pool) = self.pool_name(name)
            && self.evidence.test(pool.id).is_some()
        {
            Subject::Pool(self.pool_named(pool)?)
        } else if let Some(plate) =
            plate_named(name).filter(|plate| (1..=self.last_plate()).contains(plate))
        {
            Subject::Plate(plate)
        } else {
            return Err(Refusal::UnknownSubject(name.to_owned()));
        };
        Ok(Event::Noted { subject, text })
    }
}

fn plate_named(name: &str) -> Option<u32> {
    let name = name.to_ascii_lowercase();
    name.strip_prefix("plate")?.trim().parse().ok()
}
