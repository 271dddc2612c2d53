use serde::{Deserialize, Serialize};

use crate::campaign::{Closing, FinishedBatch};
use crate::model::{BadValue, Call, MAX_SAMPLES, MAX_TARGETS, Word};

/// The calls in input order, a sample's targets in turn, each with how many in a row are the same.
type Runs = Vec<(String, usize)>;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum StoredClosing {
    Unfinished,
    /// Of the first batch.
    Finished(Runs),
    /// Each with its place among the batches.
    FinishedBatches(Vec<(usize, Runs)>),
}

impl StoredClosing {
    pub(super) fn of(closing: &Closing) -> Self {
        match &closing.finished[..] {
            [] => Self::Unfinished,
            [only] if only.batch == 0 => Self::Finished(runs_of(&only.calls)),
            all => Self::FinishedBatches(
                all.iter()
                    .map(|each| (each.batch, runs_of(&each.calls)))
                    .collect(),
            ),
        }
    }

    pub(super) fn upgrade(self) -> Result<Closing, BadValue> {
        let batches = match self {
            Self::Unfinished => Vec::new(),
            Self::Finished(runs) => vec![(0, runs)],
            Self::FinishedBatches(batches) => batches,
        };
        let mut closing = Closing::default();
        let mut room = MAX_SAMPLES * MAX_TARGETS;
        for (batch, runs) in batches {
            let mut calls = Vec::new();
            for (word, length) in runs {
                room = room
                    .checked_sub(length)
                    .ok_or(BadValue::TooManySamples { most: MAX_SAMPLES })?;
                calls.resize(calls.len() + length, Call::from_word(&word)?);
            }
            closing.finished.push(FinishedBatch {
                batch,
                calls: calls.into(),
            });
        }
        Ok(closing)
    }
}

fn runs_of(calls: &[Call]) -> Runs {
    let runs = calls.chunk_by(|a, b| a == b);
    runs.map(|run| (run[0].word().into(), run.len())).collect()
}
