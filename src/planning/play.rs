//! The one loop that plays a campaign against a hidden truth.

use std::num::NonZeroU32;

use super::planner::Planner;
use super::truth::Truth;
use crate::evidence::Evidence;
use crate::inference::{Case, Findings, Interpretation, WantedPool};
use crate::model::{Call, Place, Pool, Population, Protocol, Signal, Slot, Target, WellResult};

/// It uses the same planner and the same calling rules as a real campaign, but keeps no log.
#[derive(Clone, Copy)]
pub(crate) struct Player<'a> {
    pub(crate) population: &'a Population,
    pub(crate) protocol: &'a Protocol,
    pub(crate) planner: &'a Planner,
}

/// A pool's result, with the signals for which the lab would retest it.
type Answer = (WellResult, Vec<Signal>);

/// The results and the calls of a campaign that was played to its end.
pub(crate) struct Ending {
    pub(crate) evidence: Evidence,
    interpretation: Interpretation,
    pub(crate) findings: Findings,
}

/// An ending, beside the truth that it was played against.
pub(crate) struct Played<'a> {
    player: Player<'a>,
    pub(super) ending: Ending,
    pub(super) truth: Truth,
}

impl<'a> Player<'a> {
    pub(crate) fn play(self, truth: Truth, seed: u64) -> Played<'a> {
        Played {
            player: self,
            ending: self.play_against(seed, |pool| truth.diluted_answer(pool, self.protocol)),
            truth,
        }
    }

    /// Plans and answers round after round, to the end. The seed decides random designs.
    pub(crate) fn play_against(self, seed: u64, mut answer: impl FnMut(&Pool) -> Answer) -> Ending {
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
                assay(pool, round, &mut answer, &mut evidence);
            }
            findings = self.case(&evidence, &interpretation).findings();
        }
        Ending {
            evidence,
            interpretation,
            findings,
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
        let answer = |pool: &Pool| truth.diluted_answer(pool, self.protocol);
        for pool in self.first_pools(&evidence, seed) {
            assay(pool, 1, answer, &mut evidence);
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

fn assay(
    wanted: WantedPool,
    round: u32,
    answer: impl FnOnce(&Pool) -> Answer,
    evidence: &mut Evidence,
) {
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
    let (answer, signals) = answer(&pool);
    evidence.issue(pool);
    evidence.set_result(id, answer.outcomes, &answer.cts);
    if !signals.is_empty() {
        evidence.update(id, |test| test.signals.clone_from(&signals));
    }
}

impl Played<'_> {
    /// Suspected samples count as found.
    pub(super) fn is_found(&self, sample: usize, target: Target) -> bool {
        matches!(
            self.ending.findings.of(target).verdicts[sample].call,
            Call::Positive | Call::Suspected
        )
    }

    pub(super) fn case(&self) -> Case<'_> {
        self.player
            .case(&self.ending.evidence, &self.ending.interpretation)
    }
}
