//! Reads a folder of campaigns, and changes none of them.
//!
//! The [`index`] says what each file is, and keeps a [`summary`] of each campaign. The home screen's
//! [`listing`], [`find`], the [`past`] campaigns and a campaign's [`neighbours`] all go by it.

mod exports;
mod find;
mod index;
mod listing;
mod lowered_limits;
mod neighbours;
mod past;
mod recent;
pub(crate) mod reused_name;
mod summary;

pub(crate) use exports::newest_exports;
pub(crate) use find::{TubeSearch, find};
pub(crate) use index::{campaigns_beside, holds_unfinished_pools};
pub(crate) use listing::{FileStatus, Home, Listing, NOT_STARTED, list};
pub(crate) use lowered_limits::LoweredLimits;
pub(crate) use neighbours::{PendingElsewhere, neighbours, pending_elsewhere};
pub(crate) use past::{LastCampaigns, learn, newest_copies, past_cts};
pub(crate) use recent::Recent;
pub(crate) use summary::CampaignSummary;
