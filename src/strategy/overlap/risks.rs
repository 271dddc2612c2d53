//! What a design is fitted to: its samples' chances, target by target.
//!
//! A pool clears its members of each target that it does not show, whatever else it shows. So a sample
//! is masked only by others that carry the same target, and each target is priced by itself.

use crate::model::{Call, Probability, Target};
use crate::strategy::kit::Context;

/// Every list has the design's samples in the same order.
pub(super) struct Risks {
    /// Of carrying any target, ascending.
    pub(super) any: Vec<Probability>,
    pub(super) by_target: Vec<TargetRisks>,
}

pub(super) struct TargetRisks {
    pub(super) target: Target,
    pub(super) chances: Vec<Probability>,
    /// How much of a sample's later test is this target's to pay: none if it has its call already, and
    /// else the chance that no earlier target has paid, by being positive.
    pub(super) shares: Vec<f64>,
}

impl Risks {
    pub(super) fn by_priors(samples: &[usize], context: &Context) -> Self {
        let population = context.case.population;
        Self::new(samples, context, |target| population.priors_of(target))
    }

    pub(super) fn by_posteriors(samples: &[usize], context: &Context) -> Self {
        Self::new(samples, context, |target| context.posterior_of(target))
    }

    fn new<'a>(
        samples: &[usize],
        context: &Context,
        chances_of: impl Fn(Target) -> &'a [Probability],
    ) -> Self {
        let mut any = vec![Probability::ZERO; samples.len()];
        let mut by_target = Vec::new();
        for target in context.case.population.targets() {
            let verdicts = &context.findings.of(target).verdicts;
            let all_chances = chances_of(target);
            let mut chances = Vec::with_capacity(samples.len());
            let mut shares = Vec::with_capacity(samples.len());
            for (&sample, so_far) in samples.iter().zip(&mut any) {
                let is_open = verdicts[sample].call == Call::Pending;
                chances.push(all_chances[sample]);
                shares.push(if is_open { so_far.complement() } else { 0.0 });
                *so_far = so_far.or(all_chances[sample]);
            }
            by_target.push(TargetRisks {
                target,
                chances,
                shares,
            });
        }
        Self { any, by_target }
    }

    pub(super) fn len(&self) -> usize {
        self.any.len()
    }

    /// The first sample of every `step`.
    pub(super) fn thinned(&self, step: usize) -> Self {
        let mut by_target = Vec::new();
        for risks in &self.by_target {
            by_target.push(TargetRisks {
                target: risks.target,
                chances: every(step, &risks.chances),
                shares: every(step, &risks.shares),
            });
        }
        Self {
            any: every(step, &self.any),
            by_target,
        }
    }
}

fn every<T: Copy>(step: usize, values: &[T]) -> Vec<T> {
    values.iter().copied().step_by(step).collect()
}
