//! What a report says of named targets: each one's calls, and who carries several.

use serde::Serialize;
use serde::ser::SerializeMap;
use serde_json::{Value, json};

use super::{Report, SampleRow};
use crate::campaign::Campaign;
use crate::model::text::some_of;
use crate::model::{Basis, Call, Ct, Outcomes, Probability, Quantity, Target, TargetName};

/// A JSON object with a field for each named target, in the campaign's order.
pub(crate) struct ByName<T>(Vec<(TargetName, T)>);

impl<T> ByName<T> {
    pub(crate) fn new(campaign: &Campaign, value_of: impl Fn(Target) -> T) -> Self {
        let named = campaign.targets().named();
        Self(
            named
                .map(|(target, name)| (name, value_of(target)))
                .collect(),
        )
    }

    /// So it is for the one target that has no name.
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl<T: Serialize> ByName<T> {
    /// As the field `targets`, unless it is empty.
    pub(crate) fn add_to(&self, object: &mut Value) {
        if !self.is_empty() {
            object["targets"] = json!(self);
        }
    }
}

impl<T: Serialize> Serialize for ByName<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(self.0.len()))?;
        for (name, value) in &self.0 {
            map.serialize_entry(name, value)?;
        }
        map.end()
    }
}

/// Adds a well's `outcome` and `cts`; with several targets, the Cts stand under each one's name.
pub(crate) fn add_result(object: &mut Value, campaign: &Campaign, outcomes: Outcomes, cts: &[Ct]) {
    object["outcome"] = json!(outcomes.overall());
    object["cts"] = json!(cts_of_the_only_target(campaign, cts));
    let each = ByName::new(
        campaign,
        |target| json!({ "outcome": outcomes[target], "cts": Ct::cycles_of(cts, target) }),
    );
    each.add_to(object);
}

pub(crate) fn cts_of_the_only_target(campaign: &Campaign, cts: &[Ct]) -> Vec<Quantity> {
    if campaign.targets().are_several() {
        return Vec::new();
    }
    Ct::cycles_of(cts, Target::FIRST)
}

#[derive(Serialize)]
pub(super) struct TargetJson {
    prior: Probability,
    call: Call,
    basis: Basis,
    probability: Probability,
    ct: Option<Quantity>,
}

impl Report {
    pub(super) fn target_json(&self, index: usize, target: Target) -> TargetJson {
        let row = self.sample_for(index, target);
        TargetJson {
            prior: row.prior,
            call: row.call,
            basis: row.basis,
            probability: row.probability,
            ct: self.ct_of(&row),
        }
    }

    pub(super) fn add_targets_to(&self, summary: &mut Value) {
        let each = ByName::new(&self.campaign, |target| {
            let positives = self
                .samples_for(target)
                .filter(|row| row.call == Call::Positive);
            json!({ "positives": positives.map(|row| &row.sample.id).collect::<Vec<_>>(), "rate": self.rate(target) })
        });
        each.add_to(summary);
        if self.campaign.targets().are_several() {
            let ids: Vec<_> = self.co_infected().map(|row| &row.sample.id).collect();
            summary["co_infections"] = json!(ids);
            summary["entropy_bound"] = json!(self.population().entropy_bound());
        }
    }

    fn co_infected(&self) -> impl Iterator<Item = SampleRow<'_>> {
        self.samples()
            .filter(|row| self.campaign.findings().is_co_infected(row.index))
    }

    /// Each target's calls, and the co-infections. None with one target.
    pub(crate) fn target_lines(&self, most_named: usize) -> Vec<String> {
        let campaign = &self.campaign;
        let targets = campaign.targets();
        if !targets.are_several() {
            return Vec::new();
        }
        let mut lines = Vec::new();
        for (target, name) in targets.named() {
            lines.push(format!(
                "{name}: {}",
                campaign
                    .findings()
                    .of(target)
                    .in_figures(self.scope.clone())
            ));
        }
        let co_infected = self.co_infected().map(|row| {
            let calls = campaign.findings().calls_of(row.index);
            format!(
                "{} ({})",
                row.sample.id,
                targets.names_with(&calls, Call::Positive)
            )
        });
        lines.push(match some_of(co_infected, most_named) {
            named if named.is_empty() => "Co-infections: none".into(),
            named => format!("Co-infections: {named}"),
        });
        lines
    }

    /// What was found in a sample: "Ct 24.5", or with several targets "flu Ct 24.5, rsv". It may be
    /// empty.
    pub(super) fn found_in(&self, row: &SampleRow) -> String {
        let targets = self.campaign.targets();
        if !targets.are_several() {
            return self.ct_in_words(row);
        }
        let mut parts = Vec::new();
        for (target, name) in targets.named() {
            let own = self.sample_for(row.index, target);
            match own.call {
                Call::Positive if row.call == Call::Positive => parts.push(
                    format!("{name} {}", self.ct_in_words(&own))
                        .trim_end()
                        .to_owned(),
                ),
                Call::Negative => {}
                call => parts.push(format!("{name} {call}")),
            }
        }
        parts.join(", ")
    }
}
