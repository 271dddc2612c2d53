//! Each sample's probability of being positive, given every result.
//!
//! [`direct`] puts own tests and certain clearances straight into each sample's probability. The
//! pools that remain are split into [`components`] that share no sample. A component whose pools
//! nest is solved exactly as a tree by [`forest`]; a small one by [`enumeration`]; any other by
//! belief propagation between its trees, also in [`forest`]. [`likeliest`] finds the single most
//! probable set of positives.

mod components;
mod direct;
mod enumeration;
mod forest;
pub(super) mod likeliest;
mod likelihood;

pub(crate) use likelihood::Likelihood;

use self::components::components;
use self::forest::Forest;
use crate::evidence::Test;
use crate::model::{Assay, Probability};

/// Components of up to this many samples are enumerated: 4,096 sets, or some microseconds.
const ENUMERABLE: usize = 12;

#[derive(Default)]
pub(crate) struct Posterior {
    pub(crate) probability: Vec<Probability>,
    /// False where belief propagation gave an approximation.
    pub(crate) exact: Vec<bool>,
}

pub(super) fn posterior(priors: &[Probability], assay: &Assay, tests: &[Test]) -> Posterior {
    posterior_around(priors, assay, tests, |_| true)
}

/// Only for the wanted samples and those linked to them. The others' pools are passed over.
pub(super) fn posterior_around(
    priors: &[Probability],
    assay: &Assay,
    tests: &[Test],
    is_wanted: impl Fn(usize) -> bool,
) -> Posterior {
    let mut probability = priors.to_vec();
    let mut exact = vec![true; priors.len()];
    let remaining = direct::absorb(assay, tests, &mut probability);
    let pools = remaining.members.iter().map(Vec::as_slice);
    for component in components(priors.len(), pools) {
        if !component.samples.iter().any(|&sample| is_wanted(sample)) {
            continue;
        }
        let samples = component.samples.iter();
        let so_far: Vec<Probability> = samples
            .map(|&sample| probability[sample].uncertain())
            .collect();
        let forest = Forest::new(&component, &remaining.likelihoods);
        let is_enumerated = !forest.is_one_tree() && so_far.len() <= ENUMERABLE;
        let solved = if is_enumerated {
            enumeration::marginals(&component, &so_far, &remaining.likelihoods)
        } else {
            forest.marginals(&so_far)
        };
        for (&sample, value) in component.samples.iter().zip(solved) {
            probability[sample] = Probability::calculated(value).unwrap_or(probability[sample]);
            exact[sample] = is_enumerated || forest.is_one_tree();
        }
    }
    Posterior { probability, exact }
}

/// Groups of samples such that no test holds members of two.
pub(super) fn linked_groups(samples: usize, tests: &[Test]) -> impl Iterator<Item = Vec<usize>> {
    let groups = components(samples, tests.iter().map(Test::members));
    groups.into_iter().map(|group| group.samples)
}
