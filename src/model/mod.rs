//! Validated values. Whatever holds one of these types need not check it again.
//!
//! A [`Population`] is a list of [`Sample`]s; everything else refers to a sample by its index
//! there. A [`Pool`] is a set of such indices at a [`Place`] of a plate's [`Layout`]. The
//! [`Protocol`] is the lab's rules for testing, with its [`Limits`] and its [`Assay`]. A well is
//! tested for one or more [`Targets`], and gives [`Outcomes`] for them all. Text that
//! is none of these is refused with a [`BadValue`].

#[macro_use]
mod words;

mod assay;
mod bad_value;
mod barcode;
mod call;
mod check;
pub(crate) mod control_names;
mod ct;
mod cutoff;
mod export_columns;
mod lab_words;
mod label;
mod layout;
mod limits;
mod name;
mod opentrons;
mod outcomes;
mod own_cts;
mod plate;
mod pool;
mod population;
mod probability;
mod protocol;
mod quantity;
mod rack;
mod random;
mod release_form;
mod sample;
mod signal;
mod specimens;
mod stated_prior;
mod target;
pub(crate) mod text;
mod well_result;

pub(crate) use assay::{Assay, CtRules, Dilution};
pub(crate) use bad_value::BadValue;
pub(crate) use barcode::Barcode;
pub(crate) use call::Calls;
pub use call::{Basis, Call};
pub(crate) use check::Check;
pub(crate) use ct::{Ct, CtSpread};
pub(crate) use cutoff::Cutoff;
pub(crate) use export_columns::{ExportColumns, ExportField};
pub(crate) use lab_words::LabWords;
pub(crate) use label::{CampaignCode, PoolName};
pub(crate) use layout::{BadLayout, ControlKind, Fill, LaidOutBy, Layout, PlateFormat};
pub(crate) use limits::{Limit, Limits};
pub(crate) use name::{Name, donation_in, shape_of};
pub(crate) use opentrons::{Labware, Mount, Opentrons, Pipette, Robot};
pub(crate) use outcomes::{Outcomes, StatedOutcomes};
pub(crate) use own_cts::OwnCts;
pub(crate) use plate::{Place, Slot, Well};
pub use pool::Outcome;
pub(crate) use pool::{Pool, PoolId, Purpose, count_tests};
pub(crate) use population::{MAX_SAMPLES, Population, tag_of_clients};
pub(crate) use probability::Probability;
pub(crate) use protocol::{Decoder, ForbiddenPool, OnDiscordant, OnInvalid, Protocol};
pub(crate) use quantity::Quantity;
pub(crate) use rack::{PoolBy, RackFormat, RackLine};
pub(crate) use random::generator;
pub(crate) use release_form::{Field, ReleaseColumns, ReleaseWords, Review};
pub(crate) use sample::{Sample, SampleId, has_a_pool_map};
pub(crate) use signal::{OnLateSignal, Signal};
pub(crate) use specimens::Specimens;
pub(crate) use stated_prior::StatedPrior;
pub(crate) use target::{MAX_TARGETS, PerTarget, Target, TargetName, Targets};
pub(crate) use well_result::WellResult;
pub(crate) use words::Word;
