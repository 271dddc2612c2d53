use std::collections::BTreeMap;
use std::num::NonZeroU32;

use serde::{Deserialize, Serialize};

use super::signal::StoredSignal;
use super::{each, per_target};
use crate::campaign::{ControlReading, Overruled, Reading, Recorded, RowMark, Source};
use crate::model::{BadValue, Check, ControlKind, Outcome, PoolId, Quantity, Word};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredResults {
    readings: Vec<StoredReading>,
    source: Option<StoredSource>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    controls: Vec<StoredControl>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    turned_round: bool,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    ct_rule: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    overruled: Vec<StoredOverruled>,
    /// Eight bytes for each row, in hex.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    rows: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    assay: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    retyped: Option<String>,
}

impl StoredResults {
    pub(super) fn of(results: &Recorded) -> Self {
        Self {
            readings: results.readings.iter().map(StoredReading::of).collect(),
            source: results.source.as_ref().map(StoredSource::of),
            controls: results.controls.iter().map(StoredControl::of).collect(),
            turned_round: results.is_turned_round,
            ct_rule: results.ct_rule.clone(),
            overruled: results.overruled.iter().map(StoredOverruled::of).collect(),
            rows: results
                .rows
                .iter()
                .map(|row| format!("{:012x}{:04x}", row.identity, row.readings))
                .collect(),
            assay: results.assay.clone(),
            retyped: results
                .retyped
                .as_ref()
                .map(|reason| reason.as_str().into()),
        }
    }

    pub(super) fn upgrade(self) -> Result<Recorded, BadValue> {
        Ok(Recorded {
            readings: each(self.readings, StoredReading::upgrade)?,
            source: self.source.map(StoredSource::upgrade),
            controls: each(self.controls, StoredControl::upgrade)?,
            is_turned_round: self.turned_round,
            ct_rule: self.ct_rule,
            overruled: each(self.overruled, StoredOverruled::upgrade)?,
            rows: marks_in(&self.rows)?,
            assay: self.assay,
            retyped: self.retyped.map(|reason| reason.parse()).transpose()?,
        })
    }
}

fn marks_in(text: &str) -> Result<Vec<RowMark>, BadValue> {
    let bytes = hex::decode(text).unwrap_or_default();
    let (rows, _) = bytes.as_chunks::<8>();
    if rows.len() * 16 != text.len() {
        return Err(BadValue::is_not(text, "a list of rows"));
    }
    let marks = rows.iter().map(|&row| RowMark {
        identity: u64::from_be_bytes(row) >> 16,
        readings: u16::from_be_bytes([row[6], row[7]]),
    });
    Ok(marks.collect())
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredReading {
    pool: NonZeroU32,
    outcome: String,
    /// The first target's.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    cts: Vec<f64>,
    /// Each with its target's index.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    other_cts: Vec<(usize, f64)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    left_out: Vec<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    signals: Vec<StoredSignal>,
}

impl StoredReading {
    fn of(reading: &Reading) -> Self {
        let mut other_cts = per_target::indexed(&reading.cts);
        let of_the_first = other_cts.extract_if(.., |&mut (index, _)| index == 0);
        let cts = of_the_first.map(|(_, cycle)| cycle).collect();
        Self {
            pool: reading.pool.number(),
            outcome: per_target::joined(reading.outcomes),
            cts,
            other_cts,
            left_out: reading.left_out.clone(),
            signals: reading.signals.iter().map(StoredSignal::of).collect(),
        }
    }

    fn upgrade(self) -> Result<Reading, BadValue> {
        let first = self.cts.into_iter().map(|cycle| (0, cycle));
        let cts = per_target::cts(first.chain(self.other_cts))?;
        Ok(Reading {
            pool: PoolId::numbered(self.pool),
            outcomes: per_target::split(&self.outcome)?,
            cts,
            left_out: self.left_out,
            signals: each(self.signals, StoredSignal::upgrade)?,
        })
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredControl {
    plate: u32,
    well: Option<String>,
    kind: String,
    outcome: String,
    ct: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    failed_for: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    outcomes: Option<String>,
}

impl StoredControl {
    fn of(control: &ControlReading) -> Self {
        Self {
            plate: control.plate,
            well: control.well.map(String::from),
            kind: control.kind.word().into(),
            outcome: control.outcome.word().into(),
            ct: control.ct.map(Quantity::get),
            failed_for: control.target.map(|name| name.to_string()),
            outcomes: control.outcomes.map(per_target::joined),
        }
    }

    fn upgrade(self) -> Result<ControlReading, BadValue> {
        Ok(ControlReading {
            plate: self.plate,
            well: self.well.map(|well| well.parse()).transpose()?,
            kind: ControlKind::from_word(&self.kind)?,
            outcome: Outcome::from_word(&self.outcome)?,
            ct: self.ct.map(Quantity::try_from).transpose()?,
            target: self.failed_for.map(|name| name.parse()).transpose()?,
            outcomes: self
                .outcomes
                .as_deref()
                .map(per_target::split)
                .transpose()?,
        })
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredOverruled {
    check: String,
    problem: String,
    reason: String,
}

impl StoredOverruled {
    fn of(overruled: &Overruled) -> Self {
        Self {
            check: overruled.check.word().into(),
            problem: overruled.problem.clone(),
            reason: overruled.reason.as_str().into(),
        }
    }

    fn upgrade(self) -> Result<Overruled, BadValue> {
        Ok(Overruled {
            check: Check::from_word(&self.check)?,
            problem: self.problem,
            reason: self.reason.parse()?,
        })
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredSource {
    name: String,
    sha256: String,
}

impl StoredSource {
    pub(super) fn of(source: &Source) -> Self {
        Self {
            name: source.name.clone(),
            sha256: source.sha256.clone(),
        }
    }

    pub(super) fn upgrade(self) -> Source {
        Source {
            name: self.name,
            sha256: self.sha256,
        }
    }
}
