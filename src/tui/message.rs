//! What the program last said, shown above the entry line.

use crate::model::text::without_error_codes;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) enum Tone {
    #[default]
    Plain,
    Saved,
    Refused,
}

#[derive(Default)]
pub(super) struct Message {
    pub(super) tone: Tone,
    pub(super) text: String,
}

impl Message {
    pub(super) fn plain(text: impl Into<String>) -> Self {
        Self {
            tone: Tone::Plain,
            text: text.into(),
        }
    }

    /// Only for an entry that has been committed.
    pub(super) fn saved(text: impl Into<String>) -> Self {
        Self {
            tone: Tone::Saved,
            text: text.into(),
        }
    }

    pub(super) fn refused(text: impl Into<String>) -> Self {
        Self {
            tone: Tone::Refused,
            text: without_error_codes(&text.into()),
        }
    }
}
