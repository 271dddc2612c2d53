//! The public library. Whatever is here is promised for good.

mod campaign;
mod plan;

pub use campaign::{Campaign, PoolToTest, SampleCall};
pub use plan::{Bounds, Limits, Plan, Played};

/// A refusal or a failure. Its message is meant for the user, and nothing was changed.
#[derive(Debug, thiserror::Error)]
#[error("{0:#}")]
pub struct Error(anyhow::Error);

fn failed(cause: impl Into<anyhow::Error>) -> Error {
    Error(cause.into())
}
