//! All targets together: each is read by itself, and the results are joined.

use super::findings::Findings;
use super::flags::Flag;
use super::interpretation::Interpretation;
use super::target_case::TargetCase;
use crate::evidence::Evidence;
use crate::model::{Population, Protocol, Target};

/// Everything that calls depend on.
#[derive(Clone, Copy)]
pub(crate) struct Case<'a> {
    pub(crate) population: &'a Population,
    pub(crate) protocol: &'a Protocol,
    pub(crate) evidence: &'a Evidence,
    pub(crate) interpretation: &'a Interpretation,
}

impl<'a> Case<'a> {
    pub(crate) fn of(self, target: Target) -> TargetCase<'a> {
        TargetCase {
            target,
            priors: self.population.priors_of(target),
            assay: self.protocol.assay_of(target),
            evidence: self.evidence.of(target),
            population: self.population,
            protocol: self.protocol,
            interpretation: self.interpretation,
        }
    }

    pub(crate) fn targets(self) -> impl Iterator<Item = TargetCase<'a>> {
        self.population.targets().map(move |target| self.of(target))
    }

    /// One well takes one aliquot, whatever it is tested for.
    pub(crate) fn aliquots_left(self, sample: usize) -> usize {
        self.of(Target::FIRST).aliquots_left(sample)
    }

    pub(crate) fn findings(self) -> Findings {
        Findings::joined(self, self.targets().map(TargetCase::findings).collect())
    }

    pub(crate) fn explain(self, flag: Flag, findings: &Findings) -> String {
        let explanation = self.of(flag.target).explain(flag, findings.of(flag.target));
        if !flag.kind.is_of_one_target() {
            return explanation;
        }
        self.protocol.targets.prefix(flag.target) + &explanation
    }
}
