//! Each sample's chance of being positive, and how the uncertainty fell as the tests came in.

use std::ops::Range;

use super::Report;
use crate::campaign::Campaign;
use crate::inference::{Case, Posterior};
use crate::model::{Probability, Target};

/// Samples and pool members that all points together may visit: each needs a whole posterior.
const WORK_BUDGET: usize = 2_000_000;
/// Enough to show a shape, even where that goes over the budget.
const FEWEST_STEPS: usize = 4;
/// Enough to look smooth.
const MOST_STEPS: usize = 48;

/// As much of a report as the screens draw while the work goes on.
pub(crate) struct Outlook {
    /// The length of the log that it was made from.
    pub(crate) entries: usize,
    /// For each target.
    posteriors: Vec<Posterior>,
    /// Of the work in hand.
    pub(crate) curve: Vec<(f64, f64)>,
}

impl Outlook {
    pub(crate) fn of(campaign: &Campaign) -> Self {
        Self {
            entries: campaign.log().len(),
            posteriors: posteriors(campaign, &campaign.everyone()),
            curve: curve_of(campaign, &campaign.in_hand()),
        }
    }

    /// `None` for a sample that has come since.
    pub(crate) fn chance_of(&self, sample: usize, target: Target) -> Option<Probability> {
        self.posteriors[target.index()]
            .probability
            .get(sample)
            .copied()
    }

    /// That it carries any target.
    pub(crate) fn chance(&self, sample: usize) -> Option<Probability> {
        let first = self.chance_of(sample, Target::FIRST)?;
        if self.posteriors.len() == 1 {
            return Some(first);
        }
        Some(Probability::of_any(
            self.posteriors.iter().map(|each| each.probability[sample]),
        ))
    }
}

impl Report {
    /// Points of tests used and bits of uncertainty left.
    pub(crate) fn curve(&self) -> &[(f64, f64)] {
        self.curve
            .get_or_init(|| curve_of(&self.campaign, &self.scope))
    }
}

fn curve_of(campaign: &Campaign, scope: &Range<usize>) -> Vec<(f64, f64)> {
    let is_one_batch = campaign.batch_of(scope.start) == campaign.batch_of(scope.end - 1);
    let own = is_one_batch
        .then(|| campaign.excerpts(scope).next())
        .flatten();
    let (case, first) = match &own {
        Some(excerpt) => (excerpt.case(), excerpt.first_sample()),
        None => (campaign.case(), 0),
    };
    let samples = scope.start - first..scope.end - first;
    let tests = case.evidence.tests();
    let members: usize = tests.iter().map(|test| test.members().len()).sum();
    let work_per_point = (case.population.len() + members) * campaign.targets().count();
    let steps = (WORK_BUDGET / work_per_point).clamp(FEWEST_STEPS, MOST_STEPS);
    let earlier = tests
        .iter()
        .take_while(|test| !test.has_members_among(&samples))
        .count();
    let mut ends: Vec<usize> = (0..=steps)
        .map(|step| earlier + (tests.len() - earlier) * step / steps)
        .collect();
    ends.dedup();

    let mut points = Vec::new();
    for end in ends {
        let used = tests[..end].iter().filter(|test| test.is_used());
        let shares = used.fold(0.0, |sum, test| sum + test.share_of(&samples));
        points.push((shares, bits_left_after(case, end, &samples)));
    }
    points
}

/// For each target, of each sample in scope.
pub(super) fn posteriors(campaign: &Campaign, scope: &Range<usize>) -> Vec<Posterior> {
    let mut by_target: Vec<Posterior> = campaign
        .targets()
        .all()
        .map(|_| Posterior::default())
        .collect();
    for excerpt in campaign.excerpts(scope) {
        let (case, first) = (excerpt.case(), excerpt.first_sample());
        let wanted =
            scope.start.saturating_sub(first)..(scope.end - first).min(case.population.len());
        for (all, case) in by_target.iter_mut().zip(case.targets()) {
            let posterior = case.posterior();
            all.probability
                .extend(&posterior.probability[wanted.clone()]);
            all.exact.extend(&posterior.exact[wanted.clone()]);
        }
    }
    for (samples, excerpt) in campaign.excerpts_left_behind(scope) {
        let (first, place) = (
            samples.start - excerpt.first_sample(),
            samples.start - scope.start,
        );
        let (own, places) = (first..first + samples.len(), place..place + samples.len());
        for (all, case) in by_target.iter_mut().zip(excerpt.case().targets()) {
            let posterior = case.posterior();
            all.probability[places.clone()].copy_from_slice(&posterior.probability[own.clone()]);
            all.exact[places.clone()].copy_from_slice(&posterior.exact[own.clone()]);
        }
    }
    by_target
}

/// The sum of each sample's own entropy for each target, after the first so many tests.
fn bits_left_after(case: Case, tests: usize, samples: &Range<usize>) -> f64 {
    let mut bits = 0.0;
    for case in case.targets() {
        let posterior = case.posterior_of(&case.evidence.tests()[..tests]);
        let probabilities = posterior.probability[samples.clone()].iter();
        bits += probabilities.map(|each| each.entropy_bits()).sum::<f64>();
    }
    bits
}
