//! Everything that writes to a campaign. The terminal, the command line and the library only turn
//! words into these, and show what comes back.
//!
//! An [`Action`] gives the one entry that would carry it out, or a refusal, and [`perform`] saves that
//! entry. To show its effect first, or to work it out beside the screen, a front end has it
//! [`Prepared`]. [`start()`] and [`release()`] also make a file, so each is a function of its own.
//!
//! Where going on might be a slip but gives no wrong call, an action has a [`Doubt`]. The terminal asks
//! about it, and a script gets it as a warning.

mod add_samples;
mod amend;
mod correct;
mod doubt;
mod import;
mod next;
mod perform;
mod record;
mod release;
mod review;
mod start;
mod undo;

pub(crate) use amend::Operation;
pub(crate) use correct::Correction;
pub(crate) use doubt::{Doubt, OnDoubt};
pub(crate) use import::read_run;
pub(crate) use next::When;
pub(crate) use perform::{Action, Prepared, perform};
pub(crate) use record::Results;
pub(crate) use release::{Released, release};
pub(crate) use review::Approval;
pub(crate) use start::{Exists, Starting, check_is_free, rescue, start, start_by_scanning};
