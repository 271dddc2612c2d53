//! The one loop that plays a campaign against a hidden truth.

use std::num::NonZeroU32;

use super::planner::Planner;
use super::truth::Truth;
use crate::evidence::Evidence;
use crate::inference::{Case, Findings, Interpretation, WantedPool};
use crate::model::{Call, Place, Pool, Population, Protocol, Slot, Target};

/// It uses the same planner and the same calling rules as a real campaign, but keeps no log.
#[derive(Clone, Copy)]
pub(crate) struct Player<'a> {
    pub(crate) population: &'a Population,
    pub(crate) protocol: &'a Protocol,
    pub(crate) planner: &'a Planner,
}

/// A campaign, as far as it was played.
pub(crate) struct Played<'a> {
    player: Player<'a>,
    evidence: Evidence,
    interpretation: Interpretation,
    pub(super) findings: Findings,
    pub(super) truth: Truth,
}

impl<'a> Player<'a> {
    /// Plans and answers round after round, to the end. The seed decides random designs.
    pub(crate) fn play(self, truth: Truth, seed: u64) -> Played<'a> {
        let mut evidence = self.no_evidence();
        let mut interpretation = Interpretation::default();
        let untouched = self.case(&evidence, &interpretation);
        let mut findings = self.planner.findings_before_any_test(untouched).clone();
        for round in 1.. {
            if findings.pending == 0 {
                break;
            }
            let case = self.case(&evidence, &interpretation);
            let pools = self.planner.next_round(case, &findings, seed);
            if pools.is_empty() {
                break;
            }
            interpretation.begin_round(
                round,
                self.population.len(),
                self.planner.method().doubt_above,
            );
            for pool in pools {
                self.assay(pool, round, &truth, &mut evidence);
            }
            findings = self.case(&evidence, &interpretation).findings();
        }
        Played {
            player: self,
            evidence,
            interpretation,
            findings,
            truth,
        }
    }

    /// The members of each pool of the first round.
    pub(super) fn first_round(self) -> Vec<Vec<usize>> {
        let pools = self.first_pools(&self.no_evidence(), 0);
        pools.into_iter().map(|pool| pool.members).collect()
    }

    /// The results of the first round, with no call made from them yet.
    pub(super) fn first_results(self, truth: &Truth, seed: u64) -> Evidence {
        let mut evidence = self.no_evidence();
        for pool in self.first_pools(&evidence, seed) {
            self.assay(pool, 1, truth, &mut evidence);
        }
        evidence
    }

    fn first_pools(self, no_evidence: &Evidence, seed: u64) -> Vec<WantedPool> {
        let interpretation = Interpretation::default();
        let case = self.case(no_evidence, &interpretation);
        let findings = self.planner.findings_before_any_test(case);
        self.planner.next_round(case, findings, seed)
    }

    fn no_evidence(self) -> Evidence {
        Evidence::new(self.population.len(), self.population.target_count())
    }

    fn assay(self, wanted: WantedPool, round: u32, truth: &Truth, evidence: &mut Evidence) {
        let id = evidence.next_pool_id();
        let pool = Pool {
            id,
            round,
            members: wanted.members.into(),
            // Nobody pipettes it, so any place will do.
            place: Place {
                plate: round,
                slot: Slot::Tube(NonZeroU32::MIN),
            },
            purpose: wanted.purpose,
            barcode: None,
        };
        let (answer, signals) = truth.diluted_answer(&pool, self.protocol);
        evidence.issue(pool);
        evidence.set_result(id, answer.outcomes, &answer.cts);
        if !signals.is_empty() {
            evidence.update(id, |test| test.signals.clone_from(&signals));
        }
    }

    pub(super) fn case(
        self,
        evidence: &'a Evidence,
        interpretation: &'a Interpretation,
    ) -> Case<'a> {
        Case {
            population: self.population,
            protocol: self.protocol,
            evidence,
            interpretation,
        }
    }
}

impl Played<'_> {
    /// Suspected samples count as found.
    pub(super) fn is_found(&self, sample: usize, target: Target) -> bool {
        matches!(
            self.findings.of(target).verdicts[sample].call,
            Call::Positive | Call::Suspected
        )
    }

    pub(super) fn case(&self) -> Case<'_> {
        self.player.case(&self.evidence, &self.interpretation)
    }
}
