//! What a strategy is made from.
//!
//! [`traits`] has what every strategy declares, and [`batch`] what it is given to pool. The rest
//! are tools that several strategies share.

pub(super) mod bands;
mod batch;
pub(super) mod best_tree;
mod expectation;
pub(super) mod line;
pub(super) mod memo;
pub(super) mod sizing;
mod traits;
pub(super) mod tree;

pub(crate) use batch::{Batch, Context, Pooler, Pools, alone};
pub(crate) use expectation::Expectation;
pub(super) use traits::Pooling;
pub(crate) use traits::{Method, PlanRequest, Strategy};
