use serde::{Deserialize, Serialize};

use super::per_target;
use crate::campaign::{Event, ReleasedCall};
use crate::model::BadValue;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredRelease {
    file: String,
    /// Each sample's index, with its call.
    calls: Vec<(usize, String)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    without_controls: Vec<u32>,
}

impl StoredRelease {
    pub(super) fn of(file: &str, released: &[ReleasedCall], without_controls: &[u32]) -> Self {
        let mut calls = Vec::new();
        for row in released {
            calls.push((row.sample, per_target::joined(row.calls)));
        }
        Self {
            file: file.into(),
            calls,
            without_controls: without_controls.to_vec(),
        }
    }

    pub(super) fn upgrade(self) -> Result<Event, BadValue> {
        let mut calls = Vec::new();
        for (sample, word) in self.calls {
            calls.push(ReleasedCall {
                sample,
                calls: per_target::split(&word)?,
            });
        }
        Ok(Event::Released {
            file: self.file,
            calls,
            without_controls: self.without_controls,
        })
    }
}
