//! From evidence to calls, for any pools at all, whoever made them.
//!
//! [`Evidence`] holds the pools and their results. A [`Case`] adds the population and the lab's
//! rules. [`Case::findings`] is pure logic and cheap: it gives each sample's call, the
//! contradictions, and what is still to be settled. [`Case::posterior`] adds probabilities.

pub(crate) mod bounds;
mod components;
mod decode;
mod doubt;
mod evidence;
mod findings;
mod flags;
mod forest;
mod likeliest;
mod posterior;
mod standing;
#[cfg(test)]
mod tests;
mod truth;

pub(crate) use evidence::{Evidence, Test, TestState};
pub(crate) use findings::{Findings, Verdict};
pub(crate) use flags::Flag;
pub(crate) use posterior::Posterior;
pub(crate) use truth::{Truth, generator};

use crate::model::{Population, Settings};

/// Everything that calls depend on.
#[derive(Clone, Copy)]
pub(crate) struct Case<'a> {
    pub(crate) population: &'a Population,
    pub(crate) settings: &'a Settings,
    pub(crate) evidence: &'a Evidence,
}

impl Case<'_> {
    pub(crate) fn aliquots_left(&self, sample: usize) -> usize {
        self.settings
            .limits()
            .aliquots
            .get()
            .saturating_sub(self.evidence.tally(sample).uses as usize)
    }
}
