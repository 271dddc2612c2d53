//! One target's view of a case, on which all the calling rules work.

use std::sync::Arc;

use super::interpretation::{Interpretation, TargetData};
use super::probability::{Posterior, posterior};
use crate::evidence::{Evidence, Test};
use crate::model::{Assay, OnDiscordant, Population, Probability, Protocol, Target};

/// A sample whose own test fails this often is given up, so that repeats are bounded.
const MOST_OWN_FAILURES: i32 = 2;
/// So is one that this many answers of its own do not settle.
const MOST_OWN_ANSWERS: i32 = 5;

/// Everything that one target's calls depend on. Targets are taken as independent, so it knows nothing
/// of the others.
#[derive(Clone, Copy)]
pub(crate) struct TargetCase<'a> {
    pub(super) target: Target,
    pub(crate) priors: &'a [Probability],
    pub(crate) assay: &'a Assay,
    pub(crate) evidence: &'a Evidence,
    pub(super) population: &'a Population,
    pub(super) protocol: &'a Protocol,
    pub(super) interpretation: &'a Interpretation,
}

impl TargetCase<'_> {
    pub(super) fn data(&self) -> TargetData<'_> {
        TargetData {
            target: self.target,
            priors: self.priors,
            assay: self.assay,
            evidence: self.evidence,
        }
    }

    pub(crate) fn aliquots_left(&self, sample: usize) -> usize {
        let used = self.evidence.tally(sample).aliquots_used as usize;
        self.protocol.limits.aliquots.get().saturating_sub(used)
    }

    /// It has no test open, and can have no other.
    pub(super) fn is_spent(&self, sample: usize) -> bool {
        let tally = self.evidence.tally(sample);
        tally.open == 0
            && (tally.own_failed >= MOST_OWN_FAILURES
                || self.aliquots_left(sample) == 0
                || (tally.answered + tally.own_failed > 0 && self.has_no_tube(sample)))
    }

    pub(super) fn has_no_tube(&self, sample: usize) -> bool {
        self.protocol.has_no_tube(&self.population[sample])
    }

    /// Whether results that leave it in doubt may be followed by another test of its own. Under a
    /// perfect assay they mean a slip, which no lab accepts.
    pub(super) fn may_retest(&self, sample: usize) -> bool {
        let tally = self.evidence.tally(sample);
        let lab_retests =
            self.protocol.on_discordant == OnDiscordant::Retest || self.assay.is_perfect();
        lab_retests
            && !self.is_spent(sample)
            && tally.own_positive + tally.own_negative < MOST_OWN_ANSWERS
    }

    pub(crate) fn posterior(&self) -> Posterior {
        self.posterior_of(self.evidence.tests())
    }

    /// The posterior alone. Under a plan that goes by it, it is worked out only once for each round.
    pub(crate) fn probabilities(&self) -> Arc<[Probability]> {
        if !self.interpretation.goes_by_probability() {
            return self.posterior().probability.into();
        }
        self.interpretation
            .after_round(self.evidence.round(), self.data())
    }

    /// As if only these tests had been run.
    pub(crate) fn posterior_of(&self, tests: &[Test]) -> Posterior {
        posterior(self.priors, self.assay, tests)
    }
}
