//! The lab's rules, from cycle thresholds to outcomes.

use std::collections::{BTreeMap, HashMap};

use super::channels::Channels;
use super::{Measure, Signal, Skipped};
use crate::campaign::Reading;
use crate::import::Lacking;
use crate::model::{CtRules, Outcome, PoolId, Slot};

/// A well: by its place if the file gives one, else by its name.
type WellKey<'a> = (Option<u32>, Option<PoolId>, Result<Slot, &'a str>);

fn key(signal: &Signal) -> WellKey<'_> {
    (
        signal.plate,
        signal.pool,
        signal.slot.ok_or(signal.name.as_str()),
    )
}

pub(super) struct Judge<'a> {
    rules: &'a CtRules,
    /// Whether each well's internal control passed.
    control: Option<HashMap<WellKey<'a>, bool>>,
}

impl<'a> Judge<'a> {
    pub(super) fn new(rules: &'a CtRules, channels: &'a Channels) -> Result<Self, Lacking> {
        let needs_cutoff = |signal: &Signal| {
            signal.stated.is_none()
                && matches!(signal.measure, Measure::Ct(_) | Measure::NoAmplification)
        };
        if rules.cutoff.is_none() && channels.signals.iter().any(needs_cutoff) {
            return Err(Lacking::Cutoff);
        }
        let passes = |signals: &'a Vec<Signal>| {
            let mut passed = HashMap::new();
            for signal in signals {
                let in_time = signal
                    .ct()
                    .is_some_and(|ct| rules.control_cutoff.is_none_or(|latest| ct <= latest));
                let is_stated_found = signal.stated.map(|stated| {
                    stated == Outcome::Positive && (in_time || signal.measure == Measure::Blank)
                });
                *passed.entry(key(signal)).or_insert(true) &= is_stated_found.unwrap_or(in_time);
            }
            passed
        };
        Ok(Self {
            rules,
            control: channels.control.as_ref().map(passes),
        })
    }

    /// What the target alone says, or why it says nothing.
    pub(super) fn target_outcome(&self, signal: &Signal) -> Result<Outcome, String> {
        let by_ct = match (&signal.measure, self.rules.cutoff) {
            (Measure::Unreadable(why), _) => return Err(why.clone()),
            (&Measure::Ct(ct), Some(cutoff)) if ct <= cutoff => Some(Outcome::Positive),
            (&Measure::Ct(ct), Some(_)) if self.rules.grey_zone.is_some_and(|end| ct <= end) => {
                Some(Outcome::Inconclusive)
            }
            (Measure::Ct(_), Some(_)) | (Measure::NoAmplification, _) => Some(Outcome::Negative),
            (Measure::Ct(_), None) | (Measure::Blank, _) => None,
        };
        match (signal.stated, by_ct) {
            (Some(stated), Some(by_ct)) if stated != by_ct && stated.reading().is_some() => {
                Err(format!("it says {stated}, but its Ct is {by_ct}"))
            }
            (stated, by_ct) => stated
                .or(by_ct)
                .ok_or_else(|| "the well has no reading".into()),
        }
    }

    fn outcome(&self, signal: &Signal) -> Result<Outcome, String> {
        let control_failed = self
            .control
            .as_ref()
            .is_some_and(|passed| passed.get(&key(signal)) != Some(&true));
        self.target_outcome(signal).map(|outcome| {
            if outcome == Outcome::Negative && control_failed {
                Outcome::Invalid
            } else {
                outcome
            }
        })
    }

    /// One reading for each pool, in order of id. Replicates that disagree are inconclusive, and so is
    /// a pool with one replicate that cannot be read.
    pub(super) fn readings(
        &self,
        pools: &BTreeMap<PoolId, Vec<&Signal>>,
    ) -> (Vec<Reading>, Vec<Skipped>) {
        let (mut readings, mut skipped) = (Vec::new(), Vec::new());
        for (&pool, replicates) in pools {
            let outcomes: Vec<Result<Outcome, String>> = replicates
                .iter()
                .map(|signal| self.outcome(signal))
                .collect();
            let unread = replicates
                .iter()
                .zip(&outcomes)
                .filter_map(|(signal, outcome)| Some(signal.skipped(outcome.as_ref().err()?)));
            skipped.extend(unread);
            if let Some(&first) = outcomes.iter().flatten().next() {
                let outcome = if outcomes.iter().all(|each| *each == Ok(first)) {
                    first
                } else {
                    Outcome::Inconclusive
                };
                readings.push(Reading {
                    pool,
                    outcome,
                    cts: replicates.iter().filter_map(|signal| signal.ct()).collect(),
                });
            }
        }
        (readings, skipped)
    }
}
