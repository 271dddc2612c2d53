//! The lab's rules, from cycle thresholds to outcomes.

use std::collections::{BTreeMap, HashMap};

use super::channels::Channels;

use crate::import::Lacking;
use crate::import::instrument::{Measure, Signal, Unread};
use crate::model::text::quoted;
use crate::model::{CtRules, Outcome, PoolId, Quantity, Slot};

/// What the rows of one well share, whatever their channel.
#[derive(PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct WellKey<'a> {
    plate: Option<u32>,
    pool: Option<PoolId>,
    slot: Option<Slot>,
    /// Only where there is no slot.
    name: &'a str,
}

impl<'a> WellKey<'a> {
    pub(super) fn of(signal: &'a Signal) -> Self {
        Self {
            plate: signal.plate,
            pool: signal.pool,
            slot: signal.slot,
            name: if signal.slot.is_some() {
                ""
            } else {
                &signal.name
            },
        }
    }
}

pub(super) struct Judge<'a> {
    rules: &'a CtRules,
    genes: &'a [String],
    /// Whether each well's internal control passed.
    control: Option<HashMap<WellKey<'a>, bool>>,
}

pub(super) struct Judged<'a> {
    pub(super) readings: BTreeMap<PoolId, TargetReading>,
    /// Rows of open pools that give no outcome.
    pub(super) unread: Vec<(&'a Signal, Unread)>,
}

/// What a pool's wells say of one target.
pub(super) struct TargetReading {
    pub(super) outcome: Outcome,
    pub(super) cts: Vec<Quantity>,
}

impl<'a> Judge<'a> {
    pub(super) fn new(rules: &'a CtRules, channels: &'a Channels) -> Result<Self, Lacking> {
        if rules.cutoff.is_none() && channels.signals.iter().any(needs_a_cutoff) {
            return Err(Lacking::Cutoff);
        }
        Ok(Self {
            rules,
            genes: &channels.names,
            control: channels
                .control
                .as_ref()
                .map(|signals| passes_by_well(signals, rules)),
        })
    }

    /// What one row says by itself, or why it says nothing.
    pub(super) fn row(&self, signal: &Signal) -> Result<Outcome, Unread> {
        let by_ct = match &signal.measure {
            Measure::Unread(why) => return Err(why.clone()),
            &Measure::Ct(ct) => self.by_ct(ct),
            Measure::NoAmplification => Some(Outcome::Negative),
            Measure::Blank => None,
        };
        if let (Some(stated), Some(by_ct)) = (signal.stated, by_ct)
            && stated != by_ct
            && stated.reading().is_some()
        {
            return Err(Unread::NotUnderstood(format!(
                "it says {stated}, but its Ct is {by_ct}"
            )));
        }
        let outcome = signal.stated.or(by_ct);
        outcome.ok_or_else(|| Unread::NoResult("the well has no reading".into()))
    }

    pub(super) fn is_positive(&self, signal: &Signal) -> bool {
        self.row(signal) == Ok(Outcome::Positive)
    }

    fn by_ct(&self, ct: Quantity) -> Option<Outcome> {
        if ct <= self.rules.cutoff? {
            Some(Outcome::Positive)
        } else if self.rules.grey_zone.is_some_and(|end| ct <= end) {
            Some(Outcome::Inconclusive)
        } else {
            Some(Outcome::Negative)
        }
    }

    /// Whether the internal control amplified in this row's well. `None` if the lab uses none.
    pub(super) fn internal_control(&self, signal: &'a Signal) -> Option<bool> {
        let passed = self.control.as_ref()?;
        Some(passed.get(&WellKey::of(signal)) == Some(&true))
    }

    fn row_of_a_pool(&self, signal: &'a Signal) -> Result<Outcome, Unread> {
        match self.row(signal)? {
            Outcome::Negative
                if signal.is_marked_invalid || self.internal_control(signal) == Some(false) =>
            {
                Ok(Outcome::Invalid)
            }
            outcome => Ok(outcome),
        }
    }

    pub(super) fn pools(&self, pools: &BTreeMap<PoolId, Vec<&'a Signal>>) -> Judged<'a> {
        let mut readings = BTreeMap::new();
        let mut unread = Vec::new();
        for (&pool, signals) in pools {
            let unread_before = unread.len();
            for &signal in signals {
                if let Err(why) = self.row(signal) {
                    unread.push((signal, why));
                }
            }
            match self.together(signals, |signal| self.row_of_a_pool(signal).ok()) {
                Ok(outcome) => {
                    let cts = cts_of_the_strongest_gene(signals);
                    readings.insert(pool, TargetReading { outcome, cts });
                }
                Err(why) if unread.len() == unread_before => unread.push((signals[0], why)),
                Err(_) => {}
            }
        }
        Judged { readings, unread }
    }

    /// The outcome of all the genes and replicates of one pool or control.
    pub(super) fn together(
        &self,
        signals: &[&'a Signal],
        outcome_of: impl Fn(&'a Signal) -> Option<Outcome>,
    ) -> Result<Outcome, Unread> {
        let mut outcomes = Vec::new();
        let mut missing = None;
        for gene in self.genes_or_the_only_one() {
            let replicates = signals
                .iter()
                .filter(|signal| gene.is_none_or(|gene| signal.target == gene));
            match agreed(replicates.map(|&signal| outcome_of(signal))) {
                Some(outcome) => outcomes.push(outcome),
                None => missing = Some(gene.unwrap_or_default()),
            }
        }
        let positives = outcomes
            .iter()
            .filter(|&&outcome| outcome == Outcome::Positive)
            .count();
        if positives >= self.rules.channels_needed.unwrap_or(1) {
            Ok(Outcome::Positive)
        } else if positives > 0 || outcomes.contains(&Outcome::Inconclusive) {
            Ok(Outcome::Inconclusive)
        } else if let Some(gene) = missing {
            Err(Unread::NoResult(format!(
                "it has no reading of {}",
                quoted(gene)
            )))
        } else if outcomes.contains(&Outcome::Invalid) {
            Ok(Outcome::Invalid)
        } else {
            Ok(Outcome::Negative)
        }
    }

    fn genes_or_the_only_one(&self) -> Vec<Option<&str>> {
        if self.genes.len() <= 1 {
            return vec![None];
        }
        self.genes.iter().map(|gene| Some(gene.as_str())).collect()
    }
}

fn needs_a_cutoff(signal: &Signal) -> bool {
    signal.stated.is_none() && matches!(signal.measure, Measure::Ct(_) | Measure::NoAmplification)
}

fn passes_by_well<'a>(control: &'a [Signal], rules: &CtRules) -> HashMap<WellKey<'a>, bool> {
    let mut passed = HashMap::new();
    for signal in control {
        let is_in_time = signal
            .ct()
            .is_some_and(|ct| rules.control_cutoff.is_none_or(|latest| ct <= latest));
        let passes = match signal.stated {
            Some(Outcome::Positive) => is_in_time || signal.measure == Measure::Blank,
            Some(_) => false,
            None => is_in_time,
        };
        *passed.entry(WellKey::of(signal)).or_insert(true) &= passes;
    }
    passed
}

/// Replicates that disagree are inconclusive, and so are those of which only some can be read.
fn agreed(replicates: impl Iterator<Item = Option<Outcome>>) -> Option<Outcome> {
    let replicates: Vec<Option<Outcome>> = replicates.collect();
    let first = *replicates.iter().flatten().next()?;
    if replicates.iter().all(|&each| each == Some(first)) {
        return Some(first);
    }
    Some(Outcome::Inconclusive)
}

/// One for each replicate that amplified.
pub(super) fn cts_of_the_strongest_gene(signals: &[&Signal]) -> Vec<Quantity> {
    let amplified = signals
        .iter()
        .filter_map(|signal| Some((signal.ct()?.get(), &signal.target)));
    let Some((_, gene)) = amplified.min_by(|a, b| a.0.total_cmp(&b.0)) else {
        return Vec::new();
    };
    let of_that_gene = signals.iter().filter(|signal| signal.target == *gene);
    of_that_gene.filter_map(|signal| signal.ct()).collect()
}
