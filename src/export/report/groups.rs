//! Expected against found positives for each risk group, and priors for next time.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Report;
use crate::model::text::{percent, printable};
use crate::model::{Call, Target, TargetName};

/// Finding this many times the positives expected, with one to spare, is no longer chance.
const DISPROVING_FACTOR: f64 = 3.0;
/// The most samples that a disproved prior counts as, so that a large group soon outweighs it.
const MOST_DISPROVED_WEIGHT: f64 = 100.0;

#[derive(Debug, Default, Serialize)]
pub(super) struct Group<'a> {
    group: &'a str,
    /// Only if there are several.
    #[serde(skip_serializing_if = "Option::is_none")]
    target: Option<TargetName>,
    /// Those with an answer, or still awaiting one.
    samples: usize,
    expected_positives: f64,
    /// Positive calls, which the assay's errors make more or fewer.
    expected_found: f64,
    found_positives: usize,
    mean_prior: f64,
    /// Only once every call is made: negatives are called sooner than positives.
    updated_prior: Option<f64>,
}

impl Group<'_> {
    pub(super) const HEADINGS: [&'static str; 6] = [
        "Risk group",
        "Samples",
        "Expected",
        "Found",
        "Prior",
        "Next time",
    ];

    pub(super) fn cells(&self) -> [String; 6] {
        [
            match self.target {
                Some(target) => format!("{target}: {}", printable(self.group)),
                None => printable(self.group).into_owned(),
            },
            self.samples.to_string(),
            format!("{:.1}", self.expected_found),
            self.found_positives.to_string(),
            percent(self.mean_prior),
            self.updated_prior.map_or("-".into(), percent),
        ]
    }
}

impl Report {
    pub(super) fn groups(&self) -> Vec<Group<'_>> {
        self.campaign
            .targets()
            .all()
            .flat_map(|target| self.groups_for(target))
            .collect()
    }

    fn groups_for(&self, target: Target) -> Vec<Group<'_>> {
        let mut groups: BTreeMap<&str, Group> = BTreeMap::new();
        let accuracy = self.accuracy(target);
        for row in self.samples_for(target) {
            if !is_counted(row.call) {
                continue;
            }
            let prior = row.prior.get();
            let name = row.sample.group.as_deref().unwrap_or_else(|| band(prior));
            let group = groups.entry(name).or_insert_with(|| Group {
                group: name,
                target: self.campaign.targets().label(target),
                ..Group::default()
            });
            group.samples += 1;
            group.expected_positives += prior;
            group.expected_found += accuracy.called_positive(row.prior).get();
            group.found_positives += usize::from(row.call == Call::Positive);
        }
        let mut groups: Vec<Group> = groups.into_values().collect();
        let is_settled = self.is_settled();
        for group in &mut groups {
            group.mean_prior = group.expected_positives / group.samples as f64;
            if is_settled {
                let positives = accuracy.true_positives(group.found_positives, group.samples);
                let prior = updated_prior(group.mean_prior, positives, group.samples);
                group.updated_prior = Some(prior);
            }
        }
        groups.sort_by(|a, b| b.mean_prior.total_cmp(&a.mean_prior));
        groups
    }
}

/// A sample that ended without an answer says nothing about its group.
fn is_counted(call: Call) -> bool {
    matches!(
        call,
        Call::Positive | Call::Suspected | Call::Negative | Call::Pending
    )
}

/// Stands in for the group of a sample that has none.
fn band(prior: f64) -> &'static str {
    match prior {
        ..0.01 => "prior below 1%",
        0.01..0.05 => "prior 1% to 5%",
        0.05..0.2 => "prior 5% to 20%",
        _ => "prior 20% or more",
    }
}

/// The old prior counts as earlier samples among which one was positive, so a small group moves it
/// little and a large one decides. A disproved prior counts for at most the group.
fn updated_prior(prior: f64, found: f64, samples: usize) -> f64 {
    let samples = samples as f64;
    let is_disproved = found > DISPROVING_FACTOR * (prior * samples + 1.0);
    let mut weight = 1.0 / prior;
    // A prior of 0 would have infinite weight.
    if is_disproved || prior == 0.0 {
        weight = samples.min(MOST_DISPROVED_WEIGHT).min(weight);
    }
    (found + weight * prior) / (samples + weight)
}
