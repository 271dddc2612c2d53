//! Wording that several screens share.

use crate::campaign::{Campaign, Subject};
use crate::model::{Sample, Target, Targets};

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

/// The one character that stands for a target on a plate or above a column.
pub(super) fn key_of(target: Target) -> char {
    "123456789abcdefg"
        .chars()
        .nth(target.index())
        .unwrap_or('?')
}

/// Such as "1=flu  2=rsv".
pub(super) fn target_keys(targets: &Targets) -> String {
    let keys = targets
        .named()
        .map(|(target, name)| format!("{}={name}", key_of(target)));
    keys.collect::<Vec<_>>().join("  ")
}
