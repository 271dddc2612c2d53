//! The paper's block algorithm: the direct sum of coupon collector designs over the ample bands of
//! the pre-partition, with everyone else tested alone. It costs what `coupon` does. For example,
//! 300 samples at 0.5% and 56 at 3% get two separate matrices, with rows of up to 199 and 33 draws.

use super::coupon::{Coupon, methods};
use super::kit::bands::pre_partition;
use super::kit::{Pooling, Strategy};
use crate::inference::bounds::Theorem;

pub(super) static BLOCK: Strategy = Strategy {
    pooling: Pooling::Overlapping,
    needs_seed: true,
    theorem: Some(Theorem::Block),
    methods,
    ..Strategy::plain("block", |_| Box::new(Coupon::over(pre_partition)))
};
