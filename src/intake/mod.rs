//! From a file or a scan to samples that are ready to start a campaign, or to join one.
//!
//! A [`Request`] is what the user asked to open, and [`opening`] works out what that stands for: a stored
//! campaign, a draft, a [`Setup`] whose questions come first, scans that are under way, or an offer of
//! [`joining`] a campaign.

mod joining;
mod opening;
mod request;
mod scanned_pools;
mod scanned_rack;
mod setup;

pub(crate) use joining::{JoinOffer, Moment, WayToJoin};
pub(crate) use opening::Found;
pub(crate) use request::Request;
pub(crate) use scanned_pools::PoolScanner;
pub(crate) use scanned_rack::ScannedRack;
pub(crate) use setup::Setup;
