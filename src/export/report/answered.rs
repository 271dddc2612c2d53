//! The samples that got a call, by which alone priors and savings are judged, and what the plan
//! could be expected to find among them.

use super::Report;
use crate::model::{Call, Probability, Target};

/// How the plan's calls stand to the truth.
#[derive(Clone, Copy)]
pub(super) struct Accuracy {
    sensitivity: f64,
    false_positive_rate: f64,
}

impl Accuracy {
    pub(super) fn is_perfect(self) -> bool {
        self.sensitivity >= 1.0 && self.false_positive_rate <= 0.0
    }

    /// The chance that a sample with this prior is called positive.
    pub(super) fn called_positive(self, prior: Probability) -> Probability {
        let chance = prior.get() * self.sensitivity + prior.complement() * self.false_positive_rate;
        Probability::calculated(chance).unwrap_or(prior)
    }
}

/// Sums over the calls that are positive, suspected or negative, of every target.
#[derive(Default)]
pub(super) struct Answered {
    pub(super) samples: usize,
    pub(super) found: usize,
    /// Of their priors.
    pub(super) entropy: f64,
    /// The same of the most uncertain target alone.
    pub(super) entropy_bound: f64,
    /// What follows is of their calls, so it allows for the plan's errors.
    pub(super) expected: f64,
    pub(super) variance: f64,
    /// How surprising the calls are; infinite if the priors ruled them out.
    pub(super) bits: f64,
    pub(super) expected_bits: f64,
    pub(super) variance_of_bits: f64,
}

impl Report {
    /// As forecast at the start. Without a figure for the plan, two tests in a row stand in for it.
    pub(super) fn accuracy(&self, target: Target) -> Accuracy {
        let forecast = &self.batches()[0].forecast;
        let assay = self.settings().protocol.assay_of(target);
        // A one-round design's suspects are gone by the time that a campaign is judged.
        if assay.is_perfect() {
            return Accuracy {
                sensitivity: 1.0,
                false_positive_rate: 0.0,
            };
        }
        let two_tests = assay.sensitivity_at(forecast.largest_pool) * assay.sensitivity.get();
        // It may be from before the assay was stated, or from a release that fell back on 100%.
        let stated = forecast
            .sensitivity
            .filter(|&share| share < Probability::ONE);
        Accuracy {
            sensitivity: stated.map_or(two_tests, Probability::get),
            false_positive_rate: forecast.specificity.complement(),
        }
    }

    pub(super) fn answered(&self) -> Answered {
        let mut sums = Answered {
            samples: self.samples().filter(|row| is_an_answer(row.call)).count(),
            ..Answered::default()
        };
        for target in self.campaign.targets().all() {
            let accuracy = self.accuracy(target);
            let mut entropy = 0.0;
            for row in self
                .samples_for(target)
                .filter(|row| is_an_answer(row.call))
            {
                entropy += row.prior.entropy_bits();
                sums.add(
                    row.call != Call::Negative,
                    accuracy.called_positive(row.prior),
                );
            }
            sums.entropy += entropy;
            sums.entropy_bound = sums.entropy_bound.max(entropy);
        }
        sums
    }
}

impl Answered {
    fn add(&mut self, is_found: bool, chance: Probability) {
        self.found += usize::from(is_found);
        self.expected += chance.get();
        self.variance += chance.variance();
        self.bits -= if is_found {
            chance.get()
        } else {
            chance.complement()
        }
        .log2();
        self.expected_bits += chance.entropy_bits();
        if !chance.is_certain() {
            let bits_apart = chance.complement().log2() - chance.get().log2();
            self.variance_of_bits += chance.variance() * bits_apart.powi(2);
        }
    }
}

fn is_an_answer(call: Call) -> bool {
    matches!(call, Call::Positive | Call::Suspected | Call::Negative)
}
