//! Wording that several screens share.

use crate::campaign::{Campaign, Subject};
use crate::model::Sample;

/// A tube's id, and where it stands if that is known.
pub(super) fn tube(sample: &Sample) -> String {
    format!("{} {}", sample.id, sample.source())
        .trim_end()
        .to_owned()
}

/// Oldest first.
pub(super) fn notes(campaign: &Campaign, subject: Subject) -> Vec<String> {
    campaign
        .notes()
        .filter(|note| note.subject == subject)
        .map(|note| format!("Note: {}", note.text))
        .collect()
}
