//! Calls, and the work that is still needed to settle the rest.

use super::standing::Known;
use super::{Case, Flag, Test, TestState};
use crate::model::{Basis, Call, OnInvalid, Outcome, Purpose};

/// A sample whose own test fails this often is given up, so that repeats are bounded.
const MOST_OWN_FAILURES: i32 = 2;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Verdict {
    pub(crate) call: Call,
    pub(crate) basis: Basis,
}

impl Verdict {
    pub(super) const fn new(call: Call, basis: Basis) -> Self {
        Self { call, basis }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Findings {
    pub(crate) verdicts: Vec<Verdict>,
    pub(crate) flags: Vec<Flag>,
    /// Tests that the lab's rules demand, whatever the strategy. They share no sample.
    pub(crate) demanded: Vec<(Vec<usize>, Purpose)>,
    /// For each positive pool with no known positive in it: the members that could be the one.
    pub(crate) unexplained: Vec<Vec<usize>>,
    /// Pending samples that are left to the strategy.
    pub(crate) plannable: Vec<bool>,
    pub(crate) pending: usize,
}

impl Findings {
    pub(crate) fn count(&self, call: Call) -> usize {
        self.verdicts
            .iter()
            .filter(|verdict| verdict.call == call)
            .count()
    }

    /// Whether an open pool can still settle anything.
    pub(crate) fn needs(&self, test: &Test) -> bool {
        let pending = |&i: &usize| self.verdicts[i].call == Call::Pending;
        test.pool.purpose == Purpose::Added || test.members().iter().any(pending)
    }

    fn demand(&mut self, members: Vec<usize>, purpose: Purpose) {
        members
            .iter()
            .for_each(|&member| self.plannable[member] = false);
        self.demanded.push((members, purpose));
    }
}

impl Case<'_> {
    /// O(samples + members of positive pools), unless the plan retests by probability.
    pub(crate) fn findings(&self) -> Findings {
        let deductions = self.deduce();
        let flags = self.flags(&deductions);
        let retest = self.needing_retest(&deductions, &flags);
        let trusts_inference =
            !self.settings.limits().confirm_positives && self.settings.assay.is_perfect();
        let verdict = |&known: &Known| match known {
            Known::Positive => Verdict::new(Call::Positive, Basis::OwnTest),
            Known::Negative => Verdict::new(Call::Negative, Basis::OwnTest),
            Known::Cleared => Verdict::new(Call::Negative, Basis::NegativePool),
            Known::Inferred if trusts_inference => Verdict::new(Call::Positive, Basis::Inferred),
            Known::Inferred => Verdict::new(Call::Pending, Basis::Inferred),
            Known::Nothing | Known::Split => Verdict::new(Call::Pending, Basis::None),
        };
        let mut verdicts: Vec<Verdict> = deductions.known.iter().map(verdict).collect();
        retest
            .iter()
            .for_each(|&sample| verdicts[sample] = Verdict::new(Call::Pending, Basis::None));
        self.close_the_untestable(&mut verdicts);

        let plannable = verdicts
            .iter()
            .map(|verdict| verdict.call == Call::Pending)
            .collect();
        let unexplained = deductions.unexplained;
        let mut findings = Findings {
            verdicts,
            flags,
            demanded: Vec::new(),
            unexplained,
            plannable,
            pending: 0,
        };
        let split = deductions
            .known
            .iter()
            .enumerate()
            .filter(|each| *each.1 == Known::Split)
            .map(|each| each.0);
        for sample in retest.into_iter().chain(split) {
            if findings.plannable[sample] {
                findings.demand(vec![sample], Purpose::Retest);
            }
        }
        self.demand_repeats(&mut findings);
        self.decode(&deductions.known, &mut findings);
        for sample in 0..findings.plannable.len() {
            if !findings.plannable[sample] {
                continue;
            }
            let tally = self.evidence.tally(sample);
            // No further pool would settle these: one is positive, and the others were not cleared by one.
            let needs_own_test = deductions.known[sample] == Known::Inferred
                || tally.negative_pools + tally.own_inconclusive > 0;
            if needs_own_test {
                findings.demand(
                    vec![sample],
                    if tally.own_inconclusive > 0 {
                        Purpose::FollowUp
                    } else {
                        Purpose::Planned
                    },
                );
            }
        }
        findings.pending = findings.count(Call::Pending);
        findings
    }

    /// Ends the wait for samples that no further test will reach.
    fn close_the_untestable(&self, verdicts: &mut [Verdict]) {
        let skipped_up_to = super::bounds::negligible_prior(self.population, self.settings);
        let most_uses = self.settings.limits().aliquots.get();
        for (sample, (verdict, tally)) in
            verdicts.iter_mut().zip(self.evidence.tallies()).enumerate()
        {
            if tally.withdrawn && *verdict != Verdict::new(Call::Positive, Basis::OwnTest) {
                *verdict = Verdict::new(Call::Withdrawn, Basis::None);
            } else if verdict.call != Call::Pending || tally.open > 0 {
                continue;
            } else if tally.own_failed >= MOST_OWN_FAILURES || tally.uses as usize >= most_uses {
                *verdict = Verdict::new(Call::Inconclusive, Basis::None);
            } else if tally.uses == 0
                && skipped_up_to.is_some_and(|most| self.is_skippable(sample, most))
            {
                *verdict = Verdict::new(Call::Untested, Basis::None);
            }
        }
    }

    fn is_skippable(&self, sample: usize, most: f64) -> bool {
        self.population.priors()[sample] <= most && !self.population[sample].test_alone
    }

    /// Follows up each test that gave no answer, for the members that no later round has taken.
    fn demand_repeats(&self, findings: &mut Findings) {
        let tests = self.evidence.tests();
        if !tests.iter().any(Test::has_failed) {
            return;
        }
        let mut last_round = vec![0; self.population.len()];
        for test in tests
            .iter()
            .filter(|test| test.state != TestState::Cancelled)
        {
            test.members()
                .iter()
                .for_each(|&member| last_round[member] = test.pool.round);
        }
        let mut failed: Vec<_> = tests
            .iter()
            .filter(|test| test.has_failed())
            .map(|test| (self.remedy(test), test))
            .collect();
        // Where a sample is in two failed pools, testing it alone wins.
        failed.sort_by_key(|(remedy, _)| *remedy != Purpose::FollowUp);
        for (remedy, test) in failed {
            let waiting = |&i: &usize| findings.plannable[i] && last_round[i] == test.pool.round;
            let members: Vec<usize> = test.members().iter().copied().filter(waiting).collect();
            let repeatable = remedy != Purpose::FollowUp && self.may_share_a_pool(&members).is_ok();
            let (again, alone): (Vec<usize>, Vec<usize>) = members
                .into_iter()
                .partition(|&i| repeatable && self.aliquots_left(i) > 1);
            alone
                .into_iter()
                .for_each(|sample| findings.demand(vec![sample], Purpose::FollowUp));
            if !again.is_empty() {
                findings.demand(again, remedy);
            }
        }
    }

    fn remedy(&self, test: &Test) -> Purpose {
        let may_repeat =
            self.settings.on_invalid == OnInvalid::Repeat && test.pool.purpose != Purpose::Repeat;
        match test.outcome {
            _ if test.state == TestState::Voided => Purpose::Rerun,
            Some(Outcome::Invalid) if may_repeat => Purpose::Repeat,
            _ => Purpose::FollowUp,
        }
    }

    /// Whether the limits now in force allow these samples in one tube.
    pub(crate) fn may_share_a_pool(&self, members: &[usize]) -> Result<(), String> {
        let most = self.settings.limits().pool_size;
        let samples = || members.iter().map(|&member| &self.population[member]);
        if members.len() > most.get() {
            return Err(format!(
                "a pool of {} is above max_pool_size {most}",
                members.len()
            ));
        }
        if let Some(alone) = samples().find(|sample| sample.test_alone && members.len() > 1) {
            return Err(format!("{} is marked test_alone", alone.id));
        }
        let Some(tag) = &self.settings.keep_apart_by else {
            return Ok(());
        };
        match samples()
            .zip(samples().skip(1))
            .find(|(a, b)| a.tag(tag) != b.tag(tag))
        {
            Some((a, b)) => Err(format!(
                "{} and {} differ in {tag}, which keep_apart_by forbids",
                a.id, b.id
            )),
            None => Ok(()),
        }
    }
}
