//! Batches that share no pool tell nothing of each other, so each is called and planned by itself.
//! That keeps the work of a result or a round from growing with the campaign's age.
//!
//! A [`Cohort`] is one batch, or several that may share pools: those that were waiting for their
//! first round together, or that a pool of the user's own has linked. Most campaigns are one cohort.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::Campaign;
use crate::evidence::Evidence;
use crate::inference::{Case, Findings, Interpretation};
use crate::model::{PoolId, Population};
use crate::settings::Settings;
use crate::strategy::Method;

#[derive(Clone)]
pub(super) struct Cohort {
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

#[derive(Clone)]
pub(crate) struct Rules {
    pub(crate) settings: Arc<Settings>,
    pub(crate) method: Method,
    /// How often a change of settings had made the campaign choose its method again.
    pub(super) replannings: usize,
}

/// A cohort as a case of its own, with its samples and pools numbered from the start.
pub(crate) struct Excerpt<'a> {
    cohort: &'a Cohort,
    population: Cow<'a, Population>,
    evidence: Cow<'a, Evidence>,
}

impl Cohort {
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
        self.cohort.samples.start
    }

    pub(crate) fn case(&self) -> Case<'_> {
        Case {
            population: &self.population,
            protocol: &self.cohort.rules.settings.protocol,
            evidence: &self.evidence,
            interpretation: &self.cohort.interpretation,
        }
    }
}

impl Campaign {
    /// Its place among the cohorts.
    pub(super) fn cohort_of(&self, sample: usize) -> usize {
        let later = self
            .cohorts
            .partition_point(|cohort| cohort.samples.start <= sample);
        later.saturating_sub(1)
    }

    /// Those by which a sample is called and planned.
    pub(crate) fn rules_of(&self, sample: usize) -> &Rules {
        &self.cohorts[self.cohort_of(sample)].rules
    }

    pub(super) fn cohorts_of(&self, samples: &Range<usize>) -> &[Cohort] {
        &self.cohorts[self.cohort_of(samples.start)..=self.cohort_of(samples.end.saturating_sub(1))]
    }

    /// One for each cohort that has any of these samples.
    pub(crate) fn excerpts(
        &self,
        samples: &Range<usize>,
    ) -> impl Iterator<Item = Excerpt<'_>> + use<'_> {
        self.cohorts_of(samples)
            .iter()
            .map(|cohort| self.excerpt(cohort))
    }

    pub(super) fn excerpt<'a>(&'a self, cohort: &'a Cohort) -> Excerpt<'a> {
        if self.cohorts.len() == 1 {
            return Excerpt {
                cohort,
                population: Cow::Borrowed(&self.population),
                evidence: Cow::Borrowed(&self.evidence),
            };
        }
        Excerpt {
            cohort,
            population: Cow::Owned(self.population.excerpt(cohort.samples.clone())),
            evidence: Cow::Owned(self.evidence.excerpt(&cohort.samples, &cohort.pools)),
        }
    }

    pub(super) fn findings_of<'a>(&self, cohort: &'a Cohort) -> &'a Arc<Findings> {
        cohort
            .findings
            .get_or_init(|| Arc::new(self.excerpt(cohort).case().findings()))
    }

    pub(super) fn is_finished(&self, cohort: &Cohort) -> bool {
        *cohort.is_finished.get_or_init(|| {
            self.open_pools_of(&cohort.samples) == 0 && self.findings_of(cohort).pending == 0
        })
    }

    /// Those of every cohort, in the campaign's numbering.
    pub(super) fn gather_findings(&self) -> Arc<Findings> {
        if let [only] = &self.cohorts[..] {
            return self.findings_of(only).clone();
        }
        let mut findings = Findings::default();
        for cohort in &self.cohorts {
            findings.append(self.findings_of(cohort), &cohort.pools);
        }
        Arc::new(findings)
    }

    /// Makes one cohort of those that a new pool draws on, and of all between, and returns it.
    pub(super) fn link_cohorts(&mut self, members: &[usize]) -> &mut Cohort {
        let cohort_of = |member: Option<&usize>| member.map_or(0, |&member| self.cohort_of(member));
        let (first, last) = (cohort_of(members.first()), cohort_of(members.last()));
        let linked: Vec<Cohort> = self.cohorts.drain(first + 1..last + 1).collect();
        let cohort = &mut self.cohorts[first];
        for later in linked {
            cohort
                .interpretation
                .append(&later.interpretation, cohort.samples.len());
            cohort.samples.end = later.samples.end;
            cohort.pools.extend(later.pools);
            cohort.pools.sort_unstable();
            cohort.rules = later.rules;
        }
        cohort
    }
}
