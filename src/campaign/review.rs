//! Calls that wait for a person before they go out, and their approval.
//!
//! An approval holds a digest of all that its call rested on. It lapses when that differs.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt::Write;
use std::ops::Range;

use sha2::{Digest, Sha256};

use super::{Campaign, Entry, Event, Operator, Reason, Refusal};
use crate::evidence::Test;
use crate::inference::{Flag, FlagKind};
use crate::model::text::{count, local_minute, printable, some_of};
use crate::model::{Call, PoolId, Review};

/// A group's ids and tests are cut short after so many, so that the next group stays in view.
const MOST_IDS_NAMED: usize = 24;
const MOST_TESTS_LISTED: usize = 6;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct ApprovedCall {
    pub(crate) sample: usize,
    /// The start of a SHA-256 of its calls, flags and results. It has 48 bits.
    pub(crate) grounds: u64,
}

/// A call that is due to go out, and needs an approval that it lacks.
#[derive(Debug, Clone)]
pub(crate) struct HeldCall {
    pub(crate) sample: usize,
    flags: Vec<Flag>,
    pools: Vec<PoolId>,
    grounds: u64,
    /// Those who entered its results, if the lab wants every call seen by somebody else.
    barred: Vec<Operator>,
}

/// Held calls that are alike, and wait for the same cause. All of its text is safe to print.
pub(crate) struct HeldGroup {
    pub(crate) samples: Vec<usize>,
    /// Such as "S1, S2: negative".
    pub(crate) heading: String,
    pub(crate) causes: Vec<String>,
    pub(crate) evidence: Vec<String>,
}

/// Whether a release leaves the held calls behind.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Holding {
    Always,
    /// A script that was written before there was any review must go on releasing every call.
    IfTheLabReviews,
}

impl HeldCall {
    pub(crate) fn flag_kinds(&self) -> BTreeSet<FlagKind> {
        self.flags.iter().map(|flag| flag.kind).collect()
    }

    fn bars(&self, operator: &Operator) -> bool {
        let name = operator.as_str().to_lowercase();
        self.barred
            .iter()
            .any(|barred| barred.as_str().to_lowercase() == name)
    }
}

impl Campaign {
    /// In the order of the samples. Without the setting `review`, they are the flagged ones.
    pub(crate) fn held_calls(&self, samples: &Range<usize>) -> &[HeldCall] {
        let all = self.unapproved.get_or_init(|| self.find_the_held().into());
        let before = |end: usize| all.partition_point(|held| held.sample < end);
        &all[before(samples.start)..before(samples.end)]
    }

    fn find_the_held(&self) -> Vec<HeldCall> {
        let flags = self.findings().flags_against(&self.evidence);
        let mut samples: Vec<usize> = match self.settings().review {
            Some(Review::All) => self.everyone().collect(),
            _ => flags.keys().copied().collect(),
        };
        samples.retain(|&sample| self.has_a_new_call(sample));
        let mut held = self.grounds_of(&samples, flags);
        if held.is_empty() {
            return held;
        }
        let mut is_approved = vec![false; held.len()];
        for (entry, approved) in self.approvals() {
            if let Ok(place) = samples.binary_search(&approved.sample) {
                let call = &held[place];
                is_approved[place] |=
                    call.grounds == approved.grounds && !call.bars(&entry.stamp.operator);
            }
        }
        let mut is_approved = is_approved.into_iter();
        held.retain(|_| is_approved.next() == Some(false));
        held
    }

    /// A call that is taken back for good is only a recall.
    fn has_a_new_call(&self, sample: usize) -> bool {
        let (calls, was) = (self.findings().calls_of(sample), self.handed_over(sample));
        let is_only_a_recall =
            calls.overall() == Call::Withdrawn && was.iter().any(|&call| call != Call::Pending);
        calls.overall() != Call::Pending
            && calls != was
            && !is_only_a_recall
            && !self.is_superseded(sample)
    }

    /// One for each of the `samples`, which are in order.
    fn grounds_of(
        &self,
        samples: &[usize],
        mut flags: BTreeMap<usize, Vec<Flag>>,
    ) -> Vec<HeldCall> {
        let (Some(&first), Some(&last)) = (samples.first(), samples.last()) else {
            return Vec::new();
        };
        let mut tests_of = vec![Vec::new(); samples.len()];
        for test in self.tests_of(&(first..last + 1)) {
            for place in test
                .members()
                .iter()
                .filter_map(|member| samples.binary_search(member).ok())
            {
                tests_of[place].push(test);
            }
        }
        let entries = self.result_entries();
        let mut calls = Vec::new();
        for (&sample, tests) in samples.iter().zip(tests_of) {
            let flags = flags.remove(&sample).unwrap_or_default();
            let mut barred = Vec::new();
            if self.settings().review == Some(Review::All) {
                let entered = tests.iter().filter_map(|test| entries.get(&test.pool.id));
                barred.extend(entered.map(|&place| self.log[place].stamp.operator.clone()));
            }
            calls.push(HeldCall {
                sample,
                grounds: self.digest_of(sample, &flags, &tests, &entries),
                pools: tests.iter().map(|test| test.pool.id).collect(),
                flags,
                barred,
            });
        }
        calls
    }

    /// Stored approvals rely on this text: changing it makes them all lapse.
    fn digest_of(
        &self,
        sample: usize,
        flags: &[Flag],
        tests: &[&Test],
        entries: &HashMap<PoolId, usize>,
    ) -> u64 {
        let mut text = some_of(self.findings().calls_of(sample).iter(), usize::MAX);
        let flags: BTreeSet<_> = flags
            .iter()
            .map(|flag| (flag.pool, flag.kind.to_string()))
            .collect();
        for (pool, kind) in flags {
            write!(text, ";{} {kind}", pool.number()).ok();
        }
        for test in tests {
            let entry = entries.get(&test.pool.id).unwrap_or(&0);
            write!(text, ";{} {} {entry}", test.pool.id.number(), test.status()).ok();
        }
        let digest = Sha256::digest(text);
        digest
            .iter()
            .take(6)
            .fold(0, |number, &byte| number << 8 | u64::from(byte))
    }

    /// For each pool with a result: the place in the log of the entry that gave it.
    pub(crate) fn result_entries(&self) -> HashMap<PoolId, usize> {
        let mut entries = HashMap::new();
        for entry in self.live_entries_but_scans() {
            if matches!(entry.event, Event::Recorded(_) | Event::Corrected { .. }) {
                entries.extend(
                    entry
                        .event
                        .pools_changed()
                        .into_iter()
                        .map(|pool| (pool, entry.number - 1)),
                );
            }
        }
        entries
    }

    fn approvals(&self) -> impl Iterator<Item = (&Entry, &ApprovedCall)> {
        self.live_entries_but_scans().flat_map(|entry| {
            let calls = match &entry.event {
                Event::Approved { calls, .. } => &calls[..],
                _ => &[],
            };
            calls.iter().map(move |call| (entry, call))
        })
    }

    /// Each approval of any of these samples, with its entry and whether it still stands.
    pub(crate) fn approvals_of(&self, samples: &Range<usize>) -> Vec<(&Entry, usize, bool)> {
        let approvals = || {
            self.approvals()
                .filter(|(_, call)| samples.contains(&call.sample))
        };
        let approved = Vec::from_iter(
            approvals()
                .map(|(_, call)| call.sample)
                .collect::<BTreeSet<_>>(),
        );
        let now = self.grounds_of(&approved, self.findings().flags_against(&self.evidence));
        let stands = |call: &ApprovedCall| {
            approved
                .binary_search(&call.sample)
                .is_ok_and(|place| now[place].grounds == call.grounds)
        };
        approvals()
            .map(|(entry, call)| (entry, call.sample, stands(call)))
            .collect()
    }

    /// Without `samples`, it is of every held call that this operator may approve.
    pub(crate) fn approve(
        &self,
        samples: Option<&[usize]>,
        reason: Reason,
        operator: &Operator,
    ) -> Result<Option<Event>, Refusal> {
        let mut chosen: Vec<&HeldCall> = Vec::new();
        for &sample in samples.unwrap_or_default() {
            let held = self.held_calls(&(sample..sample + 1)).first();
            chosen.push(held.ok_or_else(|| {
                Refusal::Because(format!("{} is not held for review", self.id_of(sample)))
            })?);
        }
        if samples.is_none() {
            chosen.extend(self.held_calls(&self.everyone()));
            if chosen.iter().any(|held| !held.bars(operator)) {
                chosen.retain(|held| !held.bars(operator));
            }
        }
        if let Some(own) = chosen.iter().find(|held| held.bars(operator)) {
            return Err(Refusal::Because(format!(
                "{operator} entered a result of {}, so somebody else must approve its call",
                self.id_of(own.sample)
            )));
        }
        let mut flags = chosen.iter().flat_map(|held| &held.flags);
        if let Some(flag) = flags.find(|flag| flag.kind == FlagKind::FailedControl) {
            return Err(Refusal::Because(format!(
                "a control that was run with {} failed, and no approval mends that: void its run",
                flag.pool
            )));
        }
        chosen.sort_by_key(|held| held.sample);
        chosen.dedup_by_key(|held| held.sample);
        let calls: Vec<_> = chosen
            .iter()
            .map(
                |&&HeldCall {
                     sample, grounds, ..
                 }| ApprovedCall { sample, grounds },
            )
            .collect();
        Ok((!calls.is_empty()).then_some(Event::Approved { calls, reason }))
    }

    /// The flagged groups come first, and of those the positives.
    pub(crate) fn groups_of(&self, held: &[HeldCall]) -> Vec<HeldGroup> {
        let mut alike: BTreeMap<_, Vec<&HeldCall>> = BTreeMap::new();
        for call in held {
            let flags: Vec<_> = call
                .flags
                .iter()
                .map(|flag| (flag.pool, flag.kind))
                .collect();
            let overall = self.findings().verdicts[call.sample].call;
            let barred: BTreeSet<&str> = call.barred.iter().map(Operator::as_str).collect();
            let likeness = (
                flags.is_empty(),
                overall,
                flags,
                self.describe_calls(call.sample),
                barred,
            );
            alike.entry(likeness).or_default().push(call);
        }
        let entries = self.result_entries();
        let mut groups = Vec::new();
        for ((.., call, barred), members) in alike {
            let mut causes: Vec<String> = members[0]
                .flags
                .iter()
                .map(|&flag| self.case().explain(flag, self.findings()))
                .collect();
            if !barred.is_empty() {
                let names = some_of(barred.into_iter().map(printable), usize::MAX);
                causes.push(format!("In this lab every call is checked by a second person. The results were entered by {names}."));
            }
            let pools: BTreeSet<PoolId> = members
                .iter()
                .flat_map(|held| &held.pools)
                .copied()
                .collect();
            let mut evidence: Vec<String> = pools
                .iter()
                .take(MOST_TESTS_LISTED)
                .map(|&pool| self.as_evidence(pool, &entries))
                .collect();
            if let more @ 1.. = pools.len() - evidence.len() {
                evidence.push(format!("and {}", count(more, "more test")));
            }
            let samples: Vec<usize> = members.iter().map(|held| held.sample).collect();
            let ids = some_of(
                samples.iter().map(|&sample| self.name_of_sample(sample)),
                MOST_IDS_NAMED,
            );
            groups.push(HeldGroup {
                samples,
                heading: format!("{ids}: {call}"),
                causes,
                evidence,
            });
        }
        groups
    }

    /// Such as "P001, a pool of 2: negative (Ct 37.6); kb, 2026-03-02 14:10, run.csv".
    fn as_evidence(&self, pool: PoolId, entries: &HashMap<PoolId, usize>) -> String {
        let test = &self.evidence.tests()[pool.index()];
        let what = match test.members() {
            &[sample] => format!("{} alone", self.id_of(sample)),
            members => format!("a pool of {}", members.len()),
        };
        let mut line = format!(
            "{}, {what}: {}",
            test.pool.title(),
            self.describe_test(test)
        );
        if let Some(outcomes) = self.evidence.outcomes(pool) {
            line += &self.targets().describe_cts(&self.cts_if(pool, outcomes));
        }
        if let Some(entry) = entries.get(&pool).map(|&place| &self.log[place]) {
            let how = match &entry.event {
                Event::Recorded(results) => results
                    .source
                    .as_ref()
                    .map_or("typed", |source| &source.name),
                _ => "corrected",
            };
            line += &format!(
                "; {}, {}, {}",
                entry.stamp.operator,
                local_minute(entry.stamp.at),
                printable(how)
            );
        }
        line
    }

    /// As it would be typed: with its batch, if a later specimen has its id.
    pub(crate) fn name_of_sample(&self, sample: usize) -> String {
        let id = self.id_of(sample);
        if self.population.find(id.as_str()) == Some(sample) {
            return id.to_string();
        }
        format!(
            "{id}@{}",
            printable(&self.batches[self.batch_of(sample)].name)
        )
    }
}
