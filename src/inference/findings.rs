//! Calls, and the work that is still needed to settle the rest.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use super::bounds::negligible_prior;
use super::chances::Chances;
use super::collected::{self, Collected};
use super::decode::{self, Decoded};
use super::demands::{Demands, WantedPool};
use super::flags::{self, Flag, FlagKind};
use super::retests::Doubts;
use super::rules::{Facts, Unsettled, Verdict};
use super::signal;
use super::standing::{self, Standing};
use super::target_case::TargetCase;
use crate::evidence::{Evidence, Test};
use crate::model::{Call, PoolId, Probability, Purpose, Word};

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Findings {
    pub(crate) verdicts: Vec<Verdict>,
    pub(crate) flags: Vec<Flag>,
    /// Tests that the lab's rules demand, whatever the strategy. They share no sample.
    pub(crate) demanded: Vec<WantedPool>,
    /// For each positive pool with no known positive in it: the members that could be the one.
    pub(crate) unexplained: Vec<Vec<usize>>,
    /// Pending samples that are left to the strategy.
    pub(crate) plannable: Vec<bool>,
    pub(crate) pending: usize,
    /// Empty if there is only one target.
    pub(super) by_target: Vec<Findings>,
}

impl Findings {
    /// Takes in the calls and flags of the samples that come next, whose pools have these ids. What
    /// is still to be tested is left out, since they are planned by themselves.
    pub(crate) fn append(&mut self, later: &Self, pools: &[PoolId]) {
        self.verdicts.extend_from_slice(&later.verdicts);
        self.pending += later.pending;
        for &flag in &later.flags {
            let pool = pools[flag.pool.index()];
            self.flags.push(Flag { pool, ..flag });
        }
        self.by_target
            .resize_with(later.by_target.len(), Self::default);
        for (own, later) in self.by_target.iter_mut().zip(&later.by_target) {
            own.append(later, pools);
        }
    }

    pub(crate) fn count(&self, call: Call, samples: Range<usize>) -> usize {
        count(&self.verdicts[samples], call)
    }

    /// The samples that are positive for any target, even if another is pending.
    pub(crate) fn count_carriers(&self, samples: Range<usize>) -> usize {
        samples
            .filter(|&sample| self.basis_of_a_positive(sample).is_some())
            .count()
    }

    /// Such as "2 positive, 92 negative". A sample counts as positive as soon as one target is.
    pub(crate) fn in_figures(&self, samples: Range<usize>) -> String {
        let carriers = self.count_carriers(samples.clone());
        let unfinished = carriers - self.count(Call::Positive, samples.clone());
        let mut positives = format!("{carriers} positive");
        if unfinished > 0 {
            positives += &format!(" ({unfinished} with a target pending)");
        }
        let mut counts = vec![positives];
        for &call in Call::ALL {
            let number = match call {
                Call::Positive => continue,
                Call::Pending => self.count(call, samples.clone()) - unfinished,
                _ => self.count(call, samples.clone()),
            };
            if number > 0 {
                counts.push(format!("{number} {call}"));
            }
        }
        counts.join(", ")
    }

    /// The flags that stand against each sample, for the samples that have any.
    pub(crate) fn flags_against(&self, evidence: &Evidence) -> BTreeMap<usize, Vec<Flag>> {
        let mut by_sample: BTreeMap<usize, Vec<Flag>> = BTreeMap::new();
        if self.flags.is_empty() {
            return by_sample;
        }
        let own_tests = evidence.tests().iter().filter(|test| test.is_own_test());
        let latest_own_answer: HashMap<usize, PoolId> = own_tests
            .filter(|test| test.reading().is_some())
            .flat_map(|test| test.contents().map(|sample| (sample, test.pool.id)))
            .collect();
        for &flag in &self.flags {
            for member in evidence
                .test(flag.pool)
                .into_iter()
                .flat_map(Test::contents)
            {
                let was_retested = latest_own_answer
                    .get(&member)
                    .is_some_and(|&own| own > flag.pool);
                if !(was_retested && flag.kind.is_of_one_reading()) {
                    by_sample.entry(member).or_default().push(flag);
                }
            }
        }
        by_sample
    }

    /// The kinds of those flags.
    pub(crate) fn flags_by_sample(
        &self,
        evidence: &Evidence,
    ) -> BTreeMap<usize, BTreeSet<FlagKind>> {
        let kinds = |flags: Vec<Flag>| flags.iter().map(|flag| flag.kind).collect();
        let by_sample = self.flags_against(evidence).into_iter();
        by_sample
            .map(|(sample, flags)| (sample, kinds(flags)))
            .collect()
    }

    /// Gives the samples from `first` on the calls that those of `samples` have in `other`, where
    /// they are finished. Nothing is left to plan for them.
    pub(crate) fn take_calls_from(&mut self, other: &Self, samples: Range<usize>, first: usize) {
        for (own, other) in self.by_target.iter_mut().zip(&other.by_target) {
            own.take_calls_from(other, samples.clone(), first);
        }
        let own = first..first + samples.len();
        self.pending -= self.count(Call::Pending, own.clone());
        self.verdicts[own.clone()].copy_from_slice(&other.verdicts[samples]);
        self.plannable[own.clone()].fill(false);
        let is_theirs = |member: &usize| own.contains(member);
        self.unexplained
            .retain(|suspects| !suspects.iter().any(is_theirs));
        for pool in &mut self.demanded {
            pool.members.retain(|member| !is_theirs(member));
        }
        self.demanded.retain(|pool| !pool.members.is_empty());
    }

    /// Whether an open pool can still settle anything.
    pub(crate) fn needs(&self, test: &Test) -> bool {
        let mut members = test.members().iter();
        test.pool.purpose == Purpose::Added
            || members.any(|&member| self.verdicts[member].call == Call::Pending)
    }
}

impl TargetCase<'_> {
    /// O(samples + members of positive pools) under a perfect assay. Under another, it takes the
    /// probabilities as well.
    pub(crate) fn findings(self) -> Findings {
        let chances = Chances::new(self);
        let deductions = standing::deduce(self, standing::direct(self, &chances));
        let mut flags = flags::raise(self, &deductions);
        let mut caller = Caller {
            case: self,
            standings: &deductions.standings,
            doubts: Doubts::of(self, &deductions, &flags, &chances),
            confirms_positives: self.protocol.confirms_positives(),
            negligible: negligible_prior(self.population, self.protocol),
            unsettled: BTreeMap::new(),
            collected: collected::unsettled(self),
            decoded: Vec::new(),
        };
        caller
            .doubts
            .awaiting_retest
            .extend(signal::awaiting_an_own_test(self));
        // After the doubts, since these flags reopen no call.
        flags.extend(signal::flags(self, &deductions.standings));
        let everyone = 0..self.population.len();
        let mut verdicts: Vec<Verdict> = everyone.map(|sample| caller.verdict(sample)).collect();
        let unsettled = caller.find_the_unsettled(&verdicts, &chances);
        caller.revise(&unsettled, &mut verdicts);

        let mut demands = Demands::for_the_pending(verdicts.iter().map(|verdict| verdict.call));
        let (to_retest, left_as_they_are): (Vec<usize>, Vec<usize>) = unsettled
            .iter()
            .partition(|&&sample| self.may_retest(sample));
        for &sample in caller.doubts.awaiting_retest.iter().chain(&to_retest) {
            demands.add_retest(sample);
        }
        demands.want_no_test_of(&left_as_they_are);
        demands.add_repeats(self);

        // The decoder has its say last: only the demands show whether its round is really over.
        if self.protocol.is_one_round_design {
            let unproven = decode::unproven(self, &demands.plannable);
            demands.want_no_test_of(&unproven);
            let unproven = decode::whose_round_is_over(self, &unproven, &demands.pools);
            if !unproven.is_empty() {
                caller.decoded = decode::decode(self, &deductions, &unproven);
                caller.revise(&unproven, &mut verdicts);
            }
        }
        caller.give_up(&left_as_they_are, &mut verdicts);
        demands.add_own_tests(self.evidence, &deductions.standings);

        Findings {
            pending: count(&verdicts, Call::Pending),
            verdicts,
            flags,
            demanded: demands.pools,
            unexplained: deductions.unexplained,
            plannable: demands.plannable,
            by_target: Vec::new(),
        }
    }
}

/// Gathers each sample's facts for the rules.
struct Caller<'a> {
    case: TargetCase<'a>,
    standings: &'a [Standing],
    doubts: Doubts,
    confirms_positives: bool,
    negligible: Option<Probability>,
    unsettled: BTreeMap<usize, Unsettled>,
    collected: HashMap<usize, Collected>,
    /// Empty until the decoder has had its say.
    decoded: Vec<Option<Decoded>>,
}

impl Caller<'_> {
    fn verdict(&self, index: usize) -> Verdict {
        let sample = &self.case.population[index];
        Verdict::of(&Facts {
            standing: self.standings[index],
            tally: self.case.evidence.tally(index),
            awaits_retest: self.doubts.awaiting_retest.contains(&index),
            unsettled: self.unsettled.get(&index).copied(),
            must_be_confirmed: self.confirms_positives
                || self.doubts.unsound_inferences.contains(&index)
                || self.case.evidence.tally(index).negative_pools > 0,
            collected: self.collected.get(&index).copied(),
            is_spent: self.case.is_spent(index),
            may_be_skipped: self
                .negligible
                .is_some_and(|negligible| sample.prior <= negligible && !sample.test_alone),
            decoded: self.decoded.get(index).copied().flatten(),
        })
    }

    fn revise(&self, samples: &[usize], verdicts: &mut [Verdict]) {
        for &sample in samples {
            verdicts[sample] = self.verdict(sample);
        }
    }

    /// Those whose own tests disagree, and those who would be negative though likelier positive.
    fn find_the_unsettled(&mut self, verdicts: &[Verdict], chances: &Chances) -> Vec<usize> {
        let can_miss = self.case.assay.can_miss();
        for (sample, verdict) in verdicts.iter().enumerate() {
            let is_too_likely =
                can_miss && verdict.call == Call::Negative && chances.is_likelier_than_not(sample);
            if is_too_likely || self.standings[sample] == Standing::OwnTestsDisagree {
                self.unsettled.insert(sample, Unsettled::ForNow);
            }
        }
        self.unsettled.keys().copied().collect()
    }

    /// Of unsettled samples that get no retest. A test that is still to come, of another member of
    /// one of their positive pools, may yet settle them.
    fn give_up(&mut self, samples: &[usize], verdicts: &mut [Verdict]) {
        if samples.is_empty() {
            return;
        }
        let evidence = self.case.evidence;
        let mut hopeless: BTreeSet<usize> = samples.iter().copied().collect();
        hopeless.retain(|&sample| evidence.tally(sample).open == 0);
        let will_be_tested = |member: &usize| {
            evidence.tally(*member).open > 0
                || (verdicts[*member].call == Call::Pending
                    && samples.binary_search(member).is_err())
        };
        for test in evidence.tests().iter().filter(|test| test.is_positive()) {
            if test.members().iter().any(will_be_tested) {
                for member in test.members() {
                    hopeless.remove(member);
                }
            }
        }
        for sample in hopeless {
            self.unsettled.insert(sample, Unsettled::ForGood);
        }
        self.revise(samples, verdicts);
    }
}

pub(super) fn count(verdicts: &[Verdict], call: Call) -> usize {
    verdicts
        .iter()
        .filter(|verdict| verdict.call == call)
        .count()
}
