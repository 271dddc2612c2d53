//! Expected against found positives for each risk group, and priors for next time.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Report;
use crate::model::Call;
use crate::model::text::{percent, printable};

/// Samples without a group are sorted into these.
const BANDS: [(f64, &str); 4] = [
    (0.01, "prior below 1%"),
    (0.05, "prior 1% to 5%"),
    (0.2, "prior 5% to 20%"),
    (2.0, "prior 20% or more"),
];

#[derive(Debug, Default, Serialize)]
pub(super) struct Group<'a> {
    group: &'a str,
    /// Those with an answer, or still awaiting one.
    samples: usize,
    expected_positives: f64,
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
            printable(self.group).into_owned(),
            self.samples.to_string(),
            format!("{:.1}", self.expected_positives),
            self.found_positives.to_string(),
            percent(self.mean_prior),
            self.updated_prior.map_or("-".into(), percent),
        ]
    }
}

impl Report {
    pub(super) fn groups(&self) -> Vec<Group<'_>> {
        let mut groups: BTreeMap<&str, Group> = BTreeMap::new();
        for row in self.samples().filter(|row| {
            matches!(
                row.call,
                Call::Positive | Call::Suspected | Call::Negative | Call::Pending
            )
        }) {
            let prior = row.sample.prior.get();
            let band = || {
                BANDS
                    .iter()
                    .find(|band| prior < band.0)
                    .map_or("", |band| band.1)
            };
            let name = row.sample.group.as_deref().unwrap_or_else(band);
            let group = groups.entry(name).or_insert_with(|| Group {
                group: name,
                ..Group::default()
            });
            group.samples += 1;
            group.expected_positives += prior;
            group.found_positives += usize::from(row.call == Call::Positive);
        }
        let mut groups: Vec<Group> = groups.into_values().collect();
        let is_settled = self.is_settled();
        for group in &mut groups {
            group.mean_prior = group.expected_positives / group.samples as f64;
            group.updated_prior =
                is_settled.then(|| updated(group.mean_prior, group.found_positives, group.samples));
        }
        groups.sort_by(|a, b| b.mean_prior.total_cmp(&a.mean_prior));
        groups
    }
}

/// The old prior counts as earlier samples among which one was positive, so a small group moves it
/// little and a large one decides. A prior that the count has disproved counts for at most the group.
fn updated(prior: f64, found: usize, samples: usize) -> f64 {
    let (found, samples) = (found as f64, samples as f64);
    let weight = if found > 3.0 * (prior * samples + 1.0) || prior == 0.0 {
        samples.min(100.0)
    } else {
        f64::INFINITY
    }
    .min(1.0 / prior);
    (found + weight * prior) / (samples + weight)
}
