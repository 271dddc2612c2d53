use super::interpretation::Interpretation;
use super::probability::{Posterior, posterior};
use crate::evidence::{Evidence, Test};
use crate::model::{Population, Protocol};

/// Everything that calls depend on.
#[derive(Clone, Copy)]
pub(crate) struct Case<'a> {
    pub(crate) population: &'a Population,
    pub(crate) protocol: &'a Protocol,
    pub(crate) evidence: &'a Evidence,
    pub(crate) interpretation: &'a Interpretation,
}

impl Case<'_> {
    pub(crate) fn aliquots_left(&self, sample: usize) -> usize {
        let used = self.evidence.tally(sample).aliquots_used as usize;
        self.protocol.limits.aliquots.get().saturating_sub(used)
    }

    pub(crate) fn posterior(&self) -> Posterior {
        self.posterior_of(self.evidence.tests())
    }

    /// As if only these tests had been run.
    pub(crate) fn posterior_of(&self, tests: &[Test]) -> Posterior {
        posterior(self.population.priors(), &self.protocol.assay, tests)
    }
}
