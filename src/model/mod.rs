//! Validated values. Whatever holds one of these types need not check it again.
//!
//! A [`Population`] is a list of [`Sample`]s; everything else refers to a sample by its index there.
//! A [`Pool`] is a set of such indices at a [`Place`]. [`Settings`] are parsed from what the user
//! [`Stated`], and yield the [`Limits`], the [`Assay`] and the [`Layout`].

#[macro_use]
mod words;

mod assay;
mod call;
mod limits;
mod plate;
mod pool;
mod population;
mod probability;
mod quantity;
mod sample;
pub(crate) mod settings;
pub(crate) mod text;

pub(crate) use assay::{Assay, CtRules, Dilution};
pub use call::{Basis, Call};
pub(crate) use limits::{Decoder, Limit, Limits, OnDiscordant, OnInvalid, StrategyName};
pub(crate) use plate::{Fill, Layout, Place, PlateFormat, Slot, Well};
pub use pool::Outcome;
pub(crate) use pool::{Pool, PoolId, Purpose};
pub(crate) use population::{MAX_SAMPLES, Population};
pub(crate) use probability::{Probability, entropy_bits};
pub(crate) use quantity::Quantity;
pub(crate) use sample::{Sample, SampleId};
pub(crate) use settings::{Settings, Stated};

/// A value that was refused, with the value and the fix in its message.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Invalid(pub(crate) String);
