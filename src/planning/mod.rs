//! Everything about plans that is the same for every strategy.
//!
//! - [`check`] refuses settings that [`conflict`], and [`choose`] picks one method among those that
//!   the strategies propose. Under an assay that can miss, each must find enough positives: [`floor`]
//!   shrinks its pools, or [`sensitivity`] tunes it. [`detection`] estimates how many it finds, and
//!   [`loss`] how many its pools dilute past the cut-off.
//! - A [`Planner`] makes each round: [`allowance`] applies the lab's limits to each sample,
//!   [`partition`] sorts the samples into poolable sets, and the method pools each poolable set.
//! - A [`Forecast`] says what a method will cost, and a [`Comparison`] lines up all strategies.
//! - [`Player::play`] is the one loop that plays a campaign against a hidden [`Truth`]. Forecasts
//!   and `simulate` both use it, score each [`Trial`], and take their [`Summary`].

mod allowance;
mod candidate;
mod choice;
mod comparison;
mod conflict;
mod detection;
mod effort;
mod first_rounds;
mod floor;
mod forecast;
mod loss;
mod partition;
mod passed_over;
mod planner;
mod play;
mod pool_map;
mod price;
mod rehearsal;
mod row;
mod sensitivity;
#[cfg(test)]
mod tests;
mod trial;
mod truth;
mod ways;

pub(crate) use choice::{Choice, choose, choose_with, would_pool_if_nothing_were_missed};
pub(crate) use comparison::{Comparison, RuledOut, WhatIf};
pub(crate) use conflict::{Conflict, check, check_positions};
pub(crate) use effort::Effort;
pub(crate) use forecast::Forecast;
pub(crate) use loss::Loss;
pub(crate) use passed_over::{LEAST_SHOWN, PassedOver};
pub(crate) use planner::Planner;
pub(crate) use play::Player;
pub(crate) use pool_map::pool_map;
pub(crate) use row::Row;
pub(crate) use trial::{Summary, Trial};
pub(crate) use truth::Truth;
