use serde::{Deserialize, Serialize};

use crate::campaign::Closing;
use crate::model::{BadValue, Call, MAX_SAMPLES, MAX_TARGETS, Word};

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum StoredClosing {
    Unfinished,
    /// The calls in input order, a sample's targets in turn, each with how many in a row are the same.
    Finished(Vec<(String, usize)>),
}

impl StoredClosing {
    pub(super) fn of(closing: &Closing) -> Self {
        let Closing::Finished(calls) = closing else {
            return Self::Unfinished;
        };
        let runs = calls.chunk_by(|a, b| a == b);
        Self::Finished(runs.map(|run| (run[0].word().into(), run.len())).collect())
    }

    pub(super) fn upgrade(self) -> Result<Closing, BadValue> {
        let Self::Finished(runs) = self else {
            return Ok(Closing::Unfinished);
        };
        let mut calls = Vec::new();
        for (word, samples) in runs {
            if samples > MAX_SAMPLES * MAX_TARGETS - calls.len() {
                return Err(BadValue::TooManySamples { most: MAX_SAMPLES });
            }
            calls.resize(calls.len() + samples, Call::from_word(&word)?);
        }
        Ok(Closing::Finished(calls.into()))
    }
}
