//! Each sample's probability of being positive, given every result.
//!
//! Own tests and certain clearances go straight into a sample's odds. The pools that remain are split
//! into components. A component whose pools nest is solved exactly in linear time; a small one by
//! enumeration; any other by belief propagation between its nested families.

use super::components::{Component, components};
use super::forest::Forest;
use super::{Case, Test};

/// Components of up to this many samples are enumerated.
const ENUMERABLE: usize = 12;

pub(crate) struct Posterior {
    pub(crate) probability: Vec<f64>,
    /// False where belief propagation gave an approximation.
    pub(crate) exact: Vec<bool>,
}

/// The chance of a pool's reading if it holds no positive, and if it holds one.
#[derive(Debug, Clone, Copy)]
pub(super) struct Likelihood {
    pub(super) clean: f64,
    pub(super) tainted: f64,
}

/// A prior of 0 or 1 is an opinion, and a tube may overrule it.
pub(super) fn bounded(prior: f64) -> f64 {
    prior.clamp(1e-12, 1.0 - 1e-12)
}

impl Case<'_> {
    pub(crate) fn posterior(&self) -> Posterior {
        self.posterior_of(self.evidence.tests())
    }

    /// As if only these tests had been run.
    pub(crate) fn posterior_of(&self, tests: &[Test]) -> Posterior {
        let mut probability = self.population.priors().to_vec();
        let pools = self.absorb_direct_evidence(tests, &mut probability);
        let mut exact = vec![true; probability.len()];
        for component in components(
            probability.len(),
            pools.iter().map(|pool| pool.0.as_slice()),
        ) {
            let priors: Vec<f64> = component
                .samples
                .iter()
                .map(|&i| bounded(probability[i]))
                .collect();
            let likelihood = |pool: usize| pools[pool].1;
            let forest = Forest::new(&component, likelihood);
            let enumerable = !forest.is_one_tree() && priors.len() <= ENUMERABLE;
            let solved = if enumerable {
                enumerate(&component, &priors, likelihood)
            } else {
                forest.marginals(&priors)
            };
            for (&sample, p) in component.samples.iter().zip(solved) {
                probability[sample] = if p.is_nan() { probability[sample] } else { p };
                exact[sample] = enumerable || forest.is_one_tree();
            }
        }
        Posterior { probability, exact }
    }

    fn likelihood(&self, test: &Test) -> Option<Likelihood> {
        let assay = &self.settings.assay;
        let (found, passed) = (
            assay.sensitivity_at(test.members().len()),
            assay.specificity.get(),
        );
        Some(match test.reading()? {
            true => Likelihood {
                clean: 1.0 - passed,
                tainted: found,
            },
            false => Likelihood {
                clean: passed,
                tainted: 1.0 - found,
            },
        })
    }

    /// Settles whom the readings make certain, and returns the pools that still tell something about
    /// the others. Readings that are impossible together yield to a sample's own tests, as calls do.
    fn absorb_direct_evidence(
        &self,
        tests: &[Test],
        probability: &mut [f64],
    ) -> Vec<(Vec<usize>, Likelihood)> {
        let read = || {
            tests
                .iter()
                .filter_map(|test| Some((test, self.likelihood(test)?)))
        };
        let mut certain: Vec<Option<bool>> = vec![None; probability.len()];
        let mut votes = std::collections::BTreeMap::<usize, i32>::new();
        for (test, likelihood) in read() {
            for sample in test
                .witnesses()
                .filter(|_| test.is_own_test() || likelihood.tainted == 0.0)
            {
                if !test.is_own_test() {
                    certain[sample] = Some(false);
                } else if likelihood.clean == 0.0 || likelihood.tainted == 0.0 {
                    *votes.entry(sample).or_default() +=
                        if likelihood.clean == 0.0 { 1 } else { -1 };
                } else {
                    let p = bounded(probability[sample]);
                    probability[sample] = p * likelihood.tainted
                        / (p * likelihood.tainted + (1.0 - p) * likelihood.clean);
                }
            }
        }
        for (sample, lead) in votes {
            certain[sample] = (lead != 0).then_some(lead > 0);
            probability[sample] = 0.5;
        }
        for (p, certain) in probability.iter_mut().zip(&certain) {
            *p = certain.map_or(*p, f64::from);
        }
        let informative = |(test, likelihood): &(&Test, Likelihood)| {
            !test.is_own_test()
                && likelihood.tainted > 0.0
                && test.witnesses().all(|i| certain[i] != Some(true))
        };
        let doubtful = |test: &Test| test.witnesses().filter(|&i| certain[i].is_none()).collect();
        read()
            .filter(informative)
            .map(|(test, likelihood)| (doubtful(test), likelihood))
            .collect()
    }
}

fn enumerate(
    component: &Component,
    priors: &[f64],
    likelihood: impl Fn(usize) -> Likelihood,
) -> Vec<f64> {
    let mut weights = vec![1.0];
    for &prior in priors {
        let without = weights.iter().map(|weight| weight * (1.0 - prior));
        weights = without
            .chain(weights.iter().map(|weight| weight * prior))
            .collect();
    }
    for (pool, members) in &component.pools {
        let (mask, Likelihood { clean, tainted }) = (
            members.iter().map(|i| 1 << i).sum::<usize>(),
            likelihood(*pool),
        );
        weights
            .iter_mut()
            .enumerate()
            .for_each(|(set, weight)| *weight *= if set & mask == 0 { clean } else { tainted });
    }
    let total: f64 = weights.iter().sum();
    let holding = |i: usize| {
        weights
            .iter()
            .enumerate()
            .filter(|(set, _)| set >> i & 1 == 1)
            .map(|each| each.1)
            .sum::<f64>()
    };
    (0..priors.len())
        .map(|i| (holding(i) / total).min(1.0))
        .collect()
}
