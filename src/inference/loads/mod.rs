//! Each sample's chance of being positive, given the Cts as well as the outcomes. It steers later
//! rounds, and no call ever reads it.
//!
//! A sample has one of some [`levels`] of load, and a pool reads as its strongest member. So three pools
//! with matching Cts point to the sample that they share, and a weak pool speaks against a member
//! whose other pools are strong. Belief propagation passes this between pools and samples: the chance
//! that no other member is above a level is a product, so a message takes O(levels). The share of Cts
//! that mislead is estimated on the way, so that Cts that fit nothing come to count for little.
//!
//! Samples that are called negative are left out, and the sweeps are bounded, so the work is in
//! proportion to the rest.

mod levels;

use std::sync::Arc;

use self::levels::{LEVELS, Levels, Reading, Weights, normalise};
use super::findings::Findings;
use super::probability::Likelihood;
use super::target_case::TargetCase;
use crate::model::{Call, Probability};

const SWEEPS: usize = 14;
/// The share of a message that each sweep renews. With all of it, rival explanations would take turns.
const STEP: f64 = 0.6;
/// Keeps a message from ruling a level out, so that it can be divided out again.
const LEAST_WEIGHT: f64 = 1e-9;
/// Before a campaign's own Cts are seen, this share mislead, as if so many had been.
const USUALLY_MISLEADING: f64 = 0.02;
const CTS_IN_THAT_BELIEF: f64 = 4.0;

struct Pool {
    reading: Reading,
    members: Vec<Member>,
}

struct Member {
    /// Its place among the beliefs.
    suspect: usize,
    /// What this pool says of its level.
    message: Weights,
}

struct Network {
    /// For each sample that is not called negative. They are not kept adding up to 1.
    beliefs: Vec<Weights>,
    pools: Vec<Pool>,
    misleading_share: f64,
    /// For the pool in hand: each member's chance of being at or below each level, by its other pools.
    at_most: Vec<Weights>,
}

impl TargetCase<'_> {
    /// `findings` are this target's. With no Ct on record these are the ordinary probabilities.
    pub(crate) fn probabilities_with_cts(&self, findings: &Findings) -> Arc<[Probability]> {
        if self
            .evidence
            .tests()
            .iter()
            .all(|test| test.positive_ct().is_none())
        {
            return self.probabilities();
        }
        let everyone = 0..self.priors.len();
        let suspects: Vec<usize> = everyone
            .filter(|&sample| findings.verdicts[sample].call != Call::Negative)
            .collect();
        let mut network = Network::new(self, &suspects);
        for _ in 0..SWEEPS {
            network.sweep();
        }
        let mut probabilities = vec![Probability::ZERO; self.priors.len()];
        for (&sample, belief) in suspects.iter().zip(&mut network.beliefs) {
            normalise(belief);
            probabilities[sample] =
                Probability::calculated(1.0 - belief[0]).unwrap_or(self.priors[sample]);
        }
        probabilities.into()
    }
}

impl Network {
    fn new(case: &TargetCase, suspects: &[usize]) -> Self {
        let levels = Levels::new(case.assay.cts);
        let mut place_of = vec![None; case.priors.len()];
        let mut beliefs = Vec::with_capacity(suspects.len());
        for (place, &sample) in suspects.iter().enumerate() {
            place_of[sample] = Some(place);
            beliefs.push(levels.before_any_test(case.priors[sample]));
        }
        let mut pools = Vec::new();
        for test in case.evidence.tests() {
            let places = test.contents().filter_map(|sample| place_of[sample]);
            let members: Vec<Member> = places
                .map(|suspect| Member {
                    suspect,
                    message: [1.0 / LEVELS as f64; LEVELS],
                })
                .collect();
            if let Some(likelihood) = Likelihood::of(test, case.assay)
                && !members.is_empty()
            {
                pools.push(Pool {
                    reading: levels.reading(test, likelihood),
                    members,
                });
            }
        }
        Self {
            beliefs,
            pools,
            misleading_share: USUALLY_MISLEADING,
            at_most: Vec::new(),
        }
    }

    fn sweep(&mut self) {
        let mut cts = CTS_IN_THAT_BELIEF;
        let mut misleading = USUALLY_MISLEADING * cts;
        for index in 0..self.pools.len() {
            let chance_that_it_misleads = self.update(index);
            if self.pools[index].reading.has_a_ct {
                cts += 1.0;
                misleading += chance_that_it_misleads;
            }
        }
        self.misleading_share = misleading / cts;
    }

    /// Renews one pool's messages. Returns the chance that its Ct misleads.
    fn update(&mut self, index: usize) -> f64 {
        let Pool { reading, members } = &mut self.pools[index];
        let mut none_above = [1.0; LEVELS];
        self.at_most.clear();
        for member in members.iter() {
            let belief = &mut self.beliefs[member.suspect];
            combine(belief, &member.message, |belief, message| belief / message);
            normalise(belief);
            let at_most = running_sums(belief);
            combine(&mut none_above, &at_most, |all, one| all * one);
            self.at_most.push(at_most);
        }

        let if_misleading = self.misleading_share * reading.if_misleading;
        let mut likelihood = reading
            .by_level
            .map(|fit| (1.0 - self.misleading_share) * fit + if_misleading);
        likelihood[0] = reading.by_level[0];

        for (member, at_most) in members.iter_mut().zip(&self.at_most) {
            let mut no_other_above = none_above;
            combine(&mut no_other_above, at_most, |all, one| all / one);
            let mut message = likelihood_by_own_level(&likelihood, &no_other_above);
            normalise(&mut message);
            combine(&mut member.message, &message, |old, new| {
                old + STEP * (new + LEAST_WEIGHT - old)
            });
            let belief = &mut self.beliefs[member.suspect];
            combine(belief, &member.message, |belief, message| belief * message);
        }

        // A negative added to the pool would change nothing, so this is the reading's whole likelihood.
        let in_all = likelihood_by_own_level(&likelihood, &none_above)[0];
        (if_misleading * (1.0 - none_above[0]) / in_all.max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
    }
}

/// The reading's likelihood for each level of one member: either it is the strongest, or another is
/// at some level above it.
fn likelihood_by_own_level(likelihood: &Weights, no_other_above: &Weights) -> Weights {
    let mut by_own_level = [0.0; LEVELS];
    let mut if_another_is_stronger = 0.0;
    for level in (0..LEVELS).rev() {
        by_own_level[level] = likelihood[level] * no_other_above[level] + if_another_is_stronger;
        if level > 0 {
            let strongest_is_here = (no_other_above[level] - no_other_above[level - 1]).max(0.0);
            if_another_is_stronger += likelihood[level] * strongest_is_here;
        }
    }
    by_own_level
}

/// Never 0, since they are divided by.
fn running_sums(weights: &Weights) -> Weights {
    let mut sum = LEAST_WEIGHT;
    weights.map(|weight| {
        sum += weight;
        sum
    })
}

fn combine(weights: &mut Weights, others: &Weights, how: impl Fn(f64, f64) -> f64) {
    for (weight, &other) in weights.iter_mut().zip(others) {
        *weight = how(*weight, other);
    }
}
