//! The probabilities that calls consult. They are slow, so they are worked out only if a call needs
//! one, and only for the samples that could be likely.

use std::cell::OnceCell;
use std::sync::Arc;

use super::probability::posterior_around;
use super::target_case::TargetCase;
use crate::model::Probability;

pub(super) struct Chances<'a> {
    case: TargetCase<'a>,
    could_be_likely: OnceCell<Vec<bool>>,
    probability: OnceCell<Arc<[Probability]>>,
}

impl<'a> Chances<'a> {
    pub(super) fn new(case: TargetCase<'a>) -> Self {
        Self {
            case,
            could_be_likely: OnceCell::new(),
            probability: OnceCell::new(),
        }
    }

    /// As the report gives it, for a sample that shares a test, however remotely, with a positive one.
    pub(super) fn of(&self, sample: usize) -> Probability {
        let probability = self.probability.get_or_init(|| {
            if self.case.interpretation.goes_by_probability() {
                return self.case.probabilities();
            }
            let TargetCase {
                priors,
                assay,
                evidence,
                ..
            } = self.case;
            let is_wanted = |sample: usize| self.could_be_likely()[sample];
            posterior_around(priors, assay, evidence.tests(), is_wanted)
                .probability
                .into()
        });
        probability[sample]
    }

    pub(super) fn is_likelier_than_not(&self, sample: usize) -> bool {
        self.could_be_likely()[sample] && self.of(sample) > Probability::HALF
    }

    /// Only a positive test can raise a sample above its prior.
    fn could_be_likely(&self) -> &[bool] {
        self.could_be_likely.get_or_init(|| {
            let priors = self.case.priors.iter();
            let mut could_be: Vec<bool> = priors.map(|&prior| prior > Probability::HALF).collect();
            for test in self
                .case
                .evidence
                .tests()
                .iter()
                .filter(|test| test.is_positive())
            {
                for &member in test.members() {
                    could_be[member] = true;
                }
            }
            could_be
        })
    }
}
