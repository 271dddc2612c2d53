//! What may be a slip, although going on gives no wrong call.

use crate::campaign::ControlReading;
use crate::folder::PendingElsewhere;
use crate::model::SampleId;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Doubt {
    #[error(transparent)]
    PendingElsewhere(PendingElsewhere),
    #[error("the sheet has a column of pools, and that campaign plans its own")]
    MapWouldBeIgnored,
    #[error("{id} is {call}, and that call stands")]
    CallStands { id: SampleId, call: String },
    #[error("{id} is {call} already, and this is taken for the same specimen")]
    HasItsCall { id: SampleId, call: String },
    #[error("the log says that {0}, which is a failure, and it is now typed as passed")]
    ControlRetyped(ControlReading),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum OnDoubt {
    /// Nothing is saved, and the doubt comes back as the error, to be put to the user.
    Ask,
    /// The action goes on, and the doubt comes back with what was done.
    Warn,
    /// The user has answered it already.
    GoOn,
}

impl OnDoubt {
    /// The doubt that is left to warn of. It is not even looked for once it has been answered.
    pub(super) fn weigh(
        self,
        look: impl FnOnce() -> Option<Doubt>,
    ) -> Result<Option<Doubt>, Doubt> {
        match self {
            Self::Ask => look().map_or(Ok(None), Err),
            Self::Warn => Ok(look()),
            Self::GoOn => Ok(None),
        }
    }
}
