//! Taking back an operator's last entry.

use crate::campaign::{Event, Refusal};
use crate::store::Session;

/// `shown` is the entry that the user was told of, which must still be their last.
pub(super) fn event(session: &Session, shown: Option<usize>) -> Result<Event, Refusal> {
    let entry = session.undoable()?.number;
    if shown.is_some_and(|shown| shown != entry) {
        return Err(Refusal::UndoneElsewhere);
    }
    Ok(Event::Undone { entry })
}
