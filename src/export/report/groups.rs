//! The share of positives, overall and in each risk group, beside what the priors expected.

use std::collections::BTreeMap;

use serde::Serialize;

use super::{Report, SampleRow};
use crate::learning::{Rate, Readings};
use crate::model::text::{percent, printable};
use crate::model::{Call, Probability, Specimens, Target, TargetName};

const CLUSTERS: &str = "The rate is from the pools, and reads low if positives cluster in them.";
const OF_SPECIMENS: &str =
    "Each sample is a pool. A prior is of a whole pool, but every rate is of the specimens in it.";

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
    /// `None` until one of its pools has a result.
    rate: Option<Rate>,
    /// The rate, kept off 0 and 1, once every call is made.
    updated_prior: Option<f64>,
}

impl Group<'_> {
    pub(super) const HEADINGS: [&'static str; 7] = [
        "Risk group",
        "Samples",
        "Expected",
        "Found",
        "Prior",
        "Rate",
        "95% interval",
    ];

    pub(super) fn cells(&self) -> [String; 7] {
        let name = printable(self.group);
        [
            match self.target {
                Some(target) => format!("{target}: {name}"),
                None => name.into_owned(),
            },
            self.samples.to_string(),
            format!("{:.1}", self.expected_found),
            self.found_positives.to_string(),
            // A sum of many priors of 1% may come to a hair less.
            percent(self.mean_prior * (1.0 + 1e-9)),
            self.rate
                .map_or("-".into(), |rate| percent(rate.estimate.get())),
            self.rate.map_or("-".into(), Rate::interval),
        ]
    }
}

impl Report {
    /// For each of so many groups of the samples in scope. Other batches' samples that share their
    /// pools make one more group, whose rate is not wanted.
    fn rates_by(
        &self,
        target: Target,
        groups: usize,
        group_of: impl Fn(usize) -> usize,
    ) -> Vec<Option<Rate>> {
        let mut readings = Readings::default();
        for excerpt in self.campaign.excerpts(&self.scope) {
            let (case, first) = (excerpt.case().of(target), excerpt.first_sample());
            match self.size_column() {
                Some(column) => readings.add_campaign_of_pools(case, |sample| {
                    let size = Specimens::of(&self.campaign.population()[first + sample], column);
                    vec![first + sample; size.map_or(0, Specimens::get)]
                }),
                None => readings.add_campaign(case, first),
            }
        }
        let mut rates = Rate::by_group(&readings, groups + 1, |sample| {
            if self.scope.contains(&sample) {
                group_of(sample - self.scope.start)
            } else {
                groups
            }
        });
        rates.truncate(groups);
        rates
    }

    pub(super) fn size_column(&self) -> Option<&str> {
        self.settings().protocol.size_column.as_deref()
    }

    /// `None` until a pool has a result.
    pub(super) fn rate(&self, target: Target) -> Option<Rate> {
        let each = || {
            self.campaign
                .targets()
                .all()
                .map(|target| self.rates_by(target, 1, |_| 0).pop().flatten())
                .collect()
        };
        self.rates.get_or_init(each)[target.index()]
    }

    pub(crate) fn rate_lines(&self) -> Vec<String> {
        let targets = self.campaign.targets();
        let mut lines = Vec::new();
        for target in targets.all() {
            if let Some(rate) = self.rate(target) {
                let of = targets
                    .label(target)
                    .map(|name| format!(" of {name}"))
                    .unwrap_or_default();
                lines.push(format!("Positivity{of}: {rate}."));
            }
        }
        if !lines.is_empty() {
            lines.extend(self.size_column().map(|_| OF_SPECIMENS.into()));
            lines.push(CLUSTERS.into());
        }
        lines
    }

    /// The headings, and then a row for each group.
    pub(crate) fn group_cells(&self) -> &[[String; 7]] {
        self.group_cells.get_or_init(|| {
            let rows = self.groups().into_iter().map(|group| group.cells());
            [Group::HEADINGS.map(String::from)]
                .into_iter()
                .chain(rows)
                .collect()
        })
    }

    pub(super) fn groups(&self) -> Vec<Group<'_>> {
        self.campaign
            .targets()
            .all()
            .flat_map(|target| self.groups_for(target))
            .collect()
    }

    fn groups_for(&self, target: Target) -> Vec<Group<'_>> {
        let accuracy = self.accuracy(target);
        let mut groups: Vec<Group> = Vec::new();
        let mut places: BTreeMap<&str, usize> = BTreeMap::new();
        let mut group_of = Vec::new();
        for row in self.samples_for(target) {
            let name = group_name(&row);
            let place = *places.entry(name).or_insert(groups.len());
            if place == groups.len() {
                let target = self.campaign.targets().label(target);
                groups.push(Group {
                    group: name,
                    target,
                    ..Group::default()
                });
            }
            group_of.push(place);
            if is_counted(row.call) {
                let group = &mut groups[place];
                group.samples += 1;
                group.expected_positives += row.prior.get();
                group.expected_found += accuracy.called_positive(row.prior).get();
                group.found_positives += usize::from(row.call == Call::Positive);
            }
        }
        let rates = self.rates_by(target, groups.len(), |sample| group_of[sample]);
        let has_proven_calls = self.has_proven_calls();
        for (group, rate) in groups.iter_mut().zip(rates) {
            group.mean_prior = group.expected_positives / group.samples as f64;
            group.rate = rate;
            group.updated_prior = rate.filter(|_| has_proven_calls).map(Rate::as_a_prior);
        }
        groups.retain(|group| group.samples > 0);
        groups.sort_by(|a, b| {
            b.mean_prior
                .total_cmp(&a.mean_prior)
                .then(a.group.cmp(b.group))
        });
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

/// A band of priors stands in for the group of a sample that has none.
fn group_name<'a>(row: &SampleRow<'a>) -> &'a str {
    row.sample
        .group
        .as_deref()
        .unwrap_or(PRIOR_BANDS[band_of(row.prior)])
}

pub(crate) const PRIOR_BANDS: [&str; 4] = [
    "prior below 1%",
    "prior 1% to 5%",
    "prior 5% to 20%",
    "prior 20% or more",
];

/// Its place among the [`PRIOR_BANDS`].
pub(crate) fn band_of(prior: Probability) -> usize {
    [0.01, 0.05, 0.2].partition_point(|&least| least <= prior.get())
}
