//! What did not make a pool positive, but whoever signs its calls should know of.

use super::{Ct, Target};

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Signal {
    /// A pool amplified so little past the cut-off that one of its samples may be positive alone.
    Late(Ct),
    /// A channel that is no target of the campaign amplified.
    Other { channel: String },
    /// A cell on the rows of a negative, which is not known to be harmless.
    Remark { heading: String, text: String },
}

impl Signal {
    /// The flag that it raises.
    pub(crate) fn flag(&self) -> &'static str {
        match self {
            Self::Late(_) => "late-signal",
            Self::Other { .. } => "other-signal",
            Self::Remark { .. } => "remark",
        }
    }

    /// Any but a late signal is the whole well's, and is told with the first target.
    pub(crate) fn target(&self) -> Target {
        match self {
            Self::Late(ct) => ct.target,
            Self::Other { .. } | Self::Remark { .. } => Target::FIRST,
        }
    }
}

words! {
    /// What becomes of a pool with a [`Signal::Late`].
    #[derive(Default)]
    pub(crate) enum OnLateSignal {
        #[default]
        Flag = "flag",
        Retest = "retest",
    }
}
