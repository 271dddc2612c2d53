use serde::{Deserialize, Serialize};

use crate::campaign::{Event, ReleasedCall};
use crate::model::{BadValue, Call, Word};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredRelease {
    file: String,
    /// Each sample's index, with its call.
    calls: Vec<(usize, String)>,
}

impl StoredRelease {
    pub(super) fn of(file: &str, released: &[ReleasedCall]) -> Self {
        let mut calls = Vec::new();
        for ReleasedCall { sample, call } in released {
            calls.push((*sample, call.word().into()));
        }
        Self {
            file: file.into(),
            calls,
        }
    }

    pub(super) fn upgrade(self) -> Result<Event, BadValue> {
        let mut calls = Vec::new();
        for (sample, word) in self.calls {
            let call = Call::from_word(&word)?;
            calls.push(ReleasedCall { sample, call });
        }
        Ok(Event::Released {
            file: self.file,
            calls,
        })
    }
}
