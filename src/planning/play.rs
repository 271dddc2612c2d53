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
    pub(crate) const TO_THE_END: u32 = u32::MAX;

    /// Plans and answers round after round, up to `rounds`. The seed decides random designs.
    pub(crate) fn play(self, truth: Truth, seed: u64, rounds: u32) -> Played<'a> {
        let mut evidence = Evidence::new(self.population.len(), self.population.target_count());
        let mut interpretation = Interpretation::default();
        let untouched = self.case(&evidence, &interpretation);
        let mut findings = self.planner.findings_before_any_test(untouched).clone();
        for round in 1..=rounds {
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
        let evidence = Evidence::new(self.population.len(), self.population.target_count());
        let interpretation = Interpretation::default();
        let case = self.case(&evidence, &interpretation);
        let pools = self.planner.next_round(case, &case.findings(), 0);
        pools.into_iter().map(|pool| pool.members).collect()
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

    fn case(self, evidence: &'a Evidence, interpretation: &'a Interpretation) -> Case<'a> {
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
