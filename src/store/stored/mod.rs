//! Entries as files hold them. The log's `event` column has JSON: an event, or a pair of an event and
//! its closing, which holds the calls of the batches that the event finished.
//!
//! These types are the stored format, and the domain's types are free to change without them. The
//! chain of hashes forbids rewriting an entry, so an old one is upgraded each time that it is read.
//! A stored type's `upgrade` gives the domain's type, and checks it on the way.
//!
//! Every type with named fields refuses those that it does not know. What a later release meant by one could change
//! a call, so it must never be passed over.
//!
//! **To add a stored field or event,** see "Adding a stored field" in `CONTRIBUTING.md`.

mod admission;
mod arrival;
mod closing;
mod event;
mod per_target;
mod plan;
mod pool;
mod rates;
mod release;
mod results;
mod sample;
mod signal;

use self::closing::StoredClosing;
use self::event::StoredEvent;
use crate::campaign::{Closing, Event};
use crate::model::BadValue;

#[derive(Debug, thiserror::Error)]
pub(crate) enum NotUnderstood {
    #[error(transparent)]
    Json(#[from] serde_json::Error),
    #[error(transparent)]
    Value(#[from] BadValue),
}

/// In the latest format: the event alone, or a pair of it and its closing.
pub(crate) fn write(event: &Event, closing: Option<&Closing>) -> Result<String, serde_json::Error> {
    let event = StoredEvent::of(event);
    match closing {
        Some(closing) => serde_json::to_string(&(event, StoredClosing::of(closing))),
        None => serde_json::to_string(&event),
    }
}

/// Of any released format.
pub(crate) fn read(json: &str) -> Result<(Event, Option<Closing>), NotUnderstood> {
    if json.starts_with('[') {
        let (event, closing): (StoredEvent, StoredClosing) = serde_json::from_str(json)?;
        return Ok((event.upgrade()?, Some(closing.upgrade()?)));
    }
    Ok((serde_json::from_str::<StoredEvent>(json)?.upgrade()?, None))
}

fn each<S, T>(stored: Vec<S>, upgrade: fn(S) -> Result<T, BadValue>) -> Result<Vec<T>, BadValue> {
    stored.into_iter().map(upgrade).collect()
}
