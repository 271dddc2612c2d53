//! Batches that share no pool tell nothing of each other, so each is called and planned by itself.
//! That keeps the work of a result or a round from growing with the campaign's age.
//!
//! A [`LinkedBatches`] is one batch, or several that may share pools: those that were waiting for their
//! first round together, or that a pool of the user's own has linked. Most campaigns have one such group.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::Campaign;
use crate::evidence::Evidence;
use crate::inference::{Case, Findings, Interpretation};
use crate::model::{PoolId, Population};
use crate::settings::Settings;
use crate::strategy::Method;

#[derive(Debug, Clone)]
pub(super) struct LinkedBatches {
    pub(super) samples: Range<usize>,
    /// In the order of issue.
    pub(super) pools: Vec<PoolId>,
    /// One that is finished keeps the rules that it was called by, until an entry reopens it.
    pub(super) rules: Rules,
    pub(super) interpretation: Interpretation,
    /// In its own numbering of samples and pools.
    findings: OnceLock<Arc<Findings>>,
    is_finished: OnceLock<bool>,
}

#[derive(Debug, Clone)]
pub(crate) struct Rules {
    pub(crate) settings: Arc<Settings>,
    pub(crate) method: Method,
    /// How often a change of settings had made the campaign choose its method again.
    pub(super) replannings: usize,
}

/// Linked batches as a case of its own, with its samples and pools numbered from the start.
pub(crate) struct Excerpt<'a> {
    linked: Cow<'a, LinkedBatches>,
    population: Cow<'a, Population>,
    evidence: Cow<'a, Evidence>,
}

impl LinkedBatches {
    pub(super) fn new(samples: Range<usize>, rules: Rules) -> Self {
        Self {
            samples,
            pools: Vec::new(),
            rules,
            interpretation: Interpretation::default(),
            findings: OnceLock::new(),
            is_finished: OnceLock::new(),
        }
    }

    pub(super) fn with_pools(&self, pools: Vec<PoolId>) -> Self {
        Self {
            pools,
            interpretation: self.interpretation.clone(),
            ..Self::new(self.samples.clone(), self.rules.clone())
        }
    }

    pub(super) fn forget_its_findings(&mut self) {
        self.findings = OnceLock::new();
        self.is_finished = OnceLock::new();
    }

    /// It keeps the method that was chosen for it, unless the lab's limits have changed since.
    pub(super) fn take_up(&mut self, rules: &Rules) {
        if self.rules.replannings == rules.replannings {
            self.rules.settings = rules.settings.clone();
        } else {
            self.rules = rules.clone();
        }
    }
}

impl Excerpt<'_> {
    pub(crate) fn first_sample(&self) -> usize {
        self.linked.samples.start
    }

    pub(super) fn pool_in_the_campaign(&self, own: PoolId) -> PoolId {
        self.linked.pools[own.index()]
    }

    pub(crate) fn case(&self) -> Case<'_> {
        Case {
            population: &self.population,
            protocol: &self.linked.rules.settings.protocol,
            evidence: &self.evidence,
            interpretation: &self.linked.interpretation,
        }
    }
}

impl Campaign {
    /// Its place among the groups of linked batches.
    pub(super) fn place_of_linked(&self, sample: usize) -> usize {
        let later = self
            .linked_batches
            .partition_point(|linked| linked.samples.start <= sample);
        later.saturating_sub(1)
    }

    pub(super) fn linked_to(&self, samples: &Range<usize>) -> &[LinkedBatches] {
        &self.linked_batches[self.place_of_linked(samples.start)
            ..=self.place_of_linked(samples.end.saturating_sub(1))]
    }

    /// One for each group of linked batches that has any of these samples. A finished batch by itself
    /// has the group that it finished in.
    pub(crate) fn excerpts(
        &self,
        samples: &Range<usize>,
    ) -> impl Iterator<Item = Excerpt<'_>> + use<'_> {
        let batch = self.batch_of(samples.start);
        let is_one_batch = self.batches[batch].samples == *samples;
        let groups = match is_one_batch
            .then(|| self.group_left_behind(batch))
            .flatten()
        {
            Some(signed) => vec![Cow::Owned(signed)],
            None => self.linked_to(samples).iter().map(Cow::Borrowed).collect(),
        };
        groups.into_iter().map(|linked| self.excerpt(linked))
    }

    pub(super) fn excerpt<'a>(&'a self, linked: Cow<'a, LinkedBatches>) -> Excerpt<'a> {
        if linked.samples == self.everyone() {
            return Excerpt {
                linked,
                population: Cow::Borrowed(&self.population),
                evidence: Cow::Borrowed(&self.evidence),
            };
        }
        Excerpt {
            population: Cow::Owned(self.population.excerpt(linked.samples.clone())),
            evidence: Cow::Owned(self.evidence.excerpt(&linked.samples, &linked.pools)),
            linked,
        }
    }

    pub(super) fn findings_of<'a>(&self, linked: &'a LinkedBatches) -> &'a Arc<Findings> {
        linked.findings.get_or_init(|| {
            let excerpt = self.excerpt(Cow::Borrowed(linked));
            Arc::new(self.findings_in(linked, excerpt.case()))
        })
    }

    /// The `case` is that group's.
    pub(super) fn findings_in(&self, linked: &LinkedBatches, case: Case) -> Findings {
        let mut findings = case.findings();
        self.keep_signed_calls(linked, &mut findings);
        findings
    }

    pub(super) fn are_finished(&self, linked: &LinkedBatches) -> bool {
        *linked.is_finished.get_or_init(|| {
            self.open_pools_of(&linked.samples) == 0 && self.findings_of(linked).pending == 0
        })
    }

    /// Those of every group of linked batches, in the campaign's numbering.
    pub(super) fn gather_findings(&self) -> Arc<Findings> {
        if let [only] = &self.linked_batches[..] {
            return self.findings_of(only).clone();
        }
        let mut findings = Findings::default();
        for linked in &self.linked_batches {
            findings.append(self.findings_of(linked), &linked.pools);
        }
        Arc::new(findings)
    }

    /// Makes one group of those that a new pool draws on, and of all between, and returns it.
    pub(super) fn link_batches(&mut self, members: &[usize]) -> &mut LinkedBatches {
        let place_of_linked =
            |member: Option<&usize>| member.map_or(0, |&member| self.place_of_linked(member));
        let (first, last) = (
            place_of_linked(members.first()),
            place_of_linked(members.last()),
        );
        let later_ones: Vec<LinkedBatches> =
            self.linked_batches.drain(first + 1..last + 1).collect();
        let linked = &mut self.linked_batches[first];
        for later in later_ones {
            linked
                .interpretation
                .append(&later.interpretation, linked.samples.len());
            linked.samples.end = later.samples.end;
            linked.pools.extend(later.pools);
            linked.pools.sort_unstable();
            linked.rules = later.rules;
        }
        linked
    }
}
