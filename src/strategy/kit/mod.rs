//! What a strategy is made from.
//!
//! [`traits`] has what every strategy declares, and [`poolable`] what it is given to pool. The rest
//! are tools that several strategies share.

pub(super) mod bands;
pub(super) mod best_tree;
mod expectation;
pub(super) mod line;
pub(super) mod memo;
mod poolable;
pub(super) mod sizing;
mod traits;
pub(super) mod tree;

pub(crate) use expectation::Expectation;
pub(crate) use poolable::{Context, Poolable, Pooler, Pools, alone};
pub(super) use traits::Pooling;
pub(crate) use traits::{Method, PlanRequest, Strategy};
