//! Why what was said of a well gives no outcome, or cannot all be true.

use crate::campaign::Remedy;
use crate::import::run::Unread;
use crate::model::text::quoted;

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(super) enum Doubt {
    /// The row is understood, and says that there is no result.
    #[error("{0}")]
    NoResult(String),
    #[error("it holds Ct values, so the lab's cut-off is needed")]
    NeedsCutoff,
    #[error("it says that the test was valid, but gives no outcome")]
    OnlyValid,
    #[error("it is given as both {0} and {1}")]
    Disagree(String, String),
    #[error("it is called {0}, yet no target there is. Name the targets that were found")]
    NoTargetFound(String),
    #[error("its Ct could be any of its targets'")]
    CtOfWhat,
    #[error("it would be cleared, but the column {} says {}", quoted(.heading), quoted(.text))]
    Remark { heading: String, text: String },
    #[error(transparent)]
    Unread(#[from] Unread),
}

/// A doubt about one row.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct RowDoubt {
    pub(super) row: usize,
    /// Its place in the plate map.
    pub(super) well: usize,
    pub(super) why: Doubt,
}

impl Doubt {
    pub(super) fn no_reading() -> Self {
        Self::NoResult("the well has no reading".into())
    }

    /// `None` if there is nothing to put right.
    pub(super) fn remedy(&self) -> Option<Remedy> {
        Some(match self {
            Self::NoResult(_) => return None,
            // A spreadsheet's error stands for no value at all.
            Self::Unread(Unread::NotACt(text) | Unread::NotAnOutcome(text))
                if text.starts_with(['#', '(']) =>
            {
                Remedy::MEND_THE_FILE
            }
            Self::Unread(Unread::NotACt(value)) => Remedy::DeclareNoAmplification(value.clone()),
            Self::Unread(Unread::NotAnOutcome(word)) => Remedy::DeclareWord(word.clone()),
            Self::Remark { heading, .. } => Remedy::DeclareColumn(heading.clone()),
            Self::Disagree(..) | Self::NoTargetFound(_) => Remedy::LOOK_AT_THE_CURVE,
            _ => Remedy::MEND_THE_FILE,
        })
    }
}
