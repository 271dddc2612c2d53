//! New specimens from people who were pooled at collection. One that is scanned is a test of that
//! person's sample. One that comes on a sheet is a sample of a later batch, whose call answers for them.

use std::ops::Range;

use super::{Campaign, Event};
use crate::model::{Call, Purpose};

fn is_unsettled(call: &Call) -> bool {
    matches!(call, Call::Suspected | Call::Inconclusive)
}

impl Campaign {
    pub(crate) fn has_no_tube(&self, sample: usize) -> bool {
        let protocol = &self.rules_of(sample).settings.protocol;
        protocol.has_no_tube(&self.population[sample])
    }

    /// Whether it was pooled at collection and its pool has not settled it.
    pub(crate) fn awaits_a_new_specimen(&self, sample: usize) -> bool {
        self.has_no_tube(sample)
            && self.findings().calls_of(sample).iter().any(is_unsettled)
            && self.evidence.tally(sample).open == 0
    }

    /// For one who awaits a new specimen: the first that has come on a later sheet, and was not withdrawn.
    pub(super) fn new_specimen_of(&self, sample: usize) -> Option<usize> {
        let specimens = self.population.specimens(self.id_of(sample).as_str());
        let later = specimens.take_while(|&later| later > sample);
        later
            .filter(|&later| self.findings().verdicts[later].call != Call::Withdrawn)
            .last()
            .filter(|_| self.awaits_a_new_specimen(sample))
    }

    /// Those of them who await a new specimen, and of whom none has come.
    pub(crate) fn to_collect_again(&self, samples: Range<usize>) -> impl Iterator<Item = usize> {
        samples.filter(|&sample| {
            self.awaits_a_new_specimen(sample) && self.new_specimen_of(sample).is_none()
        })
    }

    pub(crate) fn specimens_owed(&self) -> usize {
        if !self.protocol().pooled_at_collection {
            return 0;
        }
        self.to_collect_again(self.everyone()).count()
    }

    /// Whether a sheet of follow-ups has brought its answer, so that its own call would only confuse.
    pub(super) fn is_answered_by_a_follow_up(&self, sample: usize) -> bool {
        self.followed_up.contains(&sample)
            && self
                .new_specimen_of(sample)
                .is_some_and(|later| self.findings().verdicts[later].call != Call::Pending)
    }

    /// Whether a call gave way to a scanned new specimen's, as it was always meant to.
    pub(super) fn was_settled_by_a_follow_up(&self, sample: usize, was: Call) -> bool {
        is_unsettled(&was)
            && self.has_no_tube(sample)
            && self
                .own_tests_of(sample)
                .any(|test| test.pool.purpose == Purpose::Added && test.reading().is_some())
    }

    /// A suspected call waits for such a test. An inconclusive one was final, so the test amends it.
    pub(super) fn is_routine_follow_up(&self, event: &Event) -> bool {
        let is_suspected = |&member: &usize| {
            self.awaits_a_new_specimen(member)
                && !self
                    .findings()
                    .calls_of(member)
                    .contains(&Call::Inconclusive)
        };
        matches!(event, Event::PoolAdded { pool, .. } if pool.members.iter().all(is_suspected))
    }
}
